//! What the scenes play: one channel, at the level of a track in a mix.

use std::f64::consts::TAU;

use olaf_signals::{self as signals, Rng};

/// The first is the one that scenes play at.
const RATES: [u32; 3] = [48_000, 44_100, 96_000];
const SECONDS: usize = 4;
const LEVEL_DB: f64 = -18.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A pure tone.
    Bass,
    /// Steady notes with few overtones, so that a click stands out above them. Each second of it loops without a seam.
    Chord,
    /// Steady, and with something at every frequency.
    Band,
    /// With attacks and rests.
    Music,
}

pub struct Sound {
    pub name: String,
    pub(crate) kind: Kind,
    /// Each rate that it has, with its samples.
    takes: Vec<(u32, Vec<f32>)>,
}

/// A sine's frequency in Hz, and its amplitude.
type Partial = (f64, f64);

impl Sound {
    /// The seed picks the notes.
    pub fn generated(seed: u64) -> Vec<Self> {
        let mut rng = Rng::new(seed);
        let root_hz = f64::from(rng.between(41.0, 62.0)).round();
        let overtones = |hz: f64, count: u32| {
            (1..=count).map(move |number| (hz.round() * f64::from(number), 1.0 / f64::from(number)))
        };
        let chord: Vec<_> = [2.0, 3.0, 5.04].into_iter().flat_map(|ratio| overtones(ratio * root_hz, 3)).collect();
        // As many in each octave, which makes pink noise that is the same at every rate.
        let hiss = (0..400).map(|_| (60.0 * f64::from(rng.between(0.0, 8.0)).exp2(), 0.04));
        let band: Vec<_> = overtones(2.0 * root_hz, 6).chain(hiss).collect();
        vec![
            Self::at_each_rate("a pure bass", Kind::Bass, |rate| sines(&[(root_hz, 1.0)], rate)),
            Self::at_each_rate("a chord", Kind::Chord, |rate| sines(&chord, rate)),
            Self::at_each_rate("a full band", Kind::Band, |rate| sines(&band, rate)),
            Self::at_each_rate("a beat", Kind::Music, |rate| signals::music(rate, SECONDS * rate as usize).remove(0)),
        ]
    }

    /// One channel of a recording, which is looped or cut to the usual length.
    pub fn recorded(name: &str, rate: u32, samples: &[f32]) -> Self {
        let samples: Vec<_> = samples.iter().copied().cycle().take(SECONDS * rate as usize).collect();
        Self { name: name.to_owned(), kind: Kind::Music, takes: vec![(rate, at_usual_level(samples))] }
    }

    fn at_each_rate(name: &str, kind: Kind, make: impl Fn(u32) -> Vec<f32>) -> Self {
        Self { name: name.to_owned(), kind, takes: RATES.map(|rate| (rate, at_usual_level(make(rate)))).into() }
    }

    pub(crate) fn rate(&self) -> u32 {
        self.takes[0].0
    }

    pub(crate) fn samples(&self) -> &[f32] {
        &self.takes[0].1
    }

    pub fn is_generated(&self) -> bool {
        self.takes.len() > 1
    }

    pub(crate) fn at_other_rates(&self) -> &[(u32, Vec<f32>)] {
        &self.takes[1..]
    }

    pub(crate) fn frames(&self, seconds: f64) -> usize {
        (seconds * f64::from(self.rate())) as usize
    }
}

fn sines(partials: &[Partial], rate: u32) -> Vec<f32> {
    let mut rng = Rng::new(1);
    let mut samples = vec![0.0; SECONDS * rate as usize];
    for &(hz, amplitude) in partials {
        let step = TAU * hz / f64::from(rate);
        let phase = TAU * f64::from(rng.between(0.0, 1.0));
        let twice_cosine = 2.0 * step.cos();
        let mut last = amplitude * (phase - step).sin();
        let mut now = amplitude * phase.sin();
        for sample in &mut samples {
            *sample += now;
            (last, now) = (now, twice_cosine * now - last);
        }
    }
    samples.into_iter().map(|sample| sample as f32).collect()
}

fn at_usual_level(samples: Vec<f32>) -> Vec<f32> {
    let audio = [samples];
    let gain = signals::gain_of_db((LEVEL_DB - signals::level_db(&audio)) as f32);
    signals::map(&audio, |sample| gain * sample).remove(0)
}
