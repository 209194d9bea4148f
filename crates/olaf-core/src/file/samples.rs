//! Interleaved samples of any type, and the layers of `f32` in which the codecs see them.

use std::ops::{Deref, DerefMut};

use xxhash_rust::xxh3::Xxh3;

use crate::simd::vectorized;

/// The kind of a source's samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleType {
    /// Integers of 1 to 32 bits.
    Int(u8),
    /// 32-bit floats.
    F32,
    /// 64-bit floats.
    F64,
}

impl SampleType {
    /// The bits of one sample.
    pub fn bits(self) -> u32 {
        match self {
            Self::Int(bits) => bits.into(),
            Self::F32 => 32,
            Self::F64 => 64,
        }
    }

    /// The lossless packets that one block takes. The first holds what an `f32` can; the others hold the rest.
    pub(super) fn layers(self) -> usize {
        match self {
            Self::Int(..=24) | Self::F32 => 1,
            Self::Int(_) => 2,
            Self::F64 => 1 + F64_FIELDS.len(),
        }
    }

    /// No samples, of this type.
    pub fn empty(self) -> Samples {
        match self {
            Self::Int(_) => Samples::Int(Vec::new()),
            Self::F32 => Samples::F32(Vec::new()),
            Self::F64 => Samples::F64(Vec::new()),
        }
    }
}

/// Interleaved samples.
#[derive(Clone, Debug, PartialEq)]
pub enum Samples {
    /// Integers in the top bits, so that full scale is 2^31 at any depth.
    Int(Vec<i32>),
    /// Full scale is 1.
    F32(Vec<f32>),
    /// Full scale is 1.
    F64(Vec<f64>),
}

/// Runs the same code on whichever vector `samples` holds.
macro_rules! with_vec {
    ($samples:expr, $vec:ident => $body:expr) => {
        match $samples {
            Samples::Int($vec) => $body,
            Samples::F32($vec) => $body,
            Samples::F64($vec) => $body,
        }
    };
}

const INT_STEP: f32 = 1.0 / 2_147_483_648.0;
/// The lowest bit and the width of each part of what an `f32` misses of an `f64`.
const F64_FIELDS: [(u32, u32); 4] = [(13, 16), (0, 13), (29, 18), (47, 17)];
const EXPONENT_SHIFT: u64 = (1023 - 127) << 23;

/// The top bits of an `f64` as an `f32`, or 0 where that would not be normal.
fn narrowed(bits: u64) -> u32 {
    let magnitude = (bits << 1 >> 30).wrapping_sub(EXPONENT_SHIFT);
    if (1 << 23..255 << 23).contains(&magnitude) { (bits >> 63 << 31 | magnitude) as u32 } else { 0 }
}

fn widened(bits: u32) -> u64 {
    if bits == 0 { 0 } else { u64::from(bits >> 31) << 63 | (u64::from(bits << 1 >> 1) + EXPONENT_SHIFT) << 29 }
}

