//! A packet's size at any threshold, guessed from the levels of its coefficients.

use super::analysis::Spectrum;
use super::quantize::Quantizer;
use crate::Format;
use crate::config::Coder;
use crate::lossy::codec::{Estimate, HIGHEST_THRESHOLD, OCTAVE};
use crate::simd::{Aligned, vectorized};

const PACKET_BITS: f32 = 24.0;
const CHANNEL_BITS: f32 = 40.0;
/// What DEFLATE takes for each zero.
const CLASSIC_ZERO_BITS: f32 = 0.08;

// A bit of cost is an octave of level, so these are on the grid of `OCTAVE` too.

/// What a survivor costs beyond its magnitude in steps.
const SURVIVOR_COST: i32 = 10 * OCTAVE / 3;
/// What comes this near to surviving costs one bit, as it stands among survivors.
const NEAR: i16 = 3 * OCTAVE as i16 / 2;
/// The rough logarithm is low by up to this.
const LOGARITHM_ERROR: i16 = OCTAVE as i16 / 8;

pub(super) struct Estimator {
    /// Per coefficient, the highest threshold that it survives.
    levels: Vec<Aligned<i16>>,
}

impl Estimator {
    pub fn new(format: Format) -> Self {
        Self { levels: format.aligned_blocks() }
    }

    pub fn measure(&mut self, quantizer: &Quantizer, spectra: &[Spectrum]) {
        for (levels, spectrum) in self.levels.iter_mut().zip(spectra).filter(|(_, spectrum)| !spectrum.is_silent) {
            for (run, _, offset) in quantizer.runs(spectrum) {
                let zero = (offset * OCTAVE as f32) as i32;
                let pairs = levels[run.clone()].iter_mut().zip(&spectrum.coefficients[run]);
                vectorized!(_ => for (level, &coefficient) in pairs {
                    *level = rough_level(coefficient).wrapping_sub(zero) as i16;
                });
            }
        }
    }

    pub fn estimate(&self, quantizer: &Quantizer, spectra: &[Spectrum], coder: Coder, threshold: i32) -> Estimate {
        let mut channels = 0.0;
        let mut value_bits = 0.0;
        for (levels, spectrum) in self.levels.iter().zip(spectra).filter(|(_, spectrum)| !spectrum.is_silent) {
            let (_, octaves_finer) = quantizer.step(spectrum, threshold as f32 / OCTAVE as f32);
            let fineness = (octaves_finer * OCTAVE as f32) as i32;
            // What is below half a step is zero, wherever the threshold is.
            let least = (threshold + (-OCTAVE - fineness).max(0)).min(HIGHEST_THRESHOLD);
            let extra = fineness.clamp(-OCTAVE, 32 * OCTAVE) + SURVIVOR_COST;
            let (cost, highest) =
                vectorized!(_ => cost_of(&levels[..quantizer.shape.size], least as i16, extra as i16));
            if highest > -LOGARITHM_ERROR {
                channels += 1.0;
                value_bits += cost as f32 / OCTAVE as f32;
            }
        }
        let zero_bits = if coder == Coder::Classic { CLASSIC_ZERO_BITS } else { 0.0 };
        let channel_bits = CHANNEL_BITS + zero_bits * quantizer.shape.size as f32;
        Estimate { side_bits: PACKET_BITS + channels * channel_bits, value_bits }
    }
}

/// `OCTAVE * log2(|coefficient|)`. A float's exponent and the top seven bits of its fraction are about that.
#[inline(always)]
fn rough_level(coefficient: i32) -> i32 {
    const EXPONENT_BIAS: i32 = 127;
    let magnitude = (coefficient.wrapping_abs() | 1) as f32;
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
