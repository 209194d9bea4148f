//! Floats as integers, exactly.
//!
//! Most host audio is integer audio times a constant. A grid names that constant. Any other block is
//! split into its top 24 bits on a common exponent, which can be predicted, and the bits below them,
//! which are stored as they are. The work is done on bit patterns, so it does not depend on how the
//! host has set the CPU to treat denormals.

use std::ops::Range;

use crate::entropy::{BitReader, BitWriter, bit_length, mask};
use crate::simd::vectorized;

const SIGN: u32 = 1 << 31;
const MANTISSA_BITS: u32 = 23;
const IMPLICIT_ONE: u32 = 1 << MANTISSA_BITS;
/// The exponent field of 1.0.
const BIAS: u32 = 127;
/// The exponent field of infinities and NaN.
const NOT_FINITE: u32 = 255;

/// The sample depth that a block turned out to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    Int16 = 16,
    Int24 = 24,
    Float = 32,
}

/// Scalings by one less than a power of two. Hosts either divide, or multiply by the reciprocal.
const ODD_SCALES: [(f32, bool); 4] = [(32_767.0, true), (32_767.0, false), (8_388_607.0, true), (8_388_607.0, false)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scaling {
    /// An integer of 2^23 has this exponent field.
    Binary { exponent: u32, low_bits: bool, specials: bool },
    /// An index into [`ODD_SCALES`].
    Odd(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Grid {
    scaling: Scaling,
    /// Zero bits taken off the low end of every integer.
    shift: u32,
    /// The bits that hold every integer in two's complement: 1 to 25.
    pub width: u32,
}

#[inline(always)]
fn exponent_of(bits: u32) -> u32 {
    (bits >> MANTISSA_BITS) & 0xFF
}

/// A sample's magnitude as an integer, and its bits below that. Denormals, non-finite values and
/// those too small to reach 1 become 0.
#[inline(always)]
fn split(bits: u32, exponent: u32) -> (u32, u32) {
    let own = exponent_of(bits);
    let drop = exponent.wrapping_sub(own);
    let significand = if own != 0 && drop <= MANTISSA_BITS { bits % IMPLICIT_ONE + IMPLICIT_ONE } else { 0 };
    let magnitude = significand >> (drop % 32);
    (magnitude, significand ^ (magnitude << (drop % 32)))
}

#[inline(always)]
fn odd_sample(integer: i32, (scale, divide): (f32, bool)) -> f32 {
    if divide { integer as f32 / scale } else { integer as f32 * (1.0 / scale) }
}

impl Grid {
    /// Finds the grid of the first `frames` of each channel, and fills `integers`.
    pub fn find(channels: &[Vec<f32>], frames: usize, integers: &mut [Vec<i32>]) -> Self {
        let binary = Self::around(split_binary(channels, frames, integers), frames, integers);
        let Some(index) = binary.odd_candidates().find(|&index| fits_odd(channels, frames, ODD_SCALES[index])) else {
            return binary;
        };
        vectorized!(_ => for (samples, integers) in channels.iter().zip(integers.iter_mut()) {
            for (integer, &sample) in integers.iter_mut().zip(&samples[..frames]) {
                *integer = odd_integer(sample, ODD_SCALES[index]).0;
            }
        });
        Self::around(Scaling::Odd(index), frames, integers)
    }

    /// The odd scales that would do better than this binary one, if the samples fit them.
    fn odd_candidates(&self) -> Range<usize> {
        match self.scaling {
            Scaling::Binary { exponent: ..=BIAS, specials: false, low_bits: true } => 0..ODD_SCALES.len(),
            // A quiet block of 16 bits on an odd scale lies on a binary grid too, but on one that is far finer.
            Scaling::Binary { exponent: ..=BIAS, specials: false, .. } if self.width > i16::BITS => 0..2,
            _ => 0..0,
        }
    }

    /// Measures the integers, and takes off the zero bits at their low end.
    fn around(scaling: Scaling, frames: usize, integers: &mut [Vec<i32>]) -> Self {
        vectorized!(_ => {
            let mut any = 0;
            let mut magnitudes = 0;
            for integers in integers.iter() {
                for &integer in &integers[..frames] {
                    any |= integer;
                    magnitudes |= integer ^ (integer >> 31);
                }
            }
            let shift = if any == 0 { 0 } else { any.trailing_zeros() };
            for integers in integers.iter_mut() {
                integers[..frames].iter_mut().for_each(|integer| *integer >>= shift);
            }
            Self { scaling, shift, width: bit_length(magnitudes as u32 >> shift) + 1 }
        })
    }

    pub fn is_silent(&self) -> bool {
        matches!(self.scaling, Scaling::Binary { exponent: 0, specials: false, .. })
    }

    pub fn depth(&self) -> Depth {
        match self.scaling {
            _ if self.is_silent() => Depth::Int16,
            Scaling::Odd(0 | 1) => Depth::Int16,
            Scaling::Odd(_) => Depth::Int24,
            Scaling::Binary { exponent, low_bits: false, specials: false } => {
                // One step is 2^-fraction, and the integers must not reach past full scale.
                let fraction = (BIAS + MANTISSA_BITS).saturating_sub(exponent + self.shift);
                match fraction {
                    _ if self.width > fraction + 2 => Depth::Float,
                    ..=15 => Depth::Int16,
                    16..=23 => Depth::Int24,
                    _ => Depth::Float,
                }
            }
            Scaling::Binary { .. } => Depth::Float,
        }
    }

    pub fn write(&self, writer: &mut BitWriter<'_>) {
        writer.flag(matches!(self.scaling, Scaling::Odd(_)));
        match self.scaling {
            Scaling::Odd(index) => writer.write(index as u64, 2),
            Scaling::Binary { exponent, low_bits, specials } => {
                writer.write(exponent.into(), 8);
                writer.flag(low_bits);
                writer.flag(specials);
            }
        }
        writer.write(self.shift.into(), 5);
        writer.write((self.width - 1).into(), 5);
    }

    pub fn read(reader: &mut BitReader<'_>) -> Self {
        let scaling = if reader.flag() {
            Scaling::Odd(reader.read(2) as usize)
        } else {
            Scaling::Binary { exponent: reader.read(8) as u32, low_bits: reader.flag(), specials: reader.flag() }
        };
        Self { scaling, shift: reader.read(5) as u32, width: reader.read(5) as u32 + 1 }
    }

    /// Writes what the integers of one channel leave out.
    pub fn write_rest(&self, samples: &[f32], writer: &mut BitWriter<'_>) {
        let Scaling::Binary { exponent, low_bits, specials } = self.scaling else { return };
        if !low_bits && !specials {
            return;
        }
        writer.in_registers(|writer| {
            for bits in samples.iter().map(|sample| sample.to_bits()) {
                match split(bits, exponent) {
                    (0, _) if specials && bits == 0 => writer.write(0, 1),
                    (0, _) if specials && bits == SIGN => writer.write(0b01, 2),
                    (0, _) if specials => writer.write(u64::from(bits) << 2 | 0b11, 34),
                    (1.., low) if low_bits => writer.write(low.into(), exponent - exponent_of(bits)),
                    _ => {}
                }
            }
        });
    }

    /// Rebuilds one channel from its integers and what [`Self::write_rest`] wrote.
    pub fn restore(&self, integers: &[i32], reader: &mut BitReader<'_>, samples: &mut [f32]) {
        let shift = self.shift;
        let (exponent, low_bits, specials) = match self.scaling {
            Scaling::Binary { exponent, low_bits, specials } => (exponent, low_bits, specials),
            Scaling::Odd(index) => {
                let pairs = samples.iter_mut().zip(integers);
                let scale = ODD_SCALES[index];
                return vectorized!(_ => for (sample, integer) in pairs {
                    *sample = odd_sample(integer << shift, scale);
                });
            }
        };
        // Converting 24 bits is exact, and so is moving the exponent.
        let offset = exponent.wrapping_sub(BIAS + MANTISSA_BITS) << MANTISSA_BITS;
        vectorized!(_ => for (sample, &integer) in samples.iter_mut().zip(integers) {
            let bits = ((integer << shift) as f32).to_bits().wrapping_add(offset);
            *sample = f32::from_bits(if integer == 0 { 0 } else { bits });
        });
        if !low_bits && !specials {
            return;
        }
        for (sample, &integer) in samples.iter_mut().zip(integers) {
            let bits = sample.to_bits();
            *sample = f32::from_bits(match integer {
                0 if !specials || !reader.flag() => 0,
                0 if !reader.flag() => SIGN,
                0 => reader.read(32) as u32,
                _ if low_bits => bits | reader.read(exponent.wrapping_sub(exponent_of(bits)) & mask(5) as u32) as u32,
                _ => bits,
            });
        }
    }
}

fn split_binary(channels: &[Vec<f32>], frames: usize, integers: &mut [Vec<i32>]) -> Scaling {
    vectorized!(_ => {
        let mut exponent = 0;
        for samples in channels {
            for sample in &samples[..frames] {
                let own = exponent_of(sample.to_bits());
                exponent = exponent.max(if own == NOT_FINITE { 0 } else { own });
            }
        }
        let mut low_bits = 0;
        let mut specials = 0;
        for (samples, integers) in channels.iter().zip(integers) {
            for (integer, sample) in integers.iter_mut().zip(&samples[..frames]) {
                let bits = sample.to_bits();
                let (magnitude, low) = split(bits, exponent);
                *integer = if bits & SIGN == 0 { magnitude } else { magnitude.wrapping_neg() } as i32;
                low_bits |= low;
                specials |= if magnitude == 0 { bits } else { 0 };
            }
        }
        Scaling::Binary { exponent, low_bits: low_bits != 0, specials: specials != 0 }
    })
}

/// The integer nearest to a sample under 2, and whether it gives exactly that sample.
#[inline(always)]
fn odd_integer(sample: f32, scale: (f32, bool)) -> (i32, bool) {
    /// Adding this to a double rounds it, and leaves the integer in its low bits. That vectorizes, and a cast does not.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let gives_sample = |integer| odd_sample(integer, scale).to_bits() == sample.to_bits();
    let near = (f64::from(sample) * f64::from(scale.0) + ROUNDER).to_bits() as i32;
    if scale.0 <= i16::MAX.into() {
        return (near, gives_sample(near));
    }
    // At 24 bits, two roundings can move it by one.
    let neighbour = if gives_sample(near.wrapping_sub(1)) { near.wrapping_sub(1) } else { near.wrapping_add(1) };
    let integer = if gives_sample(near) { near } else { neighbour };
    (integer, gives_sample(integer))
}

fn fits_odd(channels: &[Vec<f32>], frames: usize, scale: (f32, bool)) -> bool {
    /// Most audio that does not fit is found out within this many samples.
    const SPAN: usize = 64;
    vectorized!(_ => {
        for span in channels.iter().flat_map(|samples| samples[..frames].chunks(SPAN)) {
            if !span.iter().fold(true, |fits, &sample| fits & odd_integer(sample, scale).1) {
                return false;
            }
        }
        true
    })
}
