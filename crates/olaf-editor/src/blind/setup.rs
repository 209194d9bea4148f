//! What a blind test compares, and what must stay as it is for the test and its result to hold.

use olaf_core::inspect::{Audition, Sound};
use olaf_core::{Format, Setting, Settings};

use crate::controller::Controller;
use crate::state::Sides;

/// They play no part in a test, except that Output changes all its sounds alike.
const NOT_TESTED: [Setting; 5] = [Setting::Bypass, Setting::Listen, Setting::AutoGain, Setting::Mix, Setting::Output];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    A,
    B,
    /// One of those two.
    X,
}

/// What a test's A and B are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairing {
    InputAndCodec,
    /// The two sides of A/B, by their own names.
    Sides {
        is_on_b: bool,
    },
}

impl Pairing {
    /// What the engine plays as B, or else as A.
    pub fn sound(self, is_b: bool) -> Sound {
        match self {
            Self::InputAndCodec if is_b => Sound::Codec,
            Self::InputAndCodec => Sound::Input,
            Self::Sides { is_on_b } if is_b == is_on_b => Sound::Codec,
            Self::Sides { .. } => Sound::OtherSide,
        }
    }

    /// Puts what belongs to the track's own side, and to the other, in the order of A and B.
    pub fn in_order<T>(self, own: T, other: T) -> [T; 2] {
        if self.sound(true) == Sound::Codec { [other, own] } else { [own, other] }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Setup {
    /// Those that the audio follows, with the Latency and the Generations that it has.
    pub settings: Settings,
    /// Those of the side of A/B that is not playing, once that has been used.
    pub other_side: Option<Settings>,
    pub is_on_b: bool,
    pub format: Format,
}

/// The settings that shape what a test plays.
fn tested(settings: &Settings) -> impl Iterator<Item = (Setting, f32)> {
    let settings = settings.with(Setting::Bypass, 0.0);
    let is_tested = move |setting: &Setting| settings.uses(*setting) && !NOT_TESTED.contains(setting);
    Setting::ALL.iter().copied().filter(is_tested).map(move |setting| (setting, settings.get(setting)))
}

impl Setup {
    pub fn new(controller: &Controller, sides: &Sides) -> Self {
        let settings = controller.as_granted(&controller.modulated);
        let on_this_track = |other: Settings| other.with(Setting::Latency, settings.get(Setting::Latency));
        let other_side = sides.other_side.as_ref().map(|other| on_this_track(other.settings));
        Self { settings, other_side, is_on_b: sides.is_on_b, format: controller.format() }
    }

    /// The setting that decides how much is thrown away: Threshold or Bitrate.
    pub fn in_charge(&self) -> Setting {
        let is_bitrate = self.settings.with(Setting::Bypass, 0.0).uses(Setting::Bitrate);
        if is_bitrate { Setting::Bitrate } else { Setting::Threshold }
    }

    /// What the second engine needs, to play the other side as the track's engine plays its own.
    pub fn second_engine(&self) -> Option<(Format, Settings)> {
        self.other_side.map(|other| (self.format, Audition::whole_codec(&other)))
    }

    /// Whether a test of `pairing` can go on with `other`. Output changes both of its sources alike.
    pub fn is_like(&self, other: &Self, pairing: Pairing) -> bool {
        let essence = |setup: &Self| {
            let sides = (pairing != Pairing::InputAndCodec).then_some((setup.other_side, setup.is_on_b));
            (setup.settings.with(Setting::Output, 0.0), setup.format, sides)
        };
        essence(self) == essence(other)
    }

    /// The tested settings of each codec that `pairing` plays, with A's first, whichever side the track is on.
    pub fn codecs(&self, pairing: Pairing) -> Vec<Vec<(Setting, f32)>> {
        let sides = match self.other_side.filter(|_| pairing != Pairing::InputAndCodec) {
            Some(other) => Pairing::Sides { is_on_b: self.is_on_b }.in_order(self.settings, other).to_vec(),
            None => vec![self.settings],
        };
        sides.iter().map(|settings| tested(settings).collect()).collect()
    }

    /// Why no test can run.
    pub fn obstacle(&self, controller: &Controller) -> Option<String> {
        if self.settings.is_on(Setting::Bypass) {
            Some("The lossless bypass leaves no difference to hear. Choose Lossy.".to_owned())
        } else if self.settings.is_on(Setting::Freeze) {
            Some("Freeze is on, so there is nothing to compare. Turn it off.".to_owned())
        } else {
            controller.stream.err().map(|shortfall| format!("{shortfall}, so there is no codec to test."))
        }
    }

    /// Why the two sides cannot be compared, in two short lines.
    pub fn obstacle_to_sides(&self, controller: &Controller) -> Option<[&'static str; 2]> {
        let Some(other) = self.other_side.filter(|other| !tested(other).eq(tested(&self.settings))) else {
            return Some(["First give A and B, at the top,", "different codecs or settings."]);
        };
        if other.is_on(Setting::Freeze) {
            Some(["The other side has Freeze on,", "so there is nothing to compare."])
        } else if other.get(Setting::Generations) != self.settings.get(Setting::Generations) {
            Some(["A and B need the same Generations,", "or the delay would give X away."])
        } else if controller.stream_of(&other).is_err() {
            Some(["The codec of the other side", "needs a longer Latency."])
        } else {
            None
        }
    }
}
