//! What happens to packets on their way: loss in bursts, flipped bits, and Freeze.

use crate::rng::Rng;
use crate::{Format, Setting, Settings};

/// Bits flipped per second at the two ends of Corruption, which is exponential between them.
const FEWEST_FLIPS: f32 = 0.25;
const MOST_FLIPS: f32 = 200.0;

/// What becomes of a lossy packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It is decoded as it was sent.
    Delivered,
    /// It never arrives.
    Lost,
    /// It is decoded with flipped bits.
    Corrupted,
    /// It is ignored, because Freeze holds an earlier one.
    Frozen,
}

pub(super) struct Network {
    sample_rate: f32,
    packets: u64,
    is_losing: bool,
    /// This packet's chance, and the bits still to flip in it.
    rng: Rng,
    flips: u32,
}

impl Network {
    pub fn new(format: Format) -> Self {
        Self { sample_rate: format.sample_rate() as f32, packets: 0, is_losing: false, rng: Rng::new(0), flips: 0 }
    }

    /// Decides on the next packet. Freeze waits for something to hold.
    pub fn fate(&mut self, settings: &Settings, frames: usize, can_freeze: bool, payload_bytes: usize) -> Fate {
        // Each packet has its own generator, so that one knob does not reshuffle what another does.
        self.packets += 1;
        self.rng = Rng::new(Rng::new(Rng::new(settings.get(Setting::Seed) as u64).bits() ^ self.packets).bits());

        // Gilbert's model. Where bursts so short cannot reach the loss rate, they grow.
        let loss = settings.share(Setting::PacketLoss);
        let recover = (1.0 / settings.get(Setting::Burst)).min((1.0 - loss) / loss);
        let draw = self.rng.unit();
        self.is_losing = match self.is_losing {
            _ if loss == 0.0 || loss == 1.0 => loss == 1.0,
            true => draw >= recover,
            false => draw < recover * loss / (1.0 - loss),
        };

        self.flips = 0;
        if settings.is_on(Setting::Corruption) && payload_bytes > 0 {
            let per_second = FEWEST_FLIPS * libm::powf(MOST_FLIPS / FEWEST_FLIPS, settings.share(Setting::Corruption));
            self.flips = (per_second * frames as f32 / self.sample_rate + self.rng.unit()) as u32;
        }
        match self.flips {
            _ if can_freeze && settings.is_on(Setting::Freeze) => Fate::Frozen,
            _ if self.is_losing => Fate::Lost,
            0 => Fate::Delivered,
            _ => Fate::Corrupted,
        }
    }

    pub fn corrupt(&mut self, payload: &mut [u8]) {
        for _ in 0..self.flips {
            let bit = self.rng.below(8 * payload.len());
            payload[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
