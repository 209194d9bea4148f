//! Counts each path's packets for the [`Meter`].

use super::depth_vote::DepthVote;
use super::lines::Sent;
use super::tally::{Meter, Tally};
use crate::Format;
use crate::config::{CodecConfig, Coder};
use crate::hold::PacketStatus;
use crate::level::energy;
use crate::line::Miss;
use crate::simd::{Aligned, lane_sum, vectorized};

/// The recent tally is this many slots, which last half a second together.
const SLOTS: usize = 10;
/// Lossy sizes are compared with PCM of this depth.
const LOSSY_PCM_BITS: u32 = 16;

/// The energy of some input, and of what the lossy path changed in it.
#[derive(Default)]
pub(super) struct Noise {
    signal: f64,
    noise: f64,
}

impl Noise {
    pub fn between(dry: &[Aligned<f32>], wet: &[Aligned<f32>], frames: usize) -> Self {
        let mut sums = Self::default();
        for (dry, wet) in dry.iter().zip(wet) {
            vectorized!(_ => {
                sums.signal += f64::from(energy(&dry[..frames]));
                sums.noise += f64::from(lane_sum(&dry[..frames], wet, |dry, wet| (dry - wet) * (dry - wet)));
            });
        }
        sums
    }
}

/// A packet of the bypass.
pub(super) struct LosslessPacket {
    pub frames: usize,
    pub bytes: usize,
    pub pcm_bits: u32,
    pub is_exact: bool,
    pub is_silence: bool,
}

pub(super) struct Metering {
    format: Format,
    lossy: History<CodecConfig>,
    lossless: History<Coder>,
    depth: DepthVote,
    threshold_db: Option<f32>,
    mismatches: u64,
}

impl Metering {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            lossy: History::new(format),
            lossless: History::new(format),
            depth: DepthVote::new(format),
            threshold_db: None,
            mismatches: 0,
        }
    }

    /// Only the count of mismatches stays, so that none goes unseen.
    pub fn reset(&mut self) {
        *self = Self { mismatches: self.mismatches, ..Self::new(self.format) };
    }

    pub fn restart_average(&mut self) {
        self.lossy.average = Tally::default();
        self.lossless.average = Tally::default();
    }

    pub fn count_lossy(
        &mut self,
        position: u64,
        sent: &Sent<'_>,
        status: PacketStatus,
        noise: Noise,
        config: &CodecConfig,
    ) {
        let coding = sent.coding;
        let frames = coding.packet_frames.unwrap_or(sent.plan.span.hop());
        let of_packet = |bytes: &[u8]| Tally::of_packet(self.format, frames, bytes.len(), LOSSY_PCM_BITS);
        let mut tally = Tally {
            lost: (status == PacketStatus::Lost).into(),
            corrupted: (status == PacketStatus::Corrupted).into(),
            coefficients: (coding.coefficients * sent.coded_input.channels.len()) as u64,
            kept: coding.kept as u64,
            above_target: (coding.miss == Some(Miss::Above)).into(),
            below_target: (coding.miss == Some(Miss::Below)).into(),
            signal: noise.signal,
            noise: noise.noise,
            ..of_packet(sent.line.packet().bytes)
        };
        sent.line.show_lead_in(&mut |bytes| tally.add(&of_packet(bytes)));
        self.lossy.add(position, &tally);
        if sent.input.peak > 0.0 {
            self.lossy.add_to_average(&tally, *config);
        }
        self.threshold_db = coding.threshold_db;
    }

    pub fn count_lossless(&mut self, position: u64, packet: LosslessPacket, coder: Coder) {
        let tally = Tally {
            verified: packet.is_exact.into(),
            ..Tally::of_packet(self.format, packet.frames, packet.bytes, packet.pcm_bits)
        };
        self.lossless.add(position, &tally);
        if !packet.is_silence {
            self.lossless.add_to_average(&tally, coder);
            self.depth.add(packet.pcm_bits, packet.frames);
        }
        self.mismatches += u64::from(!packet.is_exact);
    }

    pub fn meter(&self, lossless: bool) -> Meter {
        let [mut recent, total, average] = if lossless { self.lossless.tallies() } else { self.lossy.tallies() };
        if lossless {
            recent.pcm_bits = self.depth.pcm_bits().unwrap_or(recent.pcm_bits);
        }
        let threshold_db = self.threshold_db.filter(|_| !lossless);
        Meter { lossless, recent, total, average, threshold_db, miss: recent.miss(), mismatches: self.mismatches }
    }
}

/// One codec's tallies. `C` is what shapes its packets.
struct History<C> {
    slot_frames: u64,
    newest_slot: u64,
    slots: [Tally; SLOTS],
    total: Tally,
    average: Tally,
    averaged_config: Option<C>,
}

impl<C: Copy + PartialEq> History<C> {
    fn new(format: Format) -> Self {
        Self {
            slot_frames: u64::from(format.sample_rate()) / (2 * SLOTS as u64),
            newest_slot: 0,
            slots: Default::default(),
            total: Tally::default(),
            average: Tally::default(),
            averaged_config: None,
        }
    }

    fn add(&mut self, position: u64, tally: &Tally) {
        let slot = position / self.slot_frames;
        for stale in (self.newest_slot + 1..=slot).take(SLOTS) {
            self.slots[(stale % SLOTS as u64) as usize] = Tally::default();
        }
        self.newest_slot = slot;
        self.slots[(slot % SLOTS as u64) as usize].add(tally);
        self.total.add(tally);
    }

    fn add_to_average(&mut self, tally: &Tally, config: C) {
        if self.averaged_config.replace(config) != Some(config) {
            self.average = Tally::default();
        }
        self.average.add(tally);
    }

    /// The recent tally, the total and the average.
    fn tallies(&self) -> [Tally; 3] {
        let mut recent = Tally::default();
        self.slots.iter().for_each(|slot| recent.add(slot));
        [recent, self.total, self.average]
    }
}
