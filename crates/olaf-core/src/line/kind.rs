//! How the settings choose among the lines.

use super::Line;
use crate::config::{CodecConfig, Config};
use crate::{Format, Group, Setting, Settings};

/// An entry in the list of lines.
#[derive(Clone, Copy)]
pub struct LineKind {
    /// The setting that chooses this line, with any value other than its default. The first line has none.
    pub chosen_by: Option<Setting>,
    /// The most input that a block needs, from its first frame on: its span and its look-ahead.
    pub needed_frames: fn(Format, &CodecConfig) -> usize,
    /// Allocates all that the line will ever need.
    pub new: fn(Format) -> Box<dyn Line>,
}

impl LineKind {
    fn is_chosen(&self, settings: &Settings) -> bool {
        self.chosen_by.is_some_and(|setting| settings.get(setting) != setting.spec().default)
    }

    /// `settings` as they would be if they did not choose this line. The controls that it leaves without effect then
    /// count again.
    pub(crate) fn unchosen(&self, settings: Settings) -> Settings {
        self.chosen_by.map_or(settings, |setting| settings.with(setting, setting.spec().default))
    }

    /// What plays where this line does not fit. The controls that it leaves without effect stay so: if Threshold is one
    /// of them it is Off, so that it cannot mute the track.
    fn stand_in(&self, settings: Settings) -> Settings {
        let lossy = settings.with(Setting::Bypass, 0.0);
        let shaping = [Group::Main, Group::Codec, Group::Shape].into_iter().flat_map(Group::settings);
        let idle = shaping.filter(|&setting| !lossy.uses(setting) && setting != Setting::Coder);
        let neutral = |setting: Setting| if setting == Setting::Threshold { f32::MIN } else { setting.spec().default };
        self.unchosen(idle.fold(settings, |settings, setting| settings.with(setting, neutral(setting))))
    }
}

/// The configuration for the last of `kinds` that `settings` choose. A line that needs more input than the Latency holds
/// gives way to the one before it.
pub(crate) fn configure(kinds: &[LineKind], settings: &Settings, format: Format, channel_mask: u32) -> Config {
    let mut settings = *settings;
    for (line, kind) in kinds.iter().enumerate().rev() {
        if kind.is_chosen(&settings) {
            let mut config = Config::with_speakers(&settings, format, channel_mask);
            config.codec.line = line;
            if (kind.needed_frames)(config.codec.fold.folded(format), &config.codec) <= config.codec.latency_frames {
                return config;
            }
            settings = kind.stand_in(settings);
        }
    }
    Config::with_speakers(&settings, format, channel_mask)
}
