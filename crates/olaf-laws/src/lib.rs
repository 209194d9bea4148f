//! The laws of a song, and a suite that holds every factory preset to them, with every codec.
//!
//! A [`Subject`] is a preset with a codec. Each of the scenes in `scenes` plays a subject as a host would, on the
//! [`Sound`]s that it is given, and returns [`Finding`]s. Presets and codecs come from the core, so a new one is tried
//! without a change here. `exemptions` lists the presets whose purpose it is to break a law.
#![forbid(unsafe_code)]

mod exemptions;
mod measures;
mod scenes;
mod sounds;
mod track;

use std::fmt;

use olaf_core::inspect::Codec;
use olaf_core::{Preset, Setting, Settings};
use rayon::prelude::*;

pub use exemptions::{EXEMPTIONS, Exemption};
pub use scenes::{SCENES, Scene};
pub use sounds::Sound;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// The same sound has the same level, within 3 dB, in mono, in the centre and hard left, at any rate and Latency.
    Level,
    /// A source stays where it is panned.
    Image,
    /// Sound in is sound out. Only a loss, or a threshold above all of it, may mute.
    NoGaps,
    /// A loop's turn, a jump, or a change of preset or of any control adds no click and no burst.
    NoClicks,
    /// After a break, a filter sweep or a stop, the level is right within a quarter of a second.
    NoPumping,
    /// What is drawn on a line of the grid acts on that line, in any metre, even if it arrives one buffer late.
    InTime,
    /// When the music stops, only Freeze goes on.
    Stops,
    /// A saved project sounds the same when it is reopened, at any sample rate, and in an export.
    Stays,
}

impl Law {
    pub const ALL: [Self; 8] = [
        Self::Level,
        Self::Image,
        Self::NoGaps,
        Self::NoClicks,
        Self::NoPumping,
        Self::InTime,
        Self::Stops,
        Self::Stays,
    ];
}

/// A factory preset, with its own codec or with another.
#[derive(Clone)]
pub struct Subject {
    pub preset: String,
    pub codec: Codec,
    pub has_own_codec: bool,
    pub settings: Settings,
}

impl Subject {
    pub fn all() -> Vec<Self> {
        let with_each_codec = |preset: Preset| {
            Codec::ALL.map(|codec| Self {
                preset: preset.name.clone(),
                codec,
                has_own_codec: codec == Codec::of(&preset.settings),
                settings: codec.applied_to(preset.settings),
            })
        };
        // Presets that differ only in what a standard codec does not use are one subject with it.
        let mut subjects: Vec<Self> = Vec::new();
        for subject in Preset::factory().into_iter().flat_map(with_each_codec) {
            if subject.has_own_codec || !subjects.iter().any(|earlier| earlier.plays_like(&subject)) {
                subjects.push(subject);
            }
        }
        subjects
    }

    fn plays_like(&self, other: &Self) -> bool {
        // The scenes turn these on.
        let with_losses = self.settings.with(Setting::PacketLoss, 100.0).with(Setting::Freeze, 1.0);
        let is_alike = |&setting: &Setting| {
            !with_losses.uses(setting) || self.settings.get(setting) == other.settings.get(setting)
        };
        matches!(self.codec, Codec::Standard(_)) && Setting::ALL.iter().all(is_alike)
    }
}

/// One figure, and the most that its law allows.
pub struct Measure {
    pub what: String,
    pub figure: f64,
    pub most: f64,
}

/// A subject in a scene, on one sound.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub subject: &'a Subject,
    pub scene: &'static Scene,
    pub sound: &'a Sound,
}

pub struct Finding<'a> {
    pub trial: Trial<'a>,
    pub measure: Measure,
}

impl Finding<'_> {
    /// A figure that is not a number does not hold.
    pub fn holds(&self) -> bool {
        self.measure.figure <= self.measure.most
    }

    pub fn exemption(&self) -> Option<&'static Exemption> {
        EXEMPTIONS.iter().find(|exemption| exemption.covers(self.trial))
    }

    pub fn is_fault(&self) -> bool {
        !self.holds() && self.exemption().is_none()
    }
}

impl fmt::Display for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Trial { subject, scene, sound } = self.trial;
        let Measure { what, figure, most } = &self.measure;
        let own = if subject.has_own_codec { "own " } else { "" };
        write!(
            f,
            "{:?}, {}: {} with {own}{}, on {}: ",
            scene.law,
            scene.name,
            subject.preset,
            subject.codec.name(),
            sound.name
        )?;
        write!(f, "{what} is {figure:.1}, and may be {most}")
    }
}

/// Each subject in each scene, on each of the sounds that suit that scene. A recording is played only with a preset's own
/// codec, which keeps the whole to a few minutes.
pub fn trials<'a>(subjects: &'a [Subject], sounds: &'a [Sound]) -> Vec<Trial<'a>> {
    let mut trials = Vec::new();
    for subject in subjects {
        for scene in SCENES {
            let is_tried = |sound: &&Sound| (scene.suits)(sound) && (subject.has_own_codec || sound.is_generated());
            trials.extend(sounds.iter().filter(is_tried).map(|sound| Trial { subject, scene, sound }));
        }
    }
    trials
}

pub fn run<'a>(trials: &[Trial<'a>]) -> Vec<Finding<'a>> {
    let findings = |&trial: &Trial<'a>| {
        let measures = (trial.scene.play)(&trial.subject.settings, trial.sound);
        measures.into_iter().map(move |measure| Finding { trial, measure })
    };
    trials.par_iter().flat_map_iter(findings).collect()
}
