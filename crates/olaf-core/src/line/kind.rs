//! How the settings choose among the lines.

use super::Line;
use crate::config::{CodecConfig, Config};
use crate::{Format, Setting, Settings};

/// An entry in the list of lines.
#[derive(Clone, Copy)]
pub struct LineKind {
    /// The setting that chooses this line, with a value other than its default. The first line has none.
    pub chosen_by: Option<(Setting, f32)>,
    /// The most input that a block needs, from its first frame on: its span and its look-ahead.
    pub needed_frames: fn(Format, &CodecConfig) -> usize,
    /// Allocates all that the line will ever need.
    pub new: fn(Format) -> Box<dyn Line>,
}

impl LineKind {
    fn is_chosen(&self, settings: &Settings) -> bool {
        self.chosen_by.is_some_and(|(setting, value)| settings.get(setting) == value)
    }

    /// `settings` as they would be if they did not choose this line. The controls that it leaves without effect then
    /// count again.
    pub(crate) fn unchosen(&self, settings: Settings) -> Settings {
        match self.chosen_by {
            Some((setting, _)) if self.is_chosen(&settings) => settings.with(setting, setting.spec().default),
            _ => settings,
        }
    }
}

/// The configuration for the last of `kinds` that `settings` choose. A line that needs more input than the Latency holds
/// counts as not chosen.
pub(crate) fn configure(kinds: &[LineKind], settings: &Settings, format: Format, channel_mask: u32) -> Config {
    let mut settings = *settings;
    for (line, kind) in kinds.iter().enumerate().rev() {
        if kind.is_chosen(&settings) {
            let mut config = Config::with_speakers(&settings, format, channel_mask);
            config.codec.line = line;
            if (kind.needed_frames)(format, &config.codec) <= config.codec.latency_frames {
                return config;
            }
            settings = kind.unchosen(settings);
        }
    }
    Config::with_speakers(&settings, format, channel_mask)
}
