//! The link: this is where packets are lost, in bursts, and where their bits are flipped.

use crate::config::LinkConfig;
use crate::rng::Rng;
use crate::{Format, lossy};

/// Bits flipped per second at the two ends of Corruption, which is exponential between them.
const FEWEST_FLIPS: f32 = 0.25;
const MOST_FLIPS: f32 = 200.0;

/// What comes out of the link.
#[derive(Clone, Copy)]
pub(super) enum Arrival<'a> {
    Intact,
    Corrupted { payload: &'a [u8] },
    Lost,
}

pub(super) struct Link {
    sample_rate: f32,
    packets: u64,
    is_in_burst: bool,
    corrupted: Vec<u8>,
}

impl Link {
    pub fn new(format: Format) -> Self {
        let corrupted = vec![0; lossy::max_payload_bytes(format)];
        Self { sample_rate: format.sample_rate() as f32, packets: 0, is_in_burst: false, corrupted }
    }

    pub fn reset(&mut self) {
        self.packets = 0;
        self.is_in_burst = false;
    }

    /// Carries a packet that stands for `frames` of audio.
    pub fn transmit(&mut self, payload: &[u8], frames: usize, config: &LinkConfig) -> Arrival<'_> {
        // Each packet has its own generator, so that one knob does not reshuffle what another does.
        self.packets += 1;
        let mut rng = Rng::new(Rng::new(Rng::new(config.seed).bits() ^ self.packets).bits());
        self.is_in_burst = is_lost(self.is_in_burst, rng.unit(), config);
        if self.is_in_burst {
            return Arrival::Lost;
        }
        let flips = self.flip_count(frames, rng.unit(), config);
        if flips == 0 || payload.is_empty() {
            return Arrival::Intact;
        }
        let corrupted = &mut self.corrupted[..payload.len()];
        corrupted.copy_from_slice(payload);
        for _ in 0..flips {
            let bit = rng.below(8 * corrupted.len());
            corrupted[bit / 8] ^= 1 << (bit % 8);
        }
        Arrival::Corrupted { payload: corrupted }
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

/// Gilbert's model: one chance to start a burst, and one to end it.
fn is_lost(was_lost: bool, draw: f32, config: &LinkConfig) -> bool {
    let loss = config.loss_share;
    if loss == 0.0 || loss == 1.0 {
        return loss == 1.0;
    }
    // Where bursts so short cannot reach the loss rate, they grow.
    let end_chance = (1.0 / config.burst_packets).min((1.0 - loss) / loss);
    let start_chance = end_chance * loss / (1.0 - loss);
    if was_lost { draw >= end_chance } else { draw < start_chance }
}
