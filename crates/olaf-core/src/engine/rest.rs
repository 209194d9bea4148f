//! Finds when a silent track has come to rest. Its packets are then still counted, but no sample is touched.

use crate::Format;
use crate::config::Config;
use crate::level::trailing_silence;
use crate::simd::Aligned;

/// Overlaps, filters' histories and held peaks last no longer than this, up to 48 kHz.
const SETTLING_FRAMES: usize = 4096;

pub(super) struct Rest {
    settling_frames: usize,
    /// For this long the input and the output have been zero, and the settings have been `config`.
    quiet_frames: usize,
    config: Option<Config>,
    is_resting: bool,
}

/// The hop that has just been heard.
pub(super) struct Heard<'a> {
    pub channels: &'a [Aligned<f32>],
    pub frames: usize,
}

impl Rest {
    pub fn new(format: Format) -> Self {
        Self { settling_frames: format.scaled(SETTLING_FRAMES), quiet_frames: 0, config: None, is_resting: false }
    }

    pub fn wake(&mut self) {
        self.quiet_frames = 0;
        self.config = None;
        self.is_resting = false;
    }

    /// Whether the hop that is ready is zeros. Sync may yet repeat an earlier step over it.
    pub fn is_silent(&self) -> bool {
        self.is_resting && self.config.as_ref().is_some_and(|config| config.link.beats_per_step.is_none())
    }

    /// Says whether the next block can rest, given that its input is silent. `parts_rest` asks those that remember more.
    pub fn goes_on(&mut self, heard: Heard<'_>, config: &Config, parts_rest: impl FnOnce() -> bool) -> bool {
        let is_zero = |samples: &Aligned<f32>| trailing_silence(&samples[..heard.frames]) == heard.frames;
        let is_quiet = self.config.as_ref() == Some(config) && (self.is_silent() || heard.channels.iter().all(is_zero));
        if !is_quiet {
            self.wake();
            self.config = Some(*config);
        } else if !self.is_resting {
            self.quiet_frames = self.quiet_frames.saturating_add(heard.frames);
            self.is_resting = self.quiet_frames >= self.settling_frames && parts_rest();
        }
        self.is_resting
    }
}
