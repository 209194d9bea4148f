//! The sound that Freeze holds, on its way between the engine and the saved state.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use base64::prelude::{BASE64_STANDARD, Engine as _};
use olaf_core::Engine;

use crate::locked;

/// The audio thread only ever tries its lock, and tries again with the next buffer.
#[derive(Default)]
pub struct FrozenSlot {
    /// Empty while nothing is frozen.
    bytes: Mutex<Vec<u8>>,
    /// Whether the engine has yet to be given them.
    is_pending: AtomicBool,
    /// Whether the engine has refused them, as it does those of another layout or rate.
    is_refused: AtomicBool,
}

impl FrozenSlot {
    pub fn text(&self) -> Option<String> {
        let bytes = locked(&self.bytes);
        (!bytes.is_empty()).then(|| BASE64_STANDARD.encode(&*bytes))
    }

    /// Takes what a state holds. If that is missing or damaged, Freeze catches a new sound.
    pub fn load(&self, text: Option<&str>) {
        let loaded = text.and_then(|text| BASE64_STANDARD.decode(text).ok()).unwrap_or_default();
        let mut bytes = locked(&self.bytes);
        // The room that the audio thread needs is kept.
        bytes.clear();
        bytes.extend(loaded);
        self.is_pending.store(true, Relaxed);
    }

    /// For an engine that is being activated.
    pub fn prepare_for(&self, engine: &Engine) {
        let mut bytes = locked(&self.bytes);
        let missing = engine.max_frozen_bytes().saturating_sub(bytes.len());
        bytes.reserve_exact(missing);
        self.is_pending.store(true, Relaxed);
    }

    /// For the audio thread, before a buffer in which Freeze is on.
    pub fn give_to(&self, engine: &mut Engine) {
        if self.is_pending.load(Relaxed)
            && let Ok(bytes) = self.bytes.try_lock()
        {
            self.is_refused.store(!engine.restore_frozen_sound(&bytes), Relaxed);
            self.is_pending.store(false, Relaxed);
        }
    }

    /// For the audio thread, after each buffer.
    pub fn take_from(&self, engine: &Engine, is_freeze_on: bool) {
        let Ok(mut bytes) = self.bytes.try_lock() else { return };
        let caught = engine.frozen_sound();
        // What has been loaded waits for the next buffer, unless Freeze has been turned off since.
        if self.is_pending.load(Relaxed) && is_freeze_on {
            return;
        }
        self.is_pending.store(false, Relaxed);
        match caught {
            // The checksum is at the end, so that is where a new sound shows.
            Some(caught) if bytes.last_chunk::<4>() == caught.last_chunk() => {}
            Some(caught) => {
                bytes.clear();
                bytes.extend_from_slice(caught);
                self.is_refused.store(false, Relaxed);
            }
            // One that does not fit this layout or rate is kept for one that it does.
            None if is_freeze_on && self.is_refused.load(Relaxed) => {}
            None => bytes.clear(),
        }
    }
}
