//! Levels: decibels, peaks and energies, and samples that are safe to compute with.

use crate::simd::lane_sum;

pub(crate) const DB_PER_OCTAVE: f32 = 6.020_6;

/// Below this, products of samples could be denormal, which is slow and depends on CPU flags.
const QUIETEST: f32 = 1e-15;
/// Above this, sums of squares could overflow.
const LOUDEST: f32 = 1e12;

pub(crate) fn gain_of_db(db: f32) -> f32 {
    libm::exp10f(db / 20.0)
}

/// Zero for NaN, infinities and what is nearly denormal; otherwise the sample, within [`LOUDEST`].
#[inline(always)]
pub(crate) fn tamed(sample: f32) -> f32 {
    let magnitude = sample.abs().to_bits();
    let is_ordinary = (QUIETEST.to_bits()..f32::INFINITY.to_bits()).contains(&magnitude);
    f32::from_bits(if is_ordinary { magnitude.min(LOUDEST.to_bits()) | (sample.to_bits() ^ magnitude) } else { 0 })
}

/// `sample` within `±limit`. Unlike `f32::clamp`, it has no check that could panic.
#[inline(always)]
pub(crate) fn limited(sample: f32, limit: f32) -> f32 {
    let sample = if sample < limit { sample } else { limit };
    if sample > -limit { sample } else { -limit }
}

/// The largest magnitude among finite samples.
#[inline(always)]
pub(crate) fn peak(samples: &[f32]) -> f32 {
    f32::from_bits(samples.iter().fold(0, |peak, sample| peak.max(sample.abs().to_bits())))
}

#[inline(always)]
pub(crate) fn integer_peak(samples: &[i32]) -> u32 {
    samples.iter().fold(0, |peak, sample| peak.max(sample.unsigned_abs()))
}

#[inline(always)]
pub(crate) fn energy(samples: &[f32]) -> f32 {
    lane_sum(samples, samples, |a, b| a * b)
}
