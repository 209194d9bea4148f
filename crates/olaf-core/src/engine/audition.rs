//! The audio of a blind test: the codec, the input or the other side of A/B, at one loudness,
//! with a switch that gives nothing away.
//!
//! Every switch fades to silence, rests, and fades in again, whether or not the source changes. The source changes only
//! during the rest.

use super::fader::Fader;
use crate::config::{Config, Listen};
use crate::{Format, Setting, Settings};

const FADE_SECONDS: f32 = 0.01;
/// Longer than the mixer takes to change the source.
const REST_SECONDS: f32 = 0.02;

/// What a blind test can play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Sound {
    /// The engine's input.
    Input,
    /// The engine's own codec.
    Codec,
    /// What a second engine makes of the same input, with the other side of A/B.
    OtherSide,
}

/// What a blind test wants to be heard.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Audition {
    /// It may be the same as before.
    pub sound: Sound,
    /// Each new number is a switch.
    pub switch_number: u16,
    /// In place of the value of Threshold or Bitrate, whichever is in charge.
    pub amount: Option<f32>,
}

impl Audition {
    /// The settings that the codec is heard with.
    pub fn applied_to(self, settings: &Settings) -> Settings {
        let in_charge = if settings.uses(Setting::Bitrate) { Setting::Bitrate } else { Setting::Threshold };
        // Auto Gain rests while Listen is on Difference.
        let fair = settings.with(Setting::AutoGain, 1.0).with(Setting::Listen, 0.0);
        self.amount.map_or(fair, |amount| fair.with(in_charge, amount))
    }

    /// The settings with which an engine that is in no test plays what a test would play as its codec.
    pub fn whole_codec(settings: &Settings) -> Settings {
        let plain = Self { sound: Sound::Codec, switch_number: 0, amount: None };
        plain.applied_to(settings).with(Setting::Mix, 100.0)
    }
}

pub(super) struct Switch {
    fader: Fader,
    rest_frames: usize,
    wanted: Option<Audition>,
    heard: Option<Audition>,
    rest_frames_left: usize,
}

impl Switch {
    pub fn new(format: Format) -> Self {
        let fader = Fader::new(format, FADE_SECONDS);
        let rest_frames = (REST_SECONDS * format.sample_rate() as f32) as usize;
        Self { fader, rest_frames, wanted: None, heard: None, rest_frames_left: 0 }
    }

    /// Returns the settings to run with. A bypass ends any test at once.
    pub fn request(&mut self, audition: Option<Audition>, settings: &Settings) -> Settings {
        self.wanted = audition;
        if settings.is_on(Setting::Bypass) {
            self.end_at_once();
        }
        self.wanted.map_or(*settings, |audition| audition.applied_to(settings))
    }

    /// Ends any test without a fade. Returns whether there was one, or a fade from one.
    pub fn end_at_once(&mut self) -> bool {
        let was_heard = self.wanted.is_some() || self.heard.is_some() || !self.fader.is_open();
        self.wanted = None;
        self.heard = None;
        self.rest_frames_left = 0;
        self.fader.open_at_once();
        was_heard
    }

    /// Changes `config` to the source that is heard, and returns the frames for which that holds.
    pub fn prepare(&mut self, config: &mut Config) -> usize {
        if self.wanted != self.heard && self.fader.frames_to_silence() == 0 {
            self.heard = self.wanted;
            self.rest_frames_left = self.rest_frames;
        }
        if let Some(audition) = self.heard {
            config.mixer.listen = Listen::Output;
            config.mixer.wet_share = (audition.sound == Sound::Codec).into();
        }
        match self.wanted == self.heard {
            false => self.fader.frames_to_silence(),
            true if self.rest_frames_left > 0 => self.rest_frames_left,
            true => usize::MAX,
        }
    }

    pub fn plays_other_side(&self) -> bool {
        self.heard.is_some_and(|audition| audition.sound == Sound::OtherSide)
    }

    /// Fades one channel of the frames that [`Self::advance`] then passes.
    pub fn fade(&self, samples: &mut [f32]) {
        self.fader.fade(samples, self.wants_silence());
    }

    pub fn advance(&mut self, frames: usize) {
        self.fader.advance(frames, self.wants_silence());
        self.rest_frames_left = self.rest_frames_left.saturating_sub(frames);
    }

    fn wants_silence(&self) -> bool {
        self.wanted != self.heard || self.rest_frames_left > 0
    }
}
