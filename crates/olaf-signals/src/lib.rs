//! Seeded signals and plain measures, for tests, training and demonstrations. Audio is one `Vec` per channel.
#![forbid(unsafe_code)]

mod measures;
mod rng;

use std::sync::Mutex;

use olaf_core::{DemoMix, Engine, Format, Meter, Preset, Setting, Settings};

pub use measures::*;
pub use rng::Rng;

/// One `Vec` of samples per channel.
pub type Audio = Vec<Vec<f32>>;

/// The demo loop in full float precision, repeated or cut to `frames`.
pub fn music(sample_rate: u32, frames: usize) -> Audio {
    static MADE: Mutex<Vec<(u32, Audio)>> = Mutex::new(Vec::new());
    let mut made = MADE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    let index = made.iter().position(|(rate, _)| *rate == sample_rate).unwrap_or_else(|| {
        made.push((sample_rate, DemoMix::default().render(sample_rate)));
        made.len() - 1
    });
    made[index].1.iter().map(|samples| samples.iter().copied().cycle().take(frames).collect()).collect()
}

/// Gaussian noise at an RMS level in dBFS, different in each channel.
pub fn noise(seed: u64, channels: usize, frames: usize, level_db: f32) -> Audio {
    let mut rng = Rng::new(seed);
    let gain = gain_of_db(level_db);
    (0..channels).map(|_| (0..frames).map(|_| gain * rng.gaussian()).collect()).collect()
}

/// A sine, the same in each channel.
pub fn tone(channels: usize, frames: usize, cycles_per_sample: f64, amplitude: f32) -> Audio {
    let sample = |frame| amplitude * libm::sin(std::f64::consts::TAU * cycles_per_sample * frame as f64) as f32;
    vec![(0..frames).map(sample).collect(); channels]
}

/// One of the kinds of signal that trip codecs: any bit patterns, integers of any depth, huge, denormal,
/// constant, square or sparse, and sometimes with NaN, infinities and -0 strewn in.
pub fn awkward(rng: &mut Rng, channels: usize, frames: usize) -> Audio {
    let kind = rng.below(9);
    let period = 1 + rng.below(300);
    let amplitude = [1e-39, 1e-6, 0.01, 0.5, 1.0, 30.0, 1e30][rng.below(7)];
    let mut audio = match kind {
        0 => (0..channels).map(|_| (0..frames).map(|_| f32::from_bits(rng.bits() as u32)).collect()).collect(),
        1 => map(&noise(rng.bits(), channels, frames, -6.0), |sample| sample * amplitude),
        2 => on_grid(&noise(rng.bits(), channels, frames, rng.between(-90.0, 0.0)), 1 + rng.below(24) as u32),
        3 => tone(channels, frames, 0.5 / period as f64, amplitude),
        4 => on_grid(&tone(channels, frames, 0.37 / period as f64, 1.0), [8, 16, 24][rng.below(3)]),
        5 => map(&tone(channels, frames, 0.5 / period as f64, 1.0), |sample| amplitude.copysign(sample)),
        6 => map(&noise(rng.bits(), channels, frames, 0.0), |sample| if sample > 2.5 { amplitude } else { 0.0 }),
        7 => (0..channels).map(|channel| vec![amplitude * channel as f32; frames]).collect(),
        _ => music(44_100, frames).into_iter().cycle().take(channels).collect(),
    };
    if rng.below(4) == 0 && frames > 0 {
        for special in [f32::NAN, f32::from_bits(0xFFA1_2345), f32::INFINITY, f32::NEG_INFINITY, -0.0, 1e-42, f32::MAX]
        {
            audio[rng.below(channels)][rng.below(frames)] = special;
        }
    }
    audio
}

