//! Temporal noise shaping: linear prediction along the frequencies.
//!
//! Quantizing what a predictor leaves gives the error the shape that the predictor has found. Along time that is a
//! spectrum, as in the wavelet's Masking. Along frequency it is the block's loudness over time. So the noise moves out
//! of the quiet before an attack, and under the attack.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use crate::entropy::{BitReader, BitWriter};
use crate::prediction::{Filter, Fit, Lags, Precision};
use crate::simd::{lane_sum, vectorized};

const ORDER: usize = 4;
const LANES: usize = 16;
const PRECISION: Precision = Precision([3, 3, 3, 3]);
/// The lowest part of the spectrum, under about 1.5 kHz, is left alone: its notes last through an attack.
const BASS_DIVISOR: usize = 16;
/// Predicting must divide the power by this, to pay for its bits.
const LEAST_GAIN: f64 = 1.5;
/// Keeps a decay over zeros from becoming denormal, which is slow.
const BIAS: f32 = 1e-10;

/// How hard the encoder works to keep noise out of the quiet.
#[derive(Clone, Copy)]
pub(super) struct Strength {
    /// The quietest part of a block counts as having this share of its mean power.
    floor: f64,
    /// TNS piles the noise up under the attack. The threshold falls by this share of that, in decibels.
    compensation: f32,
}

impl Strength {
    pub const USUAL: Self = Self { floor: 0.01, compensation: 0.75 };
    /// Fill's noise is as loud as the band that it stands for, where that of rounding is far under it.
    pub const FOR_FILL: Self = Self { floor: 0.002, compensation: 1.0 };
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tns(Filter);

/// The coefficients that are filtered, of `count` in all. It leaves out what only a high sample rate adds.
pub(super) fn range(count: usize, doublings: u32) -> Range<usize> {
    let end = count >> doublings;
    end / BASS_DIVISOR..end
}

impl Tns {
    /// One for all of `spectra`. It is off unless it pays for its bits.
    pub fn fit<'a>(spectra: impl Iterator<Item = &'a [f32]>, strength: Strength) -> Self {
        let mut lags: Lags = [0.0; _];
        for spectrum in spectra {
            vectorized!(_ => for (distance, lag) in lags[..=ORDER].iter_mut().enumerate() {
                *lag += f64::from(lane_sum(&spectrum[distance..], spectrum, |a, b| a * b));
            });
        }
        lags[0] = lags[0] * (1.0 + strength.floor) + 1.0;
        let fit = Fit::new(&lags, ORDER);
        if lags[0] > LEAST_GAIN * fit.errors[ORDER] { Self(fit.filter(ORDER, PRECISION)) } else { Self::default() }
    }

    pub fn is_on(&self) -> bool {
        self.0.order() > 0
    }

    /// How much [`Self::restore`] raises the power of noise.
    pub fn power_gain(&self) -> f32 {
        self.0.noise_gain() as f32
    }

    /// The same for its amplitude, in eighths of an octave, by integers alone.
    pub fn gain_eighths(&self) -> i32 {
        self.0.gains::<1>()[0]
    }

    /// The octaves by which the threshold falls.
    pub fn relief_octaves(&self, strength: Strength) -> f32 {
        strength.compensation * 0.5 * libm::log2f(self.power_gain())
    }

    /// Leaves what cannot be predicted.
    pub fn whiten(&self, spectrum: &mut [f32]) {
        let taps: [f32; ORDER] = self.0.taps();
        // From the top down, so that what a coefficient is predicted from is still unchanged.
        let first_in_groups = ORDER + (spectrum.len() - ORDER) % LANES;
        vectorized!(simd => for first in (first_in_groups..spectrum.len()).step_by(LANES).rev() {
            let window = &mut spectrum[first - ORDER..first + LANES];
            let mut left = f32x16::from_slice(simd, &window[ORDER..]);
            for (back, tap) in taps.into_iter().enumerate() {
                left -= f32x16::from_slice(simd, &window[ORDER - 1 - back..][..LANES]) * tap;
            }
            left.store_slice(&mut window[ORDER..]);
        });
        for index in (0..first_in_groups).rev() {
            let past = spectrum[..index].iter().rev();
            spectrum[index] -= past.zip(taps).map(|(past, tap)| past * tap).sum::<f32>();
        }
    }

    pub fn restore(&self, spectrum: &mut [f32]) {
        let taps: [f32; ORDER] = self.0.taps();
        // `pending[j]` is what the coefficients so far add to the one `j` further on.
        let mut pending = [BIAS; ORDER + 1];
        for coefficient in spectrum {
            *coefficient += pending[0];
            for ahead in 0..ORDER {
                pending[ahead] = pending[ahead + 1] + taps[ahead] * *coefficient;
            }
        }
    }

    pub fn write(&self, writer: &mut BitWriter<'_>) {
        writer.flag(self.is_on());
        self.0.write(writer);
    }

    pub fn read(reader: &mut BitReader<'_>) -> Self {
        let order = if reader.flag() { ORDER } else { 0 };
        Self(Filter::read(reader, order, PRECISION))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use olaf_signals::Rng;

    #[test]
    fn restoring_undoes_whitening() {
        let mut rng = Rng::new(44);
        for length in [15, 120, 480] {
            let spectrum: Vec<_> = (0..length).map(|k| 1e3 * ((0.7 * k as f32).cos() + 0.1 * rng.gaussian())).collect();
            let tns = Tns::fit([&spectrum[..]].into_iter(), Strength::USUAL);
            let mut changed = spectrum.clone();
            tns.whiten(&mut changed);
            assert!(crate::level::energy(&changed) < 0.5 * crate::level::energy(&spectrum));
            tns.restore(&mut changed);
            assert!(changed.iter().zip(&spectrum).all(|(a, b)| (a - b).abs() < 0.01));
        }
    }
}
