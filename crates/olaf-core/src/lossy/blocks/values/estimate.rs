//! The bits that a channel's values would take at any threshold, guessed from the levels of its coefficients.

use super::StepSize;
use crate::config::Coder;
use crate::lossy::blocks::codec::{HIGHEST_THRESHOLD, OCTAVE};
use crate::simd::vectorized;

/// What DEFLATE takes for each zero.
const CLASSIC_ZERO_BITS: f32 = 0.08;

// A bit of cost is an octave of level, so these are on the grid of `OCTAVE` too.

/// What a survivor costs beyond its magnitude in steps.
const SURVIVOR_COST: i32 = 10 * OCTAVE / 3;
/// What comes this near to surviving costs one bit, as it stands among survivors.
const NEAR: i16 = 3 * OCTAVE as i16 / 2;
/// The rough logarithm is low by up to this.
const LOGARITHM_ERROR: i16 = OCTAVE as i16 / 8;

/// `levels` are, for each coefficient, the highest threshold that it survives. `None` if none survives this one.
pub fn value_bits(levels: &[i16], threshold: i32, step: StepSize) -> Option<f32> {
    let fineness = (step.octaves_under_threshold * OCTAVE as f32) as i32;
    // What is below half a step is zero, wherever the threshold is.
    let least = (threshold + (-OCTAVE - fineness).max(0)).min(HIGHEST_THRESHOLD);
    let extra = fineness.clamp(-OCTAVE, 32 * OCTAVE) + SURVIVOR_COST;
    let (cost, highest) = vectorized!(_ => cost_of(levels, least as i16, extra as i16));
    (highest > -LOGARITHM_ERROR).then_some(cost as f32 / OCTAVE as f32)
}

/// What a channel of `count` values takes beside [`value_bits`], if any survives.
pub fn zero_bits(coder: Coder, count: usize) -> f32 {
    if coder == Coder::Classic { CLASSIC_ZERO_BITS * count as f32 } else { 0.0 }
}

/// `OCTAVE * log2(magnitude)`. A float's exponent and the top seven bits of its fraction are about that.
#[inline(always)]
pub fn rough_level(magnitude: f32) -> i32 {
    const EXPONENT_BIAS: i32 = 127;
    ((magnitude.to_bits() >> 16) as i32).wrapping_sub(EXPONENT_BIAS * OCTAVE)
}

/// The cost of a channel's values, and how far the highest stands above `least`.
#[inline(always)]
fn cost_of(levels: &[i16], least: i16, extra: i16) -> (i32, i16) {
    levels.iter().fold((0, i16::MIN), |(sum, highest), &level| {
        let above = level.wrapping_sub(least);
        let if_dropped = if above > -NEAR { OCTAVE as i16 } else { 0 };
        let cost = if above >= 0 { above.wrapping_add(extra) } else { if_dropped };
        (sum.wrapping_add(cost.into()), highest.max(above))
    })
}
