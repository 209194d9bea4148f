//! Finds the stream for some settings: its sample rate, and the packets and filters that fit in the Latency.
//!
//! A sharp filter comes before a long packet, since a short filter dulls the sound.

use super::resampler::{Conversion, REACHES};
use super::stream::{
    ADPCM_GROUP_FRAMES, LOWEST_ADPCM_RATE, Layout, PACKET_MICROS, SHORTEST_CELT_MICROS, Stream, TELEPHONE_RATE,
    frames_in, highest_adpcm_rate,
};
use crate::Format;
use crate::config::{CodecConfig, Stereo, Target};
use crate::line::Miss;
use crate::settings::Standard;
use crate::speakers::Pairs;

/// The overlap and the blend are at most this long, and the overlap at least this part of a packet.
const LONGEST_OVERLAP_MICROS: u32 = 4000;
const LONGEST_BLEND_MICROS: u32 = 1250;
const SHORTEST_OVERLAP_DIVISOR: usize = 10;
/// ADPCM can make room for more, by a higher rate. Two of its streams differ enough for a quicker fade to click.
const SHORTEST_ADPCM_OVERLAP_MICROS: u32 = 500;
/// GSM cannot shorten its packets. It rather asks for more Latency than takes a filter that would dull it.
const SHORTEST_GSM_REACH: usize = 24;

const ADPCM_BITS: f32 = 4.0;
/// The head of an ADPCM packet has the size of eight samples. It counts as a miss in a packet shorter than this.
const SHORTEST_LEAN_ADPCM_PACKET: usize = 48;

/// Opus's range, for one elementary stream and for two channels.
const LOWEST_OPUS_KBPS: f32 = 6.0;
const HIGHEST_OPUS_KBPS: f32 = 256.0;
/// Opus's sample rates, each with the kbit/s of one elementary stream from which it is used.
const OPUS_RATES: [(u32, f32); 4] = [(8000, 0.0), (16_000, 9.0), (24_000, 11.0), (48_000, 16.0)];
const HIGHEST_SILK_RATE: u32 = 16_000;
const SILK_DELAY_MICROS: u32 = 6500;
const CELT_DELAY_MICROS: u32 = 2500;

/// `None` if no stream of the chosen codec fits in the Latency.
pub(super) fn layout(format: Format, config: &CodecConfig) -> Option<Layout> {
    let kbps = if let Target::Bitrate { kbps } = config.target { kbps } else { 0.0 };
    let plain = Stream {
        standard: config.standard?,
        channels: format.channels(),
        rate: TELEPHONE_RATE,
        packet_frames: frames_in(PACKET_MICROS[0], TELEPHONE_RATE),
        delay_frames: 0,
        is_speech: false,
        pairs: Pairs::NONE,
        kbps,
        miss: None,
    };
    let room = Room { host_rate: format.sample_rate(), frames: config.latency_frames };
    match plain.standard {
        Standard::G711 => room.best(|micros| Some(Stream { packet_frames: frames_in(micros, plain.rate), ..plain })),
        Standard::Gsm => {
            let mut reaches = REACHES.into_iter().filter(|&reach| reach >= SHORTEST_GSM_REACH);
            reaches.find_map(|reach| room.fitted(plain, reach))
        }
        Standard::Adpcm => adpcm(plain, room, highest_adpcm_rate(format)),
        Standard::Opus => {
            let pairs = if config.stereo == Stereo::LeftRight { Pairs::NONE } else { config.pairs };
            opus(Stream { pairs, ..plain }, room)
        }
    }
}

/// Where the Latency is too short for a low sample rate, the rate rises until it fits.
fn adpcm(plain: Stream, room: Room, highest_rate: u32) -> Option<Layout> {
    let wanted_rate = (1000.0 * plain.kbps / ADPCM_BITS / plain.channels as f32).round() as u32;
    let first_rate = wanted_rate.clamp(LOWEST_ADPCM_RATE, highest_rate);
    let higher_rate = |&rate: &u32| (rate < highest_rate).then(|| (rate / 1000 * 1250).min(highest_rate));
    std::iter::successors(Some(first_rate), higher_rate).find_map(|rate| {
        room.best(|micros| {
            let groups = frames_in(micros, rate) / ADPCM_GROUP_FRAMES;
            let packet_frames = 1 + groups.max(1) * ADPCM_GROUP_FRAMES;
            let miss = if rate < wanted_rate {
                Some(Miss::Below)
            } else {
                (rate > wanted_rate || packet_frames < SHORTEST_LEAN_ADPCM_PACKET).then_some(Miss::Above)
            };
            Some(Stream { rate, packet_frames, miss, ..plain })
        })
    })
}

