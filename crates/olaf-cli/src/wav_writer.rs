//! Writes WAV files, and RF64 past 4 GiB.

use std::io::Write;

use anyhow::Result;
use olaf_core::file::{SampleType, Samples, Source};

use crate::output::Output;

/// The size of a chunk that goes on to the end of a pipe, or whose real size is in `ds64`.
const UNKNOWN: u32 = u32::MAX;
/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

pub struct WavWriter {
    output: Output,
    source: Source,
    data_bytes: u64,
    clipped: u64,
    bytes: Vec<u8>,
}

/// Depths such as 12 and 20 bits are written as their whole bytes: sox misreads or refuses anything else.
fn sample_bytes(source: Source) -> usize {
    source.sample_type.bits().div_ceil(8) as usize
}

/// Everything before the samples. Its length does not depend on `data_bytes`.
fn header(source: Source, data_bytes: Option<u64>) -> Vec<u8> {
    let channels = source.format.channels() as u16;
    let rate = source.format.sample_rate();
    let bits = 8 * sample_bytes(source) as u16;
    let tag: u16 = if matches!(source.sample_type, SampleType::Int(_)) { 1 } else { 3 };
    let is_extensible = channels > 2 || source.channel_mask != 0;
    let frame_bytes = channels * bits / 8;
    let mut format = Vec::new();
    format.extend([if is_extensible { 0xFFFE } else { tag }, channels].map(u16::to_le_bytes).as_flattened());
    format.extend([rate, rate * u32::from(frame_bytes)].map(u32::to_le_bytes).as_flattened());
    format.extend([frame_bytes, bits].map(u16::to_le_bytes).as_flattened());
    if is_extensible {
        format.extend([22, bits].map(u16::to_le_bytes).as_flattened());
        format.extend([&source.channel_mask.to_le_bytes()[..], &tag.to_le_bytes(), &GUID_TAIL].concat());
    } else if tag == 3 {
        format.extend([0, 0]);
    }

    let chunk = |id: &[u8; 4], size: u32, body: &[u8]| [id, &size.to_le_bytes()[..], body].concat();
    let data = data_bytes.unwrap_or(0);
    let fact_bytes = if tag == 3 { 12 } else { 0 };
    let frames = data / u64::from(frame_bytes);
    let riff = 4 + 36 + 8 + format.len() as u64 + fact_bytes + 8 + data.next_multiple_of(2);
    let is_large = riff >= u64::from(UNKNOWN);
    let small = |size: u64| if is_large || data_bytes.is_none() { UNKNOWN } else { size as u32 };
    let sizes = [[riff, data, frames].map(u64::to_le_bytes).as_flattened(), &[0; 4]].concat();
    [
        chunk(if is_large { b"RF64" } else { b"RIFF" }, small(riff), b"WAVE"),
        if is_large { chunk(b"ds64", 28, &sizes) } else { chunk(b"JUNK", 28, &[0; 28]) },
        chunk(b"fmt ", format.len() as u32, &format),
        if tag == 3 { chunk(b"fact", 4, &small(frames).to_le_bytes()) } else { Vec::new() },
        chunk(b"data", small(data), &[]),
    ]
    .concat()
}

/// The top `N` bytes of each integer.
fn pack<const N: usize>(integers: impl ExactSizeIterator<Item = i32>, bytes: &mut Vec<u8>) {
    bytes.resize(N * integers.len(), 0);
    for (out, integer) in bytes.as_chunks_mut::<N>().0.iter_mut().zip(integers) {
        // Only 8-bit WAV is unsigned.
        let word = (integer ^ if N == 1 { i32::MIN } else { 0 }) as u32 >> (32 - 8 * N);
        out.copy_from_slice(&word.to_le_bytes()[..N]);
    }
}

impl WavWriter {
    /// Writes samples of the source's type, or with `float`, 32-bit floats.
    pub fn new(mut output: Output, mut source: Source, float: bool) -> Result<Self> {
        if float {
            source.sample_type = SampleType::F32;
        }
        output.write_all(&header(source, None))?;
        Ok(Self { output, source, data_bytes: 0, clipped: 0, bytes: Vec::new() })
    }

