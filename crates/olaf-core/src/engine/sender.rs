//! The sender: cuts the input into blocks, and encodes each as a packet.

use super::delay::Delay;
use crate::Format;
use crate::config::CodecConfig;
use crate::lossy::{BlockMap, DecodedBlock, Encoder, InputBlock, Outcome, Span};
use crate::simd::Aligned;

pub(super) struct Sender {
    encoder: Encoder,
    input: Vec<Aligned<f32>>,
    /// Chosen a block ahead, because an overlap has to fit both of its blocks.
    next_size: Option<usize>,
}

/// A packet that has just been made.
pub(super) struct Sent<'a> {
    /// What it was made of.
    pub input: InputBlock<'a>,
    pub outcome: Outcome,
    encoder: &'a mut Encoder,
}

impl Sender {
    pub fn new(format: Format) -> Self {
        Self { encoder: Encoder::new(format), input: format.aligned_blocks(), next_size: None }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.encoder.restart();
        self.next_size = None;
    }

    /// Encodes the block that starts with the delay's oldest frame, at `position`.
    pub fn send(&mut self, delay: &Delay, position: u64, config: &CodecConfig) -> Sent<'_> {
        let size = self.next_size.replace(config.block_frames).unwrap_or(config.block_frames);
        let span = Span::new(size, config);
        delay.read(size, &mut self.input);
        let outcome = self.encoder.encode(&mut self.input, span, position, config);
        let input = InputBlock { span, channels: &self.input, peak: outcome.peak };
        Sent { input, outcome, encoder: &mut self.encoder }
    }

    /// One channel of the last block's input.
    pub fn input(&self, channel: usize) -> &[f32] {
        &self.input[channel]
    }
}

impl Sent<'_> {
    /// The payload and the length that precedes it, as the meter counts them.
    pub fn bytes(&self) -> &[u8] {
        self.encoder.packet().packet()
    }

    pub fn payload(&self) -> &[u8] {
        self.encoder.packet().payload()
    }

    /// What the payload decodes to, without the cost of parsing it.
    pub fn decode(&mut self, block: &mut DecodedBlock) {
        self.encoder.decode_locally(block);
    }

    pub fn picture(&self) -> BlockMap {
        self.encoder.picture(self.outcome)
    }
}
