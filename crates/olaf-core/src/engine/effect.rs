//! The lossy path: a line and its link, the hold stage, the filters, and then the level and the steps of Sync.

use std::ops::Range;

use super::auto_gain::{AutoGain, Hop};
use super::dc_blocker::{self, DcBlocker};
use super::delay::Delay;
use super::dry::Dry;
use super::generations::EarlierPasses;
use super::idle::IdleDetector;
use super::lines::{Lines, Sent};
use super::link::Link;
use super::metering::{Metering, Noise};
use super::mixer::Signals;
use super::observer::{LossyPacket, Observer, Packet};
use super::song::SongClock;
use super::stutter::Stutter;
use crate::Format;
use crate::band_limit::{FilterEntry, PostFilter};
use crate::config::{CodecConfig, Concealment, Config};
use crate::fixed_point::LOSSY_CEILING;
use crate::hold::{self, FrozenSound, Hold, PacketStatus};
use crate::level::PeakHold;
use crate::line::{Arrival, LineKind};
use crate::simd::Aligned;

/// The output may peak this far above the recent input: just under 6 dB.
const HEADROOM: f32 = 1.99;
/// The recent input is the last one to two periods of this many frames, up to 48 kHz.
const RECENT_FRAMES: usize = 2048;

pub(super) struct Effect {
    format: Format,
    /// Its line takes its input from these, if there are any.
    pub earlier_passes: Option<Box<EarlierPasses>>,
    lines: Lines,
    link: Link,
    hold: Hold,
    post_filter: PostFilter,
    dc_blocker: DcBlocker,
    input_peaks: PeakHold,
    /// The most that the output may peak at, so that nothing can make it blast.
    peak_limit: f32,
    /// The same for the step that Sync is repeating.
    repeat_limit: f32,
    auto_gain: AutoGain,
    stutter: Stutter,
    idle: IdleDetector,
    dry: Dry,
    wet: Vec<Aligned<f32>>,
    /// The positions that `wet` covers.
    ready: Range<u64>,
    /// The position after the last frame that was heard.
    heard_until: u64,
}

impl Effect {
    pub fn new(format: Format, kinds: &[LineKind]) -> Self {
        let lines = Lines::new(format, 0, kinds);
        Self {
            format,
            earlier_passes: None,
            link: Link::new(format, lines.max_payload_bytes()),
            lines,
            hold: Hold::new(format),
            post_filter: PostFilter::new(format, FilterEntry::Smooth),
            dc_blocker: DcBlocker::new(format),
            input_peaks: PeakHold::new(format.scaled(RECENT_FRAMES)),
            peak_limit: 0.0,
            repeat_limit: 0.0,
            auto_gain: AutoGain::new(format),
            stutter: Stutter::new(format),
            idle: IdleDetector::new(format),
            dry: Dry::new(format),
            wet: format.aligned_blocks(),
            ready: 0..0,
            heard_until: 0,
        }
    }

    pub fn set_speakers(&mut self, channel_mask: u32) {
        self.lines.set_speakers(channel_mask);
        self.earlier_passes.iter_mut().for_each(|passes| passes.set_speakers(channel_mask));
    }

    pub fn reset(&mut self) {
        self.restart();
        self.ready = 0..0;
        self.heard_until = 0;
    }

    fn restart(&mut self) {
        self.lines.restart();
        self.hold.restart();
        self.post_filter.restart();
        self.dc_blocker.restart();
        self.input_peaks.restart();
        self.auto_gain.restart();
        self.stutter.restart();
        self.dry.restart();
        self.idle.wake();
        self.resume_frozen();
    }

    pub fn stutter(&self) -> &Stutter {
        &self.stutter
    }

    pub fn restart_auto_gain(&mut self) {
        self.auto_gain.restart();
    }

    pub fn frozen_sound(&self) -> Option<&[u8]> {
        self.hold.frozen_sound()
    }

