//! What is played for each packet.

use super::freeze::{Freeze, Phase};
use super::held::Held;
use super::memory::Memory;
use super::recording::Recording;
use super::smear::Smear;
use crate::Format;
use crate::band_limit::HopLimit;
use crate::config::{Concealment, HoldConfig};
use crate::fixed_point::to_float;
use crate::level::ENDED_SHARE;
use crate::line::{Arrival, DecodedBlock, Delivery, Overlap, Received, Span};
use crate::lossy::blocks::Decoder;
use crate::simd::Aligned;
use crate::version::Version;

/// What became of a lossy packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum PacketStatus {
    /// The packet was decoded as it was sent.
    Delivered,
    /// The packet never arrived.
    Lost,
    /// The packet was decoded with flipped bits.
    Corrupted,
    /// The packet was ignored, because Freeze holds an earlier one.
    Frozen,
}

/// What the stage has done with a packet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Intake {
    /// The packet has gone the usual way. If it arrived, its block is now the held one.
    Taken(Received),
    /// Freeze has added the packet's block to its recording.
    Recorded,
    /// Freeze has no use for the packet.
    Ignored,
}

impl Intake {
    fn status(self) -> PacketStatus {
        match self {
            Self::Taken(Received::Intact) => PacketStatus::Delivered,
            Self::Taken(Received::Corrupted) => PacketStatus::Corrupted,
            Self::Taken(Received::Concealed | Received::Missing) => PacketStatus::Lost,
            Self::Recorded | Self::Ignored => PacketStatus::Frozen,
        }
    }
}

/// Where a hop's audio comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// The block that has just arrived, which is the held one.
    Arrived,
    /// The block that Freeze has just recorded, while it waits for a loop that is long enough.
    Recorded,
    /// The block that the line has made up for a lost one.
    Concealed,
    /// The held block, over and over.
    Loop,
    Silence,
}

/// What the later stages need to know of a hop.
pub(crate) struct Played {
    pub status: PacketStatus,
    pub limit: HopLimit,
    /// The peak of the input that the audio was made of. It is 0 for silence.
    pub source_peak: f32,
    /// Whether a repeat or a loss cuts into the sound, which leaves an offset in the bass.
    pub cuts_sound: bool,
}

pub(crate) struct Hold {
    pub(super) format: Format,
    pub(super) held: Held,
    pub(super) freeze: Freeze,
    pub(super) memory: Memory,
    pub(super) smear: Smear,
    /// Every block but the held one is made here.
    spare: DecodedBlock,
    overlap: Overlap,
    /// A frozen sound of version 2 is a packet, which is laid out as that version's files have them.
    pub(super) old_decoder: Decoder,
}

