//! Lets a cosine block fade out by itself where its end has no fold.
//!
//! To the transform such an end is a step, and what it keeps of a step is a click. But the decoder crossfades there, with
//! a weight `w` for the new block. So the encoder may scale the old block by any `A` and the new one by any `B` for which
//! `(1 − w) A + w B = 1`. The smallest pair lets each fall to zero at its own end:
//!
//! ```text
//! A = (1 − w) / ((1 − w)² + w²)        B = w / ((1 − w)² + w²)
//! ```

use super::InputBlock;
use super::overlap::{WEIGHT_BITS, crossfade_weight};
use crate::Format;
use crate::simd::Aligned;

pub(crate) struct Taper {
    blocks: Vec<Aligned<f32>>,
}

/// `w`, exactly as the decoder has it.
fn crossfade_share(frame: usize, frames: usize) -> f32 {
    crossfade_weight(frame, frames) as f32 / (1 << WEIGHT_BITS) as f32
}

/// `A`, at a frame of an end that is `frames` long.
fn tail_gain(frame: usize, frames: usize) -> f32 {
    let new = crossfade_share(frame, frames);
    let old = 1.0 - new;
    old / (old * old + new * new)
}

/// `B`, after such an end. A short hop cuts the crossfade to `fade_frames`.
fn head_gain(frame: usize, tail_frames: usize, fade_frames: usize) -> f32 {
    let new = crossfade_share(frame, fade_frames);
    if new == 0.0 { 0.0 } else { (1.0 - (1.0 - new) * tail_gain(frame, tail_frames)) / new }
}

impl Taper {
    pub fn new(format: Format) -> Self {
        Self { blocks: format.aligned_blocks() }
    }

    /// The block to encode in place of `input`, of which `frames` are kept. `head_taper` is the last block's taper, and
    /// `tail_taper` this one's. No gain is above 1.21, for which the block's ceiling has room.
    pub fn apply<'a>(
        &'a mut self,
        input: InputBlock<'a>,
        frames: usize,
        head_taper: usize,
        tail_taper: usize,
    ) -> InputBlock<'a> {
        if head_taper == 0 && tail_taper == 0 {
            return input;
        }
        let span = input.span;
        let fade_frames = head_taper.min(span.hop());
        for (block, samples) in self.blocks.iter_mut().zip(input.channels) {
            block[..frames].copy_from_slice(&samples[..frames]);
            for (frame, sample) in block[..fade_frames].iter_mut().enumerate() {
                *sample *= head_gain(frame, head_taper, fade_frames);
            }
            for (frame, sample) in block[span.hop()..][..tail_taper].iter_mut().enumerate() {
                *sample *= tail_gain(frame, tail_taper);
            }
        }
        InputBlock { channels: &self.blocks[..input.channels.len()], ..input }
    }
}