/// Shorter packets need more bits. So where none that fit can keep to Bitrate, the longest are taken.
fn opus(plain: Stream, room: Room) -> Option<Layout> {
    let best_where = |is_allowed: &dyn Fn(u32, &Stream) -> bool| {
        let from_rate = |least_rate| {
            room.best(|micros| {
                opus_stream(plain, micros, room.host_rate, least_rate).filter(|stream| is_allowed(micros, stream))
            })
        };
        // The highest rate needs the shortest filters. With it to fall back on, Bitrate never decides whether Opus fits.
        from_rate(0).or_else(|| from_rate(u32::MAX))
    };
    let with_longest_packets =
        || PACKET_MICROS.into_iter().find_map(|wanted| best_where(&|micros, _| micros == wanted));
    best_where(&|_, stream| stream.miss != Some(Miss::Above)).or_else(with_longest_packets)
}

/// The encoder does not narrow its band by itself, so its sample rate follows the bitrate. It is at least `least_rate`,
/// as far as the host's rate has a use for that.
fn opus_stream(plain: Stream, packet_micros: u32, host_rate: u32, least_rate: u32) -> Option<Stream> {
    if packet_micros < SHORTEST_CELT_MICROS {
        return None;
    }
    // What the packets beyond 50 a second spend on their side information, by libopus's estimate.
    let streams = plain.opus_streams().count() as f32;
    let more_packets = 1e6 / packet_micros as f32 - 50.0;
    let overhead_kbps = (40.0 * plain.channels as f32 + 20.0 * streams) * more_packets / 1000.0;
    // The shortest packets need more than that, or the waveform of a chord is lost.
    let overheads = if packet_micros == SHORTEST_CELT_MICROS { 2.5 } else { 1.0 };
    let lowest_kbps = LOWEST_OPUS_KBPS * streams + overheads * overhead_kbps;
    let highest_kbps = HIGHEST_OPUS_KBPS * plain.channels.div_ceil(2) as f32;
    let kbps = plain.kbps.min(highest_kbps).max(lowest_kbps);
    let miss = (kbps != plain.kbps).then_some(if kbps > plain.kbps { Miss::Above } else { Miss::Below });

    let mut rate = OPUS_RATES[0].0;
    for (higher_rate, least_kbps) in OPUS_RATES {
        let is_wanted = (kbps - overhead_kbps) / streams >= least_kbps || higher_rate <= least_rate;
        if is_wanted && rate < host_rate {
            rate = higher_rate;
        }
    }
    // SILK folds a stereo image into the centre when bits are scarce, and CELT does not.
    let is_scarce = kbps < OPUS_RATES[2].1;
    let is_speech = plain.channels == 1 && is_scarce && rate <= HIGHEST_SILK_RATE && packet_micros == PACKET_MICROS[0];
    let delay_frames = frames_in(if is_speech { SILK_DELAY_MICROS } else { CELT_DELAY_MICROS }, rate);
    Some(Stream { rate, packet_frames: frames_in(packet_micros, rate), delay_frames, is_speech, kbps, miss, ..plain })
}

/// The input that a block can see.
#[derive(Clone, Copy)]
struct Room {
    host_rate: u32,
    frames: usize,
}

impl Room {
    /// `stream_of` gives the stream with packets of about so many µs, if the standard has one.
    fn best(self, stream_of: impl Fn(u32) -> Option<Stream>) -> Option<Layout> {
        let with_reach = |reach| {
            let streams = PACKET_MICROS.into_iter().filter_map(&stream_of);
            // A stream has to start with all the packets that its filter reaches into.
            let mut long_enough = streams.filter(|stream| 2 * stream.packet_frames >= reach);
            long_enough.find_map(|stream| self.fitted(stream, reach))
        };
        REACHES.into_iter().find_map(with_reach)
    }

    /// What the stream leaves of the room goes to the overlap and the blend.
    fn fitted(self, stream: Stream, reach: usize) -> Option<Layout> {
        let bare = Layout {
            stream,
            to_codec: Conversion::new(self.host_rate, stream.rate, reach),
            to_host: Conversion::new(stream.rate, self.host_rate, reach),
            overlap_frames: 0,
            blend_frames: 0,
        };
        let spare_frames = self.frames.checked_sub(bare.needed_frames())?;
        let hop = bare.to_codec.source_frame(stream.packet_frames as i64) as usize;
        let spare_codec_frames = bare.to_host.source_frame(spare_frames as i64) as usize;
        let longest_blend = frames_in(LONGEST_BLEND_MICROS, stream.rate).min(stream.packet_frames / 2);
        let blended = Layout { blend_frames: longest_blend.min(spare_codec_frames / 4), ..bare };
        let longest_overlap = frames_in(LONGEST_OVERLAP_MICROS, self.host_rate).min(hop / 2);
        let overlap_frames = longest_overlap.min(self.frames.checked_sub(blended.needed_frames())?);
        let shortest_micros = if stream.standard == Standard::Adpcm { SHORTEST_ADPCM_OVERLAP_MICROS } else { 0 };
        let shortest_overlap = (hop / SHORTEST_OVERLAP_DIVISOR).max(frames_in(shortest_micros, self.host_rate));
        (overlap_frames >= shortest_overlap.min(longest_overlap).max(1)).then_some(Layout { overlap_frames, ..blended })
    }
}
