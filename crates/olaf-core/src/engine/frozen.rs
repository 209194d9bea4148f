//! How an engine hands out the sound that Freeze holds, and takes a saved one back.

use super::Engine;
use crate::Format;
use crate::hold::{self, FrozenSound};

impl Engine {
    /// The sound that Freeze holds, to save with a project. It has at most [`Self::max_frozen_bytes`].
    pub fn frozen_sound(&self) -> Option<&[u8]> {
        self.comeback.waiting_sound().or(self.effect.frozen_sound())
    }

    /// Room enough for any [`Self::frozen_sound`].
    pub fn max_frozen_bytes(&self) -> usize {
        hold::max_frozen_bytes(self.format)
    }

    /// Holds a saved sound again, for as long as the settings have Freeze on. Returns false if the bytes are damaged,
    /// or are for other channels; Freeze then catches a new sound.
    ///
    /// A sound that was saved at another sample rate is converted, so that it stays in tune. That allocates.
    pub fn restore_frozen_sound(&mut self, bytes: &[u8]) -> bool {
        self.comeback.take_sound();
        let is_restored = self.effect.restore_frozen_sound(bytes);
        if is_restored {
            // Settings from before it, with Freeze off, would drop it again.
            self.schedule.hurry();
        }
        is_restored
    }

    /// The same for an engine that may be playing, where it adds no click: what is heard fades out first. Not part of
    /// the stable API.
    #[doc(hidden)]
    pub fn fade_to_frozen_sound(&mut self, bytes: &[u8]) -> bool {
        let has_started = self.delay.position().is_some_and(|position| position > 0);
        let is_playing = has_started && self.mixer.hears_effect() && !self.effect.is_silent();
        let fits = FrozenSound::read(bytes, self.format).is_some_and(|sound| sound.format == self.format);
        if !is_playing || !fits {
            return self.restore_frozen_sound(bytes);
        }
        self.comeback.start(bytes, self.schedule.last_config());
        self.schedule.hurry();
        true
    }

    /// Does the conversion to another sample rate ahead of time, so that an audio thread need not. `None` if there is
    /// none to do. Not part of the stable API.
    #[doc(hidden)]
    pub fn convert_frozen_sound(bytes: &[u8], format: Format) -> Option<Vec<u8>> {
        let sound = FrozenSound::read(bytes, format).filter(|sound| sound.format != format)?;
        Some(hold::fitted(sound, format).unwrap_or_default())
    }

    /// Once the output has faded out for a saved frozen sound, that takes over, and its settings act without a glide.
    pub(super) fn take_up_waiting_sound(&mut self, position: u64) {
        if self.comeback.has_faded_out()
            && let Some(bytes) = self.comeback.take_sound()
        {
            self.effect.go_on_with(bytes, position);
            self.mixer.hurry();
        }
    }
}
