//! Runs a codec over the blocks of a stream, at a threshold or at a bitrate.

use super::codec::Task;
use super::grid::Place;
use super::packet::Preamble;
use super::rate::{RateControl, Request};
use super::tools::{Toolbox, Tools};
use crate::Format;
use crate::config::{CodecConfig, Target};
use crate::entropy::PacketBuffer;
use crate::level::DB_PER_OCTAVE;
use crate::line::{Bandwidth, BlockMap, DecodedBlock, InputBlock, Miss, Taper};

/// How a block was coded.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outcome {
    /// The threshold in force; minus infinity for Off.
    pub threshold_db: f32,
    pub miss: Option<Miss>,
    /// Coefficients that are not zero.
    pub kept: usize,
}

pub(super) struct Encoder {
    bandwidth: Bandwidth,
    taper: Taper,
    /// The preamble of the last packet.
    preamble: Preamble,
    rate_control: RateControl,
    pub toolbox: Toolbox,
}

impl Encoder {
    pub fn new(format: Format, toolbox: Toolbox) -> Self {
        Self {
            bandwidth: Bandwidth::new(format),
            taper: Taper::new(format),
            preamble: Preamble::default(),
            rate_control: RateControl::new(format),
            toolbox,
        }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.rate_control.restart();
    }

    /// Encodes a block, whose channels hold [`Bandwidth::input_frames`].
    pub fn encode(&mut self, input: InputBlock<'_>, place: Place, config: &CodecConfig) -> Outcome {
        let span = input.span;
        let (block, band_limit) = self.bandwidth.apply(input, span.size, config);
        self.preamble = Preamble { family: place.family, band_limit };
        let block = self.taper.apply(block, span.size, place.head_taper, place.tail_taper);
        let task = Task {
            block,
            unfiltered: input.channels,
            has_soft_head: span.head_fold + place.head_taper > 0,
            preamble: self.preamble,
        };
        self.toolbox.start_block(input.peak == 0.0);
        self.toolbox.tools_mut().codecs[place.family as usize].analyse(task, config);
        self.pack(place, config)
    }

    /// Encodes a block that is the same as the last, whose outcome is given. Only a bitrate's books have to be kept.
    pub fn encode_again(&mut self, last: Outcome, place: Place, config: &CodecConfig) -> Outcome {
        match config.target {
            Target::Bitrate { .. } => self.pack(place, config),
            _ => last,
        }
    }

    fn pack(&mut self, place: Place, config: &CodecConfig) -> Outcome {
        let Tools { codecs, packer } = self.toolbox.tools_mut();
        let codec = &mut *codecs[place.family as usize];
        let threshold_db = match config.target {
            Target::KeepAll => f32::NEG_INFINITY,
            Target::Threshold { db } => db,
            Target::Bitrate { kbps } => {
                let request = Request { kbps, place, coder: config.coder, is_cut_short: config.is_cut_short };
                let choice = self.rate_control.steer(request, codec, packer);
                let threshold_db = choice.threshold * DB_PER_OCTAVE;
                return Outcome { threshold_db, miss: choice.miss, kept: choice.kept };
            }
        };
        self.rate_control.restart();
        let kept = codec.pack(threshold_db / DB_PER_OCTAVE, packer);
        Outcome { threshold_db, miss: None, kept }
    }

    /// Holds the last packet.
    pub fn packet(&self) -> &PacketBuffer {
        self.toolbox.tools().packer.buffer()
    }

    /// What a decoder would make of the last packet.
    pub fn decode_locally(&mut self, block: &mut DecodedBlock) {
        self.toolbox.tools_mut().codecs[self.preamble.family as usize].decode_locally(block);
        block.band_limit = self.preamble.for_packet(block.is_silent).band_limit;
    }

    /// A picture of the last block.
    pub fn picture(&self, outcome: Outcome) -> BlockMap {
        let passband = self.preamble.band_limit.map_or(1.0, |limit| limit.cut.share_of_spectrum());
        let codec = &self.toolbox.tools().codecs[self.preamble.family as usize];
        BlockMap { passband, ..codec.picture(outcome.threshold_db) }
    }
}
