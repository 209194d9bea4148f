//! The receiver: decodes what arrives, conceals what does not, and holds a block for Freeze.

use super::link::Arrival;
use super::sender::Sent;
use crate::Format;
use crate::config::{Concealment, ReceiverConfig};
use crate::level::{energy, integer_peak};
use crate::lossy::{self, BlockDecoder, DecodedBlock, FULL_SCALE, InputBlock, Overlap, Span, to_float};
use crate::simd::{Aligned, lane_sum, vectorized};

/// A damaged block may be this much louder than its input, in peak and in RMS.
const DAMAGE_HEADROOM: f32 = 1.4;

/// What became of a lossy packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PacketStatus {
    /// It was decoded as it was sent.
    Delivered,
    /// It never arrived.
    Lost,
    /// It was decoded with flipped bits.
    Corrupted,
    /// It was ignored, because Freeze holds an earlier one.
    Frozen,
}

pub(super) struct Reception {
    pub status: PacketStatus,
    /// The peak of the input behind the block that is played; 0 if none is.
    pub source_peak: f32,
}

pub(super) struct Receiver {
    decoder: Box<dyn BlockDecoder>,
    /// The block that was decoded last, which Repeat and Freeze play again.
    held: DecodedBlock,
    held_input_peak: f32,
    was_frozen: bool,
    /// A stand-in for a block that did not arrive, or arrived at the wrong size.
    stand_in: Vec<Aligned<i32>>,
    overlap: Overlap,
}

impl Receiver {
    pub fn new(format: Format) -> Self {
        Self {
            decoder: lossy::new_decoder(format),
            held: DecodedBlock::new(format),
            held_input_peak: 0.0,
            was_frozen: false,
            stand_in: format.aligned_blocks(),
            overlap: Overlap::new(format),
        }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.held.is_silent = true;
        self.overlap.restart();
    }

    /// Writes the next hop of audio to `output`. Unlike a real receiver it sees what was sent, and so can keep damage
    /// and repeats near the input's level.
    pub fn receive(
        &mut self,
        arrival: Arrival<'_>,
        sent: &mut Sent<'_>,
        config: &ReceiverConfig,
        output: &mut [Aligned<f32>],
    ) -> Reception {
        let status = if self.is_holding(sent, config) { PacketStatus::Frozen } else { self.decode(arrival, sent) };
        let is_dropout = status == PacketStatus::Lost && config.concealment == Concealment::Silence;
        let plays_held = !self.held.is_silent && !is_dropout;

        let span = sent.input.span;
        if plays_held && self.held.span.size == span.size {
            self.overlap.join(&self.held.channels, span, output, to_float);
        } else {
            self.conceal(plays_held, span);
            self.overlap.join(&self.stand_in, span, output, to_float);
        }
        Reception { status, source_peak: if plays_held { self.held_input_peak } else { 0.0 } }
    }

    /// Freeze catches the first block that starts with it on, so that it holds the note that it was set on. If that
    /// block is silent it holds the one before, and if there is none it waits for sound.
    fn is_holding(&mut self, sent: &Sent<'_>, config: &ReceiverConfig) -> bool {
        let was_frozen = std::mem::replace(&mut self.was_frozen, config.is_frozen);
        let is_catching = !was_frozen && sent.outcome.kept > 0;
        config.is_frozen && !is_catching && !self.held.is_silent
    }

    /// Makes the packet's block the held one, if it has arrived.
    fn decode(&mut self, arrival: Arrival<'_>, sent: &mut Sent<'_>) -> PacketStatus {
        match arrival {
            Arrival::Intact => {
                sent.decode(&mut self.held);
                self.held_input_peak = sent.input.peak;
                PacketStatus::Delivered
            }
            Arrival::Corrupted { payload } => {
                self.decoder.decode(payload, &mut self.held);
                self.held_input_peak = sent.input.peak;
                turn_down_damage(&mut self.held, sent.input);
                PacketStatus::Corrupted
            }
            Arrival::Lost => {
                // However many packets are lost, a track that has stopped falls silent.
                self.held.is_silent |= sent.input.peak == 0.0;
                PacketStatus::Lost
            }
        }
    }

    /// Fills the stand-in with silence, or with the held block, going back and forth to make up the size.
    fn conceal(&mut self, repeats: bool, span: Span) {
        for (stand_in, held) in self.stand_in.iter_mut().zip(&self.held.channels) {
            let stand_in = &mut stand_in[..span.size];
            if !repeats {
                stand_in.fill(0);
                continue;
            }
            for (turn, part) in stand_in.chunks_mut(self.held.span.size).enumerate() {
                part.copy_from_slice(&held[..part.len()]);
                if turn % 2 == 1 {
                    part.reverse();
                }
            }
        }
    }
}

fn turn_down_damage(block: &mut DecodedBlock, input: InputBlock<'_>) {
    const UNITY: i64 = 1 << 30;
    let size = block.span.size;
    vectorized!(_ => {
        let mut input_energy = 0.0;
        // These start above zero, as they divide.
        let mut own_energy = 1.0;
        let mut own_peak = 1;
        for (original, damaged) in input.channels.iter().zip(&block.channels) {
            input_energy += energy(&original[..input.span.size]);
            own_energy += lane_sum(&damaged[..size], damaged, |a, b| a as f32 * b as f32);
            own_peak = own_peak.max(integer_peak(&damaged[..size]));
        }
        let by_rms = (input_energy * size as f32 / input.span.size as f32).sqrt() / own_energy.sqrt();
        let by_peak = input.peak / own_peak as f32;
        let gain = DAMAGE_HEADROOM * FULL_SCALE as f32 * by_rms.min(by_peak);
        if gain < 1.0 {
            let factor = (gain * UNITY as f32) as i64;
            for samples in &mut block.channels {
                samples[..size].iter_mut().for_each(|sample| *sample = (i64::from(*sample) * factor / UNITY) as i32);
            }
        }
    });
}
