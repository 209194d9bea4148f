//! Bitrate control: the threshold follows a target, with a small reservoir.

use super::analysis::Spectrum;
use super::quantize::Quantizer;
use crate::Format;
use crate::settings::Coder;
use crate::simd::{Aligned, vectorized};

/// Why a stream is not at its target bitrate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Miss {
    /// Packets with nothing in them already take more.
    Above,
    /// Keeping everything takes less.
    Below,
}

/// Levels and thresholds are counted in this many parts of an octave.
const OCTAVE: i32 = 128;
/// Low enough to keep all that 16-bit steps can, and high enough to drop everything.
const LOWEST: i32 = -24 * OCTAVE;
const HIGHEST: i32 = 16 * OCTAVE;
/// The stream may run this far ahead of its target or behind it: under 2 % of any five seconds.
const RESERVOIR_SECONDS: f32 = 0.045;
/// What is left of that at the end of an epoch, where it is forgotten.
const LAST_RESERVOIR_SECONDS: f32 = 0.008;
const FOLLOW_SECONDS: f32 = 0.08;
const REPAY_SECONDS: f32 = 0.2;
const PACKET_BITS: f32 = 24.0;
const CHANNEL_BITS: f32 = 40.0;
/// What DEFLATE takes for each zero.
const CLASSIC_ZERO_BITS: f32 = 0.08;

/// The controller starts afresh this often, so that a file's epochs can be coded in parallel.
pub(crate) fn epoch_frames(format: Format) -> u64 {
    64 * format.latency() as u64
}

#[derive(Clone, Copy)]
struct State {
    epoch: u64,
    threshold: Option<i32>,
    /// Seconds' worth of bits spent beyond the target.
    debt: f32,
    /// Real bits per estimated bit, for the values.
    calibration: f32,
}

pub(super) struct RateControl {
    /// Per coefficient, the highest threshold that it survives.
    levels: Vec<Aligned<i16>>,
    state: Option<State>,
}

impl RateControl {
    pub fn new(format: Format) -> Self {
        Self { levels: format.aligned_blocks(), state: None }
    }

    pub fn restart(&mut self) {
        self.state = None;
    }

    /// Calls `pack` with a threshold in octaves, at most three times, until the bits that it returns
    /// suit the target. Returns the last threshold.
    pub fn steer(
        &mut self,
        (quantizer, spectra): (&Quantizer, &[Spectrum]),
        (kbps, position): (f32, u64),
        coder: Coder,
        mut pack: impl FnMut(f32) -> usize,
    ) -> (f32, Option<Miss>) {
        let (rate, epoch_frames) = (quantizer.format.sample_rate() as f32, epoch_frames(quantizer.format));
        let (epoch, hop) = (position / epoch_frames, quantizer.shape.hop());
        let fresh = State { epoch, threshold: None, debt: 0.0, calibration: 1.0 };
        let mut state = self.state.filter(|state| state.epoch == epoch).unwrap_or(fresh);
        self.measure(quantizer, spectra);
        // All tries fall in one audio callback, so DEFLATE and the longest block each get one fewer.
        let (tries, zero_bits) = if coder == Coder::Classic { (2, CLASSIC_ZERO_BITS) } else { (3, 0.0) };
        let tries = tries - usize::from(quantizer.shape.size == quantizer.format.latency());
        let estimate = |threshold| {
            let (channels, value_bits) = self.estimate(quantizer, spectra, threshold);
            (PACKET_BITS + channels * (CHANNEL_BITS + zero_bits * quantizer.shape.size as f32), value_bits)
        };
        let calibrated = |threshold, calibration: f32| {
            let (side_bits, value_bits) = estimate(threshold);
            side_bits + calibration * value_bits
        };

        let (per_second, seconds) = (1000.0 * kbps, hop as f32 / rate);
        let budget = per_second * seconds;
        let left = ((epoch + 1) * epoch_frames).saturating_sub(position + hop as u64) as f32 / rate;
        let reservoir = RESERVOIR_SECONDS.min(LAST_RESERVOIR_SECONDS + 0.15 * left);
        let (fewest, most) =
            (budget - per_second * (reservoir + state.debt), budget + per_second * (reservoir - state.debt));
        let steady = state.threshold.map_or(budget, |threshold| calibrated(threshold, state.calibration));
        let due = budget - per_second * state.debt * (seconds / REPAY_SECONDS).min(1.0);
        let aim = steady + (due - steady) * (seconds / FOLLOW_SECONDS).min(1.0);
        // A margin leaves room for the estimate's error, and stops one block from taking the whole reservoir.
        let margin = 0.1 * (most - fewest).min(budget);
        let aim = aim.min(2.0 * budget + 200.0).min(most - margin).max(fewest + margin);

        let (mut threshold, mut bits) = (HIGHEST, 0.0);
        for attempt in 0..tries {
            let found = lowest_where(|threshold| calibrated(threshold, state.calibration) <= aim);
            if attempt > 0 && found == threshold {
                break;
            }
            (threshold, bits) = (found, pack(found as f32 / OCTAVE as f32) as f32);
            let is_first = state.threshold.is_none() && attempt == 0;
            let suits = (fewest..=most).contains(&bits) && !(is_first && (bits - aim).abs() > 0.1 * aim);
            let (side_bits, value_bits) = estimate(threshold);
            if value_bits > 0.0 {
                let seen = ((bits - side_bits) / value_bits).clamp(0.5, 5.0);
                state.calibration += (seen - state.calibration) * if suits && !is_first { 0.5 } else { 1.0 };
            }
            if suits {
                break;
            }
        }

        let debt = state.debt + (bits - budget) / per_second;
        let miss = match threshold {
            LOWEST if debt < -reservoir => Some(Miss::Below),
            _ if debt > reservoir && estimate(threshold).1 == 0.0 => Some(Miss::Above),
            _ => None,
        };
        // A miss is forgiven. An overshoot by the estimate is still owed.
        let owed = if miss.is_some() { reservoir } else { 2.0 * RESERVOIR_SECONDS };
        state.debt = debt.clamp(-owed, owed);
        state.threshold = if threshold > LOWEST { Some(threshold) } else { None };
        self.state = Some(state);
        (threshold as f32 / OCTAVE as f32, miss)
    }

