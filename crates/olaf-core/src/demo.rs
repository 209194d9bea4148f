//! The demo loop: four bars of drums, bass, chords and a lead, all synthesized.

use std::f32::consts::{PI, TAU};

use crate::rng::Rng;
use crate::{Setting, Settings};

const SECONDS: f32 = 8.0;
/// Sixteenth notes in the loop.
const STEPS: usize = 64;
const PEAK: f32 = 0.7;

/// Each bar's bass note and chord, as MIDI notes: A minor, F, C, G.
const BARS: [(u8, [u8; 4]); 4] =
    [(33, [57, 60, 64, 71]), (29, [57, 60, 65, 69]), (36, [55, 60, 64, 67]), (31, [55, 59, 62, 69])];
/// The step, the note and its length in steps.
#[rustfmt::skip]
const MELODY: [(usize, u8, usize); 20] = [
    (0, 76, 3), (3, 79, 3), (6, 81, 4), (12, 79, 2), (14, 76, 2),
    (16, 77, 3), (19, 76, 3), (22, 72, 6), (30, 74, 2),
    (32, 76, 3), (35, 79, 3), (38, 84, 4), (44, 83, 2), (46, 79, 2),
    (48, 81, 3), (51, 79, 3), (54, 74, 4), (58, 71, 2), (60, 72, 2), (62, 74, 2),
];

/// Eight seconds of stereo music that loops seamlessly, on the 16-bit grid.
pub fn demo_loop(sample_rate: u32) -> Vec<Vec<f32>> {
    const STEPS_TO_FULL_SCALE: f32 = 32_768.0;
    let mut audio = DemoMix::default().render(sample_rate);
    for sample in audio.iter_mut().flatten() {
        // Adding zero turns -0 into 0.
        *sample = (*sample * STEPS_TO_FULL_SCALE).round() / STEPS_TO_FULL_SCALE + 0.0;
    }
    audio
}

/// The settings that demonstrations go through: rising thresholds, then the lossless bypass.
pub fn demo_steps() -> Vec<(String, Settings)> {
    let lossy = |db| (format!("threshold {db} dB"), Settings::default().with(Setting::Threshold, db));
    let lossless = ("lossless bypass".to_owned(), Settings::default().with(Setting::Bypass, 1.0));
    [-54.0, -42.0, -34.0, -27.0, -20.0].map(lossy).into_iter().chain([lossless]).collect()
}

/// The loop in any key and balance. Not part of the stable API.
#[derive(Clone, Copy)]
pub struct DemoMix {
    /// How far it is transposed.
    pub semitones: f32,
    /// Of the drums, the bass, the chords and the lead.
    pub levels: [f32; 4],
}

impl Default for DemoMix {
    fn default() -> Self {
        Self { semitones: 0.0, levels: [1.0; 4] }
    }
}

impl DemoMix {
    /// In full float precision.
    pub fn render(self, sample_rate: u32) -> Vec<Vec<f32>> {
        song(sample_rate, self.semitones, self.levels)
    }
}

fn song(sample_rate: u32, semitones: f32, [drums, bass, chords, lead]: [f32; 4]) -> Vec<Vec<f32>> {
    let rate = sample_rate as f32;
    let mut track = Track { rate, channels: vec![vec![0.0; (SECONDS * rate) as usize]; 2] };
    let hz = |note: u8| 440.0 * libm::exp2f((f32::from(note) + semitones - 69.0) / 12.0);
    let mut rng = Rng::new(0x01AF);
    for step in 0..STEPS {
        let (root, chord) = BARS[step / 16];
        if matches!(step % 16, 0 | 6 | 8) || step % 32 == 27 {
            track.play(step, 0.35, 0.9 * drums, 0.0, kick());
        }
        if step % 8 == 4 || step == 63 {
            track.play(step, 0.3, 0.5 * drums, -0.1, snare(rate, Rng::new(rng.bits())));
        }
        if step % 2 == 0 || step % 16 == 15 {
            let (decay, level) = if step % 16 == 10 { (0.09, 0.14) } else { (0.018, rng.between(0.1, 0.17)) };
            track.play(step, 6.0 * decay, level * drums, 0.45, hat(rate, decay, Rng::new(rng.bits())));
        }
        if matches!(step % 16, 0 | 3 | 6 | 8 | 11 | 14) {
            let note = root + if step % 16 == 14 { 12 } else { 0 };
            track.play(step, 0.24, 0.36 * bass, 0.0, plucked_saw(rate, hz(note), 220.0, 1400.0, 0.07));
        }
        if matches!(step % 16, 0 | 6 | 10) {
            for (note, (detune, pan)) in
                chord.into_iter().flat_map(|note| [(note, (0.997, -0.8)), (note, (1.003, 0.8))])
            {
                track.play(
                    step,
                    if step % 16 == 6 { 0.5 } else { 0.75 },
                    0.06 * chords,
                    pan,
                    plucked_saw(rate, hz(note) * detune, 1100.0, 4500.0, 0.15),
                );
            }
        }
    }
    for (step, note, length) in MELODY {
        // The note, and two echoes to the sides.
        for (delay, level, pan) in [(0, 0.2, 0.0), (3, 0.06, -0.9), (6, 0.03, 0.9)] {
            track.play(step + delay, length as f32 * SECONDS / STEPS as f32, level * lead, pan, bell(hz(note)));
        }
    }
    let peak = track.channels.iter().map(|samples| crate::level::peak(samples)).fold(1e-9, f32::max);
    track.channels.iter_mut().flatten().for_each(|sample| *sample *= PEAK / peak);
    track.channels
}

