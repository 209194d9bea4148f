//! Fill: noise in place of dropped coefficients, up to the energy that their band lacks.

use std::ops::Range;

use super::bands::{Band, energy};
use super::contents::{Contents, FILL_UNITS, Shaping, exp2_eighths};
use super::envelope::{FLOOR, Part};
use super::noise::{PairNoise, replace_zeros, seed};
use super::tns;
use crate::simd::vectorized;
use crate::version::Version;

/// Among survivors the noise stays under this share of a step at Quantize 100. A band's level is only known to 3 dB, so
/// what it seems to lack may be far more than was dropped.
const LOUDEST_NOISE: f32 = 0.25;
/// Without survivors it stays under this share, as all that was dropped was under the threshold. A minor part may be
/// stated as far stronger than it is.
const LOUDEST_NOISE_ALONE: f32 = 0.5;
const LOUDEST_NOISES_IN_VERSION_2: [f32; 2] = [0.3, f32::INFINITY];
/// Under 4 kHz the ear tells partials apart, and noise between them does more harm than a gap. This is in 256ths of an
/// octave above the pivot of Tilt.
const TONAL_OCTAVES: i32 = 2 * 256;
/// Survivors grow by this share of a step, times Fill's share. They then stand in for some of what was dropped around
/// them, at the right frequencies and times.
const GROWTH_PER_FILL: f32 = 1.0 / 6.0;
/// Towards Fill 100 the noise stands in for all of it, and growth falls to nothing at this rate. It would only add to the
/// level, and over several generations to a burst.
const GROWTH_PER_REST: f32 = 0.5;

/// What Fill adds to the magnitude of each value that is not zero.
pub(super) fn growth(contents: &Contents) -> f32 {
    let share = fill_share(contents);
    if contents.version == Version::Two { 0.0 } else { (GROWTH_PER_FILL * share).min(GROWTH_PER_REST * (1.0 - share)) }
}

fn fill_share(contents: &Contents) -> f32 {
    contents.fill as f32 / FILL_UNITS as f32
}

/// `spectra` hold the values of a unit's channels times their step. `first` is the number of the first.
pub(super) fn fill(spectra: &mut [&mut [f32]], contents: &Contents, first: usize, shaping: &Shaping, bands: &[Band]) {
    let envelope = &shaping.envelope;
    let levels = &envelope.levels[..envelope.count];
    let needs = Needs::new(contents, shaping, bands);
    vectorized!(_ => {
        let mut seeds = [0; 2];
        for (channel_seed, channel) in seeds.iter_mut().zip(first..first + spectra.len()) {
            *channel_seed = seed(levels, &contents.channels[channel].values, channel);
        }
        for band in (0..levels.len()).filter(|&band| levels[band] > 0) {
            let range = bands[band].range();
            let seeds = seeds.map(|seed| seed.wrapping_add(range.start as u32));
            let amplitudes = needs.amplitudes(spectra, band);
            if let ([major, minor], Some(image)) = (&mut *spectra, envelope.image())
                && amplitudes[0].min(amplitudes[1]) > 0.0
            {
                let minor_gain = exp2_eighths(needs.eighths(Part::Minor, band) - needs.eighths(Part::Major, band));
                let noise = PairNoise::new(amplitudes, minor_gain, image.bands[band]);
                noise.replace_zeros(&mut major[range.clone()], &mut minor[range], seeds);
                continue;
            }
            for ((spectrum, amplitude), seed) in spectra.iter_mut().zip(amplitudes).zip(seeds) {
                replace_zeros(&mut spectrum[range.clone()], amplitude, seed);
            }
        }
    });
}

/// Finds how much noise a unit's bands need.
struct Needs<'a> {
    contents: &'a Contents,
    shaping: &'a Shaping,
    bands: &'a [Band],
    tns_range: Range<usize>,
    tns_gain: f32,
    /// Among survivors, and alone.
    loudest: [f32; 2],
}

impl<'a> Needs<'a> {
    fn new(contents: &'a Contents, shaping: &'a Shaping, bands: &'a [Band]) -> Self {
        let is_old = contents.version == Version::Two;
        let loudest_steps = if is_old { LOUDEST_NOISES_IN_VERSION_2 } else { [LOUDEST_NOISE, LOUDEST_NOISE_ALONE] };
        let coarse_step = exp2_eighths(shaping.step + 8 * shaping.fineness as i32);
        Self {
            contents,
            shaping,
            bands,
            tns_range: tns::range(contents.span.coefficients(), contents.contour.doublings),
            tns_gain: shaping.tns.power_gain(),
            loudest: loudest_steps.map(|steps| steps * coarse_step),
        }
    }

    /// For the zeros of each part in a band.
    #[inline(always)]
    fn amplitudes(&self, spectra: &[&mut [f32]], band: usize) -> [f32; 2] {
        let range = self.bands[band].range();
        let gain = self.gain(band, &spectra[0][range.clone()]);
        let mut amplitudes = [0.0; 2];
        for ((amplitude, spectrum), part) in amplitudes.iter_mut().zip(spectra).zip(Part::BOTH) {
            *amplitude = gain * missing_amplitude(&spectrum[range.clone()], self.power(part, band), self.loudest);
        }
        amplitudes
    }

    /// A band gets Fill's share of the power that it lacks. A low one that has survivors gets that share to the fourth
    /// power, which is still all of it at Fill 100.
    #[inline(always)]
    fn gain(&self, band: usize, major: &[f32]) -> f32 {
        let share = fill_share(self.contents);
        let is_low = self.contents.version != Version::Two && self.bands[band].octaves < TONAL_OCTAVES;
        if is_low && energy(major) > 0.0 { share * share } else { share.sqrt() }
    }

    /// What a part should have in a band, before TNS and the contour.
    #[inline(always)]
    fn power(&self, part: Part, band: usize) -> f32 {
        let envelope = &self.shaping.envelope;
        let eighths = 8 * (i32::from(envelope.levels[band]) + FLOOR) - 2 * self.eighths(part, band);
        let power = envelope.share(part, band) * exp2_eighths(eighths);
        if self.tns_range.contains(&self.bands[band].range().start) { power / self.tns_gain } else { power }
    }

    #[inline(always)]
    fn eighths(&self, part: Part, band: usize) -> i32 {
        self.contents.contour.eighths(self.bands[band], self.shaping.envelope.masking_level(part, band))
    }
}

/// What each zero would need, to bring the band to this mean `power`.
#[inline(always)]
fn missing_amplitude(band: &[f32], power: f32, [among_survivors, alone]: [f32; 2]) -> f32 {
    let width = band.len() as f32;
    let zeros = band.iter().map(|&coefficient| u32::from(coefficient == 0.0)).sum::<u32>() as f32;
    let missing_energy = power * width - energy(band);
    let amplitude = (missing_energy.max(0.0) / zeros.max(1.0)).sqrt();
    amplitude.min(if zeros < width { among_survivors } else { alone })
}
