//! The receiver: decodes what arrives, conceals what does not, and holds a block for Freeze.

use super::dc_blocker::DcBlocker;
use super::frozen::{self, Caught, FrozenSound, Levels};
use super::replay::{MATCHED_FRAMES, Replay};
use super::smear::Smear;
use crate::Format;
use crate::band_limit::{FilterEntry, PostFilter};
use crate::config::{Concealment, ReceiverConfig};
use crate::fixed_point::{to_fixed, to_float};
use crate::level::{ENDED_SHARE, gain_of_db, integer_peak, sanitized};
use crate::line::{Arrival, DecodedBlock, Delivery, Overlap, Received, Span, turn_down};
use crate::simd::{Aligned, lane_sum};

/// Repeat lets go once the sound has been over for this long. The gaps of a beat are shorter.
const LETTING_GO_SECONDS: f32 = 0.5;
/// The peak of the music that has arrived is forgotten at this rate.
const FORGETTING_DB_PER_SECOND: f32 = 6.0;
/// A block with this many times the power of the caught one is the note's real start, if blocks are this long.
const ONSET_POWER: f32 = 3.0;
const STEADY_FRAMES: usize = 2048;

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
    /// Freeze has a better block, or all that Smear needs, so there is more to save.
    pub has_caught_more: bool,
}

pub(super) struct Receiver {
    /// The block that was decoded last, which Repeat and Freeze play again.
    held: DecodedBlock,
    held_input_peak: f32,
    /// The held block may be a faint one from between two hits, so it does not tell when the music is over.
    music_peak: f32,
    forgetting_db_per_frame: f32,
    /// For which the input of lost packets has been far under the music.
    faint_frames: usize,
    letting_go_frames: usize,
    was_frozen: bool,
    /// A short Latency has blocks that are too short for a bass note. Freeze then plays on until it has heard this one.
    awaited_span: Option<Span>,
    replay: Replay,
    smear: Smear,
    /// A stand-in for a block that did not arrive, or arrived in the wrong shape.
    stand_in: DecodedBlock,
    overlap: Overlap,
    post_filter: PostFilter,
    dc_blocker: DcBlocker,
}

impl Receiver {
    pub fn new(format: Format) -> Self {
        Self {
            held: DecodedBlock::new(format),
            held_input_peak: 0.0,
            music_peak: 0.0,
            forgetting_db_per_frame: FORGETTING_DB_PER_SECOND / format.sample_rate() as f32,
            faint_frames: 0,
            letting_go_frames: (LETTING_GO_SECONDS * format.sample_rate() as f32) as usize,
            was_frozen: false,
            awaited_span: None,
            replay: Replay::new(format),
            smear: Smear::new(format),
            stand_in: DecodedBlock::new(format),
            overlap: Overlap::new(format),
            post_filter: PostFilter::new(format, FilterEntry::Smooth),
            dc_blocker: DcBlocker::new(format),
        }
    }

    /// Replaces `bytes` with the held sound, if Freeze has caught one.
    pub fn save_frozen_sound(&mut self, auto_gain: f32, format: Format, bytes: &mut Vec<u8>) {
        if self.was_frozen && !self.held.is_silent {
            self.replay.prepare(&self.held);
            let levels = Levels { input_peak: self.held_input_peak, auto_gain, power: self.replay.power() };
            let periods = self.replay.periods().map(|period| period.iter().copied().map(to_float));
            frozen::write(bytes, format, levels, self.held.band_limit, periods, |bytes| self.smear.save(bytes));
        }
    }

    /// Holds `sound`, which is of its own format, as if Freeze had caught it.
    pub fn hold(&mut self, sound: FrozenSound<'_>, decode: impl FnOnce(&[u8], &mut DecodedBlock)) {
        self.note_held(sound.levels.input_peak);
        match sound.caught {
            Caught::Packet { payload, damage_gain } => {
                decode(payload, &mut self.held);
                turn_down(&mut self.held, damage_gain);
            }
            Caught::Loop { samples, band_limit } => {
                let frames = samples.len() / sound.format.channels();
                let sample_at =
                    |channel, frame| to_fixed(sanitized(f32::from_le_bytes(samples[channel * frames + frame])));
                self.replay.load(frames, sound.levels.power, sample_at);
                // Smear makes its wash of the held block, if it has nothing else.
                self.replay.play(&self.stand_in, sound.format.longest_block(), 0, &mut self.held.channels);
                self.held.span = Span::faded(sound.format.longest_block(), 0);
                self.held.ceiling = self.replay.periods().map(integer_peak).max().unwrap_or(0) as i32;
                self.held.is_silent = false;
                self.held.band_limit = band_limit;
            }
        }
        self.smear.restore(sound.smear_bytes);
        self.was_frozen = true;
    }

