//! A moment of sound made endless: a phase vocoder that stands still.
//!
//! Each partial of one spectrum turns on at its own frequency, so notes keep their pitch and nothing comes round again.
//! All channels turn alike, which keeps the image. Two at a time share an FFT, as its real and imaginary parts.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::OnceLock;

use super::partials::{self, OVERLAP, Partial, angle};
use crate::Format;
use crate::fft::{Complexes, Fft, MOST_POINTS};
use crate::hold::memory::{Memory, length_of};
use crate::rng::Rng;
use crate::simd::{Aligned, vectorized};

pub(super) const FEWEST_POINTS: usize = 32;
/// The mean of a Hann window's square.
const WINDOW_POWER: f32 = 0.375;
/// A source that is shorter than a cycle of its bass has no partial for that note. If the partials hold less than this
/// share of the source's energy, they are only its noise, and there is no wash.
const LEAST_KEPT_SHARE: f32 = 0.1;

/// The cosine over one turn, in [`MOST_POINTS`] steps.
fn cosines() -> &'static [f32] {
    static TABLE: OnceLock<Vec<f32>> = OnceLock::new();
    TABLE
        .get_or_init(|| (0..MOST_POINTS).map(|step| libm::cos(TAU * step as f64 / MOST_POINTS as f64) as f32).collect())
}

fn hann(points: usize) -> impl Iterator<Item = f32> {
    cosines().iter().step_by(MOST_POINTS / points).map(|cosine| 0.5 - 0.5 * cosine)
}

fn cos_and_sin(phase: u32) -> [f32; 2] {
    let table = cosines();
    [phase, phase.wrapping_sub(angle(0.25))].map(|phase| table[(phase >> (u32::BITS - MOST_POINTS.ilog2())) as usize])
}

pub(super) struct Wash {
    /// The length of an FFT window.
    points: usize,
    /// Each spectrum holds two channels.
    spectra: Vec<Complexes>,
    /// A silent channel stays exactly so, though it shares an FFT.
    is_sounding: Vec<bool>,
    magnitudes: Vec<f32>,
    partials: Vec<Partial>,
    /// The mean square, summed over the channels; 0 if there is no wash.
    power: f32,
    frames_made: u64,
    data: Complexes,
    spare: Complexes,
    /// The frames that overlap, added up.
    sums: Vec<Aligned<f32>>,
    /// Where the sums are final, and have yet to be played.
    ready: Range<usize>,
}

impl Wash {
    pub fn new(format: Format, most_points: usize) -> Self {
        // These allocate on their first use.
        cosines();
        (FEWEST_POINTS.ilog2()..=most_points.ilog2()).for_each(|power| _ = Fft::shared(1 << power));
        Self {
            points: 0,
            spectra: (0..format.channels().div_ceil(2)).map(|_| Complexes::new(most_points)).collect(),
            is_sounding: vec![false; format.channels()],
            magnitudes: Vec::with_capacity(most_points / 2 + 1),
            partials: Vec::with_capacity(most_points / 4),
            power: 0.0,
            frames_made: 0,
            data: Complexes::new(most_points),
            spare: Complexes::new(most_points),
            sums: (0..format.channels()).map(|_| Aligned::new(most_points)).collect(),
            ready: 0..0,
        }
    }

    pub fn points(&self) -> usize {
        self.points
    }

    pub fn power(&self) -> f32 {
        self.power
    }

    /// Takes up the sound of `frames`, whose number is a power of two. What is playing fades into it.
    pub fn analyse(&mut self, memory: &Memory, frames: Range<u64>) {
        let points = length_of(&frames);
        self.points = points;
        self.frames_made = 0;
        self.magnitudes.clear();
        self.magnitudes.resize(points / 2 + 1, 0.0);
        for (pair, spectrum) in self.spectra.iter_mut().enumerate() {
            for (channel, part) in [(2 * pair, &mut spectrum.real), (2 * pair + 1, &mut spectrum.imaginary)] {
                part[..points].fill(0.0);
                let Some(is_sounding) = self.is_sounding.get_mut(channel) else { continue };
                let windowed = memory.samples(channel, frames.clone()).zip(hann(points));
                part.iter_mut().zip(windowed).for_each(|(place, (sample, weight))| *place = sample * weight);
                *is_sounding = part[..points].iter().any(|&sample| sample != 0.0);
            }
            fft(points, spectrum, &mut self.spare);
            let power_at = |bin: usize| {
                spectrum.real[bin] * spectrum.real[bin] + spectrum.imaginary[bin] * spectrum.imaginary[bin]
            };
            for (bin, power) in self.magnitudes.iter_mut().enumerate() {
                *power += power_at(bin) + power_at((points - bin) & (points - 1));
            }
        }
        self.magnitudes.iter_mut().for_each(|power| *power = power.sqrt());
        partials::find(&self.magnitudes, &mut self.partials);
        let kept = self.partials.iter().flat_map(|partial| &self.magnitudes[partial.bins.clone()]);
        let kept_energy: f32 = kept.map(|magnitude| magnitude * magnitude).sum();
        let whole_energy: f32 = self.magnitudes.iter().map(|magnitude| magnitude * magnitude).sum();
        let is_noise = kept_energy < LEAST_KEPT_SHARE * whole_energy;
        self.power = if is_noise { 0.0 } else { kept_energy / (WINDOW_POWER * (points * points) as f32) };
    }

