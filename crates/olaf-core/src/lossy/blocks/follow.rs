//! Follow: the threshold moves with the track's recent level.
//!
//! The level is a weighted mean of the last four seconds of sound. Unlike a decay, that forgets a loud passage
//! completely. The weights rise and fall smoothly, so that a beat does not pump it.
//!
//! A passage that is clearly louder or quieter than anything in the last two seconds is a new one. The mean then starts
//! afresh, so that a quiet verse is not muted by the chorus before it. Drums and speech have deep gaps, so
//! there a fall shows only once the hits have stayed quiet for longer than any gap did.

use std::ops::Range;

use super::grid::Place;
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
/// The newest sound is judged against the slots of these ages. Younger ones may hold the start of its passage.
const PASSAGE_AGES: Range<usize> = 3..24;
/// A fall counts only against this many slots: in less than a second, a beat has not shown its gaps.
const FEWEST_PASSAGE_SLOTS: usize = 10;
/// A new passage has this many times the power of the loudest slot, or this part of that of the quietest two: 4.8 dB.
const NEW_PASSAGE_POWER: f32 = 3.0;
/// A single slot is only an accent, unless it has this many times the power of the loudest: 9 dB.
const MOST_ACCENT_POWER: f32 = 8.0;
/// Any other new passage has lasted for this many slots, and its newest has this share of the power of the one before.
/// A hit that dies away has less.
const SUSTAINED_SLOTS: f32 = 1.5;
const SUSTAINED_SHARE: f32 = 0.5;
/// Hits have turned quiet if the loudest of this many slots has this share of the power that any such stretch had before.
const STRETCH_SLOTS: [usize; 3] = [3, 5, 8];
const QUIET_HITS_SHARE: f32 = 0.1;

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

    fn power(self) -> f32 {
        self.energy / self.samples.max(1.0)
    }
}

/// A slot's weight in the mean. It is highest for the slot of a second ago.
fn weight(age_slots: usize) -> f32 {
    let age = (age_slots as f32 + 0.5) / SLOTS as f32;
    let rest = 1.0 - age;
    age * rest * rest * rest
}

#[derive(Clone)]
pub(super) struct Follower {
    slot_frames: i64,
    gate_power: f32,
    /// The newest first. It is still filling.
    slots: [Slot; SLOTS],
    newest_number: i64,
    /// The weighted sum of all but the newest.
    past: Slot,
    /// Beyond these powers, a new passage has begun.
    passage_powers: Range<f32>,
    most_accent_power: f32,
}

impl Follower {
    pub fn new(format: Format) -> Self {
        Self {
            slot_frames: (format.sample_rate() / SLOTS_PER_SECOND).into(),
            gate_power: gain_of_db(2.0 * GATE_DB),
            slots: [Slot::default(); SLOTS],
            newest_number: 0,
            past: Slot::default(),
            passage_powers: 0.0..f32::INFINITY,
            most_accent_power: f32::INFINITY,
        }
    }

    /// Forgets the level.
    pub fn restart(&mut self) {
        self.slots.fill(Slot::default());
        self.past = Slot::default();
        self.passage_powers = 0.0..f32::INFINITY;
        self.most_accent_power = f32::INFINITY;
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
            if let Some(count) = STRETCH_SLOTS.into_iter().find(|&count| self.have_hits_turned_quiet(count)) {
                self.slots[1 + count..].fill(Slot::default());
            }
            self.weigh_past();
        }
        self.slots[0] = self.slots[0].plus(block, 1.0);
        if let Some(count) = self.slots_of_new_passage(self.slot_frames as f32 * channels.len() as f32) {
            self.slots[count..].fill(Slot::default());
            self.weigh_past();
        }
    }

    fn weigh_past(&mut self) {
        self.past = (1..SLOTS).fold(Slot::default(), |sum, age| sum.plus(self.slots[age], weight(age)));
        let passage = &self.slots[PASSAGE_AGES];
        let passage = &passage[..passage.partition_point(|slot| slot.samples > 0.0)];
        let loudest = passage.iter().map(|slot| slot.power()).reduce(f32::max).unwrap_or(f32::INFINITY);
        let pairs = passage.array_windows().map(|[newer, older]| newer.plus(*older, 1.0).power());
        let quietest = if passage.len() >= FEWEST_PASSAGE_SLOTS { pairs.fold(f32::MAX, f32::min) } else { 0.0 };
        self.passage_powers = quietest / NEW_PASSAGE_POWER..loudest * NEW_PASSAGE_POWER;
        self.most_accent_power = loudest * MOST_ACCENT_POWER;
    }

    /// Whether the hits have turned quiet in the `count` slots before the newest.
    fn have_hits_turned_quiet(&self, count: usize) -> bool {
        let loudest = |slots: &[Slot]| slots.iter().map(|slot| slot.power()).fold(0.0, f32::max);
        let (stretch, earlier) = self.slots[1..].split_at(count);
        // The slots just before it may hold the change.
        let earlier = &earlier[count..earlier.partition_point(|slot| slot.samples > 0.0).max(count)];
        let quietest_hit = earlier.windows(count).map(loudest).fold(f32::MAX, f32::min);
        earlier.len() >= FEWEST_PASSAGE_SLOTS && loudest(stretch) < QUIET_HITS_SHARE * quietest_hit
    }

    /// If a new passage has begun, the number of the newest slots that lie in it.
    fn slots_of_new_passage(&self, slot_samples: f32) -> Option<usize> {
        let [newest, earlier, ..] = self.slots;
        if newest.energy / newest.samples.max(slot_samples) > self.most_accent_power {
            return Some(1);
        }
        let both = newest.plus(earlier, 1.0);
        let is_sustained =
            both.samples >= SUSTAINED_SLOTS * slot_samples && newest.power() >= SUSTAINED_SHARE * earlier.power();
        let is_quieter = both.power() < self.passage_powers.start;
        let is_louder = newest.power().min(earlier.power()) > self.passage_powers.end;
        (is_sustained && (is_quieter || is_louder)).then_some(2)
    }

    fn level_db(&self) -> f32 {
        let recent = self.past.plus(self.slots[0], weight(0));
        if recent.samples > 0.0 { 10.0 * libm::log10f(recent.energy / recent.samples) } else { REFERENCE_DB }
    }
}
