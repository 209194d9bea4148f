//! Measures of one channel. Levels are in dBFS.

use std::f64::consts::{PI, SQRT_2};

/// What is quieter counts as this loud, so that silence has a level.
const FLOOR_DB: f64 = -150.0;

pub fn level_db(samples: &[f32]) -> f64 {
    let energy: f64 = samples.iter().map(|&sample| f64::from(sample * sample)).sum();
    at_least(10.0 * (energy / samples.len() as f64).log10(), FLOOR_DB)
}

pub fn peak_db(samples: &[f32]) -> f64 {
    let peak = samples.iter().map(|sample| sample.abs().to_bits()).max().map_or(0.0, f32::from_bits);
    at_least(20.0 * f64::from(peak).log10(), FLOOR_DB)
}

/// Unlike `f64::max`, it keeps a figure that is not a number.
pub fn at_least(figure: f64, least: f64) -> f64 {
    if figure < least { least } else { figure }
}

pub fn highest(figures: impl IntoIterator<Item = f64>) -> f64 {
    figures
        .into_iter()
        .reduce(|highest, figure| if figure.is_nan() { figure } else { at_least(highest, figure) })
        .unwrap_or(f64::NAN)
}

/// The level of each whole window.
pub fn levels_db(samples: &[f32], window: usize) -> impl Iterator<Item = f64> {
    samples.chunks_exact(window).map(level_db)
}

pub fn scaled(samples: &[f32], gain_db: f32) -> Vec<f32> {
    let gain = olaf_signals::gain_of_db(gain_db);
    samples.iter().map(|sample| gain * sample).collect()
}

#[derive(Clone, Copy)]
pub enum Pass {
    High,
    Low,
}

/// A Butterworth filter of the second order, as a state-variable filter.
#[derive(Clone, Copy, Default)]
struct Filter {
    gain: f64,
    scale: f64,
    band: f64,
    low: f64,
}

impl Filter {
    fn tune(&mut self, hz: f64, rate: u32) {
        self.gain = (PI * hz / f64::from(rate)).tan();
        self.scale = 1.0 / (1.0 + self.gain * (SQRT_2 + self.gain));
    }

    fn next(&mut self, sample: f64, pass: Pass) -> f64 {
        // The offset keeps the states from becoming denormal.
        let high = (sample + 1e-20 - (SQRT_2 + self.gain) * self.band - self.low) * self.scale;
        let band = self.band + self.gain * high;
        let low = self.low + self.gain * band;
        self.band = band + self.gain * high;
        self.low = low + self.gain * band;
        match pass {
            Pass::High => high,
            Pass::Low => low,
        }
    }
}

/// `hz_at` gives the filter's corner at each frame.
pub fn filtered(samples: &[f32], rate: u32, pass: Pass, hz_at: impl Fn(usize) -> f64) -> Vec<f32> {
    const FRAMES_PER_CORNER: usize = 64;
    let mut filter = Filter::default();
    let mut output = Vec::with_capacity(samples.len());
    for stretch in samples.chunks(FRAMES_PER_CORNER) {
        filter.tune(hz_at(output.len()), rate);
        output.extend(stretch.iter().map(|&sample| filter.next(sample.into(), pass) as f32));
    }
    output
}

/// What lies above 4 kHz, where a click stands out from low notes.
pub fn treble(samples: &[f32], rate: u32) -> Vec<f32> {
    let mut filters = [Filter::default(); 3];
    filters.iter_mut().for_each(|filter| filter.tune(4000.0, rate));
    let through_all =
        |&sample: &f32| filters.iter_mut().fold(sample.into(), |sample, filter| filter.next(sample, Pass::High)) as f32;
    samples.iter().map(through_all).collect()
}

/// The largest mean under a Hann window of a quarter of a second.
pub fn offset_db(samples: &[f32], rate: u32) -> f64 {
    let size = rate as usize / 4;
    let weight = |frame: usize| 2.0 * (PI * frame as f64 / size as f64).sin().powi(2) / size as f64;
    let weights: Vec<_> = (0..size).map(weight).collect();
    let mean = |window: &[f32]| {
        window.iter().zip(&weights).map(|(&sample, weight)| f64::from(sample) * weight).sum::<f64>() as f32
    };
    peak_db(&samples.windows(size).step_by(size / 16).map(mean).collect::<Vec<_>>())
}

/// The mean frequency of what lies under 2 kHz, weighted by power. It is found from the level of the slope.
pub fn pitch_hz(samples: &[f32], rate: u32) -> f64 {
    let low = filtered(samples, rate, Pass::Low, |_| 2000.0);
    let slopes: Vec<_> = low.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let ratio = 10f64.powf((level_db(&slopes) - level_db(&low)) / 20.0);
    (ratio / 2.0).asin() * f64::from(rate) / PI
}
