//! A block of audio into coefficients: all that the encoder does before it knows the threshold.

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::contents::{Channel, MAX_WARMUP};
use super::masking::{Envelope, Masking, whiten};
use super::{Contents, Shape, Transform};
use crate::Format;
use crate::config::{CodecConfig, Target};
use crate::fixed_point::{Ceiling, FULL_SCALE_BITS, scale};
use crate::level::{DB_PER_OCTAVE, integer_peak, peak};
use crate::line::InputBlock;
use crate::lossy::blocks::pair::Joint;
use crate::lossy::blocks::values::FINEST_STEP;
use crate::prediction::Filter;
use crate::simd::{Aligned, vectorized};

/// With its largest coefficient this far above the threshold, a high tone keeps most of its level.
const HIGH_TONE_MARGIN_OCTAVES: f32 = 1.5;

/// One channel, transformed.
pub(super) struct Spectrum {
    pub coefficients: Aligned<i32>,
    pub warmup: [i32; MAX_WARMUP],
    pub is_silent: bool,
    pub is_joint: bool,
    /// Octaves by which this channel's threshold stands above the knob.
    pub threshold_offset: f32,
    /// `log2` of the step whose noise, once decoded, is that of 16-bit audio.
    pub finest_step: f32,
}

pub(super) struct Analysis {
    format: Format,
    transform: Transform,
    masking: Masking,
    /// The input on the fixed-point scale.
    blocks: Vec<Aligned<f32>>,
    spectra: Vec<Spectrum>,
}

impl Analysis {
    pub fn new(format: Format) -> Self {
        let size = format.longest_block();
        let spectra = format.aligned_blocks().into_iter().map(|coefficients| Spectrum {
            coefficients,
            warmup: [0; MAX_WARMUP],
            is_silent: true,
            is_joint: false,
            threshold_offset: 0.0,
            finest_step: 0.0,
        });
        Self {
            format,
            transform: Transform::new(size),
            masking: Masking::new(format),
            blocks: format.aligned_blocks(),
            spectra: spectra.collect(),
        }
    }

    pub fn spectra(&self) -> &[Spectrum] {
        &self.spectra
    }

    /// Fills the spectra, and sets the ceiling, pairs and envelopes of `contents`.
    pub fn analyse(&mut self, input: InputBlock<'_>, config: &CodecConfig, contents: &mut Contents) {
        let shape = contents.shape;
        for (samples, block) in input.channels.iter().zip(&mut self.blocks) {
            scale(&samples[..shape.size], block);
        }
        contents.ceiling = Ceiling::above(input.peak);
        let mut first = 0;
        while first < self.blocks.len() {
            let joint = Joint::join_pair(&mut self.blocks, first, shape.size, config);
            let unit = &mut contents.channels[first..=first + usize::from(joint.is_some())];
            unit.iter_mut().for_each(|channel| channel.joint = None);
            unit[0].joint = joint;
            self.transform_unit(first, unit, shape, config);
            first += unit.len();
        }
    }

    /// Transforms a channel, or a mid and side, which share one envelope.
    ///
    /// A channel's values are not needed until it is quantized, so their buffer holds what the transform takes.
    fn transform_unit(&mut self, first: usize, unit: &mut [Channel], shape: Shape, config: &CodecConfig) {
        let masking = config.masking_share;
        let blocks = &self.blocks[first..][..unit.len()];
        let spectra = &mut self.spectra[first..][..unit.len()];
        for (spectrum, block) in spectra.iter_mut().zip(blocks) {
            spectrum.is_silent = is_silent(&block[..shape.size]);
        }
        let mut envelope = Envelope::default();
        if masking > 0.0 && spectra.iter().any(|spectrum| !spectrum.is_silent) {
            let audible = blocks.iter().zip(spectra.iter()).filter(|(_, spectrum)| !spectrum.is_silent);
            envelope = self.masking.envelope(
                audible.map(|(block, _)| &block[..shape.size]),
                shape.envelope_order(self.format),
                masking,
            );
            // Only input near saturation can leave more than the transform has room for.
            let mut channels = unit.iter_mut().zip(blocks);
            let filter = &envelope.filter;
            if !channels.all(|(channel, block)| whiten(filter, &block[..shape.size], &mut channel.values.numbers)) {
                envelope.filter = Filter::default();
            }
        }
        if envelope.filter.order() == 0 {
            for (channel, block) in unit.iter_mut().zip(blocks) {
                to_integers(&block[..shape.size], &mut channel.values.numbers);
            }
        }
        // Mid and side are half the sum and difference: half an octave below the orthonormal scale.
        let joint = if unit.len() == 2 { -0.5 } else { 0.0 };
        let relief = if unit.len() == 1 { config.lone_relief_octaves } else { 0.0 };
        let threshold_offset = envelope.threshold_offset - relief;
        let rate_offset = 0.5 * self.format.doublings() as f32;
        let gains = envelope.filter.gains();
        for (channel, spectrum) in unit.iter_mut().zip(spectra.iter_mut()) {
            channel.envelope = envelope.filter;
            channel.gains = gains;
            spectrum.is_joint = joint < 0.0;
            spectrum.threshold_offset = threshold_offset + joint + rate_offset;
            spectrum.finest_step = FINEST_STEP + joint - gains[0] as f32 / 8.0;
            if !spectrum.is_silent {
                // The decoder overwrites the warm-up samples, so they take the value that is cheapest to transform.
                let count = channel.warmup_count();
                let block = &mut channel.values.numbers[..shape.size];
                let first_predicted = block[count];
                spectrum.warmup[..count].copy_from_slice(&block[..count]);
                block[..count].fill(first_predicted);
                self.transform.forward(block, shape.levels, shape.haar, &mut spectrum.coefficients[..shape.size]);
            }
        }
        // Under Bitrate, the threshold falls by itself until something survives.
        if let (Some(limit), Target::Threshold { db }) = (envelope.high_tone_limit, config.target) {
            let knob = FULL_SCALE_BITS as f32 + db / DB_PER_OCTAVE + joint + rate_offset;
            let wanted = limit.min(knob + HIGH_TONE_MARGIN_OCTAVES);
            spare_high_tone(spectra, shape, wanted + threshold_offset);
        }
    }
}

/// Lowers the threshold by as much as a high tone's largest coefficient falls short of `wanted`, which is `log2` in fixed
/// point on the orthonormal scale.
///
/// The better the envelope catches such a tone, the less is left to transform. But a channel is sent only if one of its
/// coefficients survives, so the tones that are caught best would be muted.
fn spare_high_tone(spectra: &mut [Spectrum], shape: Shape, wanted: f32) {
    let audible = spectra.iter().filter(|spectrum| !spectrum.is_silent);
    let largest = audible.map(|spectrum| integer_peak(&spectrum.coefficients[..shape.size])).fold(1, u32::max);
    let orthonormal = libm::log2f(largest as f32) + 0.5 * shape.levels as f32;
    let shortfall = (wanted - orthonormal).max(0.0);
    spectra.iter_mut().for_each(|spectrum| spectrum.threshold_offset -= shortfall);
}

/// Whether all of it is under one fixed-point step. Most blocks show at once that they are not.
fn is_silent(block: &[f32]) -> bool {
    block[0].abs() < 1.0 && vectorized!(_ => peak(block)) < 1.0
}

fn to_integers(block: &[f32], integers: &mut [i32]) {
    vectorized!(simd => for (lanes, integers) in block.as_chunks().0.iter().zip(integers.as_chunks_mut().0) {
        f32x16::load_array_ref(simd, lanes).to_int::<i32x16<_>>().store_array(integers);
    });
}