    /// Starts at full level, where the frames that were analysed end.
    pub fn start(&mut self, seed: u64) {
        self.sums.iter_mut().for_each(|sums| sums.fill(0.0));
        self.ready = 0..0;
        (0..OVERLAP).for_each(|_| self.add_frame(seed));
    }

    pub fn play(&mut self, output: &mut [Aligned<f32>], mut frames: Range<usize>, seed: u64) {
        while !frames.is_empty() {
            if self.ready.is_empty() {
                self.add_frame(seed);
            }
            let count = frames.len().min(self.ready.len());
            for (output, sums) in output.iter_mut().zip(&self.sums) {
                output[frames.start..][..count].copy_from_slice(&sums[self.ready.start..][..count]);
            }
            frames.start += count;
            self.ready.start += count;
        }
    }

    fn add_frame(&mut self, seed: u64) {
        let points = self.points;
        for sums in &mut self.sums {
            let kept = sums.len() - self.ready.end;
            sums.copy_within(self.ready.end.., 0);
            sums[kept..].fill(0.0);
        }
        self.ready = 0..points / OVERLAP;
        self.turn_partials(seed);
        let scale = 1.0 / (WINDOW_POWER * (OVERLAP * points) as f32);
        for pair in 0..self.spectra.len() {
            self.turn_spectrum(pair);
            // With its parts swapped before and after, an FFT is its own inverse.
            std::mem::swap(&mut self.data.real, &mut self.data.imaginary);
            fft(points, &mut self.data, &mut self.spare);
            let channels = self.sums.iter_mut().zip(&self.is_sounding).skip(2 * pair);
            for ((sums, &is_sounding), part) in channels.zip([&self.data.imaginary, &self.data.real]) {
                let scale = if is_sounding { scale } else { 0.0 };
                for ((sum, sample), weight) in sums.iter_mut().zip(part).zip(hann(points)) {
                    *sum += scale * weight * sample;
                }
            }
        }
    }

    fn turn_partials(&mut self, seed: u64) {
        self.frames_made += 1;
        let mut rng = Rng::new(Rng::new(seed).bits() ^ Rng::new(!self.frames_made).bits());
        for partial in &mut self.partials {
            let wander = angle(rng.between(-partial.wander_turns, partial.wander_turns));
            partial.phase = partial.phase.wrapping_add(partial.phase_step).wrapping_add(wander);
        }
    }

    /// Fills `data` with one spectrum, with each partial at its phase.
    fn turn_spectrum(&mut self, pair: usize) {
        let points = self.points;
        let real = &self.spectra[pair].real[..points];
        let imaginary = &self.spectra[pair].imaginary[..points];
        let turned_real = &mut self.data.real[..points];
        let turned_imaginary = &mut self.data.imaginary[..points];
        turned_real.fill(0.0);
        turned_imaginary.fill(0.0);
        for partial in &self.partials {
            let [cos, sin] = cos_and_sin(partial.phase).map(|part| partial.gain * part);
            for bin in partial.bins.clone() {
                // Negative frequencies turn the other way.
                for (bin, sin) in [(bin, sin), (points - bin, -sin)] {
                    turned_real[bin] = real[bin] * cos - imaginary[bin] * sin;
                    turned_imaginary[bin] = real[bin] * sin + imaginary[bin] * cos;
                }
            }
        }
    }
}

fn fft(points: usize, data: &mut Complexes, spare: &mut Complexes) {
    vectorized!(simd => Fft::shared(points).transform(simd, data, spare));
}
