//! Frames into blocks of fixed-point samples.

use std::ops::Range;

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::bands::{Bands, amplify};
use super::contents::{Contents, Contour, Shaping, exp2_eighths};
use super::dct::Dct;
use super::direction;
use super::envelope::Part;
use super::fill::{fill, growth};
use super::folding::{Folding, core};
use super::tns;
use crate::Format;
use crate::fixed_point::SATURATION;
use crate::level::peak;
use crate::line::DecodedBlock;
use crate::lossy::blocks::pair::finish_pair;
use crate::lossy::blocks::values::Values;
use crate::simd::{Aligned, vectorized};

/// A mid or a side may reach this, and their sum still fits its integer.
const LARGEST_SAMPLE: f32 = 2.0 * SATURATION as f32;

pub(super) struct Synthesis {
    bands: Bands,
    dct: Dct,
    folding: Folding,
    /// For the channels of one unit.
    blocks: [Aligned<f32>; 2],
}

impl Synthesis {
    pub fn new(format: Format) -> Self {
        direction::prepare();
        Self {
            bands: Bands::new(format),
            dct: Dct::new(format),
            folding: Folding::new(format),
            blocks: [(); 2].map(|()| Aligned::new(format.longest_block())),
        }
    }

    pub fn decode(&mut self, contents: &Contents, decoded: &mut DecodedBlock) {
        let span = contents.span;
        decoded.span = span;
        decoded.is_silent = contents.is_silent();
        decoded.ceiling = if decoded.is_silent { 0 } else { contents.ceiling.magnitude() };
        self.bands.divide(span.coefficients());
        self.folding.prepare(span, contents.sharpness);
        let outputs = &mut decoded.channels[..contents.channels.len()];
        for unit in contents.units() {
            let sounding = self.restore_cores(contents, unit.clone());
            for (index, samples) in outputs[unit].iter_mut().enumerate() {
                if index < sounding {
                    self.folding.unfold(&mut self.blocks[index]);
                    to_samples(&self.blocks[index], samples, span.size);
                } else {
                    samples[..span.size].fill(0);
                }
            }
        }
        for (outputs, channels) in outputs.chunks_mut(2).zip(contents.channels.chunks(2)) {
            finish_pair(outputs, channels[0].joint, span.size, decoded.ceiling);
        }
    }

    /// A level, in fixed point, that the audio stays within where this block joins others that have the same.
    pub fn joined_peak(&mut self, contents: &Contents) -> f32 {
        self.bands.divide(contents.span.coefficients());
        self.folding.prepare(contents.span, contents.sharpness);
        let core = core(contents.span);
        let mut highest = 0.0f32;
        for unit in contents.units() {
            let sounding = self.restore_cores(contents, unit);
            let [first, side] = &mut self.blocks;
            if sounding == 2 {
                // Left and right are the sum and the difference of a mid and a side.
                let pairs = first[core.clone()].iter_mut().zip(&side[core.clone()]);
                vectorized!(_ => pairs.for_each(|(mid, side)| *mid = mid.abs() + side.abs()));
            }
            if sounding > 0 {
                self.folding.weigh_overlaps(first);
                highest = highest.max(vectorized!(_ => peak(&first[core.clone()])));
            }
        }
        highest
    }

    /// Leaves the folded audio of a lone channel, or of a mid and a side, in the cores of the blocks. Returns how many
    /// of them it has filled: the others are silent.
    fn restore_cores(&mut self, contents: &Contents, unit: Range<usize>) -> usize {
        let channels = &contents.channels[unit.clone()];
        let Some(shaping) = &channels[0].shaping else { return 0 };
        let has_side = channels.len() > 1 && (contents.fill > 0 || !channels[1].values.is_empty());
        let sounding = 1 + usize::from(has_side);

        let mut spectra = self.blocks.each_mut().map(|block| &mut block[core(contents.span)]);
        let spectra = &mut spectra[..sounding];
        for (spectrum, channel) in spectra.iter_mut().zip(channels) {
            dequantize(&channel.values, shaping, contents, spectrum);
        }
        if contents.fill > 0 {
            fill(spectra, contents, unit.start, shaping, &self.bands);
        }
        for (spectrum, part) in spectra.iter_mut().zip(Part::BOTH) {
            shape(spectrum, part, shaping, contents.contour, &self.bands);
        }
        if let ([major, minor], Some(image)) = (&mut *spectra, shaping.envelope.image()) {
            vectorized!(_ => image.turn_back(&self.bands, major, minor));
        }
        spectra.iter_mut().for_each(|spectrum| self.dct.transform(spectrum));
        sounding
    }
}

fn dequantize(values: &Values, shaping: &Shaping, contents: &Contents, spectrum: &mut [f32]) {
    let step = exp2_eighths(shaping.step);
    let growth = growth(contents);
    vectorized!(_ => {
        for (coefficient, &number) in spectrum.iter_mut().zip(values.used()) {
            *coefficient = (number as f32 + growth * number.signum() as f32) * step;
        }
        spectrum[values.end..].fill(0.0);
    });
}

/// Gives a flat spectrum its shape in time, and then in frequency.
fn shape(spectrum: &mut [f32], part: Part, shaping: &Shaping, contour: Contour, bands: &Bands) {
    if shaping.tns.is_on() {
        let range = tns::range(spectrum.len(), contour.doublings);
        shaping.tns.restore(&mut spectrum[range]);
    }
    vectorized!(_ => for (index, &band) in bands.iter().enumerate() {
        let eighths = contour.eighths(band, shaping.envelope.masking_level(part, index));
        amplify(&mut spectrum[band.range()], exp2_eighths(eighths));
    });
}

fn to_samples(block: &[f32], samples: &mut [i32], size: usize) {
    // Both buffers hold whole groups, wherever the span ends.
    let groups = samples.as_chunks_mut().0.iter_mut().zip(block.as_chunks().0);
    vectorized!(simd => for (samples, exact) in groups.take(size.div_ceil(16)) {
        let held = f32x16::load_array_ref(simd, exact).min(LARGEST_SAMPLE).max(-LARGEST_SAMPLE);
        held.to_int::<i32x16<_>>().store_array(samples);
    });
}
