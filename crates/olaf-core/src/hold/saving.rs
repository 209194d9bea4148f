//! How the stage saves the sound that Freeze holds, and takes it up again.

use super::saved::{self, Caught, FrozenSound, Levels};
use super::stage::Hold;
use crate::fixed_point::to_float;
use crate::line::turn_down;

impl Hold {
    /// Turns Freeze off, and drops its saved sound. Freeze catches anew when it is next on.
    pub fn unfreeze(&mut self) {
        self.freeze.release();
    }

    /// The sound that Freeze holds, as it is saved.
    pub fn frozen_sound(&self) -> Option<&[u8]> {
        Some(&self.freeze.saved[..]).filter(|bytes| !bytes.is_empty())
    }

    /// Saves the sound that Freeze has caught, unless that has been done. It is playing with this gain of Auto Gain.
    pub fn save_frozen_sound(&mut self, auto_gain: f32) {
        if self.freeze.is_off() || self.held.block.is_silent || !self.freeze.saved.is_empty() {
            return;
        }
        let levels = Levels { input_peak: self.held.input_peak, auto_gain, power: self.held.loop_power() };
        let periods = self.held.periods().map(|period| period.iter().copied().map(to_float));
        saved::write(&mut self.freeze.saved, self.format, levels, self.held.block.band_limit, periods, |bytes| {
            saved::write_memory(&self.memory, self.freeze.recording.as_ref(), bytes);
        });
    }

    /// Keeps `bytes`, which are a sound of this format, for [`Self::resume_frozen_sound`].
    pub fn load_frozen_sound(&mut self, bytes: &[u8]) {
        self.unfreeze();
        self.freeze.saved.extend_from_slice(bytes);
    }

    /// Holds the saved sound as if Freeze had just caught it, and returns its gain of Auto Gain. `None` if there is none.
    pub fn resume_frozen_sound(&mut self) -> Option<f32> {
        let bytes = std::mem::take(&mut self.freeze.saved);
        let auto_gain = FrozenSound::read(&bytes, self.format).map(|sound| {
            self.hold_sound(sound);
            sound.levels.auto_gain
        });
        self.freeze.saved = bytes;
        auto_gain
    }

    /// Has a sound that was just resumed go on as it was left. It skips the loop and the recording that lead into
    /// its wash.
    pub fn skip_to_wash(&mut self) {
        self.smear.hurry();
        if let Some(recording) = &mut self.freeze.recording {
            recording.cursor = recording.frames.end + self.memory.fade_frames();
        }
    }

    pub(super) fn hold_sound(&mut self, sound: FrozenSound<'_>) {
        self.held.note_new_block(sound.levels.input_peak);
        match sound.caught {
            Caught::Packet { payload, damage_gain } => {
                self.old_decoder.decode(payload, &mut self.held.block);
                turn_down(&mut self.held.block, damage_gain);
            }
            Caught::Loop { samples, band_limit } => self.held.load_loop(samples, sound.levels.power, band_limit),
        }
        self.forget_memory();
        self.freeze.hold(saved::read_memory(sound.memory_bytes, &mut self.memory));
    }
}
