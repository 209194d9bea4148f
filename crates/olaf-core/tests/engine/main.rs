//! The engine from outside: what each control does, and the promises that hold throughout.

mod audition;
mod bandwidth;
mod bitrate;
mod codec;
mod comeback;
mod cosine;
mod files;
mod follow;
mod generations;
mod image;
mod low_cut_and_mono;
mod network;
mod plain_lines;
mod promises;
mod repeats;
mod seam;
mod shaping;
mod smear;
mod song;
mod speakers;
mod standards;
mod sync;

use olaf_core::{Meter, Preset, Settings};
use olaf_signals::{self as signals, Audio};

const RATE: u32 = 48_000;
const SECOND: usize = RATE as usize;

const CODECS: [&str; 2] = ["transform=olaf", "transform=cosine"];

/// Settings from `key=value` pairs.
fn with(text: &str) -> Settings {
    olaf_signals::settings(text)
}

fn music(seconds: usize) -> Audio {
    signals::music(RATE, seconds * SECOND)
}

fn render(input: &[Vec<f32>], text: &str) -> (Audio, Meter) {
    signals::render(input, RATE, &with(text))
}

fn at_level(audio: &[Vec<f32>], level_db: f64) -> Audio {
    let gain = 10f64.powf((level_db - signals::level_db(audio)) / 20.0) as f32;
    signals::map(audio, |sample| sample * gain)
}

/// The share of the first channel's stretches of 5 ms that are silent.
fn muted_share(audio: &[Vec<f32>]) -> f64 {
    let stretches = audio[0].chunks_exact(SECOND / 200);
    let count = stretches.len();
    stretches.filter(|stretch| stretch.iter().all(|sample| sample.abs() < 1e-4)).count() as f64 / count as f64
}

/// The level in dB of the first channel within a twelfth of an octave of `hz`, from windowed probes.
fn band_db(audio: &[Vec<f32>], rate: u32, hz: f64) -> f64 {
    let size = rate as usize / 20;
    let mut power = 0.0;
    for probe_hz in [0.95 * hz, hz, 1.05 * hz] {
        let wave = |n: usize| {
            let (sin, cos) = (std::f64::consts::TAU * probe_hz * n as f64 / f64::from(rate)).sin_cos();
            let window = (std::f64::consts::PI * n as f64 / size as f64).sin().powi(2);
            (window * sin, window * cos)
        };
        let wave: Vec<_> = (0..size).map(wave).collect();
        for frame in audio[0].chunks_exact(size) {
            let sums = frame
                .iter()
                .zip(&wave)
                .fold((0.0, 0.0), |sums, (&x, wave)| (sums.0 + f64::from(x) * wave.0, sums.1 + f64::from(x) * wave.1));
            power += sums.0 * sums.0 + sums.1 * sums.1;
        }
    }
    10.0 * power.log10()
}