    fn measure(&mut self, quantizer: &Quantizer, spectra: &[Spectrum]) {
        for (levels, spectrum) in self.levels.iter_mut().zip(spectra).filter(|(_, spectrum)| !spectrum.is_silent) {
            for (run, _, offset) in quantizer.runs(spectrum) {
                // The top bits of a float are its logarithm, to within a tenth of an octave.
                let zero = 127 * OCTAVE + (offset * OCTAVE as f32) as i32;
                vectorized!(_ => for (level, coefficient) in levels[run.clone()].iter_mut().zip(&spectrum.coefficients[run]) {
                    *level = ((((coefficient.wrapping_abs() | 1) as f32).to_bits() >> 16) as i32).wrapping_sub(zero) as i16;
                });
            }
        }
    }

    /// The channels that are not silent, and roughly the bits of their values. A survivor costs its magnitude in
    /// steps and a few bits more; what nearly survives costs one, as it stands among survivors.
    fn estimate(&self, quantizer: &Quantizer, spectra: &[Spectrum], threshold: i32) -> (f32, f32) {
        let (mut channels, mut bits) = (0.0, 0.0);
        for (levels, spectrum) in self.levels.iter().zip(spectra).filter(|(_, spectrum)| !spectrum.is_silent) {
            let fineness = (quantizer.step(spectrum, threshold as f32 / OCTAVE as f32).1 * OCTAVE as f32) as i32;
            // What is below half a step is zero, wherever the threshold is.
            let (least, fineness) = (threshold + (-OCTAVE - fineness).max(0), fineness.max(-OCTAVE));
            let (least, extra) = (least.min(HIGHEST) as i16, (fineness.min(32 * OCTAVE) + 10 * OCTAVE / 3) as i16);
            let (sum, highest) = vectorized!(_ => levels[..quantizer.passband].iter().fold((0i32, i16::MIN), |(sum, highest), &level| {
                let above = level.wrapping_sub(least);
                let near = if above > -3 * OCTAVE as i16 / 2 { OCTAVE as i16 } else { 0 };
                (sum.wrapping_add(if above >= 0 { above.wrapping_add(extra) } else { near }.into()), highest.max(above))
            }));
            // The rough logarithm is low by up to a tenth of an octave.
            if highest > -OCTAVE as i16 / 8 {
                (channels, bits) = (channels + 1.0, bits + sum as f32 / OCTAVE as f32);
            }
        }
        (channels, bits)
    }
}

/// The lowest threshold that `fits`, by bisection. If none does, the highest.
fn lowest_where(fits: impl Fn(i32) -> bool) -> i32 {
    let (mut low, mut high) = (LOWEST - 1, HIGHEST);
    while high - low > 1 {
        let middle = (low + high) >> 1;
        *(if fits(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}