struct Track {
    rate: f32,
    channels: Vec<Vec<f32>>,
}

impl Track {
    /// Adds `voice(seconds since its start)`. What runs past the end comes round to the beginning.
    fn play(&mut self, step: usize, seconds: f32, level: f32, pan: f32, mut voice: impl FnMut(f32) -> f32) {
        let frames = self.channels[0].len();
        let gains = [1.0 - pan, 1.0 + pan].map(|share| level * (share / 2.0).sqrt());
        for frame in 0..(seconds * self.rate) as usize {
            let time = frame as f32 / self.rate;
            let sample = voice(time) * (time / 0.001).min((seconds - time) / 0.02).min(1.0);
            for (samples, gain) in self.channels.iter_mut().zip(gains) {
                samples[(step * frames / STEPS + frame) % frames] += gain * sample;
            }
        }
    }
}

fn fall(time: f32, decay: f32) -> f32 {
    libm::expf(-time / decay)
}

fn kick() -> impl FnMut(f32) -> f32 {
    |time| libm::sinf(TAU * (48.0 * time + 3.2 * (1.0 - fall(time, 0.022)))) * fall(time, 0.11)
}

fn snare(rate: f32, mut rng: Rng) -> impl FnMut(f32) -> f32 {
    let mut filter = Filter::default();
    move |time| {
        let (_, band, _) = filter.run(white(&mut rng, rate), 3200.0 / rate);
        1.6 * band * fall(time, 0.06) + 0.7 * libm::sinf(TAU * 185.0 * time) * fall(time, 0.04)
    }
}

fn hat(rate: f32, decay: f32, mut rng: Rng) -> impl FnMut(f32) -> f32 {
    let mut high_pass = Filter::default();
    let mut low_pass = Filter::default();
    move |time| {
        1.5 * low_pass.run(high_pass.run(white(&mut rng, rate), 7000.0 / rate).2, 15_000.0 / rate).0 * fall(time, decay)
    }
}

/// A saw through a low-pass that closes from `rest_hz + sweep_hz` to `rest_hz`.
fn plucked_saw(rate: f32, hz: f32, rest_hz: f32, sweep_hz: f32, decay: f32) -> impl FnMut(f32) -> f32 {
    let mut filter = Filter::default();
    let mut phase = 0.5f32;
    let step = (hz / rate).min(0.45);
    move |time| {
        phase = (phase + step).fract();
        // Rounding off the jump keeps aliasing down.
        let near = |distance: f32| (1.0 - distance / step).max(0.0);
        let rounding = near(phase) * near(phase) - near(1.0 - phase) * near(1.0 - phase);
        let closing = fall(time, decay);
        filter.run(2.0 * phase - 1.0 + rounding, (rest_hz + sweep_hz * closing) / rate).0 * (0.6 + 0.4 * closing)
    }
}

/// Frequency modulation that mellows, with vibrato.
fn bell(hz: f32) -> impl FnMut(f32) -> f32 {
    move |time| {
        let phase = TAU * hz * time + 2.5 * time * libm::sinf(TAU * 5.5 * time);
        let brightness = fall(time, 0.18);
        libm::sinf(phase + (0.5 + 1.6 * brightness) * libm::sinf(2.0 * phase)) * (0.5 + 0.5 * brightness)
    }
}

/// Noise with the same density at every rate.
fn white(rng: &mut Rng, rate: f32) -> f32 {
    rng.between(-1.0, 1.0) * (rate / 44_100.0).sqrt()
}

/// A state-variable filter with a Q of 1.
#[derive(Default)]
struct Filter(f32, f32);

impl Filter {
    /// The low-pass, band-pass and high-pass outputs.
    fn run(&mut self, input: f32, cycles_per_sample: f32) -> (f32, f32, f32) {
        let g = libm::tanf(PI * cycles_per_sample.min(0.45));
        let high = (input - (1.0 + g) * self.0 - self.1) / (1.0 + g + g * g);
        let band = g * high + self.0;
        let low = g * band + self.1;
        *self = Self(band + g * high, low + g * band);
        (low, band, high)
    }
}
