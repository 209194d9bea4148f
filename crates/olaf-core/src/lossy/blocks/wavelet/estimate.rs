//! A packet's size at any threshold, guessed from the levels of its coefficients.

use super::analysis::Spectrum;
use super::quantize::Quantizer;
use crate::Format;
use crate::config::Coder;
use crate::lossy::blocks::codec::{Estimate, OCTAVE};
use crate::lossy::blocks::values::estimate::{rough_level, value_bits, zero_bits};
use crate::simd::{Aligned, vectorized};

const PACKET_BITS: f32 = 24.0;
const CHANNEL_BITS: f32 = 40.0;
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
                    *level = rough_level((coefficient.wrapping_abs() | 1) as f32).wrapping_sub(zero) as i16;
                });
            }
        }
    }

    pub fn estimate(&self, quantizer: &Quantizer, spectra: &[Spectrum], coder: Coder, threshold: i32) -> Estimate {
        let size = quantizer.shape.size;
        let mut estimate = Estimate { side_bits: PACKET_BITS, value_bits: 0.0, is_silent: true };
        for (levels, spectrum) in self.levels.iter().zip(spectra).filter(|(_, spectrum)| !spectrum.is_silent) {
            let step = quantizer.step(spectrum, threshold as f32 / OCTAVE as f32);
            if let Some(bits) = value_bits(&levels[..size], threshold, step) {
                estimate.side_bits += CHANNEL_BITS + zero_bits(coder, size);
                estimate.value_bits += bits;
                estimate.is_silent = false;
            }
        }
        estimate
    }
}