    pub fn write(&mut self, samples: &Samples) -> Result<()> {
        self.bytes.clear();
        let nearest;
        let floats = match samples {
            Samples::F32(floats) => floats,
            Samples::Int(integers) if matches!(self.source.sample_type, SampleType::Int(_)) => {
                self.pack_integers(integers.iter().copied());
                return self.write_bytes();
            }
            Samples::F64(doubles) if self.source.sample_type == SampleType::F64 => {
                self.bytes.extend(doubles.iter().flat_map(|sample| sample.to_le_bytes()));
                return self.write_bytes();
            }
            _ => {
                nearest = samples.to_channels(1).concat();
                &nearest
            }
        };
        match self.source.sample_type {
            SampleType::Int(_) => self.pack_rounded(floats),
            SampleType::F32 => self.bytes.extend(floats.iter().flat_map(|sample| sample.to_le_bytes())),
            SampleType::F64 => self.bytes.extend(floats.iter().flat_map(|&sample| f64::from(sample).to_le_bytes())),
        }
        self.write_bytes()
    }

    fn pack_rounded(&mut self, floats: &[f32]) {
        /// Adding this to a double rounds it, and leaves the integer in its low bits.
        const ROUNDER: f64 = 6_755_399_441_055_744.0;
        let bits = 8 * sample_bytes(self.source);
        let scale = f64::from(1u32 << (bits - 1));
        let low = (-1.0 - 0.5 / scale) as f32;
        let high = (1.0 - 0.5 / scale) as f32;
        self.clipped += floats.iter().map(|&sample| u32::from(!(low..high).contains(&sample))).sum::<u32>() as u64;
        self.pack_integers(floats.iter().map(|&sample| {
            let scaled = f64::from(sample) * scale;
            let scaled = if scaled < scale - 1.0 { scaled } else { scale - 1.0 };
            ((if scaled > -scale { scaled } else { -scale } + ROUNDER).to_bits() as i32) << (32 - bits)
        }));
    }

    fn pack_integers(&mut self, integers: impl ExactSizeIterator<Item = i32>) {
        match sample_bytes(self.source) {
            1 => pack::<1>(integers, &mut self.bytes),
            2 => pack::<2>(integers, &mut self.bytes),
            3 => pack::<3>(integers, &mut self.bytes),
            _ => pack::<4>(integers, &mut self.bytes),
        }
    }

    fn write_bytes(&mut self) -> Result<()> {
        self.data_bytes += self.bytes.len() as u64;
        Ok(self.output.write_all(&self.bytes)?)
    }

    /// Completes the file, adds a warning if samples clipped, and returns their number.
    pub fn finish(mut self, warnings: &mut Vec<String>) -> Result<u64> {
        // On a pipe, whose size is not stated, a pad byte would be read as a sample.
        if self.data_bytes % 2 == 1 && self.output.can_seek() {
            self.output.write_all(&[0])?;
        }
        self.output.rewrite_start(&header(self.source, Some(self.data_bytes)))?;
        self.output.commit()?;
        if self.clipped > 0 {
            warnings.push(format!(
                "{} samples clipped at {} bits; --float keeps them",
                self.clipped,
                8 * sample_bytes(self.source)
            ));
        }
        Ok(self.clipped)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_4_gib_the_header_becomes_rf64_in_the_same_space() {
        let source = Source::new(olaf_core::Format::new(2, 48_000).unwrap(), SampleType::Int(16));
        let small = header(source, Some(0xFFFF_FF00));
        let large = header(source, Some(5 << 30));
        assert_eq!((&small[..4], &large[..4], &large[12..16]), (&b"RIFF"[..], &b"RF64"[..], &b"ds64"[..]));
        assert_eq!((small.len(), large.len()), (80, 80));
        assert_eq!(large[20..44], *[(5 << 30) + 72, 5 << 30, 5u64 << 28].map(u64::to_le_bytes).as_flattened());
    }
}
