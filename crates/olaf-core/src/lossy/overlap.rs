//! Joins decoded blocks, crossfading where they overlap with weights that sum to 1.

use super::Span;
use crate::Format;
use crate::simd::{Aligned, vectorized};

const WEIGHT_BITS: u32 = 15;

pub(crate) struct Overlap {
    /// The end of the last block, which is `tail` long.
    tails: Vec<Aligned<i32>>,
    tail: usize,
    /// A smoothstep over `rise` samples.
    weights: Aligned<i32>,
    rise: usize,
}

impl Overlap {
    pub fn new(format: Format) -> Self {
        Self { tails: format.aligned_blocks(), tail: 0, weights: Aligned::new(format.latency()), rise: 0 }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.tail = 0;
    }

    /// Takes a block of `span.size` frames, and writes the `span.hop()` that are now final,
    /// each through `convert`.
    #[inline(always)]
    pub fn join<T>(&mut self, blocks: &[Aligned<i32>], span: Span, out: &mut [Aligned<T>], convert: impl Fn(i32) -> T) {
        let hop = span.hop();
        let fade = self.tail.min(span.hop());
        if fade != self.rise {
            self.rise = fade;
            for (index, weight) in self.weights[..fade].iter_mut().enumerate() {
                let t = (((2 * index + 1) << (WEIGHT_BITS - 1)) / fade) as i64;
                *weight = ((t * t * ((3 << WEIGHT_BITS) - 2 * t)) >> (2 * WEIGHT_BITS)) as i32;
            }
        }
        for ((block, tail), out) in blocks.iter().zip(&mut self.tails).zip(out) {
            let (faded, plain) = out[..hop].split_at_mut(fade);
            vectorized!(_ => {
                for ((out, (&old, &new)), &weight) in faded.iter_mut().zip(tail.iter().zip(block)).zip(&self.weights) {
                    let change = i64::from(new.wrapping_sub(old)) * i64::from(weight);
                    *out = convert(old.wrapping_add(((change + (1 << (WEIGHT_BITS - 1))) >> WEIGHT_BITS) as i32));
                }
                plain.iter_mut().zip(&block[fade..]).for_each(|(out, &sample)| *out = convert(sample));
            });
            tail[..span.overlap].copy_from_slice(&block[hop..span.size]);
        }
        self.tail = span.overlap;
    }
}
