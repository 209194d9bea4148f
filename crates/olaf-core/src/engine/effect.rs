//! The lossy path: sender, link and receiver in a row, and then the level and the steps of Sync.

use std::ops::Range;

use super::auto_gain::{AutoGain, Hop};
use super::dc_blocker;
use super::delay::Delay;
use super::dry::Dry;
use super::frozen::{self, FrozenSound};
use super::lines::{Lines, Sent};
use super::link::Link;
use super::metering::{Metering, Noise};
use super::mixer::Signals;
use super::observer::{LossyPacket, Observer, Packet};
use super::receiver::{PacketStatus, Receiver};
use super::rest::{Heard, Rest};
use super::song::SongClock;
use super::stutter::Stutter;
use crate::Format;
use crate::config::{Concealment, Config};
use crate::fixed_point::LOSSY_CEILING;
use crate::level::PeakHold;
use crate::line::{Delivery, LineKind};
use crate::simd::Aligned;

/// The output may peak this far above the recent input: just under 6 dB.
const HEADROOM: f32 = 1.99;
/// The recent input is the last one to two periods of this many frames, up to 48 kHz.
const RECENT_FRAMES: usize = 2048;

pub(super) struct Effect {
    format: Format,
    lines: Lines,
    link: Link,
    receiver: Receiver,
    input_peaks: PeakHold,
    /// The most that the output may peak at, so that nothing can make it blast.
    peak_limit: f32,
    /// The same for the step that Sync is repeating.
    repeat_limit: f32,
    auto_gain: AutoGain,
    stutter: Stutter,
    rest: Rest,
    dry: Dry,
    wet: Vec<Aligned<f32>>,
    /// The positions that `wet` covers.
    ready: Range<u64>,
    /// The position after the last frame that was heard.
    heard_until: u64,
    is_frozen: bool,
    /// The sound that Freeze holds, as it is saved; empty if there is none.
    frozen: Vec<u8>,
}

impl Effect {
    pub fn new(format: Format, kinds: &[LineKind]) -> Self {
        let lines = Lines::new(format, kinds);
        Self {
            format,
            link: Link::new(format, lines.max_payload_bytes()),
            lines,
            receiver: Receiver::new(format),
            input_peaks: PeakHold::new(format.scaled(RECENT_FRAMES)),
            peak_limit: 0.0,
            repeat_limit: 0.0,
            auto_gain: AutoGain::new(format),
            stutter: Stutter::new(format),
            rest: Rest::new(format),
            dry: Dry::new(format),
            wet: format.aligned_blocks(),
            ready: 0..0,
            heard_until: 0,
            is_frozen: false,
            frozen: Vec::with_capacity(frozen::max_bytes(format)),
        }
    }

    pub fn reset(&mut self) {
        self.restart();
        self.ready = 0..0;
        self.heard_until = 0;
    }

    fn restart(&mut self) {
        self.lines.restart();
        self.receiver.restart();
        self.input_peaks.restart();
        self.auto_gain.restart();
        self.stutter.restart();
        self.dry.restart();
        self.rest.wake();
        self.resume_frozen();
    }

    pub fn stutter(&self) -> &Stutter {
        &self.stutter
    }

    pub fn restart_auto_gain(&mut self) {
        self.auto_gain.restart();
    }

    pub fn frozen_sound(&self) -> Option<&[u8]> {
        Some(&self.frozen[..]).filter(|bytes| !bytes.is_empty())
    }

    /// Returns whether the bytes are a sound that can be held. If not, none is.
    pub fn restore_frozen_sound(&mut self, bytes: &[u8]) -> bool {
        self.unfreeze();
        let Some(sound) = FrozenSound::read(bytes, self.format) else { return false };
        if sound.format == self.format {
            self.frozen.extend_from_slice(bytes);
        } else {
            self.frozen.extend(frozen::fitted(sound, self.format).unwrap_or_default());
        }
        self.resume_frozen();
        !self.frozen.is_empty()
    }

    pub fn unfreeze(&mut self) {
        self.frozen.clear();
        self.receiver.release();
    }

    fn resume_frozen(&mut self) {
        if let Some(sound) = FrozenSound::read(&self.frozen, self.format) {
            self.rest.wake();
            self.receiver.hold(sound, |payload, block| self.lines.first().decode(Some(payload), block));
            self.auto_gain.resume_at(sound.levels.auto_gain);
        }
    }

    /// Codes a block if one is due at `position`, and returns the frames that are ready from there.
    pub fn prepare(
        &mut self,
        delay: &Delay,
        position: u64,
        song: &SongClock,
        config: &Config,
        metering: &mut Metering,
        observe: Observer<'_>,
    ) -> usize {
        let has_been_idle = position > self.ready.end;
        if has_been_idle {
            self.restart();
        }
        if position > self.heard_until {
            self.stutter.restart();
        }
        self.is_frozen = config.receiver.is_frozen;
        let steady_for = self.stutter.prepare(song, position, delay, config);
        if position >= self.ready.end {
            let song_frame = song.frame_at(position);
            let rested =
                self.can_rest(delay, config).then(|| self.rest_block(position, song_frame, config, metering, observe));
            let frames = rested
                .flatten()
                .unwrap_or_else(|| self.code_block(delay, position, song_frame, config, metering, observe));
            self.ready = position..position + frames as u64;
        }
        steady_for.min((self.ready.end - position) as usize)
    }

