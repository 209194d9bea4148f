//! The link: this is where packets are lost, in bursts, and where their bits are flipped.

use super::loss::{self, Loss};
use crate::Format;
use crate::config::LinkConfig;
use crate::line::{Arrival, Line, Plan};

/// Bits flipped per second at the two ends of Corruption, which is exponential between them.
const FEWEST_FLIPS: f32 = 0.25;
const MOST_FLIPS: f32 = 200.0;
const FREQUENT_BURSTS_PER_SECOND: f32 = 1.0;

pub(super) struct Link {
    sample_rate: f32,
    loss: Loss,
    later_loss: Loss,
    corrupted: Vec<u8>,
}

impl Link {
    pub fn new(format: Format, max_payload_bytes: usize) -> Self {
        let corrupted = vec![0; max_payload_bytes];
        Self { sample_rate: format.sample_rate() as f32, loss: Loss::default(), later_loss: Loss::default(), corrupted }
    }

    /// Carries the line's last packet. Its fate depends on its place in the song, and not on what was played before.
    pub fn transmit(&mut self, line: &dyn Line, plan: Plan, config: &LinkConfig) -> Arrival<'_> {
        if config.beats_per_step.is_none() && self.loss.is_lost(plan.number, config) {
            return Arrival::Lost;
        }
        let mut rng = loss::generator(plan.number, config);
        let _loss_draw = rng.unit();
        let flips = self.flip_count(plan.span.hop(), rng.unit(), config);
        if flips == 0 {
            return Arrival::Intact;
        }
        let payload = line.packet().payload;
        let exposed_bits = line.protected_bits()..8 * payload.len();
        if exposed_bits.is_empty() {
            return Arrival::Intact;
        }
        let corrupted = &mut self.corrupted[..payload.len()];
        corrupted.copy_from_slice(payload);
        for _ in 0..flips {
            let bit = exposed_bits.start + rng.below(exposed_bits.len());
            corrupted[bit / 8] ^= 1 << (bit % 8);
        }
        Arrival::Corrupted { payload: corrupted }
    }

    /// Whether a loss is to be expected `seconds` after this packet: that one will be lost, or losses never cease for long.
    pub fn foresees_loss(&mut self, plan: Plan, seconds: f64, config: &LinkConfig) -> bool {
        let packets_per_second = self.sample_rate / plan.span.hop() as f32;
        let are_frequent = config.loss_share * packets_per_second / config.burst_packets >= FREQUENT_BURSTS_PER_SECOND;
        let later_number = plan.number + (seconds * f64::from(packets_per_second)) as i64 + 1;
        config.beats_per_step.is_none() && (are_frequent || self.later_loss.is_lost(later_number, config))
    }

    /// `draw` rounds the expected number up or down.
    fn flip_count(&self, frames: usize, draw: f32, config: &LinkConfig) -> u32 {
        if config.corruption_share == 0.0 {
            return 0;
        }
        let per_second = FEWEST_FLIPS * libm::powf(MOST_FLIPS / FEWEST_FLIPS, config.corruption_share);
        (per_second * frames as f32 / self.sample_rate + draw) as u32
    }
}
