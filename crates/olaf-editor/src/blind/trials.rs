//! A blind test from its first trial to its last answer. This alone knows what X is.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use olaf_core::Setting;
use olaf_core::inspect::Audition;

use super::abx::Score;
use super::setup::{Pairing, Source};
use super::staircase::{Finding, HARSHEST, Staircase};

pub enum Method {
    Abx { trials: u32 },
    Staircase(Staircase),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Score,
    Found(Finding),
}

/// A level of the staircase as a value of that setting. Halving a bitrate counts as about 11 dB.
pub fn amount_at(level: i32, setting: Setting) -> f32 {
    let (lowest, highest) = setting.range();
    setting.nearest(match setting {
        Setting::Bitrate => highest * (lowest / highest).powf(level as f32 / HARSHEST as f32),
        _ => (level - HARSHEST) as f32,
    })
}

pub struct Trials {
    method: Method,
    pairing: Pairing,
    setting: Setting,
    seed: u64,
    playing: Source,
    has_played_x: bool,
    switch_number: u16,
    score: Score,
}

impl Trials {
    /// `setting` is the one that a staircase moves.
    pub fn new(method: Method, pairing: Pairing, setting: Setting, seed: u64) -> Self {
        Self {
            method,
            pairing,
            setting,
            seed,
            playing: Source::A,
            has_played_x: false,
            switch_number: 0,
            score: Score::default(),
        }
    }

    fn is_x_b(&self) -> bool {
        BuildHasherDefault::<DefaultHasher>::default().hash_one((self.seed, self.score.trials)) & 1 == 1
    }

    pub fn method(&self) -> &Method {
        &self.method
    }

    pub fn pairing(&self) -> Pairing {
        self.pairing
    }

    /// What the answers so far show, if this is a staircase that they are enough for.
    pub fn early_outcome(&self) -> Option<Outcome> {
        let Method::Staircase(staircase) = &self.method else { return None };
        staircase.finding_so_far().map(Outcome::Found)
    }

    /// The score so far, which must not be shown before the end.
    pub fn score(&self) -> Score {
        self.score
    }

    pub fn playing(&self) -> Source {
        self.playing
    }

    pub fn can_answer(&self) -> bool {
        self.has_played_x
    }

    pub fn play(&mut self, source: Source) {
        self.playing = source;
        self.has_played_x |= source == Source::X;
        self.switch_number = self.switch_number.wrapping_add(1);
    }

    pub fn audition(&self) -> Audition {
        let amount = match &self.method {
            Method::Abx { .. } => None,
            Method::Staircase(staircase) => Some(amount_at(staircase.level(), self.setting)),
        };
        let plays_b = if self.playing == Source::X { self.is_x_b() } else { self.playing == Source::B };
        Audition { sound: self.pairing.sound(plays_b), switch_number: self.switch_number, amount }
    }

    /// Takes the answer that X is `source`. The next trial starts on A, while the codec settles.
    pub fn answer(&mut self, source: Source) -> Option<Outcome> {
        let is_right = (source == Source::B) == self.is_x_b();
        self.score.right += u32::from(is_right);
        self.score.trials += 1;
        self.has_played_x = false;
        self.play(Source::A);
        match &mut self.method {
            Method::Abx { trials } => (self.score.trials == *trials).then_some(Outcome::Score),
            Method::Staircase(staircase) => staircase.answer(is_right).map(Outcome::Found),
        }
    }
}
