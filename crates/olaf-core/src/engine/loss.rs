//! Which packets are lost: Gilbert's model of bursts, as a function of a packet's number in the song.
//!
//! Each number has one draw, and its packet is lost if that is under a chance which depends on whether the one before
//! was. A draw under both chances, or over both, settles the matter whatever came before. So a burst that began before
//! playing did is found by looking back to such a draw.

use crate::config::LinkConfig;
use crate::rng::Rng;

/// Every packet whose number is a multiple of this forgets the one before, which bounds the looking back.
const MEMORY_PACKETS: i64 = 1024;

/// Each packet has its own generator, so that one knob does not reshuffle what another does.
/// Its first draw decides the loss.
pub(super) fn generator(number: i64, config: &LinkConfig) -> Rng {
    let key = Rng::new(config.seed).bits() ^ number.wrapping_add(1) as u64;
    Rng::new(Rng::new(key).bits())
}

#[derive(Default)]
pub(super) struct Loss {
    /// The last answer, which saves looking back.
    last: Option<Answer>,
}

struct Answer {
    number: i64,
    config: LinkConfig,
    is_lost: bool,
}

impl Loss {
    pub fn is_lost(&mut self, number: i64, config: &LinkConfig) -> bool {
        let is_lost = match config.loss_share {
            0.0 => false,
            1.0 => true,
            _ => self.look_back(number, config),
        };
        self.last = Some(Answer { number, config: *config, is_lost });
        is_lost
    }

    fn look_back(&self, number: i64, config: &LinkConfig) -> bool {
        let loss = config.loss_share;
        // Where bursts so short cannot reach the loss rate, they grow.
        let end_chance = (1.0 / config.burst_packets).min((1.0 - loss) / loss);
        let start_chance = end_chance * loss / (1.0 - loss);
        let known = self.last.as_ref().filter(|last| last.config == *config);

        // A packet that is not settled by its draw shares the fate of the one before, or has the opposite one.
        let mut is_opposite = false;
        let mut earlier = number;
        loop {
            if let Some(known) = known.filter(|known| known.number == earlier) {
                return known.is_lost != is_opposite;
            }
            let draw = generator(earlier, config).unit();
            if earlier % MEMORY_PACKETS == 0 {
                return (draw < loss) != is_opposite;
            }
            let after_loss = draw < 1.0 - end_chance;
            let after_arrival = draw < start_chance;
            if after_loss == after_arrival {
                return after_loss != is_opposite;
            }
            is_opposite ^= after_arrival;
            earlier -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn looking_back_finds_what_playing_up_to_a_packet_does() {
        for (loss_share, burst_packets) in [(0.05, 1.0), (0.5, 1.0), (0.3, 32.0), (0.8, 2.0), (0.99, 32.0)] {
            let config = LinkConfig { loss_share, burst_packets, beats_per_step: None, corruption_share: 0.0, seed: 3 };
            let mut playing = Loss::default();
            for number in -1100..1100 {
                assert_eq!(playing.is_lost(number, &config), Loss::default().is_lost(number, &config));
            }
        }
    }
}
