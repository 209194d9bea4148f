//! Writes what a WAV file has around its audio, and RF64 past 4 GiB.

use std::io::Write;

use anyhow::Result;
use olaf_core::file::Chunk;
use olaf_readers::chunk_name;
use olaf_readers::info::framed;

use crate::metadata::is_b_format_mark;
use crate::output::Output;

/// The size of a chunk that goes on to the end of a pipe, or whose real size is in `ds64`.
const UNKNOWN: u32 = u32::MAX;

/// Everything before the audio.
struct Header {
    format: Vec<u8>,
    /// Any audio but integer PCM states its frames.
    has_fact: bool,
    early_chunks: Vec<u8>,
}

#[derive(Clone, Copy, Default)]
struct Sizes {
    data_bytes: u64,
    frames: u64,
    /// Of the chunks after the audio.
    late_bytes: usize,
}

impl Header {
    /// Its length does not depend on the sizes.
    fn to_bytes(&self, sizes: Option<Sizes>) -> Vec<u8> {
        let Sizes { data_bytes, frames, late_bytes } = sizes.unwrap_or_default();
        let fact_bytes = if self.has_fact { 12 } else { 0 };
        let chunk_bytes = 36 + self.format.len() + fact_bytes + self.early_chunks.len() + 8 + late_bytes;
        let riff = 4 + chunk_bytes as u64 + data_bytes.next_multiple_of(2);
        let is_large = riff >= u64::from(UNKNOWN);
        let small = |size: u64| (if is_large || sizes.is_none() { UNKNOWN } else { size as u32 }).to_le_bytes();
        let large_sizes = [[riff, data_bytes, frames].map(u64::to_le_bytes).as_flattened(), &[0; 4]].concat();
        [
            [if is_large { *b"RF64" } else { *b"RIFF" }, small(riff), *b"WAVE"].concat(),
            if is_large { framed(b"ds64", &large_sizes) } else { framed(b"JUNK", &[0; 28]) },
            self.format.clone(),
            if self.has_fact { framed(b"fact", &small(frames)) } else { Vec::new() },
            self.early_chunks.clone(),
            [*b"data", small(data_bytes)].concat(),
        ]
        .concat()
    }
}

/// All but the mark of B-format, which goes in the format.
fn all_framed(chunks: &[Chunk]) -> Vec<u8> {
    chunks.iter().filter(|chunk| !is_b_format_mark(chunk)).flat_map(|chunk| framed(&chunk.id, &chunk.body)).collect()
}

pub struct RiffWriter {
    output: Output,
    header: Header,
    data_bytes: u64,
}

impl RiffWriter {
    /// `format` is the body of the `fmt ` chunk.
    pub fn new(mut output: Output, format: &[u8], has_fact: bool, early_chunks: &[Chunk]) -> Result<Self> {
        let header = Header { format: framed(b"fmt ", format), has_fact, early_chunks: all_framed(early_chunks) };
        output.write_all(&header.to_bytes(None))?;
        Ok(Self { output, header, data_bytes: 0 })
    }

    pub fn write(&mut self, audio: &[u8]) -> Result<()> {
        self.data_bytes += audio.len() as u64;
        Ok(self.output.write_all(audio)?)
    }

    pub fn data_bytes(&self) -> u64 {
        self.data_bytes
    }

    /// Returns the output, which has yet to be committed.
    pub fn finish(mut self, frames: u64, late_chunks: &[Chunk], warnings: &mut Vec<String>) -> Result<Output> {
        // On a pipe, whose size is not stated, a pad byte or a chunk would be read as samples.
        if self.output.can_seek() {
            let late = all_framed(late_chunks);
            self.output.write_all(&[&[0][..self.data_bytes as usize % 2], &late].concat())?;
            let sizes = Sizes { data_bytes: self.data_bytes, frames, late_bytes: late.len() };
            self.output.rewrite_start(&self.header.to_bytes(Some(sizes)))?;
        } else if !late_chunks.is_empty() {
            let names: Vec<_> = late_chunks.iter().map(|chunk| chunk_name(chunk.id)).collect();
            warnings.push(format!("a pipe cannot carry what follows the audio, so {} was left out", names.join(", ")));
        }
        Ok(self.output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_4_gib_the_header_becomes_rf64_in_the_same_space() {
        let header = Header { format: framed(b"fmt ", &[0; 16]), has_fact: false, early_chunks: Vec::new() };
        let with = |data_bytes| header.to_bytes(Some(Sizes { data_bytes, frames: data_bytes / 4, late_bytes: 0 }));
        let small = with(0xFFFF_FF00);
        let large = with(5 << 30);
        assert_eq!((&small[..4], &large[..4], &large[12..16]), (&b"RIFF"[..], &b"RF64"[..], &b"ds64"[..]));
        assert_eq!((small.len(), large.len()), (80, 80));
        assert_eq!(large[20..44], *[(5 << 30) + 72, 5 << 30, 5u64 << 28].map(u64::to_le_bytes).as_flattened());
    }
}
