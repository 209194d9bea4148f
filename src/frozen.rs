//! The sound that Freeze holds, on its way between the engine and the saved state.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use base64::prelude::{BASE64_STANDARD, Engine as _};
use olaf_core::{Engine, Format};

use crate::locked;

#[derive(Default)]
struct Sound {
    /// What the state holds. It is empty while nothing is frozen.
    saved: Vec<u8>,
    /// What the engine plays in its place, if that was saved at another rate. It is never saved, so that a project
    /// which goes back to its own rate has lost nothing.
    converted: Vec<u8>,
    is_converted: bool,
    /// The format of the last activation.
    format: Option<Format>,
}

impl Sound {
    /// Not for the audio thread.
    fn convert(&mut self) {
        let converted = self.format.and_then(|format| Engine::convert_frozen_sound(&self.saved, format));
        self.is_converted = converted.is_some();
        self.converted = converted.unwrap_or_default();
    }

    fn playable(&self) -> &[u8] {
        if self.is_converted { &self.converted } else { &self.saved }
    }

    /// It keeps its room, and so neither allocates nor frees.
    fn replace(&mut self, bytes: &[u8]) {
        self.saved.clear();
        self.saved.extend_from_slice(bytes);
        self.is_converted = false;
    }
}

/// The audio thread only ever tries its lock, and tries again with the next buffer.
#[derive(Default)]
pub struct FrozenSlot {
    sound: Mutex<Sound>,
    /// Whether the engine has yet to be given it.
    is_pending: AtomicBool,
    /// Whether the engine has refused it, as it does that of another layout.
    is_refused: AtomicBool,
}

impl FrozenSlot {
    pub fn text(&self) -> Option<String> {
        let sound = locked(&self.sound);
        (!sound.saved.is_empty()).then(|| BASE64_STANDARD.encode(&sound.saved))
    }

    /// Takes what a state holds. If that is missing or damaged, Freeze catches a new sound.
    pub fn load(&self, text: Option<&str>) {
        let loaded = text.and_then(|text| BASE64_STANDARD.decode(text).ok()).unwrap_or_default();
        let mut sound = locked(&self.sound);
        sound.replace(&loaded);
        sound.convert();
        self.is_pending.store(true, Relaxed);
    }

    /// For an engine that is being activated.
    pub fn prepare_for(&self, engine: &Engine) {
        let mut sound = locked(&self.sound);
        let missing = engine.max_frozen_bytes().saturating_sub(sound.saved.len());
        sound.saved.reserve_exact(missing);
        sound.format = Some(engine.format());
        sound.convert();
        self.is_pending.store(true, Relaxed);
    }

    /// For the audio thread, before a buffer in which Freeze is on.
    pub fn give_to(&self, engine: &mut Engine) {
        if self.is_pending.load(Relaxed)
            && let Ok(sound) = self.sound.try_lock()
        {
            self.is_refused.store(!engine.fade_to_frozen_sound(sound.playable()), Relaxed);
            self.is_pending.store(false, Relaxed);
        }
    }

    /// For the audio thread, after each buffer. `is_freeze_on` is called under the lock, so that it is never older
    /// than a sound that has just been loaded.
    pub fn take_from(&self, engine: &Engine, is_freeze_on: impl FnOnce() -> bool) {
        let Ok(mut sound) = self.sound.try_lock() else { return };
        let is_freeze_on = is_freeze_on();
        let caught = engine.frozen_sound();
        // What has been loaded waits for the next buffer, unless Freeze has been turned off since.
        if self.is_pending.load(Relaxed) && is_freeze_on {
            return;
        }
        self.is_pending.store(false, Relaxed);
        match caught {
            // The checksum is at the end, so that is where a new sound shows.
            Some(caught) if sound.playable().last_chunk::<4>() == caught.last_chunk() => {}
            Some(caught) => {
                sound.replace(caught);
                self.is_refused.store(false, Relaxed);
            }
            // One that does not fit this layout is kept for one that it does.
            None if is_freeze_on && self.is_refused.load(Relaxed) => {}
            None => sound.replace(&[]),
        }
    }
}