    /// A packet that is soon to come will be lost, and the held block repeated.
    pub fn expect_repeat(&mut self) {
        self.dc_blocker.expect_cut();
    }

    /// Freeze catches anew when it is next on.
    pub fn release(&mut self) {
        self.was_frozen = false;
    }

    fn note_held(&mut self, input_peak: f32) {
        self.awaited_span = None;
        self.held_input_peak = input_peak;
        self.faint_frames = 0;
        self.replay.stop();
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.held.is_silent = true;
        self.music_peak = 0.0;
        self.smear.restart();
        self.overlap.restart();
        self.post_filter.restart();
        self.dc_blocker.restart();
    }

    /// Writes the next hop of audio to `output`. Unlike a real receiver it sees what was sent, and so can keep damage
    /// and repeats near the input's level.
    pub fn receive(
        &mut self,
        sent: &mut Delivery<'_>,
        config: &ReceiverConfig,
        output: &mut [Aligned<f32>],
    ) -> Reception {
        let is_holding = self.is_holding(sent, config);
        let is_listening = is_holding && self.smear.is_listening();
        if is_listening {
            sent.receive_as_sent(&mut self.stand_in);
        } else if is_holding {
            sent.discard(&mut self.stand_in);
        }
        let catches_again = is_listening && config.smear_share > 0.0 && is_onset(&self.held, &self.stand_in);
        let status = match sent.arrival {
            Arrival::Intact if catches_again => {
                self.follow_music(sent);
                std::mem::swap(&mut self.held, &mut self.stand_in);
                self.note_held(sent.input.peak);
                PacketStatus::Delivered
            }
            _ if is_holding => PacketStatus::Frozen,
            _ => self.decode(sent),
        };
        let is_dropout = status == PacketStatus::Lost && config.concealment == Concealment::Silence;
        let plays_held = !self.held.is_silent && !is_dropout;

        let span = sent.input.span;
        let is_fresh = matches!(status, PacketStatus::Delivered | PacketStatus::Corrupted);
        if is_fresh {
            self.smear.hear(&self.held, config);
            self.awaited_span = sent.loop_span.filter(|_| !self.held.is_silent);
        } else if is_listening {
            self.smear.listen(&self.stand_in, sent.input.peak < ENDED_SHARE * self.held_input_peak);
            self.held_input_peak = self.held_input_peak.max(sent.input.peak);
            self.lengthen_loop(span.hop());
        }
        self.awaited_span = self.awaited_span.filter(|_| config.is_frozen && self.smear.is_listening());
        // The block that Freeze catches is the first turn of its loop.
        let is_looped = self.awaited_span.is_none() && (!is_fresh || config.is_frozen);
        let is_repeat = plays_held && (is_looped || is_fresh && self.held.span != span);
        if plays_held && !is_repeat {
            self.overlap.join(if is_fresh { &self.held } else { &self.stand_in }, output, to_float);
        } else {
            self.conceal(is_repeat, span);
            self.overlap.join(&self.stand_in, output, to_float);
        }
        self.smear.process(output, span.hop(), is_repeat.then(|| (&self.held, self.replay.power())), config);
        self.post_filter.start_hop(self.held.band_limit, !plays_held, span.hop());
        self.post_filter.filter(output, span.hop(), |output, channel, frame| &mut output[channel][frame]);
        let is_silence = sent.input.peak == 0.0;
        // With nothing to repeat yet, a loss still cuts into the note that follows.
        let is_cut = is_repeat || status == PacketStatus::Lost && !is_dropout && !is_silence;
        self.dc_blocker.process(output, span.hop(), is_cut, is_silence);
        Reception {
            status,
            source_peak: if plays_held { self.held_input_peak } else { 0.0 },
            has_caught_more: is_listening && (is_fresh || !self.smear.is_listening()),
        }
    }

