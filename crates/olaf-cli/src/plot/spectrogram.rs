//! The spectrograms of an input, its output and their difference, gathered in bounded memory.

use std::f32::consts::TAU;
use std::sync::Arc;

use olaf_core::Format;
use realfft::{RealFftPlanner, RealToComplex};

pub const ROWS: usize = 272;
/// At this many, the columns are merged in twos.
const MOST_COLUMNS: usize = 3400;
/// A short recording is analysed this many times in each window, and a long one twice.
const FINEST_STEPS: usize = 32;
const HIGHEST_HZ: f32 = 24_000.0;

/// The power in each row, lowest first, where a full-scale sine has 1: for the input, the output and the difference.
pub type Column = [[f32; ROWS]; 3];

/// The frequency axis is a square root. That leaves room both for notes and for what a codec does to the treble.
#[derive(Clone, Copy)]
pub struct Frequencies {
    pub highest_hz: f32,
}

impl Frequencies {
    /// From 0 to 1.
    pub fn place(self, hz: f32) -> f32 {
        (hz / self.highest_hz).sqrt()
    }

    fn hz(self, place: f32) -> f32 {
        self.highest_hz * place * place
    }
}

pub struct Spectrograms {
    pub frequencies: Frequencies,
    sample_rate: f32,
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    /// What has yet to be analysed, for each channel of the input and of the output.
    pending: [Vec<Vec<f32>>; 2],
    column_frames: usize,
    /// The frames that the analyses so far stand for.
    frames: usize,
    columns: Vec<Column>,
}

impl Spectrograms {
    pub fn new(format: Format) -> Self {
        // About 40 ms, and no more at low rates.
        let size = (format.sample_rate() as usize / 32).next_power_of_two();
        let sample_rate = format.sample_rate() as f32;
        let hann = |frame: usize| (1.0 - (TAU * frame as f32 / size as f32).cos()) * 2.0 / size as f32;
        Self {
            frequencies: Frequencies { highest_hz: HIGHEST_HZ.min(sample_rate / 2.0) },
            sample_rate,
            fft: RealFftPlanner::new().plan_fft_forward(size),
            window: (0..size).map(hann).collect(),
            // So that the first window is centred on the start.
            pending: [(); 2].map(|()| vec![vec![0.0; size / 2]; format.channels()]),
            column_frames: size / FINEST_STEPS,
            frames: 0,
            columns: Vec::new(),
        }
    }

    /// The output may lag behind the input.
    pub fn add(&mut self, input: &[Vec<f32>], output: &[Vec<f32>]) {
        let finite = |sample: &f32| if sample.is_finite() { sample.clamp(-1e6, 1e6) } else { 0.0 };
        for (pending, audio) in self.pending.iter_mut().zip([input, output]) {
            pending.iter_mut().zip(audio).for_each(|(pending, samples)| pending.extend(samples.iter().map(finite)));
        }
        let mut start = 0;
        while self.pending.iter().all(|audio| start + self.window.len() <= audio[0].len()) {
            let step = self.column_frames.min(self.window.len() / 2);
            self.book(&self.analyse(start), step);
            start += step;
        }
        self.pending.iter_mut().flatten().for_each(|samples| drop(samples.drain(..start)));
    }

    /// Analyses what is left, up to the end.
    pub fn finish(&mut self) {
        let silence = vec![vec![0.0; self.window.len() / 2]; self.pending[0].len()];
        self.add(&silence, &silence);
    }

    /// The mean of the columns between two times, or the one that is there.
    pub fn between(&self, from_seconds: f32, to_seconds: f32) -> Column {
        let index = |seconds: f32| (seconds * self.sample_rate / self.column_frames as f32) as usize;
        let first = index(from_seconds).min(self.columns.len().saturating_sub(1));
        let end = index(to_seconds).max(first + 1).min(self.columns.len());
        let mut mean = [[0.0; ROWS]; 3];
        self.columns[first..end].iter().for_each(|column| add_to(&mut mean, column, 1.0 / (end - first) as f32));
        mean
    }

    fn analyse(&self, start: usize) -> Column {
        let [inputs, outputs] = &self.pending;
        let mut powers = [(); 3].map(|()| vec![0.0; self.window.len() / 2 + 1]);
        for (input, output) in inputs.iter().zip(outputs) {
            let [input, output] = [input, output].map(|samples| {
                let mut windowed: Vec<_> = samples[start..].iter().zip(&self.window).map(|(a, b)| a * b).collect();
                let mut spectrum = self.fft.make_output_vec();
                self.fft.process(&mut windowed, &mut spectrum).expect("both have the lengths of the plan");
                spectrum
            });
            for (bin, (input, output)) in input.iter().zip(&output).enumerate() {
                for (powers, value) in powers.iter_mut().zip([*input, *output, input - output]) {
                    powers[bin] += value.norm_sqr() / inputs.len() as f32;
                }
            }
        }
        powers.map(|powers| std::array::from_fn(|row| self.row_power(&powers, row)))
    }

    /// The mean of a row's bins, or where it is narrower than one, a value between the two nearest.
    fn row_power(&self, powers: &[f32], row: usize) -> f32 {
        let bins_per_hz = self.window.len() as f32 / self.sample_rate;
        let [low, high] = [row, row + 1].map(|edge| self.frequencies.hz(edge as f32 / ROWS as f32) * bins_per_hz);
        if high - low >= 1.0 {
            let bins = &powers[low.round() as usize..high.round() as usize];
            return bins.iter().sum::<f32>() / bins.len() as f32;
        }
        let middle = (low + high) / 2.0;
        let below = powers[middle as usize];
        below + middle.fract() * (powers[middle as usize + 1] - below)
    }

    /// Adds an analysis that stands for `frames` to its column.
    fn book(&mut self, analysis: &Column, frames: usize) {
        if self.frames.is_multiple_of(self.column_frames) {
            self.columns.push([[0.0; ROWS]; 3]);
        }
        let share = frames as f32 / self.column_frames as f32;
        self.columns.last_mut().into_iter().for_each(|column| add_to(column, analysis, share));
        self.frames += frames;
        if self.frames == MOST_COLUMNS * self.column_frames {
            for merged in 0..MOST_COLUMNS / 2 {
                let mut mean = [[0.0; ROWS]; 3];
                self.columns[2 * merged..][..2].iter().for_each(|column| add_to(&mut mean, column, 0.5));
                self.columns[merged] = mean;
            }
            self.columns.truncate(MOST_COLUMNS / 2);
            self.column_frames *= 2;
        }
    }
}

fn add_to(sum: &mut Column, column: &Column, weight: f32) {
    sum.as_flattened_mut().iter_mut().zip(column.as_flattened()).for_each(|(sum, power)| *sum += weight * power);
}
