//! The threshold and the dead-zone quantizer.

use std::ops::Range;

use super::analysis::Spectrum;
use super::contents::Channel;
use super::{Contents, Shape};
use crate::Format;
use crate::config::CodecConfig;
use crate::fixed_point::FULL_SCALE_BITS;
use crate::level::DB_PER_OCTAVE;
use crate::lossy::blocks::values::{Coarseness, StepSize, tilt_code};
use crate::simd::vectorized;

/// The settings that shape one block's threshold. Thresholds here are in octaves above full scale;
/// minus infinity is Off.
pub(super) struct Quantizer {
    pub format: Format,
    pub shape: Shape,
    coarseness: Coarseness,
    /// Octaves of threshold per octave of frequency.
    pub slope: f32,
}

impl Quantizer {
    pub fn new(format: Format) -> Self {
        Self { format, shape: Shape::usual(format), coarseness: Coarseness::default(), slope: 0.0 }
    }

    pub fn configure(&mut self, shape: Shape, config: &CodecConfig) {
        self.shape = shape;
        self.coarseness = Coarseness(config.quantize_share);
        self.slope = config.tilt_db_per_octave / DB_PER_OCTAVE;
    }

    /// The runs of coefficients: each with its distance from 1 kHz as `Shape::runs` gives it, and
    /// the octaves from a threshold on the knob to the same in this spectrum's coefficients.
    pub fn runs(&self, spectrum: &Spectrum) -> impl Iterator<Item = (Range<usize>, i32, f32)> {
        let flat = FULL_SCALE_BITS as f32 + spectrum.threshold_offset - 0.5 * self.shape.levels as f32;
        let runs = self.shape.runs(self.format, self.slope != 0.0);
        runs.map(move |(run, octaves)| (run, octaves, flat + self.slope * octaves as f32 / 256.0))
    }

    pub fn step(&self, spectrum: &Spectrum, threshold: f32) -> StepSize {
        self.coarseness.step(threshold + FULL_SCALE_BITS as f32 + spectrum.threshold_offset, spectrum.finest_step)
    }

    /// Fills in the steps and values of `contents`, and returns how many values are not zero.
    pub fn quantize(&self, spectra: &[Spectrum], threshold: f32, contents: &mut Contents) -> usize {
        let tilt = tilt_code(self.slope * self.coarseness.0);
        contents.tilt = tilt;
        let channels = contents.channels.iter_mut().zip(spectra);
        channels.map(|(channel, spectrum)| self.quantize_channel(spectrum, threshold, tilt, channel)).sum()
    }

    fn quantize_channel(&self, spectrum: &Spectrum, threshold: f32, tilt: i32, channel: &mut Channel) -> usize {
        channel.step = self.step(spectrum, threshold).code();
        channel.values.clear();
        if spectrum.is_silent {
            return 0;
        }
        let round_up = (self.coarseness.round_up() * 256.0) as u32;
        let mut kept = 0;
        for (run, octaves, offset) in self.runs(spectrum) {
            let step = channel.coefficient_step(self.shape.levels, tilt, octaves);
            let least = libm::exp2f(threshold + offset) as u32;
            let coefficients = &spectrum.coefficients[run.clone()];
            let values = &mut channel.values.numbers[run];
            kept += vectorized!(_ => {
                // The treble is often dropped whole.
                let reach = reach(coefficients, least);
                values[reach..].fill(0);
                quantize_run(&coefficients[..reach], least, step, round_up, values)
            });
        }
        if kept > 0 {
            channel.values.close(self.shape.size, self.coarseness);
            for (place, step) in channel.warmup_steps().enumerate() {
                quantize_run(&spectrum.warmup[place..=place], 0, step, 128, &mut channel.warmup[place..]);
            }
        }
        kept
    }
}

/// A length beyond which no coefficient is as large as `least`.
#[inline(always)]
fn reach(coefficients: &[i32], least: u32) -> usize {
    const SPAN: usize = 64;
    let is_dropped = |span: &&[i32; SPAN]| span.iter().fold(0, |most, c| most.max(c.unsigned_abs())) < least;
    coefficients.len() - SPAN * coefficients.as_rchunks::<SPAN>().1.iter().rev().take_while(is_dropped).count()
}

/// `floor(|c| / step + round_up / 256)` with the sign of `c`, or 0 below `least`. Returns how many are not 0.
#[inline(always)]
fn quantize_run(coefficients: &[i32], least: u32, step: u32, round_up: u32, values: &mut [i32]) -> usize {
    let shift = 31 + step.ilog2();
    let reciprocal = ((1u64 << shift) / u64::from(step)) as u32;
    let bias = u64::from(round_up) << (shift - 8);
    let mut kept = 0u32;
    for (value, &coefficient) in values.iter_mut().zip(coefficients) {
        let magnitude = coefficient.unsigned_abs();
        let steps = ((u64::from(magnitude) * u64::from(reciprocal)).wrapping_add(bias) >> shift) as i32;
        let steps = if magnitude < least { 0 } else { steps };
        // With an `if`, the compiler works all of this out twice: once for each sign.
        let sign = coefficient >> 31;
        *value = (steps ^ sign).wrapping_sub(sign);
        kept = kept.wrapping_add(u32::from(steps != 0));
    }
    kept as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::on_every_level;
    use olaf_signals::Rng;

    #[test]
    fn the_quantizer_agrees_with_plain_division() {
        let mut rng = Rng::new(14);
        for _ in 0..200 {
            let step = 1 + rng.below(100_000) as u32;
            let least = rng.below(200_000) as u32;
            let coefficients: Vec<_> = (0..77).map(|_| rng.bits() as i32 >> (11 + rng.below(20))).collect();
            // The reciprocal is rounded down, so a quotient exactly on a boundary may fall below it.
            let plain = |c: i32, nudge: f64| {
                let steps = (f64::from(c.abs()) / f64::from(step) * nudge + 90.0 / 256.0) as i32;
                if c.unsigned_abs() < least { 0 } else { steps * c.signum() }
            };
            on_every_level(|| {
                let mut values = [0; 77];
                let kept = vectorized!(_ => quantize_run(&coefficients, least, step, 90, &mut values));
                assert!(
                    coefficients
                        .iter()
                        .zip(values)
                        .all(|(&c, value)| [plain(c, 1.0), plain(c, 1.0 - 1e-9)].contains(&value))
                );
                assert_eq!(kept, values.iter().filter(|&&value| value != 0).count());
            });
        }
    }
}
