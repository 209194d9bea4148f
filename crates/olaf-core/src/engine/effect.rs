//! The lossy path: sender, link and receiver in a row, and then the level.

use std::ops::Range;

use super::auto_gain::{AutoGain, Hop};
use super::delay::Delay;
use super::link::Link;
use super::metering::{Metering, Noise};
use super::mixer::Signals;
use super::peak_limit::PeakLimit;
use super::receiver::{PacketStatus, Receiver};
use super::sender::Sender;
use crate::Format;
use crate::config::Config;
use crate::inspect::{LossyPacket, Observer, Packet};
use crate::lossy::LOSSY_CEILING;
use crate::simd::Aligned;

pub(super) struct Effect {
    sender: Sender,
    link: Link,
    receiver: Receiver,
    peak_limit: PeakLimit,
    auto_gain: AutoGain,
    wet: Vec<Aligned<f32>>,
    /// The positions that `wet` covers.
    ready: Range<u64>,
}

impl Effect {
    pub fn new(format: Format) -> Self {
        Self {
            sender: Sender::new(format),
            link: Link::new(format),
            receiver: Receiver::new(format),
            peak_limit: PeakLimit::new(format),
            auto_gain: AutoGain::new(format),
            wet: format.aligned_blocks(),
            ready: 0..0,
        }
    }

    pub fn reset(&mut self) {
        self.restart();
        self.link.reset();
        self.ready = 0..0;
    }

    fn restart(&mut self) {
        self.sender.restart();
        self.receiver.restart();
        self.peak_limit.restart();
        self.auto_gain.restart();
    }

    /// Codes a block if one is due at `position`, and returns the frames that are ready from there.
    pub fn prepare(
        &mut self,
        delay: &Delay,
        position: u64,
        config: &Config,
        metering: &mut Metering,
        observe: Observer<'_>,
    ) -> usize {
        let has_been_idle = position > self.ready.end;
        if has_been_idle {
            self.restart();
        }
        if position >= self.ready.end {
            self.code_block(delay, position, config, metering, observe);
        }
        (self.ready.end - position) as usize
    }

    fn code_block(
        &mut self,
        delay: &Delay,
        position: u64,
        config: &Config,
        metering: &mut Metering,
        observe: Observer<'_>,
    ) {
        let mut sent = self.sender.send(delay, position, &config.codec);
        let frames = sent.input.span.hop();
        let arrival = self.link.transmit(sent.payload(), frames, &config.link);
        let reception = self.receiver.receive(arrival, &mut sent, &config.receiver, &mut self.wet);

        let status = reception.status;
        let dry = sent.input.channels;
        metering.count_lossy(position, &sent, status, Noise::between(dry, &self.wet, frames), &config.codec);
        let lossy = LossyPacket { status, miss: sent.outcome.miss, picture: &|| sent.picture() };
        observe(Packet { bytes: sent.bytes(), frames, lossy: Some(lossy) });

        self.peak_limit.add(position, sent.input.peak.max(reception.source_peak));
        let is_typical = status == PacketStatus::Delivered && sent.input.peak <= LOSSY_CEILING;
        self.auto_gain.apply(Hop { dry, wet: &mut self.wet, frames, is_typical }, self.peak_limit.get(), config);
        self.ready = position..position + frames as u64;
    }

    /// One channel's ready frames from `position` on; none while the effect is idle.
    pub fn signals(&self, channel: usize, position: u64) -> Signals<'_> {
        let start = (position.min(self.ready.end) - self.ready.start) as usize;
        let end = (self.ready.end - self.ready.start) as usize;
        Signals {
            dry: &self.sender.input(channel)[start..end],
            wet: &self.wet[channel][start..end],
            limit: self.peak_limit.get(),
        }
    }
}
