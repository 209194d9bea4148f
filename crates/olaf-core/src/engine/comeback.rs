//! A saved frozen sound that takes over while another sound is playing.
//!
//! There is room for one held sound, and a wash that is cut off clicks. So the output fades out, the effect starts anew
//! with the saved sound, and the output fades in. The settings change at the same moment, so that neither sound is
//! heard at the other's level.

use super::fader::Fader;
use crate::Format;
use crate::config::Config;
use crate::hold;

const FADE_SECONDS: f32 = 0.005;

pub(super) struct Comeback {
    sound: Vec<u8>,
    /// What the old sound is played with. There is one only while that fades out, and `sound` waits.
    old_config: Option<Config>,
    fader: Fader,
}

impl Comeback {
    pub fn new(format: Format) -> Self {
        let sound = Vec::with_capacity(hold::max_frozen_bytes(format));
        Self { sound, old_config: None, fader: Fader::new(format, FADE_SECONDS) }
    }

    /// `bytes` are a sound of this format, and `config` is what is being heard.
    pub fn start(&mut self, bytes: &[u8], config: Config) {
        self.sound.clear();
        self.sound.extend_from_slice(bytes);
        self.old_config.get_or_insert(config);
    }

    pub fn waiting_sound(&self) -> Option<&[u8]> {
        self.is_fading_out().then_some(&self.sound)
    }

    /// Ends the wait. The output fades in again from where it is.
    pub fn take_sound(&mut self) -> Option<&[u8]> {
        self.old_config.take().map(|_| &self.sound[..])
    }

    /// For a stream that starts anew.
    pub fn skip_fade(&mut self) {
        self.fader.open_at_once();
    }

    fn is_fading_out(&self) -> bool {
        self.old_config.is_some()
    }

    pub fn has_faded_out(&self) -> bool {
        self.fader.frames_to_silence() == 0
    }

    /// Changes `config` to that of the sound which is heard, and returns the frames for which that holds.
    pub fn prepare(&self, config: &mut Config) -> usize {
        let Some(old_config) = self.old_config else { return usize::MAX };
        *config = old_config;
        self.fader.frames_to_silence()
    }

    /// Fades one channel of the frames that [`Self::advance`] then passes.
    pub fn fade(&self, samples: &mut [f32]) {
        self.fader.fade(samples, self.is_fading_out());
    }

    pub fn advance(&mut self, frames: usize) {
        self.fader.advance(frames, self.is_fading_out());
    }
}
