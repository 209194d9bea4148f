//! The threshold and the dead-zone quantizer, and a packet's size at any threshold.
//!
//! Thresholds here are in octaves above full scale; minus infinity is Off.

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::analysis::{Analysis, Unit};
use super::contents::{Contents, Shaping, exp2_eighths};
use crate::Format;
use crate::fixed_point::FULL_SCALE_BITS;
use crate::lossy::blocks::codec::{Estimate, OCTAVE};
use crate::lossy::blocks::values::estimate::{rough_level, value_bits, zero_bits};
use crate::lossy::blocks::values::{Coarseness, StepSize, Values};
use crate::simd::{Aligned, vectorized};

/// Only rate control goes above this threshold, when it cannot even afford an envelope for Fill.
const HIGHEST_FILLED_THRESHOLD: f32 = 12.0;
/// A value is held within this, so that it fits its integer.
const LARGEST_VALUE: f32 = 1e9;
const MOST_FINENESS: u32 = 31;

const PACKET_BITS: f32 = 16.0;
const HEADER_BITS: f32 = 20.0;
const UNIT_BITS: f32 = 12.0;
const TNS_BITS: f32 = 16.0;
const CHANNEL_BITS: f32 = 14.0;

pub(super) struct Quantizer {
    pub coarseness: Coarseness,
    /// Per coefficient, the highest threshold that it survives.
    levels: Vec<Aligned<i16>>,
    /// For each unit.
    shaping_bits: Vec<f32>,
}

/// In octaves above a fixed-point step.
fn own_threshold(unit: &Unit, threshold: f32) -> f32 {
    threshold + FULL_SCALE_BITS as f32 + unit.threshold_offset
}

fn is_filled(contents: &Contents, threshold: f32) -> bool {
    contents.fill > 0 && threshold < HIGHEST_FILLED_THRESHOLD
}

impl Quantizer {
    pub fn new(format: Format) -> Self {
        let shaping_bits = vec![0.0; format.channels()];
        Self { coarseness: Coarseness::default(), levels: format.aligned_blocks(), shaping_bits }
    }

    fn step(&self, unit: &Unit, threshold: f32) -> StepSize {
        self.coarseness.step(own_threshold(unit, threshold), unit.finest_step.max(0.0))
    }

    /// Fills in the shapings and values of `contents`, and returns how many values are not zero.
    pub fn quantize(&self, analysis: &Analysis, threshold: f32, contents: &mut Contents) -> usize {
        for channel in &mut contents.channels {
            channel.shaping = None;
            channel.values.clear();
        }
        analysis.units().iter().map(|unit| self.quantize_unit(analysis, unit, threshold, contents)).sum()
    }

    fn quantize_unit(&self, analysis: &Analysis, unit: &Unit, threshold: f32, contents: &mut Contents) -> usize {
        let step = self.step(unit, threshold);
        let least = libm::exp2f(own_threshold(unit, threshold));
        let mut kept = 0;
        let mut end = 0;
        for channel in unit.channels.clone() {
            let values = &mut contents.channels[channel].values;
            kept += self.quantize_channel(analysis.spectrum(channel), least, step, values);
            end = end.max(values.end);
        }
        let mut envelope = unit.envelope;
        if !unit.tns.is_on() {
            // Above the last value, only Fill needs a level.
            let coded_bands = analysis.bands().partition_point(|band| band.range().start < end);
            envelope.count = envelope.count.min(coded_bands.max(unit.filled_bands));
        }
        if kept == 0 {
            // Nothing of a hard start is coded, so all of it would come back as a burst of hiss.
            envelope.count = envelope.count.min(unit.edge_bands_start);
        }
        if kept > 0 || is_filled(contents, threshold) && envelope.count > 0 {
            let fineness = if contents.fill > 0 { (step.octaves_under_threshold + 1.0) as u32 } else { 0 };
            let fineness = if self.coarseness.is_full() { 0 } else { fineness.min(MOST_FINENESS) };
            let shaping = Shaping { step: step.code(), fineness, envelope, tns: unit.tns };
            contents.channels[unit.channels.start].shaping = Some(shaping);
        }
        kept
    }

    fn quantize_channel(&self, spectrum: &[f32], least: f32, step: StepSize, values: &mut Values) -> usize {
        let per_step = 1.0 / exp2_eighths(step.code());
        let round_up = self.coarseness.round_up();
        let groups = values.numbers.as_chunks_mut().0.iter_mut().zip(spectrum.as_chunks().0);
        let kept = vectorized!(simd => {
            let mut kept = 0;
            for (numbers, coefficients) in groups {
                let coefficients = f32x16::load_array_ref(simd, coefficients);
                let magnitudes = coefficients.abs();
                let steps = (magnitudes * per_step + round_up).min(LARGEST_VALUE);
                let steps = magnitudes.simd_lt(least).select(f32x16::splat(simd, 0.0), steps);
                kept += steps.simd_ge(1.0).to_bitmask().count_ones();
                steps.copysign(coefficients).to_int::<i32x16<_>>().store_array(numbers);
            }
            kept
        });
        if kept > 0 {
            values.close(spectrum.len(), self.coarseness);
        }
        kept as usize
    }

    pub fn prepare_estimates(&mut self, analysis: &Analysis) {
        for (unit, shaping_bits) in analysis.units().iter().zip(&mut self.shaping_bits) {
            let zero = (own_threshold(unit, 0.0) * OCTAVE as f32) as i32;
            for channel in unit.channels.clone() {
                let pairs = self.levels[channel].iter_mut().zip(analysis.spectrum(channel));
                vectorized!(_ => for (level, coefficient) in pairs {
                    *level = rough_level(coefficient.abs() + 0.25).wrapping_sub(zero) as i16;
                });
            }
            // Beyond Fill the envelope ends with the values, and so counts among their bits.
            let mut filled = unit.envelope;
            filled.count = unit.filled_bands;
            let envelope_bits = if filled.count > 0 { filled.bits(analysis.bands().len()) } else { 0 };
            *shaping_bits = UNIT_BITS + envelope_bits as f32 + if unit.tns.is_on() { TNS_BITS } else { 0.0 };
        }
    }

    /// Without the preamble. `None` if the packet would be silent.
    pub fn estimate(&self, analysis: &Analysis, contents: &Contents, threshold: i32) -> Option<Estimate> {
        let count = contents.span.coefficients();
        let octaves = threshold as f32 / OCTAVE as f32;
        let mut estimate = Estimate { side_bits: PACKET_BITS + HEADER_BITS, value_bits: 0.0, is_silent: false };
        let mut is_audible = false;
        for (unit, shaping_bits) in analysis.units().iter().zip(&self.shaping_bits) {
            let step = self.step(unit, octaves);
            let mut is_sent = is_filled(contents, octaves) && unit.filled_bands > 0;
            for levels in &self.levels[unit.channels.clone()] {
                if let Some(bits) = value_bits(&levels[..count], threshold, step) {
                    estimate.side_bits += CHANNEL_BITS + zero_bits(contents.coder, count);
                    estimate.value_bits += bits;
                    is_sent = true;
                }
            }
            estimate.side_bits += if is_sent { *shaping_bits } else { 0.0 };
            is_audible |= is_sent;
        }
        is_audible.then_some(estimate)
    }
}

pub(super) const SILENT_ESTIMATE: Estimate = Estimate { side_bits: PACKET_BITS, value_bits: 0.0, is_silent: true };
