//! A block of audio into coefficients that one flat threshold suits: all that the encoder does before it knows that.

use std::ops::Range;

use super::attack;
use super::bands::{Band, Bands, amplify, energy};
use super::contents::{Contents, Contour, exp2_eighths};
use super::dct::Dct;
use super::envelope::{Envelope, Part};
use super::folding::{Folding, core};
use super::tns::{self, Strength, Tns};
use crate::Format;
use crate::config::{CodecConfig, Target};
use crate::fixed_point::scale;
use crate::level::peak;
use crate::line::Span;
use crate::lossy::blocks::codec::Task;
use crate::lossy::blocks::pair::Joint;
use crate::lossy::blocks::values::FINEST_STEP;
use crate::simd::{Aligned, vectorized};

/// Blocks with these numbers of coefficients, up to 48 kHz, guard against pre-echo. Shorter ones have none to speak of,
/// and the longest is left for those who want to hear it.
const GUARDED_COUNTS: std::ops::RangeInclusive<usize> = 128..=512;
/// In the spectrum that TNS is fitted to, a band has this RMS. Its lags then stand far above the 1 that keeps them finite.
const LEVELLED_RMS: f32 = 1000.0;
/// Bands from 19 kHz up count this much there, as most sources end within them. The first is in 256ths of an octave
/// above the pivot of Tilt.
const TOP_OCTAVES: i32 = 1088;
const TOP_WEIGHT: f32 = 0.3;

/// Octaves by which the threshold falls in a block that opens a run of folded ones. The coding error of its hard start
/// would be a click.
const OPENING_RELIEF: f32 = 2.5;
/// The same with Fill, in any other block that lacks a fold. Its taper spreads a tone, and what was dropped of that
/// would come back as a burst of noise.
const TAPER_RELIEF: f32 = 1.0;

/// A packet takes about this many bits beside its envelopes and its values.
const OVERHEAD_BITS: f32 = 76.0;
/// Under Bitrate, the envelopes that Fill needs may take this share of the others.
const FILL_BITS_SHARE: f32 = 0.5;

/// A channel that is not silent, or a joint pair.
pub(super) struct Unit {
    pub channels: Range<usize>,
    pub envelope: Envelope,
    /// Fill reaches over this many bands, or as far as the values do.
    pub filled_bands: usize,
    pub tns: Tns,
    /// Octaves by which its threshold stands above the knob.
    pub threshold_offset: f32,
    /// `log2` of the step that gives its loudest band the noise of 16-bit audio.
    pub finest_step: f32,
}

pub(super) struct Analysis {
    format: Format,
    folding: Folding,
    dct: Dct,
    span: Span,
    bands: Bands,
    /// The input on the fixed-point scale, and then its coefficients.
    blocks: Vec<Aligned<f32>>,
    units: Vec<Unit>,
    /// A spectrum that TNS is fitted to.
    levelled: Aligned<f32>,
}

