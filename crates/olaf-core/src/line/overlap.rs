//! Joins decoded blocks: faded ends are crossfaded with weights that sum to 1, and folded ends are added.

use super::DecodedBlock;
use crate::Format;
use crate::simd::{Aligned, vectorized};

pub(super) const WEIGHT_BITS: u32 = 15;

pub(crate) struct Overlap {
    /// The end of the last block, which is `tail` long.
    tails: Vec<Aligned<i32>>,
    tail: usize,
    is_tail_folded: bool,
    ceiling: i32,
    /// A smoothstep over `rise` samples.
    weights: Aligned<i32>,
    rise: usize,
}

impl Overlap {
    pub fn new(format: Format) -> Self {
        Self {
            tails: format.aligned_blocks(),
            tail: 0,
            is_tail_folded: false,
            ceiling: 0,
            weights: Aligned::new(format.longest_block()),
            rise: 0,
        }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.tail = 0;
    }

    /// Writes the `span.hop()` frames that `block` makes final, each through `convert`.
    #[inline(always)]
    pub fn join<T>(&mut self, block: &DecodedBlock, out: &mut [Aligned<T>], convert: impl Fn(i32) -> T) {
        let span = block.span;
        let hop = span.hop();
        let fade = self.tail.min(hop);
        self.prepare_weights(fade);
        // A folded end has been faded by its own window, unless it has to be cut short.
        let keeps_old = self.is_tail_folded && self.tail <= hop;
        let keeps_new = span.head_fold > 0;
        let ceiling = self.ceiling.max(block.ceiling);
        for ((samples, tail), out) in block.channels.iter().zip(&mut self.tails).zip(out) {
            let (faded, plain) = out[..hop].split_at_mut(fade);
            let ends = faded.iter_mut().zip(tail.iter().zip(samples)).zip(&self.weights);
            vectorized!(_ => {
                if keeps_old || keeps_new {
                    for ((out, (&old, &new)), &weight) in ends {
                        let old = if keeps_old { old } else { old.wrapping_sub(weighted(old, weight)) };
                        let new = if keeps_new { new } else { weighted(new, weight) };
                        *out = convert(old.wrapping_add(new).max(-ceiling).min(ceiling));
                    }
                } else {
                    for ((out, (&old, &new)), &weight) in ends {
                        *out = convert(old.wrapping_add(weighted(new.wrapping_sub(old), weight)));
                    }
                }
                plain.iter_mut().zip(&samples[fade..]).for_each(|(out, &sample)| *out = convert(sample));
            });
            tail[..span.overlap].copy_from_slice(&samples[hop..span.size]);
        }
        self.tail = span.overlap;
        self.is_tail_folded = span.tail_fold > 0;
        self.ceiling = block.ceiling;
    }

    fn prepare_weights(&mut self, fade: usize) {
        if fade != self.rise {
            self.rise = fade;
            for (index, weight) in self.weights[..fade].iter_mut().enumerate() {
                *weight = crossfade_weight(index, fade);
            }
        }
    }
}

/// The new block's, at a frame of a crossfade.
pub(super) fn crossfade_weight(frame: usize, fade_frames: usize) -> i32 {
    let t = (((2 * frame + 1) << (WEIGHT_BITS - 1)) / fade_frames) as i64;
    ((t * t * ((3 << WEIGHT_BITS) - 2 * t)) >> (2 * WEIGHT_BITS)) as i32
}

#[inline(always)]
fn weighted(sample: i32, weight: i32) -> i32 {
    ((i64::from(sample) * i64::from(weight) + (1 << (WEIGHT_BITS - 1))) >> WEIGHT_BITS) as i32
}
