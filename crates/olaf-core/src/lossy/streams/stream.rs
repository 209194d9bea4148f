//! The shape of a standard codec's stream, and how it lies in the host's time.
//!
//! A block can be played only once the packets reach beyond it. So each block sends the packet that lies ahead of it:
//!
//! ```text
//! block    │←────── hop ──────→│ overlap │
//! packet                     │←────── packet ──────→│ blend │ reach │
//!                                        │reach+delay│
//!          │←────────────── the input that is needed ──────────────→│
//! ```

use super::resampler::Conversion;
use crate::Format;
use crate::line::Miss;
use crate::settings::Standard;
use crate::speakers::Pairs;

pub(super) const TELEPHONE_RATE: u32 = 8000;
pub(super) const LOWEST_ADPCM_RATE: u32 = 4000;
/// An ADPCM packet has one sample in its head, and then groups of this many.
pub(super) const ADPCM_GROUP_FRAMES: usize = 8;
/// The lengths that a packet can have, in µs. The first is the custom on every network.
pub(super) const PACKET_MICROS: [u32; 6] = [20_000, 10_000, 5000, 2500, 1000, 500];
pub(super) const SHORTEST_CELT_MICROS: u32 = 2500;

pub(super) fn frames_in(micros: u32, rate: u32) -> usize {
    (u64::from(micros) * u64::from(rate) / 1_000_000) as usize
}

/// No packet at this rate has more frames.
pub(super) fn longest_packet(rate: u32) -> usize {
    frames_in(PACKET_MICROS[0], rate) + 1
}

/// The track has nothing that a higher rate would keep.
pub(super) fn highest_adpcm_rate(format: Format) -> u32 {
    format.sample_rate().max(LOWEST_ADPCM_RATE)
}

/// What a standard codec makes of some settings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stream {
    /// Its codec.
    pub standard: Standard,
    /// The channels that are coded.
    pub channels: usize,
    /// The codec's own sample rate, in Hz.
    pub rate: u32,
    /// The frames of a packet, at that rate.
    pub packet_frames: usize,
    /// By this many of them the decoded audio is late.
    pub delay_frames: usize,
    /// Whether Opus codes with SILK, its model of speech, and not with CELT.
    pub is_speech: bool,
    /// The channels that Opus codes as a stereo pair.
    pub(super) pairs: Pairs,
    /// The bitrate that Opus aims at.
    pub(super) kbps: f32,
    /// Why the stream is not at the Bitrate that was set, if it is not.
    pub miss: Option<Miss>,
}

impl Stream {
    /// Whether the codec can go on from `earlier` to this without a new start.
    pub(super) fn continues(&self, earlier: &Self) -> bool {
        Self { kbps: earlier.kbps, miss: earlier.miss, ..*self } == *earlier
    }

    /// Whether it is ADPCM with a sample rate that no Bitrate can lower.
    pub fn is_at_lowest_rate(&self) -> bool {
        self.standard == Standard::Adpcm && self.rate == LOWEST_ADPCM_RATE
    }

    /// Whether it makes the same packets as `other`, as two Bitrates beyond a codec's range do.
    pub fn has_packets_of(&self, other: &Self) -> bool {
        self.continues(other) && (self.standard != Standard::Opus || self.kbps == other.kbps)
    }

    /// The channels of each of Opus's elementary streams, in the order of a packet: the pairs, and then the others.
    pub fn opus_streams(&self) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let groups = self.pairs.groups(self.channels);
        groups.clone().filter(|group| group.len() == 2).chain(groups.filter(|group| group.len() == 1))
    }
}

/// A stream between its two resamplers. Host frames and codec frames both count from the start of packet 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Layout {
    pub stream: Stream,
    pub to_codec: Conversion,
    pub to_host: Conversion,
    /// In host frames. Losses, Freeze and other streams fade in and out over it.
    pub overlap_frames: usize,
    /// This many codec frames are read beyond a packet, and faded into the next. Its input may have been filtered
    /// otherwise.
    pub blend_frames: usize,
}

impl Layout {
    pub fn continues(&self, earlier: &Self) -> bool {
        self.stream.continues(&earlier.stream) && Self { stream: earlier.stream, ..*self } == *earlier
    }

    /// The codec frame at which a packet starts.
    pub fn packet_start(&self, number: i64) -> i64 {
        number * self.stream.packet_frames as i64
    }

    /// The codec frames that are decoded, but are of no use before the next packet is.
    pub fn lead_frames(&self) -> usize {
        self.stream.delay_frames + self.to_host.reach_frames()
    }

    /// The host frame at which the block of a packet starts.
    pub fn block_start(&self, number: i64) -> i64 {
        self.to_host.result_frame(self.packet_start(number) - self.lead_frames() as i64) - self.overlap_frames as i64
    }

    /// The packet whose block has this host frame in its hop.
    pub fn number_at(&self, host_frame: i64) -> i64 {
        let codec_frame = self.to_host.source_frame(host_frame + self.overlap_frames as i64);
        (codec_frame + self.lead_frames() as i64).div_euclid(self.stream.packet_frames as i64)
    }

    /// The host frames from the start of a packet's block to that of the next.
    pub fn hop(&self, number: i64) -> usize {
        (self.block_start(number + 1) - self.block_start(number)) as usize
    }

    /// The host frame after the last one that is read for a packet.
    pub fn input_end(&self, number: i64) -> i64 {
        let last_codec_frame = self.packet_start(number + 1) + self.blend_frames as i64 - 1;
        self.to_codec.source_frame(last_codec_frame) + (self.to_codec.reach_frames() + 1) as i64
    }

    /// No block needs more input than this.
    pub fn needed_frames(&self) -> usize {
        let codec_frames = self.lead_frames() + self.stream.packet_frames + self.blend_frames;
        let read_frames = self.to_codec.source_frame(codec_frames as i64 - 1) as usize + self.to_codec.reach_frames();
        let block_frames = self.to_host.result_frame(self.stream.packet_frames as i64) as usize;
        (read_frames + 1).max(block_frames) + self.overlap_frames
    }
}