    /// Returns whether the bytes are a sound that can be held. If not, none is.
    pub fn restore_frozen_sound(&mut self, bytes: &[u8]) -> bool {
        match FrozenSound::read(bytes, self.format) {
            Some(sound) if sound.format == self.format => self.hold.load_frozen_sound(bytes),
            Some(sound) => self.hold.load_frozen_sound(&hold::fitted(sound, self.format).unwrap_or_default()),
            None => self.hold.unfreeze(),
        }
        self.resume_frozen();
        self.frozen_sound().is_some()
    }

    /// Starts anew at `position`, with a frozen sound that goes on as it was left.
    pub fn go_on_with(&mut self, bytes: &[u8], position: u64) {
        self.hold.load_frozen_sound(bytes);
        self.restart();
        self.hold.skip_to_wash();
        self.ready = position..position;
        self.heard_until = position;
    }

    pub fn unfreeze(&mut self) {
        self.hold.unfreeze();
    }

    fn resume_frozen(&mut self) {
        if let Some(gain) = self.hold.resume_frozen_sound() {
            self.idle.wake();
            self.auto_gain.resume_at(gain);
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
        let has_been_bypassed = position > self.ready.end;
        if has_been_bypassed {
            self.restart();
        }
        if position > self.heard_until {
            self.stutter.restart();
        }
        let steady_for = self.stutter.prepare(song, position, delay, config);
        if position >= self.ready.end {
            let song_frame = song.frame_at(position);
            let is_idle = self.is_idle(delay, config);
            let counted = is_idle.then(|| self.count_idle_block(position, song_frame, config, metering, observe));
            let frames = counted
                .flatten()
                .unwrap_or_else(|| self.code_block(delay, position, song_frame, config, metering, observe));
            self.ready = position..position + frames as u64;
        }
        steady_for.min((self.ready.end - position) as usize)
    }

    /// Finishes the frames that are about to be heard, of those that [`Self::prepare`] has made ready.
    pub fn finish(&mut self, position: u64, frames: usize, config: &Config) {
        let start = (position - self.ready.start) as usize;
        self.repeat_limit = self.stutter.peak_limit();
        if !self.is_silent() {
            let input = (!config.hold.is_frozen).then(|| clean_input(&self.lines, &self.earlier_passes));
            self.stutter.process(&mut self.wet, input, start..start + frames, self.peak_limit);
        }
        self.heard_until = position + frames as u64;
    }

    /// Whether the frames that are ready are zeros, without a look at them.
    pub fn is_silent(&self) -> bool {
        self.idle.is_silent()
    }

    fn is_idle(&mut self, delay: &Delay, config: &Config) -> bool {
        if !delay.is_silent() || self.earlier_passes.as_ref().is_some_and(|passes| !passes.delay.is_silent()) {
            self.idle.wake();
            return false;
        }
        let frames = (self.ready.end - self.ready.start) as usize;
        self.idle.is_idle_after(&self.wet, frames, config, || {
            let are_filters_idle = self.post_filter.is_idle() && self.dc_blocker.is_idle();
            are_filters_idle && self.hold.is_idle() && self.auto_gain.is_idle()
        })
    }

    /// Sends the last, silent packet again, and returns its frames. `None` if the block has to be coded after all.
    fn count_idle_block(
        &mut self,
        position: u64,
        song_frame: i64,
        config: &Config,
        metering: &mut Metering,
        observe: Observer<'_>,
    ) -> Option<usize> {
        let sent = self.lines.send_silence_again(song_frame, &config.codec)?;
        let frames = sent.input.span.hop();
        let status = match self.link.transmit(sent.line, sent.plan, &config.link) {
            Arrival::Intact => PacketStatus::Delivered,
            Arrival::Corrupted { .. } => PacketStatus::Corrupted,
            Arrival::Lost => PacketStatus::Lost,
        };
        self.post_filter.skip_silence(frames);

        let status = self.stutter.status_of(status);
        metering.count_lossy(position, &sent, status, Noise::default(), &config.codec);
        show(&sent, status, observe);
        Some(frames)
    }

    /// Takes one block through the path, and returns the frames that are ready.
    fn code_block(
        &mut self,
        delay: &Delay,
        position: u64,
        song_frame: i64,
        config: &Config,
        metering: &mut Metering,
        observe: Observer<'_>,
    ) -> usize {
        let mut coded_peak = 0.0;
        let mut sent = match &mut self.earlier_passes {
            None => self.lines.send(delay, song_frame, &config.codec),
            Some(passes) => {
                let sent =
                    self.lines.send(&passes.delay, song_frame, &CodecConfig { low_cut_hz: None, ..config.codec });
                coded_peak = sent.input.peak;
                Sent { input: passes.read_dry(delay, sent.plan), ..sent }
            }
        };
        let frames = sent.input.span.hop();
        let repeats = config.hold.concealment == Concealment::Repeat;
        if repeats && self.link.foresees_loss(sent.plan, dc_blocker::SLOW_FADE_SECONDS, &config.link) {
            self.dc_blocker.expect_cut();
        }
        let arrival = self.link.transmit(sent.line, sent.plan, &config.link);
        let played = self.hold.play(&mut sent.delivery(arrival, config), &config.hold, &mut self.wet);
        self.post_filter.filter(&mut self.wet[..], played.limit, |wet, channel, frame| &mut wet[channel][frame]);
        self.dc_blocker.choose_corner(config.codec.standard.is_some());
        self.dc_blocker.process(&mut self.wet, frames, played.cuts_sound, sent.input.peak == 0.0);

        let dry = sent.input.channels;
        self.input_peaks.add(position, sent.input.peak.max(played.source_peak));
        if coded_peak > self.input_peaks.get() {
            // Earlier generations spread a sound further ahead of itself than a block sees. That pre-echo is not to be cut.
            self.input_peaks.add(position, coded_peak.min(delay.peak(0..delay.length())));
        }
        self.peak_limit = HEADROOM * self.input_peaks.get();
        self.dry.take(dry, frames, self.peak_limit, config);

        let status = self.stutter.status_of(played.status);
        let noise = Noise::between(self.dry.after_low_cut().unwrap_or(dry), &self.wet, frames);
        metering.count_lossy(position, &sent, status, noise, &config.codec);
        show(&sent, status, observe);
        sent.line.finish_block();

        if sent.has_jumped {
            self.auto_gain.note_jump();
        }
        // A standard codec's damage lasts beyond its packet, and can be most of what is heard.
        let is_damaged_stream = played.status == PacketStatus::Corrupted && config.codec.standard.is_some();
        let has_arrived = played.status == PacketStatus::Delivered || is_damaged_stream;
        let is_typical = has_arrived && sent.input.peak <= LOSSY_CEILING;
        let hop = Hop { dry, wet: &mut self.wet, frames, is_typical, is_transition: sent.plan.tapered_frames > 0 };
        self.auto_gain.apply(hop, self.peak_limit, config);
        self.hold.save_frozen_sound(self.auto_gain.target());
        frames
    }

    /// One channel's ready frames from `position` on; none while the effect is bypassed.
    pub fn signals(&self, channel: usize, position: u64) -> Signals<'_> {
        let start = (position.min(self.ready.end) - self.ready.start) as usize;
        let end = (self.ready.end - self.ready.start) as usize;
        Signals {
            dry: &self.dry.turned().unwrap_or(clean_input(&self.lines, &self.earlier_passes))[channel][start..end],
            wet: &self.wet[channel][start..end],
            limit: self.peak_limit.max(self.repeat_limit),
        }
    }
}

/// The last block's input, as it was before any codec.
fn clean_input<'a>(lines: &'a Lines, earlier_passes: &'a Option<Box<EarlierPasses>>) -> &'a [Aligned<f32>] {
    earlier_passes.as_ref().map_or(lines.inputs(), |passes| passes.dry())
}

fn show(sent: &Sent<'_>, status: PacketStatus, observe: Observer<'_>) {
    sent.line.show_lead_in(&mut |bytes| observe(Packet { bytes, frames: 0, lossy: None }));
    let lossy = LossyPacket { status, miss: sent.coding.miss, picture: &|| sent.line.picture() };
    observe(Packet { bytes: sent.line.packet().bytes, frames: sent.input.span.hop(), lossy: Some(lossy) });
}
