//! All of Freeze's state.
//!
//! ```text
//! Off ─→ Catching ─→ Recording ─→ Holding
//! ```
//!
//! Freeze catches the first block that starts with it on, so that it holds the note that it was set on. If that block
//! is silent or lost, it holds the one before, and goes straight to Holding. If there is none, it waits for sound.

use super::held::Held;
use super::memory::Memory;
use super::recording::Recording;
use super::saved;
use crate::Format;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Off,
    /// This packet is the one to hold, if it arrives with sound in it.
    Catching,
    /// The packets after the catch are recorded, for Smear's wash and for a longer loop.
    Recording,
    /// Packets are ignored.
    Holding,
}

pub(super) struct Freeze {
    phase: Phase,
    /// The audio from the catch on.
    pub recording: Option<Recording>,
    /// The held sound, as a project saves it. It is empty while there is none, and when it is to be saved anew.
    pub saved: Vec<u8>,
}

impl Freeze {
    pub fn new(format: Format) -> Self {
        Self { phase: Phase::Off, recording: None, saved: Vec::with_capacity(saved::max_bytes(format)) }
    }

    pub fn is_off(&self) -> bool {
        self.phase == Phase::Off
    }

    /// Moves on to the phase for the next packet.
    pub fn advance(&mut self, is_on: bool, packet_has_sound: bool, held: &Held, memory: &Memory) -> Phase {
        let wants_more = self.recording.as_ref().is_some_and(|recording| !recording.is_complete(memory));
        self.phase = match self.phase {
            _ if !is_on => Phase::Off,
            _ if held.block.is_silent => Phase::Catching,
            Phase::Off if packet_has_sound => Phase::Catching,
            _ if wants_more => Phase::Recording,
            _ => Phase::Holding,
        };
        if let (Phase::Off, Some(recording)) = (self.phase, &mut self.recording) {
            recording.give_up_loop();
        }
        self.phase
    }

    /// Turns Freeze off between two packets.
    pub fn release(&mut self) {
        self.phase = Phase::Off;
        self.saved.clear();
    }

    /// Takes up a sound that was saved with this recording.
    pub fn hold(&mut self, recording: Option<Recording>) {
        self.phase = Phase::Holding;
        self.recording = recording;
    }
}
