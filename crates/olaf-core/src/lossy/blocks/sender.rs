//! The sending end: audio in, packets out.

use super::encoder::{Encoder, Outcome};
use super::framer::Framer;
use super::grid::Place;
use super::packet::Preamble;
use super::tools::Toolbox;
use crate::Format;
use crate::config::CodecConfig;
use crate::entropy::BitReader;
use crate::line::{Bandwidth, BlockMap, Coding, DecodedBlock, InputBlock, Plan, SentPacket};
use crate::version::Version;

/// Its methods are those of a [`Line`](crate::line::Line), which describes them.
pub(crate) struct Sender {
    pub framer: Framer,
    encoder: Encoder,
    /// Where the newest block lies, and how it was coded.
    place: Place,
    outcome: Outcome,
}

impl Sender {
    pub fn new(format: Format) -> Self {
        Self::with_toolbox(format, Toolbox::private(format))
    }

    pub(super) fn with_toolbox(format: Format, toolbox: Toolbox) -> Self {
        Self {
            framer: Framer::new(format),
            encoder: Encoder::new(format, toolbox),
            place: Place::default(),
            outcome: Outcome::default(),
        }
    }

    pub(super) fn restart(&mut self) {
        self.framer.restart();
        self.encoder.restart();
    }

    pub fn plan(&mut self, song_frame: i64, config: &CodecConfig) -> Plan {
        self.place = self.framer.next(song_frame, config);
        self.planned(config)
    }

    pub(super) fn plan_closing(&mut self, song_frame: i64, config: &CodecConfig) -> Option<Plan> {
        self.place = self.framer.close(song_frame, config)?;
        Some(self.planned(config))
    }

    pub fn send(&mut self, input: InputBlock<'_>, config: &CodecConfig) -> Coding {
        let target = self.framer.target(input.channels, self.place, config);
        self.outcome = self.encoder.encode(input, self.place, &CodecConfig { target, ..*config });
        self.coding()
    }

    pub(super) fn finish_block(&mut self) {
        self.encoder.toolbox.finish_block();
    }

    pub(super) fn send_silence_again(&mut self, song_frame: i64, config: &CodecConfig) -> Option<(Plan, Coding)> {
        if !self.encoder.toolbox.keeps_last_block() {
            return None;
        }
        self.place = self.framer.next_if_like(self.place, song_frame, config)?;
        self.outcome = self.encoder.encode_again(self.outcome, self.place, config);
        Some((self.planned(config), self.coding()))
    }

    fn planned(&self, config: &CodecConfig) -> Plan {
        let span = self.place.span;
        Plan {
            span,
            input_frames: Bandwidth::input_frames(span.size, config),
            number: self.place.number,
            tapered_frames: self.place.tail_taper,
        }
    }

    fn coding(&self) -> Coding {
        let Outcome { threshold_db, miss, kept } = self.outcome;
        Coding {
            has_sound: kept > 0,
            miss,
            threshold_db: threshold_db.is_finite().then_some(threshold_db),
            coefficients: self.place.span.coefficients(),
            kept,
            packet_frames: None,
        }
    }

    pub fn packet(&self) -> SentPacket<'_> {
        let buffer = self.encoder.packet();
        SentPacket { bytes: buffer.packet(), payload: buffer.payload() }
    }

    /// The transform and Bandwidth hold for the damage too, so the bits that tell them are spared.
    pub(super) fn protected_bits(&self) -> usize {
        let preamble = Preamble::read(&mut BitReader::new(self.packet().payload), Version::LATEST);
        preamble.bits() as usize
    }

    /// Gives exactly what the last packet decodes to, without the cost of parsing it.
    pub(super) fn decode_locally(&mut self, block: &mut DecodedBlock) {
        self.encoder.decode_locally(block);
    }

    pub(super) fn picture(&self) -> BlockMap {
        self.encoder.picture(self.outcome)
    }
}
