//! Vorbis, through `lewton`. Symphonia's decoder stops at eight channels.
//!
//! A packet's frames end at the middle of its block, and a page's position counts up to there. But where a long block
//! precedes a short one, lewton goes on to where their overlap starts. Those frames are held for the next packet.
//!
//! ```text
//!    ___---‾‾‾‾‾‾‾‾‾‾‾‾\/‾\      a long block's window, and a short one's
//!              |  held  |
//!              middle
//! ```

use anyhow::{Result, anyhow};
use lewton::audio::{PreviousWindowRight, get_decoded_sample_count, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use olaf_core::Format;

use crate::guard::guarded;

pub struct Vorbis {
    pub format: Format,
    ident: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    /// The frames of the last packet's block. `None` before the first.
    last_block: Option<usize>,
    /// For each channel, what lewton gave beyond the middle of that block.
    held: Vec<Vec<f32>>,
}

impl Vorbis {
    /// From the first and the third packet.
    pub fn new(ident: &[u8], setup: &[u8]) -> Result<Self> {
        let damaged = |error| anyhow!("its Vorbis header is damaged: {error}");
        let ident = read_header_ident(ident).map_err(damaged)?;
        let format = Format::new(ident.audio_channels.into(), ident.audio_sample_rate)?;
        let block_sizes = (ident.blocksize_0, ident.blocksize_1);
        let setup = guarded(|| read_header_setup(setup, ident.audio_channels, block_sizes))?.map_err(damaged)?;
        let held = vec![Vec::new(); format.channels()];
        Ok(Self { format, ident, setup, overlap: PreviousWindowRight::new(), last_block: None, held })
    }

    /// The samples of each channel, or `None` if the packet is damaged.
    pub fn decode(&mut self, packet: &[u8]) -> Option<Vec<Vec<f32>>> {
        let short_block = 1 << self.ident.blocksize_0;
        let long_block = 1 << self.ident.blocksize_1;
        let is_short = get_decoded_sample_count(&self.ident, &self.setup, packet).ok()? == short_block / 2;
        let block = if is_short { short_block } else { long_block };
        let early_frames = (long_block - short_block) / 4;

        let is_first = self.overlap.is_empty();
        let decode = |overlap: &mut _| read_audio_packet_generic(&self.ident, &self.setup, packet, overlap).ok();
        let mut planes: Vec<Vec<f32>> = decode(&mut self.overlap)?;
        // lewton gives nothing for a block with none before it, not even its early frames. After itself, it does.
        if is_first && !is_short {
            let mut own_overlap = PreviousWindowRight::new();
            decode(&mut own_overlap);
            planes = decode(&mut own_overlap).unwrap_or(planes);
        }
        let last_block = self.last_block.replace(block).filter(|_| !is_first);
        let frames = last_block.map_or(0, |last_block| (last_block + block) / 4);
        let is_after_early_frames = last_block == Some(long_block) && is_short;
        for (plane, held) in planes.iter_mut().zip(&mut self.held) {
            if is_after_early_frames {
                plane.splice(..0, held.drain(..));
            }
            *held = plane[plane.len().saturating_sub(early_frames)..].to_vec();
            plane.resize(frames, 0.0);
        }
        Some(planes)
    }
}
