//! Counts of real packets.

use super::Fate;
use crate::lossy::{Miss, Outcome, Shape};
use crate::{Format, Group, Setting, Settings};

/// The recent tally is this many slots, which last half a second together.
const SLOTS: usize = 10;

/// What the codec in use has done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Meter {
    /// Whether that is the lossless codec of the bypass.
    pub lossless: bool,
    /// Over the last half second.
    pub recent: Tally,
    /// Since the last reset.
    pub total: Tally,
    /// What these settings cost on this music: the packets since a setting of the codec last changed, or since
    /// [`Engine::restart_average`](super::Engine::restart_average), without those of digital silence.
    pub average: Tally,
    /// The lossy threshold in force, unless it is Off.
    pub threshold_db: Option<f32>,
    /// Why the Bitrate target is not being met, if it is not.
    pub miss: Option<Miss>,
    /// Lossless blocks that did not decode to their input, since the engine was made.
    pub mismatches: u64,
}

/// Totals over some packets. Every figure is 0 when there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// Packets made, whether or not they arrived.
    pub packets: u64,
    /// Their bytes, with the length that precedes each.
    pub bytes: u64,
    /// The frames of audio that they stand for.
    pub frames: u64,
    /// Lossy packets that never arrived.
    pub lost: u64,
    /// Lossy packets that arrived with flipped bits.
    pub corrupted: u64,
    /// Lossless packets that decoded to exactly their input.
    pub verified: u64,
    /// The PCM that sizes are compared with: 16 for lossy; for lossless 16, 24, or 32 for float.
    pub pcm_bits: u32,
    format: Option<Format>,
    coefficients: u64,
    kept: u64,
    above_target: u64,
    pub(crate) below_target: u64,
    pub(super) signal: f64,
    pub(super) noise: f64,
}

fn quotient(dividend: f64, divisor: f64) -> f64 {
    if divisor == 0.0 { 0.0 } else { dividend / divisor }
}

impl Tally {
    pub(super) fn of_packet(format: Format, frames: usize, bytes: usize, pcm_bits: u32) -> Self {
        Self {
            packets: 1,
            bytes: bytes as u64,
            frames: frames as u64,
            pcm_bits,
            format: Some(format),
            ..Self::default()
        }
    }

    pub(super) fn of_lossy_packet(format: Format, shape: Shape, bytes: usize, outcome: Outcome, fate: Fate) -> Self {
        Self {
            lost: (fate == Fate::Lost).into(),
            corrupted: (fate == Fate::Corrupted).into(),
            coefficients: (shape.size * format.channels()) as u64,
            kept: outcome.kept as u64,
            above_target: (outcome.miss == Some(Miss::Above)).into(),
            below_target: (outcome.miss == Some(Miss::Below)).into(),
            ..Self::of_packet(format, shape.hop(), bytes, 16)
        }
    }

    fn add(&mut self, other: &Self) {
        self.packets += other.packets;
        self.bytes += other.bytes;
        self.frames += other.frames;
        self.lost += other.lost;
        self.corrupted += other.corrupted;
        self.verified += other.verified;
        self.pcm_bits = self.pcm_bits.max(other.pcm_bits);
        self.format = self.format.or(other.format);
        self.coefficients += other.coefficients;
        self.kept += other.kept;
        self.above_target += other.above_target;
        self.below_target += other.below_target;
        self.signal += other.signal;
        self.noise += other.noise;
    }

    /// The bitrate in kbit/s, for all channels together.
    pub fn kbps(&self) -> f64 {
        let rate = self.format.map_or(0, Format::sample_rate);
        quotient(8.0 * self.bytes as f64 * f64::from(rate), 1000.0 * self.frames as f64)
    }

    /// The bitrate of the same audio as PCM of [`Self::pcm_bits`].
    pub fn pcm_kbps(&self) -> f64 {
        self.format.map_or(0.0, |format| format.pcm_kbps(self.pcm_bits))
    }

    /// The size as a percentage of PCM; 100 is no saving.
    pub fn percent(&self) -> f64 {
        100.0 * quotient(self.kbps(), self.pcm_kbps())
    }

    /// How many times smaller than PCM.
    pub fn ratio(&self) -> f64 {
        quotient(self.pcm_kbps(), self.kbps())
    }

    /// The percentage of lossy coefficients that are not zero.
    pub fn kept_percent(&self) -> f64 {
        100.0 * quotient(self.kept as f64, self.coefficients as f64)
    }

    /// The lossy codec's signal-to-noise ratio in dB, before Auto Gain and Mix. `None` without signal or noise.
    pub fn snr_db(&self) -> Option<f64> {
        (self.signal > 0.0 && self.noise > 0.0).then(|| 10.0 * libm::log10(self.signal / self.noise))
    }

    /// Why most of these packets missed the Bitrate target, if they did.
    pub fn miss(&self) -> Option<Miss> {
        let misses = [(self.above_target, Miss::Above), (self.below_target, Miss::Below)];
        misses.into_iter().find(|&(count, _)| 2 * count > self.packets).map(|(_, miss)| miss)
    }
}

/// One codec's tallies: in all, and by recent slots of time.
pub(super) struct History {
    slot_frames: u64,
    newest_slot: u64,
    slots: [Tally; SLOTS],
    total: Tally,
    average: Tally,
    /// The settings that `average` was made with.
    averaged: Settings,
}

impl History {
    pub fn new(format: Format) -> Self {
        let slot_frames = u64::from(format.sample_rate()) / (2 * SLOTS as u64);
        Self {
            slot_frames,
            newest_slot: 0,
            slots: Default::default(),
            total: Tally::default(),
            average: Tally::default(),
            averaged: Settings::default(),
        }
    }

    pub fn add(&mut self, position: u64, tally: Tally) {
        let slot = position / self.slot_frames;
        for stale in (self.newest_slot + 1..=slot).take(SLOTS) {
            self.slots[(stale % SLOTS as u64) as usize] = Tally::default();
        }
        self.newest_slot = slot;
        self.slots[(slot % SLOTS as u64) as usize].add(&tally);
        self.total.add(&tally);
    }

    /// Adds a packet of audio that is not silent, which was made with `settings`.
    pub fn add_to_average(&mut self, tally: Tally, settings: &Settings) {
        if *settings != self.averaged {
            let has_changed = |&setting: &Setting| {
                let shapes_packets = matches!(setting.spec().group, Group::Main | Group::Codec | Group::Shape);
                shapes_packets && settings.uses(setting) && settings.get(setting) != self.averaged.get(setting)
            };
            if Setting::ALL.iter().filter(|&&setting| setting != Setting::Bypass).any(has_changed) {
                self.restart_average();
            }
            self.averaged = *settings;
        }
        self.average.add(&tally);
    }

    pub fn restart_average(&mut self) {
        self.average = Tally::default();
    }

    pub fn average(&self) -> Tally {
        self.average
    }

    /// The recent tally and the total.
    pub fn tallies(&self) -> (Tally, Tally) {
        let mut recent = Tally::default();
        self.slots.iter().for_each(|slot| recent.add(slot));
        (recent, self.total)
    }
}
