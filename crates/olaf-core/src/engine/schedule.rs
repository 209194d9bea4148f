//! Holds changes of settings back until the audio that came in with them is due out.

use std::collections::VecDeque;

use crate::config::{Config, beats_per_step};
use crate::line::{self, LineKind};
use crate::{Format, Setting, Settings};

/// Which audio the settings given to [`Engine::process`](super::Engine::process) are meant for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// The audio that comes out of that call, so a change acts at once.
    #[default]
    Output,
    /// The audio that goes into it, so a change is heard one latency later. Most hosts stamp automation so.
    Input,
}

struct Change {
    /// In frames since the reset.
    due: u64,
    setting: Setting,
    value: f32,
}

/// There is room for one change to each frame of one generation's longest delay.
fn most_waiting_changes(format: Format) -> usize {
    format.latency()
}

pub(super) struct Schedule {
    format: Format,
    lines: Vec<LineKind>,
    channel_mask: u32,
    timing: Timing,
    latency: u64,
    /// These have the Latency and the Generations of the delay. Other settings cannot ask for more.
    granted: Settings,
    is_hurried: bool,
    newest: Settings,
    in_force: Settings,
    /// `in_force`, as it was when it was last asked for.
    configured: Settings,
    config: Config,
    /// Oldest first. It never grows: with more than one change to a frame, the oldest come early.
    waiting: VecDeque<Change>,
}

impl Schedule {
    pub fn new(format: Format, lines: &[LineKind]) -> Self {
        Self {
            format,
            lines: lines.to_vec(),
            channel_mask: 0,
            timing: Timing::default(),
            latency: format.latency() as u64,
            granted: Settings::default(),
            is_hurried: false,
            newest: Settings::default(),
            in_force: Settings::default(),
            configured: Settings::default(),
            config: Config::new(&Settings::default(), format),
            waiting: VecDeque::with_capacity(most_waiting_changes(format)),
        }
    }

    fn configure(&mut self) {
        self.config = self.config_of(&self.configured);
    }

    pub fn config_of(&self, settings: &Settings) -> Config {
        line::configure(&self.lines, settings, self.format, self.channel_mask)
    }

    /// What [`Self::in_force`] last returned.
    pub fn last_config(&self) -> Config {
        self.config
    }

    pub fn lines(&self) -> &[LineKind] {
        &self.lines
    }

    pub fn channel_mask(&self) -> u32 {
        self.channel_mask
    }

    pub fn timing(&self) -> Timing {
        self.timing
    }

    pub fn set_timing(&mut self, timing: Timing) {
        self.timing = timing;
    }

    pub fn set_speakers(&mut self, channel_mask: u32) {
        self.channel_mask = channel_mask;
        self.configure();
    }

    /// For a stream that starts anew.
    pub fn set_latency(&mut self, settings: &Settings) {
        self.latency = settings.latency(self.format) as u64;
        self.granted = *settings;
    }

    pub fn granted(&self) -> Settings {
        self.granted
    }

    /// The position in the stream that a buffer's stamps are meant for, if it starts `now` frames after the reset.
    pub fn stamped_position(&self, now: u64) -> i64 {
        match self.timing {
            Timing::Input => now as i64,
            Timing::Output => now as i64 - self.latency as i64,
        }
    }

    /// The next settings act at once.
    pub fn hurry(&mut self) {
        self.is_hurried = true;
    }

    /// Takes the settings that are given `now` frames after the reset.
    pub fn give(&mut self, settings: &Settings, now: u64) {
        let latency = settings.get(Setting::Latency).min(self.granted.get(Setting::Latency));
        let settings = &settings.with(Setting::Latency, latency);
        if std::mem::take(&mut self.is_hurried) || now == 0 || self.timing == Timing::Output {
            self.waiting.clear();
            self.in_force = *settings;
        } else if *settings != self.newest {
            for &setting in Setting::ALL {
                if settings.get(setting) != self.newest.get(setting) {
                    self.push(Change { due: now + self.latency, setting, value: settings.get(setting) });
                }
            }
        }
        self.newest = *settings;
    }

    fn push(&mut self, change: Change) {
        if self.waiting.len() == most_waiting_changes(self.format)
            && let Some(oldest) = self.waiting.pop_front()
        {
            self.in_force.set(oldest.setting, oldest.value);
        }
        self.waiting.push_back(change);
    }

    /// The steps of Sync that are in force, and those of the newest settings.
    pub fn beats_per_step(&self) -> [Option<f64>; 2] {
        [&self.in_force, &self.newest].map(beats_per_step)
    }

    /// Lets the changes to `settings` that are due up to `latest` act at once. Returns whether there were any.
    pub fn bring_forward(&mut self, settings: &[Setting], latest: u64) -> bool {
        let is_due = |change: &&Change| change.due <= latest;
        if !self.waiting.iter().take_while(is_due).any(|change| settings.contains(&change.setting)) {
            return false;
        }
        self.waiting.retain(|change| {
            let is_brought = change.due <= latest && settings.contains(&change.setting);
            if is_brought {
                self.in_force.set(change.setting, change.value);
            }
            !is_brought
        });
        true
    }

    /// The settings for a position that is still in the delay.
    pub fn settings_ahead(&self, position: u64) -> Settings {
        let due = self.waiting.iter().take_while(|change| change.due <= position + self.latency);
        due.fold(self.in_force, |settings, change| settings.with(change.setting, change.value))
    }

    /// The configuration for the frame that is due out `now`, and the frames for which it holds.
    pub fn in_force(&mut self, now: u64) -> (Config, usize) {
        while let Some(change) = self.waiting.pop_front_if(|change| change.due <= now) {
            self.in_force.set(change.setting, change.value);
        }
        if self.in_force != self.configured {
            self.configured = self.in_force;
            self.configure();
        }
        (self.config, self.waiting.front().map_or(usize::MAX, |change| (change.due - now) as usize))
    }
}
