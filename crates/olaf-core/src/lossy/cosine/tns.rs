//! Temporal noise shaping: linear prediction along the frequencies.
//!
//! Quantizing what a predictor leaves gives the error the shape that the predictor has found. Along time that is a
//! spectrum, as in the wavelet's Masking. Along frequency it is the block's loudness over time. So the noise moves out
//! of the quiet before an attack, and under the attack.

use std::ops::Range;

use crate::entropy::{BitReader, BitWriter};
use crate::prediction::{Filter, Fit, Lags, Precision};
use crate::simd::{lane_sum, vectorized};

const ORDER: usize = 4;
const PRECISION: Precision = Precision([3, 3, 3, 3]);
/// The lowest part of the spectrum, under about 1.5 kHz, is left alone: its notes last through an attack.
const BASS_DIVISOR: usize = 16;
/// The quietest part of a block counts as having this share of its mean power.
const FLOOR: f64 = 0.01;
/// Predicting must divide the power by this, to pay for its bits.
const LEAST_GAIN: f64 = 1.5;
/// Keeps a decay over zeros from becoming denormal, which is slow.
const BIAS: f32 = 1e-10;

#[derive(Clone, Copy, Default)]
pub(super) struct Tns(Filter);

/// The coefficients that are filtered, of `count` in all. It leaves out what only a high sample rate adds.
pub(super) fn range(count: usize, doublings: u32) -> Range<usize> {
    let end = count >> doublings;
    end / BASS_DIVISOR..end
}

impl Tns {
    /// One for all of `spectra`. It is off unless it pays for its bits.
    pub fn fit<'a>(spectra: impl Iterator<Item = &'a [f32]>) -> Self {
        let mut lags: Lags = [0.0; _];
        for spectrum in spectra {
            vectorized!(_ => for (distance, lag) in lags[..=ORDER].iter_mut().enumerate() {
                *lag += f64::from(lane_sum(&spectrum[distance..], spectrum, |a, b| a * b));
            });
        }
        lags[0] = lags[0] * (1.0 + FLOOR) + 1.0;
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

    /// Leaves what cannot be predicted.
    pub fn whiten(&self, spectrum: &mut [f32]) {
        let taps: [f32; ORDER] = self.0.taps();
        let mut past = [0.0; ORDER];
        for coefficient in spectrum {
            let original = *coefficient;
            *coefficient -= predict(&taps, &past);
            push(&mut past, original);
        }
    }

    pub fn restore(&self, spectrum: &mut [f32]) {
        let taps: [f32; ORDER] = self.0.taps();
        let mut past = [0.0; ORDER];
        for coefficient in spectrum {
            *coefficient += predict(&taps, &past);
            push(&mut past, *coefficient);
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

/// The newest term comes last, as the others need not wait for it.
#[inline(always)]
fn predict(taps: &[f32; ORDER], past: &[f32; ORDER]) -> f32 {
    taps.iter().zip(past).rev().fold(BIAS, |sum, (tap, past)| sum + tap * past)
}

#[inline(always)]
fn push(past: &mut [f32; ORDER], newest: f32) {
    past.copy_within(..ORDER - 1, 1);
    past[0] = newest;
}
