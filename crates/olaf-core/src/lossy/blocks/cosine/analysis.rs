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
use crate::lossy::blocks::pair::{Joint, may_join};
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

/// A hard start gives a low note a treble, which is this many levels or more under it: 48 dB.
const EDGE_LEVELS: u8 = 16;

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
    /// The bands from this one up may hold no more than the spectrum of the block's hard start.
    pub edge_bands_start: usize,
    pub tns: Tns,
    /// Octaves by which its threshold stands above the knob.
    pub threshold_offset: f32,
    /// `log2` of the step that gives its loudest band the noise of 16-bit audio.
    pub finest_step: f32,
}

/// What holds for all units of a block.
#[derive(Clone, Copy)]
struct Terms {
    has_hard_start: bool,
    may_use_tns: bool,
    fill_bits_per_channel: f32,
    /// By how much the threshold falls, and how much further for a channel that is coded alone.
    relief_octaves: f32,
    lone_relief_octaves: f32,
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
        let terms = self.terms(task, config, is_guarded, contents.fill > 0);
        self.units.clear();
        let mut first = 0;
        while first < self.blocks.len() {
            if contents.has_directions() && first + 1 < self.blocks.len() && may_join(first, config) {
                self.steer_pair(first, contents, terms);
                first += 2;
                continue;
            }
            let joint = Joint::join_pair(&mut self.blocks, first, span.size, config);
            let channels = first..first + 1 + usize::from(joint.is_some());
            contents.channels[first].joint = joint;
            first = channels.end;
            if channels.clone().any(|channel| self.is_audible(channel)) {
                self.transform(channels.clone());
                self.add_unit(channels.clone(), self.measure(channels, contents), contents, terms);
            }
        }
    }

    fn is_audible(&self, channel: usize) -> bool {
        vectorized!(_ => peak(&self.blocks[channel][..self.span.size])) >= 1.0
    }

    fn terms(&self, task: Task<'_>, config: &CodecConfig, is_guarded: bool, is_filled: bool) -> Terms {
        let span = self.span;
        let lacks_fold = span.overlap > 0 && span.head_fold.min(span.tail_fold) == 0;
        let taper_relief = if lacks_fold && is_filled { TAPER_RELIEF } else { 0.0 };
        let has_hard_start = span.overlap > 0 && !task.has_soft_head;
        Terms {
            has_hard_start,
            // TNS would take an end without its fold for an attack.
            may_use_tns: is_guarded && !lacks_fold && config.target != Target::KeepAll,
            fill_bits_per_channel: self.fill_bits_per_channel(config),
            relief_octaves: if has_hard_start { OPENING_RELIEF } else { taper_relief },
            lone_relief_octaves: config.lone_relief_octaves,
        }
    }

    /// Where bits are few, Fill gives up its highest bands before the audio has to give way.
    fn fill_bits_per_channel(&self, config: &CodecConfig) -> f32 {
        let Target::Bitrate { kbps } = config.target else { return f32::INFINITY };
        let packet_bits = 1000.0 * kbps * self.span.coefficients() as f32 / self.format.sample_rate() as f32;
        FILL_BITS_SHARE * (packet_bits - OVERHEAD_BITS) / self.format.channels() as f32
    }

    fn transform(&mut self, channels: Range<usize>) {
        for block in &mut self.blocks[channels] {
            self.dct.transform(self.folding.fold(block));
        }
    }

    /// Makes one unit of a pair, with a direction for each band, or else one of each channel that is not silent.
    fn steer_pair(&mut self, first: usize, contents: &mut Contents, terms: Terms) {
        let pair = first..first + 2;
        let are_audible = [first, first + 1].map(|channel| self.is_audible(channel));
        if are_audible == [false; 2] {
            return;
        }
        self.transform(pair.clone());
        let [left, right] = &mut self.blocks[pair.clone()] else { return };
        let left = &mut left[core(self.span)];
        let right = &mut right[core(self.span)];
        if let Some(envelope) = Envelope::measure_and_steer(&self.bands, left, right, 2.0 * terms.fill_bits_per_channel)
        {
            vectorized!(_ => if let Some(image) = envelope.image() {
                image.turn(&self.bands, left, right);
            });
            contents.channels[first].joint = Some(Joint::default());
            return self.add_unit(pair, envelope, contents, terms);
        }
        for (channel, _) in pair.zip(are_audible).filter(|&(_, is_audible)| is_audible) {
            self.add_unit(channel..channel + 1, self.measure(channel..channel + 1, contents), contents, terms);
        }
    }

    fn measure(&self, channels: Range<usize>, contents: &Contents) -> Envelope {
        let side = channels.clone().nth(1).map(|side| self.spectrum(side));
        match contents.has_envelopes() {
            true => Envelope::measure(&self.bands, self.spectrum(channels.start), side),
            false => Envelope::default(),
        }
    }

    fn add_unit(&mut self, channels: Range<usize>, envelope: Envelope, contents: &Contents, terms: Terms) {
        let fill_bits = terms.fill_bits_per_channel * channels.len() as f32;
        let is_filled = contents.fill > 0;
        let filled_bands = if is_filled { envelope.count_within(fill_bits, self.bands.len()) } else { 0 };
        // TNS needs the whole envelope.
        let may_use_tns = terms.may_use_tns && (!is_filled || filled_bands == envelope.count);
        // Mid and side are half the sum and difference: half an octave below the orthonormal scale.
        let joint_offset = if channels.len() > 1 { -0.5 } else { 0.0 };
        let loudest_eighths = self.flatten(channels.clone(), &envelope, contents.contour);
        let strength = if is_filled { Strength::FOR_FILL } else { Strength::USUAL };
        let tns = if may_use_tns { self.fit_tns(channels.clone(), is_filled, strength) } else { Tns::default() };
        for block in self.blocks[channels.clone()].iter_mut().filter(|_| tns.is_on()) {
            tns.whiten(&mut block[core(self.span)][tns::range(self.span.coefficients(), self.format.doublings())]);
        }
        let tns_offset = -tns.relief_octaves(strength);
        let relief = terms.relief_octaves + if channels.len() == 1 { terms.lone_relief_octaves } else { 0.0 };
        self.units.push(Unit {
            channels,
            envelope,
            filled_bands,
            edge_bands_start: if terms.has_hard_start {
                envelope.count_near_loudest(EDGE_LEVELS)
            } else {
                envelope.count
            },
            tns,
            threshold_offset: joint_offset + tns_offset + 0.5 * self.format.doublings() as f32 - relief,
            finest_step: FINEST_STEP + joint_offset - loudest_eighths as f32 / 8.0,
        });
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
