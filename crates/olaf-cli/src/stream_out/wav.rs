//! G.711 and IMA ADPCM in a WAV file.

use anyhow::Result;
use olaf_core::file::Chunk;
use olaf_core::inspect::{Standard, Stream};

use crate::output::Output;
use crate::riff::RiffWriter;

const MU_LAW_TAG: u16 = 7;
const IMA_ADPCM_TAG: u16 = 0x11;
/// An ADPCM block has four bytes for each channel's first sample, and then half a byte for each other.
const ADPCM_HEAD_BYTES: usize = 4;

pub struct CodedWavWriter(RiffWriter);

/// The body of the `fmt ` chunk.
fn format_chunk(stream: &Stream) -> Vec<u8> {
    let (tag, bits, block_frames, channel_bytes, extension) = match stream.standard {
        Standard::Adpcm => {
            let frames = stream.packet_frames;
            (IMA_ADPCM_TAG, 4, frames, ADPCM_HEAD_BYTES + frames / 2, vec![2, frames as u16])
        }
        _ => (MU_LAW_TAG, 8, 1, 1, vec![0]),
    };
    let block_bytes = stream.channels * channel_bytes;
    let bytes_per_second = (u64::from(stream.rate) * block_bytes as u64 / block_frames as u64) as u32;
    let mut format = Vec::new();
    format.extend([tag, stream.channels as u16].map(u16::to_le_bytes).as_flattened());
    format.extend([stream.rate, bytes_per_second].map(u32::to_le_bytes).as_flattened());
    format.extend([block_bytes as u16, bits].into_iter().chain(extension).flat_map(u16::to_le_bytes));
    format
}

impl CodedWavWriter {
    pub fn new(output: Output, stream: &Stream, tags: &[Chunk]) -> Result<Self> {
        RiffWriter::new(output, &format_chunk(stream), true, tags).map(Self)
    }

    pub fn write(&mut self, packet: &[u8]) -> Result<()> {
        self.0.write(packet)
    }

    pub fn finish(
        mut self,
        last: &[u8],
        frames: u64,
        late_tags: &[Chunk],
        warnings: &mut Vec<String>,
    ) -> Result<Output> {
        self.0.write(last)?;
        self.0.finish(frames, late_tags, warnings)
    }
}