    /// Makes the held block as long as Freeze awaits it, once that much has been played. `hop` frames have just been
    /// heard, and are the stand-in's.
    fn lengthen_loop(&mut self, hop: usize) {
        let Some(awaited) = self.awaited_span else { return };
        let caught_frames = self.smear.caught_frames();
        if caught_frames < awaited.size + hop && self.smear.is_listening() {
            return;
        }
        self.awaited_span = None;
        let size = awaited.size.min(caught_frames);
        if size <= self.held.span.size {
            return;
        }
        self.held.span = Span::faded(size, awaited.overlap * size / awaited.size);
        for (channel, samples) in self.held.channels.iter_mut().enumerate() {
            samples[..size]
                .iter_mut()
                .zip(self.smear.caught(channel))
                .for_each(|(out, sample)| *out = to_fixed(sample));
            self.held.ceiling = self.held.ceiling.max(integer_peak(&samples[..size]) as i32);
        }
        self.replay.stop();
        self.replay.prepare(&self.held);
        let mut live = [[0.0; MATCHED_FRAMES]; *Format::CHANNELS.end()];
        for (channel, live) in live.iter_mut().enumerate().take(self.held.channels.len()) {
            let heard = self.smear.caught(channel).skip(caught_frames.saturating_sub(hop));
            live.iter_mut().zip(heard).for_each(|(out, sample)| *out = sample);
        }
        self.replay.take_over_from(|channel, frame| live[channel][frame]);
    }

    /// Whether nothing that it has heard is left in it, so that silent packets would change nothing.
    pub fn is_at_rest(&self) -> bool {
        let filters_rest = self.post_filter.is_at_rest() && self.dc_blocker.is_at_rest();
        self.held.is_silent && !self.was_frozen && filters_rest && self.smear.is_at_rest()
    }

    /// Takes the place of [`Self::receive`] for a silent packet, while it is at rest.
    pub fn rest(&mut self, arrival: Arrival<'_>, frames: usize) -> PacketStatus {
        self.post_filter.start_hop(None, true, frames);
        match arrival {
            Arrival::Intact => PacketStatus::Delivered,
            Arrival::Corrupted { .. } => PacketStatus::Corrupted,
            Arrival::Lost => PacketStatus::Lost,
        }
    }

    /// Freeze catches the first block that starts with it on, so that it holds the note that it was set on. If that
    /// block is silent it holds the one before, and if there is none it waits for sound.
    fn is_holding(&mut self, sent: &Delivery<'_>, config: &ReceiverConfig) -> bool {
        let was_frozen = std::mem::replace(&mut self.was_frozen, config.is_frozen);
        let is_catching = !was_frozen && sent.has_sound;
        config.is_frozen && !is_catching && !self.held.is_silent
    }

    /// Makes the packet's block the held one, if it has arrived.
    fn decode(&mut self, sent: &mut Delivery<'_>) -> PacketStatus {
        self.follow_music(sent);
        match sent.receive(&mut self.held, &mut self.stand_in) {
            Received::Intact => {
                self.note_held(sent.input.peak);
                PacketStatus::Delivered
            }
            Received::Corrupted => {
                self.note_held(sent.input.peak);
                PacketStatus::Corrupted
            }
            Received::Concealed | Received::Missing => {
                // However many packets are lost, a track that has stopped falls silent.
                let is_faint = sent.input.peak < ENDED_SHARE * self.music_peak.max(self.held_input_peak);
                self.faint_frames = if is_faint { self.faint_frames.saturating_add(sent.input.span.hop()) } else { 0 };
                self.held.is_silent |= sent.input.peak == 0.0 || self.faint_frames >= self.letting_go_frames;
                PacketStatus::Lost
            }
        }
    }

    fn follow_music(&mut self, sent: &Delivery<'_>) {
        if sent.input.peak == 0.0 {
            self.music_peak = 0.0;
        } else if !matches!(sent.arrival, Arrival::Lost) {
            self.music_peak *= gain_of_db(-self.forgetting_db_per_frame * sent.input.span.hop() as f32);
        }
        self.music_peak = self.music_peak.max(sent.input.peak);
    }

    /// Fills the stand-in with the held block's loop, or with silence.
    fn conceal(&mut self, repeats: bool, span: Span) {
        self.stand_in.span = Span::faded(span.size, span.overlap);
        self.stand_in.ceiling = if repeats { self.held.ceiling } else { 0 };
        if repeats {
            self.replay.play(&self.held, span.size, span.hop(), &mut self.stand_in.channels);
        } else {
            self.stand_in.channels.iter_mut().for_each(|samples| samples[..span.size].fill(0));
        }
    }
}

/// Whether Freeze has caught only the first breath of a note. A wash has the held block's level, so it would be faint.
fn is_onset(held: &DecodedBlock, next: &DecodedBlock) -> bool {
    let power = |block: &DecodedBlock| {
        let square = |a, b| to_float(a) * to_float(b);
        let energies = block.channels.iter().map(|samples| lane_sum(&samples[..block.span.size], samples, square));
        energies.sum::<f32>() / block.span.size as f32
    };
    // The power of a steady sound varies more among short blocks.
    let shortness = (STEADY_FRAMES / held.span.size).max(1) as f32;
    power(next) > ONSET_POWER * shortness * power(held)
}