    /// Finishes the frames that are about to be heard, of those that [`Self::prepare`] has made ready.
    pub fn finish(&mut self, position: u64, frames: usize) {
        let start = (position - self.ready.start) as usize;
        self.repeat_limit = self.stutter.peak_limit();
        if !self.is_silent() {
            let input = (!self.is_frozen).then(|| self.lines.inputs());
            self.stutter.process(&mut self.wet, input, start..start + frames, self.peak_limit);
        }
        self.heard_until = position + frames as u64;
    }

    /// Whether the frames that are ready are zeros, without a look at them.
    pub fn is_silent(&self) -> bool {
        self.rest.is_silent()
    }

    fn can_rest(&mut self, delay: &Delay, config: &Config) -> bool {
        if !delay.is_silent() {
            self.rest.wake();
            return false;
        }
        let heard = Heard { channels: &self.wet, frames: (self.ready.end - self.ready.start) as usize };
        self.rest.goes_on(heard, config, || self.receiver.is_at_rest() && self.auto_gain.is_at_rest())
    }

    /// Sends the last, silent packet again, and returns its frames. `None` if the block has to be coded after all.
    fn rest_block(
        &mut self,
        position: u64,
        song_frame: i64,
        config: &Config,
        metering: &mut Metering,
        observe: Observer<'_>,
    ) -> Option<usize> {
        let sent = self.lines.send_silence_again(song_frame, &config.codec)?;
        let frames = sent.input.span.hop();
        let arrival = self.link.transmit(sent.line.packet(), sent.plan, &config.link);
        let status = self.receiver.rest(arrival, frames);

        let status = self.stutter.status_of(status);
        metering.count_lossy(position, &sent, status, Noise::default(), &config.codec);
        show(&sent, status, observe);
        Some(frames)
    }

    /// Returns the frames that are ready.
    fn code_block(
        &mut self,
        delay: &Delay,
        position: u64,
        song_frame: i64,
        config: &Config,
        metering: &mut Metering,
        observe: Observer<'_>,
    ) -> usize {
        let sent = self.lines.send(delay, song_frame, &config.codec);
        let frames = sent.input.span.hop();
        let repeats = config.receiver.concealment == Concealment::Repeat;
        if repeats && self.link.foresees_loss(sent.plan, dc_blocker::SLOW_FADE_SECONDS, &config.link) {
            self.receiver.expect_repeat();
        }
        let arrival = self.link.transmit(sent.line.packet(), sent.plan, &config.link);
        let loop_span = config.receiver.uncut_block_frames.map(|frames| sent.line.loop_span(frames, &config.codec));
        let mut delivery =
            Delivery { line: sent.line, arrival, input: sent.input, has_sound: sent.coding.has_sound, loop_span };
        let reception = self.receiver.receive(&mut delivery, &config.receiver, &mut self.wet);

        let status = self.stutter.status_of(reception.status);
        let dry = sent.input.channels;
        metering.count_lossy(position, &sent, status, Noise::between(dry, &self.wet, frames), &config.codec);
        show(&sent, status, observe);

        self.input_peaks.add(position, sent.input.peak.max(reception.source_peak));
        self.peak_limit = HEADROOM * self.input_peaks.get();
        self.dry.take(dry, frames, self.peak_limit, config);
        if sent.has_jumped {
            self.auto_gain.note_jump();
        }
        let is_typical = reception.status == PacketStatus::Delivered && sent.input.peak <= LOSSY_CEILING;
        let hop = Hop { dry, wet: &mut self.wet, frames, is_typical, is_transition: sent.plan.is_transition };
        self.auto_gain.apply(hop, self.peak_limit, config);
        if self.frozen.is_empty() || reception.has_caught_more {
            self.receiver.save_frozen_sound(self.auto_gain.target(), self.format, &mut self.frozen);
        }
        frames
    }

    /// One channel's ready frames from `position` on; none while the effect is idle.
    pub fn signals(&self, channel: usize, position: u64) -> Signals<'_> {
        let start = (position.min(self.ready.end) - self.ready.start) as usize;
        let end = (self.ready.end - self.ready.start) as usize;
        Signals {
            dry: &self.dry.turned(channel).unwrap_or(&self.lines.inputs()[channel])[start..end],
            wet: &self.wet[channel][start..end],
            limit: self.peak_limit.max(self.repeat_limit),
        }
    }
}

fn show(sent: &Sent<'_>, status: PacketStatus, observe: Observer<'_>) {
    let lossy = LossyPacket { status, miss: sent.coding.miss, picture: &|| sent.line.picture() };
    observe(Packet { bytes: sent.line.packet().bytes, frames: sent.input.span.hop(), lossy: Some(lossy) });
}
