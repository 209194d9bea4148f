//! Low Cut, on the input of blocks that overlap. Each frame is filtered once, when a block first reads it.

use crate::Format;
use crate::band_limit::{LowCut, Response};
use crate::level::peak;
use crate::line::InputBlock;
use crate::simd::{Aligned, vectorized};

pub(super) struct LowCutInput {
    filter: LowCut,
    /// From the last block's start on. They are kept only while `changed_frames` is not 0.
    blocks: Vec<Aligned<f32>>,
    /// From that start, the frames that blocks have read, and those that may differ from the input.
    read_frames: usize,
    changed_frames: usize,
    last_hop: usize,
}

impl LowCutInput {
    pub fn new(format: Format) -> Self {
        let filter = LowCut::new(format, Response::HighPass);
        Self { filter, blocks: format.aligned_blocks(), read_frames: 0, changed_frames: 0, last_hop: 0 }
    }

    pub fn restart(&mut self) {
        self.filter.restart();
        self.read_frames = 0;
        self.changed_frames = 0;
    }

    /// The last block's channels, unless those were the input itself.
    pub fn last_channels(&self) -> Option<&[Aligned<f32>]> {
        (self.changed_frames > 0).then_some(&self.blocks)
    }

    /// The next block, of which `frames` are read. `None` if that is the input itself.
    pub fn apply(&mut self, input: InputBlock<'_>, frames: usize, hz: Option<f32>) -> Option<InputBlock<'_>> {
        let last_hop = std::mem::replace(&mut self.last_hop, input.span.hop());
        self.changed_frames = self.changed_frames.saturating_sub(last_hop);
        let old_frames = self.read_frames.saturating_sub(last_hop).min(frames.max(self.changed_frames));
        self.read_frames = old_frames.max(frames);
        let changed_frames = self.changed_frames;
        if changed_frames > 0 {
            self.blocks.iter_mut().for_each(|block| block.copy_within(last_hop..last_hop + changed_frames, 0));
        }

        let is_heard = self.filter.filter(hz, input.channels, &mut self.blocks, old_frames..self.read_frames);
        if is_heard {
            self.changed_frames = self.read_frames;
        } else if changed_frames == 0 {
            return None;
        }
        let plain = changed_frames..if is_heard { old_frames } else { self.read_frames };
        let mut highest = 0.0f32;
        for (block, samples) in self.blocks.iter_mut().zip(input.channels) {
            block[plain.clone()].copy_from_slice(&samples[plain.clone()]);
            highest = highest.max(vectorized!(_ => peak(&block[..frames])));
        }
        Some(InputBlock { span: input.span, channels: &self.blocks, peak: highest })
    }
}
