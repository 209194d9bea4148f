//! Writes PCM as a WAV file.

use anyhow::Result;
use olaf_core::file::{Chunk, SampleType, Source};
use olaf_readers::B_FORMAT_GUID_TAIL;

use crate::metadata::is_b_format_mark;
use crate::output::Output;
use crate::riff::RiffWriter;

/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
/// Samples are packed this much at a time, so that they stay in the cache.
const PIECE_BYTES: usize = 1 << 17;

pub struct WavWriter {
    riff: RiffWriter,
    source: Source,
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

fn top_bytes<const N: usize>(integer: i32) -> [u8; N] {
    let bytes = (integer >> (32 - 8 * N)).to_le_bytes();
    std::array::from_fn(|index| bytes[index])
}

impl WavWriter {
    pub fn new(output: Output, source: Source, early_chunks: &[Chunk]) -> Result<Self> {
        let format = format_chunk(source, early_chunks.iter().any(is_b_format_mark));
        let is_float = !matches!(source.sample_type, SampleType::Int(_));
        let riff = RiffWriter::new(output, &format, is_float, early_chunks)?;
        Ok(Self { riff, source, bytes: vec![0; PIECE_BYTES] })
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
            self.riff.write(packed.as_flattened())?;
        }
        Ok(())
    }

    pub fn finish(self, late_chunks: &[Chunk], warnings: &mut Vec<String>) -> Result<()> {
        let frames = self.riff.data_bytes() / (self.source.format.channels() * sample_bytes(self.source)) as u64;
        self.riff.finish(frames, late_chunks, warnings)?.commit()
    }
}
