//! Writes WAV files, and RF64 past 4 GiB.

use std::io::Write;

use anyhow::Result;
use olaf_core::file::{Chunk, SampleType, Source};
use olaf_readers::info::framed;
use olaf_readers::{B_FORMAT_GUID_TAIL, chunk_name};

use crate::metadata::is_b_format_mark;
use crate::output::Output;

/// The size of a chunk that goes on to the end of a pipe, or whose real size is in `ds64`.
const UNKNOWN: u32 = u32::MAX;
/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
/// Samples are packed this much at a time, so that they stay in the cache.
const PIECE_BYTES: usize = 1 << 17;

pub struct WavWriter {
    output: Output,
    source: Source,
    is_b_format: bool,
    early_chunks: Vec<u8>,
    data_bytes: u64,
    bytes: Vec<u8>,
}

/// Depths such as 12 and 20 bits are written as their whole bytes: sox misreads or refuses anything else.
pub fn sample_bytes(source: Source) -> usize {
    source.sample_type.bits().div_ceil(8) as usize
}

/// The body of the `fmt ` chunk.
pub fn format_chunk(source: Source, is_b_format: bool) -> Vec<u8> {
    let channels = source.format.channels() as u16;
    let rate = source.format.sample_rate();
    let bits = 8 * sample_bytes(source) as u16;
    let tag: u16 = if matches!(source.sample_type, SampleType::Int(_)) { 1 } else { 3 };
    let is_extensible = channels > 2 || source.channel_mask != 0 || is_b_format;
    let frame_bytes = channels * bits / 8;
    let mut format = Vec::new();
    format.extend([if is_extensible { 0xFFFE } else { tag }, channels].map(u16::to_le_bytes).as_flattened());
    format.extend([rate, rate * u32::from(frame_bytes)].map(u32::to_le_bytes).as_flattened());
    format.extend([frame_bytes, bits].map(u16::to_le_bytes).as_flattened());
    if is_extensible {
        format.extend([22, bits].map(u16::to_le_bytes).as_flattened());
        let guid_tail = if is_b_format { B_FORMAT_GUID_TAIL } else { GUID_TAIL };
        format.extend([&source.channel_mask.to_le_bytes()[..], &tag.to_le_bytes(), &guid_tail].concat());
    } else if tag == 3 {
        format.extend([0, 0]);
    }
    format
}

/// Everything before the samples. Its length does not depend on `data_bytes`, nor on `late_bytes`, which follow them.
fn header(
    source: Source,
    is_b_format: bool,
    early_chunks: &[u8],
    data_bytes: Option<u64>,
    late_bytes: usize,
) -> Vec<u8> {
    let format = framed(b"fmt ", &format_chunk(source, is_b_format));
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

/// All but the mark of B-format, which goes in the header.
fn all_framed(chunks: &[Chunk]) -> Vec<u8> {
    chunks.iter().filter(|chunk| !is_b_format_mark(chunk)).flat_map(|chunk| framed(&chunk.id, &chunk.body)).collect()
}

fn top_bytes<const N: usize>(integer: i32) -> [u8; N] {
    let bytes = (integer >> (32 - 8 * N)).to_le_bytes();
    std::array::from_fn(|index| bytes[index])
}

impl WavWriter {
    pub fn new(mut output: Output, source: Source, early_chunks: &[Chunk]) -> Result<Self> {
        let is_b_format = early_chunks.iter().any(is_b_format_mark);
        let early_chunks = all_framed(early_chunks);
        output.write_all(&header(source, is_b_format, &early_chunks, None, 0))?;
        Ok(Self { output, source, is_b_format, early_chunks, data_bytes: 0, bytes: vec![0; PIECE_BYTES] })
    }

    // Of these three, a file takes the one for its source's type.

    pub fn write_integers(&mut self, integers: &[i32]) -> Result<()> {
        match sample_bytes(self.source) {
            // Only 8-bit WAV is unsigned.
            1 => self.write(integers, |integer| top_bytes::<1>(integer ^ i32::MIN)),
            2 => self.write(integers, top_bytes::<2>),
            3 => self.write(integers, top_bytes::<3>),
            _ => self.write(integers, i32::to_le_bytes),
        }
    }

    pub fn write_floats(&mut self, floats: &[f32]) -> Result<()> {
        self.write(floats, f32::to_le_bytes)
    }

    pub fn write_doubles(&mut self, doubles: &[f64]) -> Result<()> {
        self.write(doubles, f64::to_le_bytes)
    }

    fn write<T: Copy, const N: usize>(&mut self, samples: &[T], to_bytes: impl Fn(T) -> [u8; N]) -> Result<()> {
        for piece in samples.chunks(self.bytes.len() / N) {
            let packed = &mut self.bytes.as_chunks_mut::<N>().0[..piece.len()];
            packed.iter_mut().zip(piece).for_each(|(bytes, &sample)| *bytes = to_bytes(sample));
            self.output.write_all(packed.as_flattened())?;
        }
        self.data_bytes += (N * samples.len()) as u64;
        Ok(())
    }

    pub fn finish(mut self, late_chunks: &[Chunk], warnings: &mut Vec<String>) -> Result<()> {
        // On a pipe, whose size is not stated, a pad byte or a chunk would be read as samples.
        if self.output.can_seek() {
            let late = all_framed(late_chunks);
            self.output.write_all(&[&[0][..self.data_bytes as usize % 2], &late].concat())?;
            let header = header(self.source, self.is_b_format, &self.early_chunks, Some(self.data_bytes), late.len());
            self.output.rewrite_start(&header)?;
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
        let small = header(source, false, &[], Some(0xFFFF_FF00), 0);
        let large = header(source, false, &[], Some(5 << 30), 0);
        assert_eq!((&small[..4], &large[..4], &large[12..16]), (&b"RIFF"[..], &b"RF64"[..], &b"ds64"[..]));
        assert_eq!((small.len(), large.len()), (80, 80));
        assert_eq!(large[20..44], *[(5 << 30) + 72, 5 << 30, 5u64 << 28].map(u64::to_le_bytes).as_flattened());
    }
}