impl Samples {
    /// The number of samples, over all channels.
    pub fn len(&self) -> usize {
        with_vec!(self, samples => samples.len())
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The nearest floats, one vector for each of `channels`.
    pub fn to_channels(&self, channels: usize) -> Vec<Vec<f32>> {
        let mut blocks = vec![vec![0.0; self.len() / channels]; channels];
        self.read_nearest(0, self.len() / channels, &mut blocks);
        blocks
    }

    /// Floats from one vector per channel, all of the same length.
    pub fn from_channels(channels: &[Vec<f32>]) -> Self {
        let mut samples = Vec::new();
        push_frames(&mut samples, channels, channels.first().map_or(0, Vec::len), |_, sample| sample);
        Self::F32(samples)
    }

    /// Appends a part of `other`, and says whether that is of the same type.
    pub(super) fn extend(&mut self, other: &Self, range: std::ops::Range<usize>) -> bool {
        match (self, other) {
            (Self::Int(own), Self::Int(other)) => own.extend_from_slice(&other[range]),
            (Self::F32(own), Self::F32(other)) => own.extend_from_slice(&other[range]),
            (Self::F64(own), Self::F64(other)) => own.extend_from_slice(&other[range]),
            _ => return false,
        }
        true
    }

    /// Cuts, or pads with silence.
    pub(super) fn resize(&mut self, length: usize) {
        with_vec!(self, samples => samples.resize(length, Default::default()));
    }

    pub(super) fn reserve(&mut self, count: usize) {
        with_vec!(self, samples => samples.reserve(count));
    }

    pub(super) fn remove_first(&mut self, count: usize) {
        with_vec!(self, samples => drop(samples.drain(..count)));
    }

    /// Whether no integer has bits below those of `sample_type`.
    pub(super) fn fits(&self, sample_type: SampleType) -> bool {
        let Self::Int(samples) = self else { return true };
        let used_bits = vectorized!(_ => samples.iter().fold(0, |any, sample| any | sample));
        used_bits.trailing_zeros() + sample_type.bits() >= 32
    }

    pub(super) fn hash(&self, hasher: &mut Xxh3) {
        let mut bytes = [0; 4096];
        with_vec!(self, samples => for samples in samples.chunks(512) {
            let width = size_of_val(&samples[0]);
            for (bytes, sample) in bytes.chunks_exact_mut(width).zip(samples) {
                bytes.copy_from_slice(&sample.to_le_bytes());
            }
            hasher.update(&bytes[..size_of_val(samples)]);
        });
    }

    /// Fills `frames` of each block from frame `first` on, and with silence beyond the last.
    pub(super) fn read_nearest(&self, first: usize, frames: usize, blocks: &mut [impl DerefMut<Target = [f32]>]) {
        match self {
            Self::Int(samples) => read_frames(samples, first, frames, blocks, |sample| sample as f32 * INT_STEP),
            Self::F32(samples) => read_frames(samples, first, frames, blocks, |sample| sample),
            Self::F64(samples) => read_frames(samples, first, frames, blocks, |sample| sample as f32),
        }
    }

    pub(super) fn read_layer(&self, layer: usize, first: usize, frames: usize, blocks: &mut [Vec<f32>]) {
        match (self, layer) {
            (Self::Int(samples), 0) => {
                read_frames(samples, first, frames, blocks, |sample| (sample & !0xFF) as f32 * INT_STEP)
            }
            (Self::Int(samples), _) => read_frames(samples, first, frames, blocks, |sample| f32::from(sample as i8)),
            (Self::F32(_), _) => self.read_nearest(first, frames, blocks),
            (Self::F64(samples), 0) => {
                read_frames(samples, first, frames, blocks, |sample| f32::from_bits(narrowed(sample.to_bits())))
            }
            (Self::F64(samples), _) => read_frames(samples, first, frames, blocks, |sample| {
                let missed = sample.to_bits() ^ widened(narrowed(sample.to_bits()));
                let (low, width) = F64_FIELDS[layer - 1];
                ((missed << (64 - low - width)) as i64 >> (64 - width)) as f32
            }),
        }
    }

    /// Layer 0 appends `frames`, and the later ones complete them.
    pub(super) fn write_layer(&mut self, layer: usize, frames: usize, blocks: &[Vec<f32>]) {
        match (self, layer) {
            (Self::Int(samples), 0) => push_frames(samples, blocks, frames, |_, sample| top_bits(sample)),
            (Self::Int(samples), _) => change_frames(samples, blocks, frames, |top, low| top | (low as i32 & 0xFF)),
            (Self::F32(samples), _) => push_frames(samples, blocks, frames, |_, sample| sample),
            (Self::F64(samples), 0) => {
                push_frames(samples, blocks, frames, |_, sample| f64::from_bits(widened(sample.to_bits())))
            }
            (Self::F64(samples), _) => change_frames(samples, blocks, frames, |sample, field| {
                let (low, width) = F64_FIELDS[layer - 1];
                f64::from_bits(sample.to_bits() ^ (field as i64 as u64) << (64 - width) >> (64 - low - width))
            }),
        }
    }
}

/// A sample on the 24-bit grid, in the top bits. The sum leaves it in the low bits of a double, which
/// vectorizes where a cast would not.
#[inline(always)]
fn top_bits(sample: f32) -> i32 {
    (f64::from(sample) + 3_145_728.0).to_bits() as i32
}

#[inline(always)]
fn read_frames<T: Copy>(
    samples: &[T],
    first: usize,
    frames: usize,
    blocks: &mut [impl DerefMut<Target = [f32]>],
    convert: impl Fn(T) -> f32,
) {
    let channels = blocks.len();
    let samples = &samples[first * blocks.len()..];
    let present = frames.min(samples.len() / channels);
    vectorized!(_ => match blocks {
        [only] => only[..present].iter_mut().zip(samples).for_each(|(out, &sample)| *out = convert(sample)),
        [left, right] => {
            let frames = samples.as_chunks::<2>().0;
            for ((left, right), frame) in left[..present].iter_mut().zip(&mut right[..]).zip(frames) {
                *left = convert(frame[0]);
                *right = convert(frame[1]);
            }
        }
        _ => {
            for (channel, block) in blocks.iter_mut().enumerate() {
                for (out, frame) in block[..present].iter_mut().zip(samples.chunks(channels)) {
                    *out = convert(frame[channel]);
                }
            }
        }
    });
    blocks.iter_mut().for_each(|block| block[present..frames].fill(0.0));
}

#[inline(always)]
pub(super) fn push_frames<T: Copy + Default, U: Copy>(
    samples: &mut Vec<T>,
    blocks: &[impl Deref<Target = [U]>],
    frames: usize,
    convert: impl Fn(T, U) -> T,
) {
    samples.resize(samples.len() + frames * blocks.len(), T::default());
    change_frames(samples, blocks, frames, convert);
}

/// Combines the last `frames` with the start of each block.
#[inline(always)]
fn change_frames<T: Copy, U: Copy>(
    samples: &mut [T],
    blocks: &[impl Deref<Target = [U]>],
    frames: usize,
    combine: impl Fn(T, U) -> T,
) {
    let start = samples.len() - frames * blocks.len();
    let samples = &mut samples[start..];
    vectorized!(_ => match blocks {
        [only] => samples.iter_mut().zip(&only[..]).for_each(|(sample, &new)| *sample = combine(*sample, new)),
        [left, right] => {
            for (frame, (&left, &right)) in samples.as_chunks_mut::<2>().0.iter_mut().zip(left.iter().zip(&right[..])) {
                *frame = [combine(frame[0], left), combine(frame[1], right)];
            }
        }
        _ => {
            for (channel, block) in blocks.iter().enumerate() {
                for (frame, &new) in samples.chunks_mut(blocks.len()).zip(&block[..]) {
                    frame[channel] = combine(frame[channel], new);
                }
            }
        }
    });
}
