//! Frames into blocks of fixed-point samples.

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::bands::{Bands, amplify};
use super::contents::{Contents, Shaping, are_joint, exp2_eighths};
use super::dct::Dct;
use super::fill::{Role, fill};
use super::folding::{Folding, core};
use super::tns;
use crate::Format;
use crate::fixed_point::SATURATION;
use crate::level::peak;
use crate::line::DecodedBlock;
use crate::lossy::blocks::pair::{Joint, finish_pair};
use crate::simd::{Aligned, vectorized};

/// A mid or a side may reach this, and their sum still fits its integer.
const LARGEST_SAMPLE: f32 = 2.0 * SATURATION as f32;

pub(super) struct Synthesis {
    bands: Bands,
    dct: Dct,
    folding: Folding,
    block: Aligned<f32>,
    magnitudes: Aligned<f32>,
}

impl Synthesis {
    pub fn new(format: Format) -> Self {
        Self {
            bands: Bands::new(format),
            dct: Dct::new(format),
            folding: Folding::new(format),
            block: Aligned::new(format.longest_block()),
            magnitudes: Aligned::new(format.longest_block()),
        }
    }

    pub fn decode(&mut self, contents: &Contents, decoded: &mut DecodedBlock) {
        let span = contents.span;
        decoded.span = span;
        decoded.is_silent = contents.is_silent();
        decoded.ceiling = if decoded.is_silent { 0 } else { contents.ceiling.magnitude() };
        self.bands.divide(span.coefficients());
        self.folding.prepare(span, contents.sharpness);
        let blocks = &mut decoded.channels[..contents.channels.len()];
        for (index, samples) in blocks.iter_mut().enumerate() {
            if self.restore_core(contents, index) {
                self.unfold(contents, samples);
            } else {
                samples[..span.size].fill(0);
            }
        }
        for (blocks, channels) in blocks.chunks_mut(2).zip(contents.channels.chunks(2)) {
            finish_pair(blocks, channels[0].joint, span.size, decoded.ceiling);
        }
    }

    /// A level, in fixed point, that the audio stays within where this block joins others that have the same.
    pub fn joined_peak(&mut self, contents: &Contents) -> f32 {
        self.bands.divide(contents.span.coefficients());
        self.folding.prepare(contents.span, contents.sharpness);
        let core = core(contents.span);
        let mut highest = 0.0f32;
        let mut index = 0;
        for unit in contents.channels.chunk_by(are_joint) {
            // Left and right are the sum and the difference of a mid and a side.
            self.magnitudes[core.clone()].fill(0.0);
            for weight in [unit[0].joint.map_or(1.0, Joint::most_mid_gain), 1.0].into_iter().take(unit.len()) {
                if self.restore_core(contents, index) {
                    let pairs = self.magnitudes[core.clone()].iter_mut().zip(&self.block[core.clone()]);
                    vectorized!(_ => pairs.for_each(|(magnitude, sample)| *magnitude += weight * sample.abs()));
                }
                index += 1;
            }
            self.folding.weigh_overlaps(&mut self.magnitudes);
            highest = highest.max(vectorized!(_ => peak(&self.magnitudes[core.clone()])));
        }
        highest
    }

    /// Leaves a channel's folded audio in the core of the block. Returns false if the channel is silent.
    fn restore_core(&mut self, contents: &Contents, index: usize) -> bool {
        let channel = &contents.channels[index];
        let (role, shaping) = match contents.channels[..index].last() {
            Some(mid) if mid.joint.is_some() => (Role::Side, &mid.shaping),
            _ if channel.joint.is_some() => (Role::Mid, &channel.shaping),
            _ => (Role::Alone, &channel.shaping),
        };
        let Some(shaping) = shaping.as_ref().filter(|_| contents.fill > 0 || !channel.values.is_empty()) else {
            return false;
        };
        self.dequantize(contents, index, shaping, role);
        self.dct.transform(&mut self.block[core(contents.span)]);
        true
    }

    /// Leaves a channel's coefficients in the core of the block.
    fn dequantize(&mut self, contents: &Contents, channel: usize, shaping: &Shaping, role: Role) {
        let values = &contents.channels[channel].values;
        let spectrum = &mut self.block[core(contents.span)];
        let step = exp2_eighths(shaping.step);
        let tns_range = tns::range(spectrum.len(), contents.contour.doublings);
        vectorized!(_ => {
            spectrum.iter_mut().zip(values.used()).for_each(|(out, &number)| *out = number as f32 * step);
            spectrum[values.end..].fill(0.0);
        });
        if contents.fill > 0 {
            fill(spectrum, contents, channel, shaping, role, &self.bands);
        }
        if shaping.tns.is_on() {
            shaping.tns.restore(&mut spectrum[tns_range]);
        }
        vectorized!(_ => for (&band, level) in self.bands.iter().zip(shaping.envelope.levels) {
            amplify(&mut spectrum[band.range()], exp2_eighths(contents.contour.eighths(band, level)));
        });
    }

    fn unfold(&mut self, contents: &Contents, samples: &mut [i32]) {
        self.folding.unfold(&mut self.block);
        // Both buffers hold whole groups, wherever the span ends.
        let groups = samples.as_chunks_mut().0.iter_mut().zip(self.block.as_chunks().0);
        vectorized!(simd => for (samples, exact) in groups.take(contents.span.size.div_ceil(16)) {
            let held = f32x16::load_array_ref(simd, exact).min(LARGEST_SAMPLE).max(-LARGEST_SAMPLE);
            held.to_int::<i32x16<_>>().store_array(samples);
        });
    }
}