/// Any lossy settings: each is at its default, at an end of its range, or anywhere.
pub fn random_settings(rng: &mut Rng) -> Settings {
    let mut settings = Settings::default();
    for &setting in Setting::ALL.iter().filter(|&&setting| setting != Setting::Bypass) {
        let (min, max) = setting.range();
        match rng.below(8) {
            0 => settings.set(setting, min),
            1 => settings.set(setting, max),
            2..=4 => settings.set(setting, rng.between(min, max)),
            _ => {}
        }
    }
    // Each generation takes as long to test as all else, so many of them are rare.
    let most_generations = if rng.below(16) == 0 { f32::MAX } else { 2.0 };
    settings.with(Setting::Generations, settings.get(Setting::Generations).min(most_generations))
}

/// The same as a preset file. The core's unit tests need it so, as their `Settings` is not this crate's.
pub fn random_preset_text(rng: &mut Rng) -> String {
    Preset::new("", random_settings(rng)).to_string()
}

/// Settings from `key=value` pairs with spaces between.
///
/// # Panics
/// If a pair is neither a line of a preset nor a Latency.
pub fn settings(pairs: &str) -> Settings {
    let (latencies, others): (Vec<_>, Vec<_>) = pairs.split(' ').partition(|pair| pair.starts_with("latency="));
    let preset = Preset::parse(format!("name=\n{}", others.join("\n")).as_bytes()).expect("the pairs of a preset");
    let latency = |pair: &str| Setting::Latency.parse(&pair["latency=".len()..]).expect("a Latency");
    latencies.into_iter().fold(preset.settings, |settings, pair| settings.with(Setting::Latency, latency(pair)))
}

pub fn gain_of_db(db: f32) -> f32 {
    libm::exp10f(db / 20.0)
}

/// Applies `change` to every sample.
pub fn map(audio: &[Vec<f32>], change: impl Fn(f32) -> f32) -> Audio {
    audio.iter().map(|samples| samples.iter().map(|&sample| change(sample)).collect()).collect()
}

/// The audio as integer PCM of this many bits would hold it.
pub fn on_grid(audio: &[Vec<f32>], bits: u32) -> Audio {
    let scale = (1u32 << (bits - 1)) as f32;
    map(audio, |sample| (sample * scale).round().clamp(-scale, scale - 1.0) / scale + 0.0)
}

/// Whether two signals have the same bits.
pub fn identical(a: &[Vec<f32>], b: &[Vec<f32>]) -> bool {
    let same = |(a, b): (&Vec<f32>, &Vec<f32>)| a.iter().map(|x| x.to_bits()).eq(b.iter().map(|x| x.to_bits()));
    a.len() == b.len() && a.iter().zip(b).all(same)
}

/// The frames in `range`.
pub fn cut(audio: &[Vec<f32>], range: std::ops::Range<usize>) -> Audio {
    audio.iter().map(|samples| samples[range.clone()].to_vec()).collect()
}

/// One signal after another.
pub fn joined(first: &[Vec<f32>], second: &[Vec<f32>]) -> Audio {
    first.iter().zip(second).map(|(first, second)| [&first[..], second].concat()).collect()
}

/// `a - b`.
pub fn difference(a: &[Vec<f32>], b: &[Vec<f32>]) -> Audio {
    a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a - b).collect()).collect()
}

/// What a new engine plays, with its latency removed, and its meter.
///
/// # Panics
/// If the codecs do not take this format.
pub fn render(input: &[Vec<f32>], sample_rate: u32, settings: &Settings) -> (Audio, Meter) {
    let format = Format::new(input.len(), sample_rate).expect("a format within the limits");
    render_with(Engine::new(format), input, settings)
}

/// [`render`], with this engine.
pub fn render_with(mut engine: Engine, input: &[Vec<f32>], settings: &Settings) -> (Audio, Meter) {
    engine.set_latency(settings);
    let mut audio = joined(input, &vec![vec![0.0; engine.latency()]; input.len()]);
    engine.process(&mut audio, settings);
    (cut(&audio, engine.latency()..audio[0].len()), engine.meter())
}
