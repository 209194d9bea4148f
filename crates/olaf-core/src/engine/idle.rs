//! Finds when a silent track has fallen idle. Its packets are then still counted, but no sample is touched.

use crate::Format;
use crate::config::Config;
use crate::level::trailing_silence;
use crate::simd::Aligned;

/// Overlaps, filters' histories and held peaks last no longer than this, up to 48 kHz.
const SETTLING_FRAMES: usize = 4096;

pub(super) struct IdleDetector {
    settling_frames: usize,
    /// For this long the input and the output have been zero, and the settings have been `config`.
    quiet_frames: usize,
    config: Option<Config>,
    is_idle: bool,
}

impl IdleDetector {
    pub fn new(format: Format) -> Self {
        Self { settling_frames: format.scaled(SETTLING_FRAMES), quiet_frames: 0, config: None, is_idle: false }
    }

    pub fn wake(&mut self) {
        self.quiet_frames = 0;
        self.config = None;
        self.is_idle = false;
    }

    /// Whether the hop that is ready is zeros. With Sync it may not be, as an earlier step can be repeated over it.
    pub fn is_silent(&self) -> bool {
        self.is_idle && self.config.as_ref().is_some_and(|config| config.link.beats_per_step.is_none())
    }

    /// Whether the track is idle for the next block, whose input is silent. The last hop was `frames` of `output`.
    /// `are_stages_idle` asks the stages that remember more than their output shows.
    pub fn is_idle_after(
        &mut self,
        output: &[Aligned<f32>],
        frames: usize,
        config: &Config,
        are_stages_idle: impl FnOnce() -> bool,
    ) -> bool {
        let is_zero = |samples: &Aligned<f32>| trailing_silence(&samples[..frames]) == frames;
        let is_quiet = self.config.as_ref() == Some(config) && (self.is_silent() || output.iter().all(is_zero));
        if !is_quiet {
            self.wake();
            self.config = Some(*config);
        } else if !self.is_idle {
            self.quiet_frames = self.quiet_frames.saturating_add(frames);
            self.is_idle = self.quiet_frames >= self.settling_frames && are_stages_idle();
        }
        self.is_idle
    }
}
