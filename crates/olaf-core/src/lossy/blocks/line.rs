//! The sender and the decoder, joined as a [`Line`].

use super::decoder::Decoder;
use super::grid::usual_span;
use super::packet::max_payload_bytes;
use super::sender::Sender;
use super::tools::Toolbox;
use crate::Format;
use crate::config::CodecConfig;
use crate::line::{BlockMap, Coding, DecodedBlock, InputBlock, Line, LineKind, Plan, SentPacket, Span};
use crate::version::Version;

pub(in crate::lossy) const KIND: LineKind = LineKind {
    chosen_by: None,
    // The blocks and Bandwidth's look-ahead shrink to fit any Latency.
    needed_frames: |_, config| config.latency_frames,
    new: |format| {
        let sender = Sender::with_toolbox(format, Toolbox::sharing(format));
        Box::new(BlockLine { format, sender, decoder: Decoder::new(format, Version::LATEST) })
    },
};

struct BlockLine {
    format: Format,
    sender: Sender,
    decoder: Decoder,
}

impl Line for BlockLine {
    fn restart(&mut self) {
        self.sender.restart();
    }

    fn plan(&mut self, song_frame: i64, config: &CodecConfig) -> Plan {
        self.sender.plan(song_frame, config)
    }

    fn send(&mut self, input: InputBlock<'_>, config: &CodecConfig) -> Coding {
        self.sender.send(input, config)
    }

    fn packet(&self) -> SentPacket<'_> {
        self.sender.packet()
    }

    fn protected_bits(&self) -> usize {
        self.sender.protected_bits()
    }

    fn max_payload_bytes(&self) -> usize {
        max_payload_bytes(self.format)
    }

    fn decode(&mut self, damaged_payload: Option<&[u8]>, block: &mut DecodedBlock) {
        match damaged_payload {
            Some(payload) => self.decoder.decode(payload, block),
            None => self.sender.decode_locally(block),
        }
    }

    fn finish_block(&mut self) {
        self.sender.finish_block();
    }

    fn packets_decode_alone(&self) -> bool {
        true
    }

    fn plan_closing(&mut self, song_frame: i64, config: &CodecConfig) -> Option<Plan> {
        self.sender.plan_closing(song_frame, config)
    }

    fn note_jump(&mut self) {
        self.sender.framer.forget_level();
    }

    fn send_silence_again(&mut self, song_frame: i64, config: &CodecConfig) -> Option<(Plan, Coding)> {
        self.sender.send_silence_again(song_frame, config)
    }

    fn loop_span(&self, block_frames: usize, config: &CodecConfig) -> Span {
        usual_span(&CodecConfig { block_frames, ..*config })
    }

    fn picture(&self) -> Option<BlockMap> {
        Some(self.sender.picture())
    }
}
