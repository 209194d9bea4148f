//! A block of audio into coefficients: all that the encoder does before it knows the threshold.

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::frame::{Channel, LEADS, ceiling};
use super::masking::{Masking, whiten};
use super::{FULL_SCALE, Frame, SATURATION, Shape, Transform};
use crate::level::{limited, peak, tamed};
use crate::prediction::Filter;
use crate::simd::{Aligned, lane_sum, vectorized};
use crate::{Format, Setting, Settings};

/// A step of 16-bit audio, in octaves above a fixed-point step.
const FINEST_STEP: f32 = 10.0;

/// One channel, transformed.
pub(super) struct Spectrum {
    pub coefficients: Aligned<i32>,
    pub leads: [i32; LEADS],
    pub is_silent: bool,
    pub is_joint: bool,
    /// Octaves by which this channel's threshold stands above the knob.
    pub lift: f32,
    /// `log2` of the step whose noise, once decoded, is that of 16-bit audio.
    pub finest_step: f32,
}

pub(super) struct Analysis {
    format: Format,
    transform: Transform,
    masking: Masking,
    /// The input on the fixed-point scale.
    blocks: Vec<Aligned<f32>>,
    /// What the transform takes, for a channel or a pair.
    residuals: [Aligned<i32>; 2],
    pub spectra: Vec<Spectrum>,
    /// The largest magnitude in the block.
    pub peak: f32,
}

impl Analysis {
    pub fn new(format: Format) -> Self {
        let size = format.latency();
        let spectra = format.aligned_blocks().into_iter().map(|coefficients| Spectrum {
            coefficients,
            leads: [0; LEADS],
            is_silent: true,
            is_joint: false,
            lift: 0.0,
            finest_step: 0.0,
        });
        Self {
            format,
            transform: Transform::new(size),
            masking: Masking::new(format),
            blocks: format.aligned_blocks(),
            residuals: [Aligned::new(size), Aligned::new(size)],
            spectra: spectra.collect(),
            peak: 0.0,
        }
    }

    /// Tames `input` in place, fills `self.spectra`, and sets the ceiling, pairs and envelopes of `frame`.
    pub fn analyse(&mut self, input: &mut [Aligned<f32>], settings: &Settings, frame: &mut Frame) {
        let shape = frame.shape;
        self.peak = 0.0;
        for (samples, block) in input.iter_mut().zip(&mut self.blocks) {
            self.peak = self.peak.max(scale(&mut samples[..shape.size], block));
        }
        frame.ceiling = ceiling_code(self.peak);
        let masking = if settings.uses(Setting::Masking) { settings.share(Setting::Masking) } else { 0.0 };
        let mut first = 0;
        while first < input.len() {
            let joint =
                first.is_multiple_of(2) && settings.is_on(Setting::Stereo) && self.make_joint(first, shape.size);
            let unit = &mut frame.channels[first..=first + usize::from(joint)];
            unit.iter_mut().for_each(|channel| channel.joint = false);
            unit[0].joint = joint;
            self.transform_unit(first, unit, shape, masking);
            first += unit.len();
        }
    }

    /// Turns a pair into mid and side, unless left and right differ so much in level that they are cheaper.
    fn make_joint(&mut self, first: usize, size: usize) -> bool {
        let [left, right, ..] = &mut self.blocks[first..] else { return false };
        let (left, right) = (&mut left[..size], &mut right[..size]);
        vectorized!(_ => {
            let product = |a: f32, b: f32| a * b;
            let (l, r, both) = (lane_sum(left, left, product), lane_sum(right, right, product), lane_sum(left, right, product));
            // Bits go with the logarithm of each energy, down to what the threshold would drop.
            let (total, floor) = (l + r + 1.0, 1e-3);
            let cost = |share: f32| (share + floor) * (1.0 - share + floor);
            let joint = 2.0 * cost(l / total) >= cost(0.5 + both / total);
            if joint {
                for (left, right) in left.iter_mut().zip(right) {
                    (*left, *right) = (0.5 * (*left + *right), 0.5 * (*left - *right));
                }
            }
            joint
        })
    }

    /// Transforms a channel, or a mid and side, which share one envelope.
    fn transform_unit(&mut self, first: usize, unit: &mut [Channel], shape: Shape, masking: f32) {
        let (blocks, spectra) = (&self.blocks[first..][..unit.len()], &mut self.spectra[first..][..unit.len()]);
        for (spectrum, block) in spectra.iter_mut().zip(blocks) {
            spectrum.is_silent = block[..shape.size].iter().all(|&sample| sample.abs() < 1.0);
        }
        let (mut envelope, mut lift) = (Filter::default(), 0.0);
        if masking > 0.0 && spectra.iter().any(|spectrum| !spectrum.is_silent) {
            let audible = blocks.iter().zip(spectra.iter()).filter(|(_, spectrum)| !spectrum.is_silent);
            (envelope, lift) = self.masking.envelope(
                audible.map(|(block, _)| &block[..shape.size]),
                shape.envelope_order(self.format),
                masking,
            );
            // Only input near saturation can leave more than the transform has room for.
            if !blocks
                .iter()
                .zip(&mut self.residuals)
                .all(|(block, residual)| whiten(&envelope, &block[..shape.size], residual))
            {
                envelope = Filter::default();
            }
        }
        if envelope.order() == 0 {
            blocks
                .iter()
                .zip(&mut self.residuals)
                .for_each(|(block, residual)| to_integers(&block[..shape.size], residual));
        }
        // Mid and side are half the sum and difference: half an octave below the orthonormal scale.
        let joint = if unit.len() == 2 { -0.5 } else { 0.0 };
        for ((channel, spectrum), block) in unit.iter_mut().zip(spectra).zip(&mut self.residuals) {
            channel.envelope = envelope;
            spectrum.is_joint = joint < 0.0;
            spectrum.lift = lift + joint + 0.5 * self.format.doublings() as f32;
            spectrum.finest_step = FINEST_STEP + joint - envelope.gains::<1>()[0] as f32 / 8.0;
            if !spectrum.is_silent {
                // The decoder overwrites the leads, so they take the value that is cheapest to transform.
                let (leads, smooth) = (channel.lead_count(), block[channel.lead_count()]);
                spectrum.leads[..leads].copy_from_slice(&block[..leads]);
                block[..leads].fill(smooth);
                self.transform.forward(
                    &mut block[..shape.size],
                    shape.levels,
                    shape.haar,
                    &mut spectrum.coefficients[..shape.size],
                );
            }
        }
    }
}

/// Tames `samples` in place, scales them with saturation, and returns their peak.
fn scale(samples: &mut [f32], block: &mut [f32]) -> f32 {
    vectorized!(_ => {
        for (sample, scaled) in samples.iter_mut().zip(block) {
            *sample = tamed(*sample);
            *scaled = limited(*sample * FULL_SCALE as f32, SATURATION as f32);
        }
        peak(samples)
    })
}

fn to_integers(block: &[f32], integers: &mut [i32]) {
    vectorized!(simd => for (lanes, integers) in block.as_chunks().0.iter().zip(integers.as_chunks_mut().0) {
        f32x16::load_array_ref(simd, lanes).to_int::<i32x16<_>>().store_array(integers);
    });
}

/// The highest ceiling under twice the peak. It is at least a quarter above the peak.
fn ceiling_code(peak: f32) -> u32 {
    let most = (1.9 * limited(peak * FULL_SCALE as f32, SATURATION as f32)).max(2.0) as i32;
    let code = 2 * (most.ilog2() - 1);
    code + u32::from(ceiling(code + 1) <= most)
}
