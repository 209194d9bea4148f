//! Writes PCM as a WAV file.

use anyhow::Result;
use olaf_core::file::{Chunk, SampleType, Source};
use olaf_readers::wav_out::{format_chunk, sample_bytes};

use crate::metadata::is_b_format_mark;
use crate::output::Output;
use crate::riff::RiffWriter;

/// Samples are packed this much at a time, so that they stay in the cache.
const PIECE_BYTES: usize = 1 << 17;

pub struct WavWriter {
    riff: RiffWriter,
    source: Source,
    bytes: Vec<u8>,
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
