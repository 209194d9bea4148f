//! A saved frozen sound that takes over while another sound is playing.
//!
//! The stage that holds a sound has room for one, and a wash that is cut off clicks. So the old sound fades out at the
//! end of a hop, and the saved one fades in at the start of the next.

use crate::Format;
use crate::config::HoldConfig;
use crate::hold;
use crate::level::smoothstep;
use crate::simd::Aligned;

const FADE_SECONDS: f32 = 0.005;

pub(super) struct Comeback {
    /// The saved sound, until it has taken over. It is empty while there is none.
    sound: Vec<u8>,
    fade_frames: usize,
    /// From 0 in silence to `fade_frames` at full level.
    level: usize,
    /// What the last hop was played with.
    last_config: Option<HoldConfig>,
}

impl Comeback {
    pub fn new(format: Format) -> Self {
        let fade_frames = (FADE_SECONDS * format.sample_rate() as f32) as usize;
        Self {
            sound: Vec::with_capacity(hold::max_frozen_bytes(format)),
            fade_frames,
            level: fade_frames,
            last_config: None,
        }
    }

    /// `bytes` are a sound of this format.
    pub fn start(&mut self, bytes: &[u8]) {
        self.sound.clear();
        self.sound.extend_from_slice(bytes);
    }

    /// The sound has taken over, or is no longer wanted. The level comes back up.
    pub fn stop_waiting(&mut self) {
        self.sound.clear();
    }

    /// For a stream that starts anew.
    pub fn skip_fade(&mut self) {
        self.level = self.fade_frames;
    }

    pub fn waiting_sound(&self) -> Option<&[u8]> {
        Some(&self.sound[..]).filter(|bytes| !bytes.is_empty())
    }

    pub fn has_faded_out(&self) -> bool {
        self.level == 0
    }

    pub fn is_idle(&self) -> bool {
        self.sound.is_empty() && self.level == self.fade_frames
    }

    /// What to play the next hop with. The old sound stays as it was while it fades out, since `config` is the new one's.
    pub fn config_for_hop(&mut self, config: &HoldConfig) -> HoldConfig {
        let kept = self.last_config.filter(|_| !self.sound.is_empty());
        *self.last_config.insert(kept.unwrap_or(*config))
    }

    /// Fades the next hop, which has this many frames.
    pub fn fade(&mut self, audio: &mut [Aligned<f32>], frames: usize) {
        if self.is_idle() {
            return;
        }
        // A fade out starts as late as it can, since silence follows it until the hop's end.
        let unfaded_frames = if self.level == self.fade_frames { frames.saturating_sub(self.fade_frames) } else { 0 };
        for samples in audio {
            for (frame, sample) in samples[unfaded_frames..frames].iter_mut().enumerate() {
                *sample *= smoothstep(self.level_after(frame + 1) as f32 / self.fade_frames as f32);
            }
        }
        self.level = self.level_after(frames - unfaded_frames);
    }

    fn level_after(&self, frames: usize) -> usize {
        if self.sound.is_empty() {
            self.fade_frames.min(self.level + frames)
        } else {
            self.level.saturating_sub(frames)
        }
    }
}