impl Hold {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            held: Held::new(format),
            freeze: Freeze::new(format),
            memory: Memory::new(format),
            smear: Smear::new(format),
            spare: DecodedBlock::new(format),
            overlap: Overlap::new(format),
            old_decoder: Decoder::new(format, Version::Two),
        }
    }

    /// The next block starts a stream. A frozen sound stays saved, for [`Self::resume_frozen_sound`].
    pub fn restart(&mut self) {
        self.held.restart();
        self.overlap.restart();
        self.forget_memory();
    }

    pub(super) fn forget_memory(&mut self) {
        self.memory.forget();
        self.freeze.recording = None;
        self.smear.restart();
    }

    /// Whether no sound is left in the stage, so that silent packets would change nothing.
    pub fn is_idle(&self) -> bool {
        self.held.block.is_silent && self.freeze.is_off() && !self.smear.is_heard() && self.memory.is_silent()
    }

    /// Takes a packet, and writes the next hop of audio to `output`.
    pub fn play(&mut self, delivery: &mut Delivery<'_>, config: &HoldConfig, output: &mut [Aligned<f32>]) -> Played {
        let intake = match self.freeze.advance(config.is_frozen, delivery.has_sound, &self.held, &self.memory) {
            Phase::Off | Phase::Catching => self.take(delivery, config),
            Phase::Recording => self.record(delivery, config),
            Phase::Holding => {
                delivery.discard(&mut self.spare);
                Intake::Ignored
            }
        };
        let span = delivery.input.span;
        let source = self.source(intake, span, config);
        self.join(source, span, output);

        let is_repeat = matches!(source, Source::Loop | Source::Concealed);
        self.smear(is_repeat, span.hop(), config, output);

        let status = intake.status();
        let is_silent = source == Source::Silence;
        // With nothing to repeat yet, a loss still cuts into the note that follows.
        let wants_repeat = status == PacketStatus::Lost && config.concealment == Concealment::Repeat;
        Played {
            status,
            limit: HopLimit { frames: span.hop(), band_limit: self.held.block.band_limit, is_silent },
            source_peak: if is_silent { 0.0 } else { self.held.input_peak },
            cuts_sound: is_repeat || wants_repeat && delivery.input.peak > 0.0,
        }
    }

    /// Makes the packet's block the held one, if it has arrived.
    fn take(&mut self, delivery: &mut Delivery<'_>, config: &HoldConfig) -> Intake {
        let received = delivery.receive(&mut self.held.block, &mut self.spare);
        match received {
            Received::Intact | Received::Corrupted => self.note_arrival(delivery, config),
            Received::Concealed | Received::Missing => self.held.note_loss(delivery.input),
        }
        Intake::Taken(received)
    }

    /// Freeze records from the block that it catches, whatever Smear is, as that may be turned up later.
    fn note_arrival(&mut self, delivery: &Delivery<'_>, config: &HoldConfig) {
        self.held.note_arrival(delivery.input);
        let block = &self.held.block;
        if config.is_frozen && !block.is_silent {
            self.freeze.recording = Some(Recording::start(block, delivery.loop_span, &mut self.memory));
        } else if config.smear_share > 0.0 || self.smear.is_heard() {
            self.memory.add_block(block);
        } else {
            self.forget_memory();
        }
    }

    /// Adds a block that follows Freeze's catch to the recording, or catches it instead if it is the note's real start.
    fn record(&mut self, delivery: &mut Delivery<'_>, config: &HoldConfig) -> Intake {
        delivery.receive_as_sent(&mut self.spare);
        let may_catch_again = config.smear_share > 0.0 && matches!(delivery.arrival, Arrival::Intact);
        if may_catch_again && self.held.is_faint_start_of(&self.spare) {
            std::mem::swap(&mut self.held.block, &mut self.spare);
            self.note_arrival(delivery, config);
            self.freeze.saved.clear();
            return Intake::Taken(Received::Intact);
        }
        let Some(recording) = &mut self.freeze.recording else { return Intake::Ignored };
        let has_sound_ended = delivery.input.peak < ENDED_SHARE * self.held.input_peak;
        recording.add(&self.spare, has_sound_ended, &mut self.memory);
        self.held.note_recorded(delivery.input);

        let hop = delivery.input.span.hop();
        if let Some(span) = recording.take_ready_loop(hop, &self.memory) {
            self.held.lengthen(span, &self.memory, recording.recorded(&self.memory), hop);
        }
        if recording.is_complete(&self.memory) {
            self.freeze.saved.clear();
        }
        Intake::Recorded
    }

    fn source(&self, intake: Intake, span: Span, config: &HoldConfig) -> Source {
        let awaits_loop = self.freeze.recording.as_ref().is_some_and(Recording::awaits_loop);
        // The block that Freeze catches is the first turn of its loop.
        let plays_on = awaits_loop || !config.is_frozen;
        match intake {
            _ if self.held.block.is_silent => Source::Silence,
            _ if intake.status() == PacketStatus::Lost && config.concealment == Concealment::Silence => Source::Silence,
            Intake::Taken(Received::Concealed) => Source::Concealed,
            // Damage can give a block another shape, and only a loop fits any.
            Intake::Taken(Received::Intact | Received::Corrupted) if plays_on && self.held.block.span == span => {
                Source::Arrived
            }
            Intake::Recorded if awaits_loop => Source::Recorded,
            _ => Source::Loop,
        }
    }

    fn join(&mut self, source: Source, span: Span, output: &mut [Aligned<f32>]) {
        let faded = Span::faded(span.size, span.overlap);
        match source {
            Source::Loop => self.held.play_loop(faded, &mut self.spare),
            Source::Silence => self.spare.fill_with_silence(faded),
            Source::Arrived | Source::Recorded | Source::Concealed => {}
        }
        let block = if source == Source::Arrived { &self.held.block } else { &self.spare };
        self.overlap.join(block, output, to_float);
    }

    fn smear(&mut self, is_repeat: bool, frames: usize, config: &HoldConfig, audio: &mut [Aligned<f32>]) {
        let is_smeared = is_repeat && config.smear_share > 0.0;
        if is_smeared && self.memory.frames().is_empty() {
            // Smear has just been turned up, so the held block is all that there is to make a wash of.
            self.memory.add_block(&self.held.block);
        }
        let loop_power = is_smeared.then(|| self.held.loop_power());
        self.smear.process(audio, frames, loop_power, &self.memory, self.freeze.recording.as_ref(), config);

        // Once Freeze is off, its recording stays for as long as Smear is fading it out.
        let is_fading_out = self.smear.is_heard() && !is_repeat;
        self.freeze.recording.take_if(|_| !config.is_frozen && !is_fading_out);
        if let Some(recording) = &mut self.freeze.recording {
            recording.cursor += frames as u64;
        }
    }
}
