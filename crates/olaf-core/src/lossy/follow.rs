//! Follow: the threshold moves with the track's recent level.
//!
//! The level is a weighted mean of the last four seconds of sound. Unlike a decay, that forgets a loud passage
//! completely. The weights rise and fall smoothly, so that a beat does not pump it.

use super::Place;
use crate::Format;
use crate::config::{CodecConfig, Target};
use crate::level::{gain_of_db, sanitized};
use crate::simd::{Aligned, lane_sum, vectorized};

/// A track with this RMS level gets the threshold that the knob shows.
const REFERENCE_DB: f32 = -18.0;
/// Quieter blocks are silence, through which the level rests.
const GATE_DB: f32 = -80.0;
const SLOTS_PER_SECOND: u32 = 10;
const SLOTS: usize = 42;

/// The sound within a tenth of a second of the song.
#[derive(Clone, Copy, Default)]
struct Slot {
    energy: f32,
    samples: f32,
}

impl Slot {
    fn plus(self, other: Self, weight: f32) -> Self {
        Self { energy: self.energy + weight * other.energy, samples: self.samples + weight * other.samples }
    }
}

/// Highest a second ago.
fn weight(age_slots: usize) -> f32 {
    let age = (age_slots as f32 + 0.5) / SLOTS as f32;
    let rest = 1.0 - age;
    age * rest * rest * rest
}

pub(crate) struct Follower {
    slot_frames: i64,
    gate_power: f32,
    /// The newest first. It is still filling.
    slots: [Slot; SLOTS],
    newest_number: i64,
    /// The weighted sum of all but the newest.
    past: Slot,
}

impl Follower {
    pub fn new(format: Format) -> Self {
        Self {
            slot_frames: (format.sample_rate() / SLOTS_PER_SECOND).into(),
            gate_power: gain_of_db(2.0 * GATE_DB),
            slots: [Slot::default(); SLOTS],
            newest_number: 0,
            past: Slot::default(),
        }
    }

    /// Forgets the level.
    pub fn restart(&mut self) {
        self.slots.fill(Slot::default());
        self.past = Slot::default();
    }

    /// Listens to a block, and returns the target to code it with. Only its hop is read.
    pub fn target(&mut self, channels: &[Aligned<f32>], place: Place, config: &CodecConfig) -> Target {
        let (Target::Threshold { db }, true) = (config.target, config.follows_level) else {
            self.restart();
            return config.target;
        };
        self.listen(channels, place);
        // Masking makes its own share of the threshold follow the level already.
        Target::Threshold { db: db + (1.0 - config.masking_share) * (self.level_db() - REFERENCE_DB) }
    }

    fn listen(&mut self, channels: &[Aligned<f32>], place: Place) {
        let hop = place.span.hop();
        let square = |sample, _| sanitized(sample) * sanitized(sample);
        let energies = channels.iter().map(|samples| vectorized!(_ => lane_sum(&samples[..hop], samples, square)));
        let block = Slot { energy: energies.sum(), samples: (hop * channels.len()) as f32 };
        if block.energy < self.gate_power * block.samples {
            return;
        }
        let number = place.song_frame.div_euclid(self.slot_frames);
        if number != self.newest_number {
            self.newest_number = number;
            self.slots.rotate_right(1);
            self.slots[0] = Slot::default();
            self.past = (1..SLOTS).fold(Slot::default(), |sum, age| sum.plus(self.slots[age], weight(age)));
        }
        self.slots[0] = self.slots[0].plus(block, 1.0);
    }

    fn level_db(&self) -> f32 {
        let recent = self.past.plus(self.slots[0], weight(0));
        if recent.samples > 0.0 { 10.0 * libm::log10f(recent.energy / recent.samples) } else { REFERENCE_DB }
    }
}
