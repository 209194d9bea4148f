//! Brings one packet from the link to its line's decoder.
//!
//! Unlike a real receiver this sees what was sent, and so can keep damage near the input's level.

use super::damage::{damage_gain, remove_offset, turn_down};
use super::{DecodedBlock, InputBlock, Line, Span, unfold};
use crate::speakers::Pairs;

/// What comes out of the link.
#[derive(Clone, Copy)]
pub(crate) enum Arrival<'a> {
    Intact,
    Corrupted { payload: &'a [u8] },
    Lost,
}

/// What the decoder has made of a packet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Received {
    Intact,
    Corrupted,
    /// The packet was lost, and the decoder has made up a block.
    Concealed,
    /// The packet was lost, and there is no block.
    Missing,
}

/// A packet that waits for its decoder. Exactly one of the methods is to be called.
pub(crate) struct Delivery<'a> {
    pub line: &'a mut dyn Line,
    /// The pairs of channels that the line has coded as one.
    pub fold: Pairs,
    pub arrival: Arrival<'a>,
    /// What the packet was made of.
    pub input: InputBlock<'a>,
    /// The same as the line was given it, after Low Cut and Mono.
    pub coded_input: InputBlock<'a>,
    /// Whether the packet, as it was sent, decodes to any sound.
    pub has_sound: bool,
    /// The block for Freeze to loop, where Latency has made this one too short.
    pub loop_span: Option<Span>,
}

impl Delivery<'_> {
    /// Decodes a packet that has arrived into `block`. A lost one leaves `block` alone, and may be concealed in `spare`.
    pub fn receive(&mut self, block: &mut DecodedBlock, spare: &mut DecodedBlock) -> Received {
        match self.arrival {
            Arrival::Intact => {
                self.receive_as_sent(block);
                Received::Intact
            }
            Arrival::Corrupted { payload } => {
                self.line.decode(Some(payload), block);
                let gain = damage_gain(block, self.coded_input);
                unfold(block, self.fold);
                turn_down(block, gain);
                if self.line.packets_decode_alone() {
                    self.receive_as_sent(spare);
                    remove_offset(block, spare);
                }
                Received::Corrupted
            }
            Arrival::Lost if self.line.conceal(spare) => {
                self.finish(spare);
                Received::Concealed
            }
            Arrival::Lost => Received::Missing,
        }
    }

    /// Decodes the packet as it was sent, whatever the link has done to it.
    pub fn receive_as_sent(&mut self, block: &mut DecodedBlock) {
        self.line.decode(None, block);
        self.finish(block);
    }

    /// For a block whose own packet has no damage.
    fn finish(&self, block: &mut DecodedBlock) {
        let gain = if self.line.may_hold_damage() { damage_gain(block, self.coded_input) } else { 1.0 };
        unfold(block, self.fold);
        turn_down(block, gain);
    }

    /// Passes over a packet that is not heard. A decoder with state still gets it, so that it stays in step.
    pub fn discard(&mut self, spare: &mut DecodedBlock) {
        if !self.line.packets_decode_alone() {
            self.receive_as_sent(spare);
        }
    }
}
