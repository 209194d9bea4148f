//! A fade of the output to silence and back, which may turn round at any frame.

use crate::Format;
use crate::level::smoothstep;

pub(super) struct Fader {
    fade_frames: usize,
    /// From 0 in silence to `fade_frames` at full level.
    level: usize,
}

impl Fader {
    /// It starts at full level.
    pub fn new(format: Format, fade_seconds: f32) -> Self {
        let fade_frames = (fade_seconds * format.sample_rate() as f32) as usize;
        Self { fade_frames, level: fade_frames }
    }

    pub fn is_open(&self) -> bool {
        self.level == self.fade_frames
    }

    pub fn open_at_once(&mut self) {
        self.level = self.fade_frames;
    }

    pub fn frames_to_silence(&self) -> usize {
        self.level
    }

    /// Fades one channel of the frames that [`Self::advance`] then passes.
    pub fn fade(&self, samples: &mut [f32], is_closing: bool) {
        if is_closing || !self.is_open() {
            for (frame, sample) in samples.iter_mut().enumerate() {
                *sample *= smoothstep(self.level_after(frame + 1, is_closing) as f32 / self.fade_frames as f32);
            }
        }
    }

    pub fn advance(&mut self, frames: usize, is_closing: bool) {
        self.level = self.level_after(frames, is_closing);
    }

    fn level_after(&self, frames: usize, is_closing: bool) -> usize {
        if is_closing { self.level.saturating_sub(frames) } else { self.fade_frames.min(self.level + frames) }
    }
}
