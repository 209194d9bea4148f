//! Writes WAV files, and RF64 past 4 GiB.

use std::io::Write;

use anyhow::Result;
use olaf_core::file::{Chunk, SampleType, Samples, Source};

use crate::input::chunk_name;
use crate::input::info::framed;
use crate::output::Output;

/// The size of a chunk that goes on to the end of a pipe, or whose real size is in `ds64`.
const UNKNOWN: u32 = u32::MAX;
/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

pub struct WavWriter {
    output: Output,
    source: Source,
    early_chunks: Vec<u8>,
    data_bytes: u64,
    bytes: Vec<u8>,
}

/// Depths such as 12 and 20 bits are written as their whole bytes: sox misreads or refuses anything else.
pub fn sample_bytes(source: Source) -> usize {
    source.sample_type.bits().div_ceil(8) as usize
}

/// The body of the `fmt ` chunk.
pub fn format_chunk(source: Source) -> Vec<u8> {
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
    format
}

/// Everything before the samples. Its length does not depend on `data_bytes`, nor on `late_bytes`, which follow them.
fn header(source: Source, early_chunks: &[u8], data_bytes: Option<u64>, late_bytes: usize) -> Vec<u8> {
    let format = framed(b"fmt ", &format_chunk(source));
    let is_float = !matches!(source.sample_type, SampleType::Int(_));
    let data = data_bytes.unwrap_or(0);
    let frames = data / (source.format.channels() * sample_bytes(source)) as u64;
    let fact_bytes = if is_float { 12 } else { 0 };
    let chunk_bytes = 36 + format.len() + fact_bytes + early_chunks.len() + 8 + late_bytes;
    let riff = 4 + chunk_bytes as u64 + data.next_multiple_of(2);
    let is_large = riff >= u64::from(UNKNOWN);
    let small = |size: u64| (if is_large || data_bytes.is_none() { UNKNOWN } else { size as u32 }).to_le_bytes();
    let sizes = [[riff, data, frames].map(u64::to_le_bytes).as_flattened(), &[0; 4]].concat();
    [
        [if is_large { *b"RF64" } else { *b"RIFF" }, small(riff), *b"WAVE"].concat(),
        if is_large { framed(b"ds64", &sizes) } else { framed(b"JUNK", &[0; 28]) },
        format,
        if is_float { framed(b"fact", &small(frames)) } else { Vec::new() },
        early_chunks.to_vec(),
        [*b"data", small(data)].concat(),
    ]
    .concat()
}

fn all_framed(chunks: &[Chunk]) -> Vec<u8> {
    chunks.iter().flat_map(|chunk| framed(&chunk.id, &chunk.body)).collect()
}

/// The top `N` bytes of each integer.
fn pack<const N: usize>(integers: &[i32], bytes: &mut Vec<u8>) {
    bytes.resize(N * integers.len(), 0);
    for (out, &integer) in bytes.as_chunks_mut::<N>().0.iter_mut().zip(integers) {
        // Only 8-bit WAV is unsigned.
        let word = (integer ^ if N == 1 { i32::MIN } else { 0 }) as u32 >> (32 - 8 * N);
        out.copy_from_slice(&word.to_le_bytes()[..N]);
    }
}

impl WavWriter {
    pub fn new(mut output: Output, source: Source, early_chunks: &[Chunk]) -> Result<Self> {
        let early_chunks = all_framed(early_chunks);
        output.write_all(&header(source, &early_chunks, None, 0))?;
        Ok(Self { output, source, early_chunks, data_bytes: 0, bytes: Vec::new() })
    }

    /// The samples are of the source's type.
    pub fn write(&mut self, samples: &Samples) -> Result<()> {
        self.bytes.clear();
        match (samples, sample_bytes(self.source)) {
            (Samples::F32(floats), _) => self.bytes.extend(floats.iter().flat_map(|sample| sample.to_le_bytes())),
            (Samples::F64(doubles), _) => self.bytes.extend(doubles.iter().flat_map(|sample| sample.to_le_bytes())),
            (Samples::Int(integers), 1) => pack::<1>(integers, &mut self.bytes),
            (Samples::Int(integers), 2) => pack::<2>(integers, &mut self.bytes),
            (Samples::Int(integers), 3) => pack::<3>(integers, &mut self.bytes),
            (Samples::Int(integers), _) => pack::<4>(integers, &mut self.bytes),
        }
        self.data_bytes += self.bytes.len() as u64;
        Ok(self.output.write_all(&self.bytes)?)
    }

    pub fn finish(mut self, late_chunks: &[Chunk], warnings: &mut Vec<String>) -> Result<()> {
        // On a pipe, whose size is not stated, a pad byte or a chunk would be read as samples.
        if self.output.can_seek() {
            let late = all_framed(late_chunks);
            self.output.write_all(&[&[0][..self.data_bytes as usize % 2], &late].concat())?;
            self.output.rewrite_start(&header(self.source, &self.early_chunks, Some(self.data_bytes), late.len()))?;
        } else if !late_chunks.is_empty() {
            let names: Vec<_> = late_chunks.iter().map(|chunk| chunk_name(chunk.id)).collect();
            warnings.push(format!("a pipe cannot carry what follows the audio, so {} was left out", names.join(", ")));
        }
        self.output.commit()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_4_gib_the_header_becomes_rf64_in_the_same_space() {
        let source = Source::new(olaf_core::Format::new(2, 48_000).unwrap(), SampleType::Int(16));
        let small = header(source, &[], Some(0xFFFF_FF00), 0);
        let large = header(source, &[], Some(5 << 30), 0);
        assert_eq!((&small[..4], &large[..4], &large[12..16]), (&b"RIFF"[..], &b"RF64"[..], &b"ds64"[..]));
        assert_eq!((small.len(), large.len()), (80, 80));
        assert_eq!(large[20..44], *[(5 << 30) + 72, 5 << 30, 5u64 << 28].map(u64::to_le_bytes).as_flattened());
    }
}
