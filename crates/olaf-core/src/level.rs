//! Levels: decibels, peaks and energies, and samples that are safe to compute with.

use crate::simd::{lane_sum, vectorized};

pub(crate) const DB_PER_OCTAVE: f32 = 6.020_6;

/// The high-pass of the loudness weighting in ITU-R BS.1770.
pub(crate) const WEIGHTING_HIGH_PASS_HZ: f64 = 38.135;
pub(crate) const WEIGHTING_HIGH_PASS_Q: f64 = 0.500_327;

/// A sound has ended once the audio peaks at less than this share of it: 30 dB down.
pub(crate) const ENDED_SHARE: f32 = 0.03;

/// Below this, products of samples could be denormal, which is slow and depends on CPU flags.
const QUIETEST: f32 = 1e-15;
/// Above this, sums of squares could overflow.
const LOUDEST: f32 = 1e12;

pub(crate) fn gain_of_db(db: f32) -> f32 {
    libm::exp10f(db / 20.0)
}

/// Zero for NaN, infinities and what is nearly denormal; otherwise the sample, within [`LOUDEST`].
#[inline(always)]
pub(crate) fn sanitized(sample: f32) -> f32 {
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

/// A rise from 0 to 1 that starts and ends flat.
#[inline(always)]
pub(crate) fn smoothstep(share: f32) -> f32 {
    share * share * (3.0 - 2.0 * share)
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

/// How many samples at the end are zero, bit for bit.
pub(crate) fn trailing_silence(samples: &[f32]) -> usize {
    let is_zero = |sample: &&f32| sample.to_bits() == 0;
    if !samples.last().is_some_and(|last| is_zero(&last)) {
        return 0;
    }
    let is_all_zero = vectorized!(_ => samples.iter().fold(0, |any, sample| any | sample.to_bits()) == 0);
    if is_all_zero { samples.len() } else { samples.iter().rev().take_while(is_zero).count() }
}

/// Within 0.008, for a normal value above zero.
#[inline(always)]
pub(crate) fn rough_log2(value: f32) -> f32 {
    let bits = value.to_bits() as i32;
    let fraction = (bits & 0x7F_FFFF) as f32 / 8_388_608.0;
    ((bits >> 23) - 127) as f32 + fraction + 0.346_6 * fraction * (1.0 - fraction)
}

/// Within 0.1 %, for a power within ±126.
#[inline(always)]
pub(crate) fn rough_exp2(power: f32) -> f32 {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let whole = power + ROUNDER;
    let x = power - (whole - ROUNDER);
    #[expect(clippy::approx_constant, reason = "a term of a fitted polynomial")]
    let near = 1.0 + x * (0.693_15 + x * (0.242_2 + x * 0.055_9));
    f32::from_bits(near.to_bits().wrapping_add(whole.to_bits() << 23))
}

/// Holds the highest peak of the last one to two periods.
pub(crate) struct PeakHold {
    period_frames: u64,
    period: u64,
    earlier_peak: f32,
    current_peak: f32,
}

impl PeakHold {
    pub fn new(period_frames: usize) -> Self {
        Self { period_frames: period_frames as u64, period: 0, earlier_peak: 0.0, current_peak: 0.0 }
    }

    pub fn restart(&mut self) {
        self.earlier_peak = 0.0;
        self.current_peak = 0.0;
    }

    /// Takes the peak of the block that starts at `position`.
    pub fn add(&mut self, position: u64, peak: f32) {
        let period = position / self.period_frames;
        if period != self.period {
            self.earlier_peak = if period == self.period + 1 { self.current_peak } else { 0.0 };
            self.current_peak = 0.0;
            self.period = period;
        }
        self.current_peak = self.current_peak.max(peak);
    }

    pub fn get(&self) -> f32 {
        self.current_peak.max(self.earlier_peak)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rough_functions_keep_their_bounds() {
        for power in (-4000..4000).map(|step| step as f32 / 100.0) {
            assert!((rough_log2(power.exp2()) - power).abs() < 0.008);
            assert!((rough_exp2(power) / power.exp2() - 1.0).abs() < 0.001);
        }
    }
}
