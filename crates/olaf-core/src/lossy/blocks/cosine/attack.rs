//! Finds the folds that have an attack in them.
//!
//! Both blocks at a fold must narrow it, or their mirror images would not cancel. So the choice rests on nothing but
//! the samples that they share.

use std::ops::Range;

use super::folding::Sharpness;
use crate::line::Span;
use crate::simd::{Aligned, lane_sum, vectorized};

const PARTS: usize = 8;
/// Shorter parts would take the cycles of a tone for attacks.
const FEWEST_PART_FRAMES: usize = 16;
/// An attack has this many times the power of the loudest part before it.
const RISE: f32 = 8.0;
/// The power of the differences under which nothing is an attack: about −80 dBFS.
const QUIETEST_POWER: f32 = 1e-8;

pub(super) fn sharpness(channels: &[Aligned<f32>], span: Span) -> Sharpness {
    Sharpness {
        head: has_attack(channels, 0..span.head_fold),
        tail: has_attack(channels, span.size - span.tail_fold..span.size),
    }
}

fn has_attack(channels: &[Aligned<f32>], fold: Range<usize>) -> bool {
    let part_frames = fold.len() / PARTS;
    if part_frames < FEWEST_PART_FRAMES {
        return false;
    }
    let mut loudest = f32::INFINITY;
    for (number, start) in fold.step_by(part_frames).take(PARTS).enumerate() {
        let power = channels.iter().map(|samples| treble_power(&samples[start..][..part_frames])).sum::<f32>();
        if power > RISE * loudest {
            return true;
        }
        loudest = power.max(if number == 0 { QUIETEST_POWER } else { loudest });
    }
    false
}

/// That of the differences between samples. It leaves out the bass, whose cycles are longer than a part.
fn treble_power(samples: &[f32]) -> f32 {
    let square = |later: f32, earlier: f32| (later - earlier) * (later - earlier);
    vectorized!(_ => lane_sum(&samples[1..], samples, square)) / samples.len() as f32
}