impl Analysis {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            folding: Folding::new(format),
            dct: Dct::new(format),
            span: Span::faded(0, 0),
            bands: Bands::new(format),
            blocks: format.aligned_blocks(),
            levelled: Aligned::new(format.longest_block()),
            units: Vec::with_capacity(format.channels()),
        }
    }

    pub fn bands(&self) -> &Bands {
        &self.bands
    }

    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    pub fn spectrum(&self, channel: usize) -> &[f32] {
        &self.blocks[channel][core(self.span)]
    }

    /// Fills the spectra, and sets the span and the pairs of `contents`.
    pub fn analyse(&mut self, task: Task<'_>, config: &CodecConfig, contents: &mut Contents) {
        let span = task.block.span;
        let is_guarded = GUARDED_COUNTS.contains(&(span.coefficients() >> self.format.doublings()));
        contents.span = span;
        contents.sharpness = if is_guarded { attack::sharpness(task.unfiltered, span) } else { Default::default() };
        self.span = span;
        self.folding.prepare(span, contents.sharpness);
        self.bands.divide(span.coefficients());
        for (samples, block) in task.block.channels.iter().zip(&mut self.blocks) {
            scale(&samples[..span.size], block);
        }
        contents.channels.iter_mut().for_each(|channel| channel.joint = None);
        let lacks_fold = span.overlap > 0 && span.head_fold.min(span.tail_fold) == 0;
        let taper_relief = if lacks_fold && contents.fill > 0 { TAPER_RELIEF } else { 0.0 };
        let relief = if span.overlap > 0 && !task.has_soft_head { OPENING_RELIEF } else { taper_relief };
        // TNS would take an end without its fold for an attack.
        let may_use_tns = is_guarded && !lacks_fold && config.target != Target::KeepAll;
        let fill_bits = self.fill_bits_per_channel(config);
        self.units.clear();
        let mut first = 0;
        while first < self.blocks.len() {
            let join = if contents.has_directions() { Joint::join_plainly } else { Joint::join_pair };
            let joint = join(&mut self.blocks, first, span.size, config);
            let channels = first..first + 1 + usize::from(joint.is_some());
            contents.channels[first].joint = joint;
            first = channels.end;
            let is_audible = |block: &Aligned<f32>| vectorized!(_ => peak(&block[..span.size])) >= 1.0;
            if self.blocks[channels.clone()].iter().any(is_audible) {
                let mut unit = self.transform(channels, contents, may_use_tns, fill_bits);
                unit.threshold_offset -=
                    relief + if unit.channels.len() == 1 { config.lone_relief_octaves } else { 0.0 };
                self.units.push(unit);
            }
        }
    }

    /// Where bits are few, Fill gives up its highest bands before the audio has to give way.
    fn fill_bits_per_channel(&self, config: &CodecConfig) -> f32 {
        let Target::Bitrate { kbps } = config.target else { return f32::INFINITY };
        let packet_bits = 1000.0 * kbps * self.span.coefficients() as f32 / self.format.sample_rate() as f32;
        FILL_BITS_SHARE * (packet_bits - OVERHEAD_BITS) / self.format.channels() as f32
    }

    fn transform(&mut self, channels: Range<usize>, contents: &Contents, may_use_tns: bool, fill_bits: f32) -> Unit {
        for block in &mut self.blocks[channels.clone()] {
            self.dct.transform(self.folding.fold(block));
        }
        let fill_bits = fill_bits * channels.len() as f32;
        let envelope = self.measure_and_turn(channels.clone(), contents, fill_bits);
        let is_filled = contents.fill > 0;
        let filled_bands = if is_filled { envelope.count_within(fill_bits, self.bands.len()) } else { 0 };
        // TNS needs the whole envelope.
        let may_use_tns = may_use_tns && (!is_filled || filled_bands == envelope.count);
        // Mid and side are half the sum and difference: half an octave below the orthonormal scale.
        let joint_offset = if channels.len() > 1 { -0.5 } else { 0.0 };
        let loudest_eighths = self.flatten(channels.clone(), &envelope, contents.contour);
        let strength = if is_filled { Strength::FOR_FILL } else { Strength::USUAL };
        let tns = if may_use_tns { self.fit_tns(channels.clone(), is_filled, strength) } else { Tns::default() };
        for block in self.blocks[channels.clone()].iter_mut().filter(|_| tns.is_on()) {
            tns.whiten(&mut block[core(self.span)][tns::range(self.span.coefficients(), self.format.doublings())]);
        }
        let tns_offset = -tns.relief_octaves(strength);
        Unit {
            channels,
            envelope,
            filled_bands,
            tns,
            threshold_offset: joint_offset + tns_offset + 0.5 * self.format.doublings() as f32,
            finest_step: FINEST_STEP + joint_offset - loudest_eighths as f32 / 8.0,
        }
    }

    /// A pair that has directions is left as its major and its minor part.
    fn measure_and_turn(&mut self, channels: Range<usize>, contents: &Contents, fill_bits: f32) -> Envelope {
        if let [mid, side] = &mut self.blocks[channels.clone()]
            && contents.has_directions()
        {
            let mid = &mut mid[core(self.span)];
            let side = &mut side[core(self.span)];
            let envelope = Envelope::measure_and_steer(&self.bands, mid, side, fill_bits);
            vectorized!(_ => if let Some(image) = envelope.image() {
                image.turn(&self.bands, mid, side);
            });
            return envelope;
        }
        let side = channels.clone().nth(1).map(|side| self.spectrum(side));
        match contents.has_envelopes() {
            true => Envelope::measure(&self.bands, self.spectrum(channels.start), side),
            false => Envelope::default(),
        }
    }

    /// Divides each band by its share of the contour, and returns that of the loudest.
    fn flatten(&mut self, channels: Range<usize>, envelope: &Envelope, contour: Contour) -> i32 {
        for (block, part) in self.blocks[channels].iter_mut().zip(Part::BOTH) {
            let spectrum = &mut block[core(self.span)];
            vectorized!(_ => for (index, &band) in self.bands.iter().enumerate() {
                let eighths = contour.eighths(band, envelope.masking_level(part, index));
                amplify(&mut spectrum[band.range()], 1.0 / exp2_eighths(eighths));
            });
        }
        let loudest = self.bands.iter().zip(envelope.levels).max_by_key(|&(_, level)| level);
        loudest.map_or(0, |(&band, level)| contour.eighths(band, level))
    }

    /// Fill's noise is mostly in the treble, which is too weak to sway the fit. So with Fill, all bands count alike.
    fn fit_tns(&mut self, channels: Range<usize>, is_filled: bool, strength: Strength) -> Tns {
        let count = self.span.coefficients();
        let range = tns::range(count, self.format.doublings());
        if !is_filled {
            return Tns::fit(channels.map(|channel| &self.spectrum(channel)[range.clone()]), strength);
        }
        let levelled = &mut self.levelled[..channels.len() * count];
        for (spectrum, block) in levelled.chunks_mut(count).zip(&self.blocks[channels]) {
            spectrum.copy_from_slice(&block[core(self.span)]);
        }
        vectorized!(_ => level_bands(levelled, count, &self.bands));
        Tns::fit(levelled.chunks(count).map(|spectrum| &spectrum[range.clone()]), strength)
    }
}

/// Gives all bands the same power. `spectra` are those of a unit, one after the other, with `count` coefficients each.
#[inline(always)]
fn level_bands(spectra: &mut [f32], count: usize, bands: &[Band]) {
    for band in bands {
        let energy = spectra.chunks(count).map(|spectrum| energy(&spectrum[band.range()])).sum::<f32>();
        let rms = (energy / band.range().len() as f32 + 1.0).sqrt();
        let weight = if band.octaves < TOP_OCTAVES { 1.0 } else { TOP_WEIGHT };
        for spectrum in spectra.chunks_mut(count) {
            amplify(&mut spectrum[band.range()], weight * LEVELLED_RMS / rms);
        }
    }
}
