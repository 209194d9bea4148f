//! A standard codec between its resamplers, as a [`Line`].
//!
//! Packets lie at whole packets from the song's start, so that losses fall on the same moments wherever playing began.
//! A codec cannot shorten one to get there. So after a jump, or with another codec or sample rate, a new stream starts.
//! It first codes the last block's input again, as *lead-in* packets, and is up to speed when it fades in.

use super::adpcm::Adpcm;
use super::codec::StreamCodec;
use super::fit;
use super::g711::G711;
use super::gsm::Gsm;
use super::opus::Opus;
use super::receiver::Receiver;
use super::sender::Sender;
use super::stream::{Layout, Stream};
use crate::band_limit::BandLimit;
use crate::config::CodecConfig;
use crate::fixed_point::Ceiling;
use crate::line::{Bandwidth, Coding, DecodedBlock, InputBlock, Line, LineKind, Plan, SentPacket, Span};
use crate::settings::Standard;
use crate::{Format, Setting};

pub(in crate::lossy) const KIND: LineKind = LineKind {
    chosen_by: Some(Setting::Codec),
    needed_frames: |format, config| fit::layout(format, config).map_or(usize::MAX, |layout| layout.needed_frames()),
    new: |format| Box::new(StreamLine::new(format)),
};

/// The stream that `config` makes of channels of this format, if it chooses a standard codec that fits.
pub(crate) fn stream_of(format: Format, config: &CodecConfig) -> Option<Stream> {
    fit::layout(format, config).map(|layout| layout.stream)
}

/// A new stream has coded this part of a packet before any of it is heard.
const WARM_UP_DIVISOR: usize = 2;
const MOST_LEAD_IN_PACKETS: usize = 8;
/// Half a step of 16 bits. Less than this is silence to the codecs.
const FAINTEST_SAMPLE: f32 = 1.0 / 65_536.0;
/// Bandwidth's ceiling is this many times the usual one. Damage would be clipped at that, and no file relies on it.
const CEILING_ROOM: f32 = 2.0;
/// A decoder's state can hold damage for this long.
const DAMAGE_SECONDS: usize = 1;

struct Codecs {
    g711: G711,
    gsm: Gsm,
    adpcm: Adpcm,
    opus: Opus,
}

impl Codecs {
    fn of(&mut self, stream: &Stream) -> &mut dyn StreamCodec {
        match stream.standard {
            Standard::G711 => &mut self.g711,
            Standard::Gsm => &mut self.gsm,
            Standard::Adpcm => &mut self.adpcm,
            Standard::Opus => &mut self.opus,
        }
    }

    fn most_packet_bytes(&self) -> usize {
        let all: [&dyn StreamCodec; 4] = [&self.g711, &self.gsm, &self.adpcm, &self.opus];
        all.into_iter().map(StreamCodec::most_packet_bytes).fold(0, usize::max)
    }
}

/// A block's place in its stream.
#[derive(Clone, Copy)]
struct Place {
    layout: Layout,
    /// Its packet's number, and the host frame at which it starts.
    number: i64,
    start: i64,
    span: Span,
    /// If it starts its stream, the packet that the stream starts with.
    first_number: Option<i64>,
}

impl Place {
    fn new(layout: Layout, number: i64, start: i64, first_number: Option<i64>) -> Self {
        let hop = (layout.block_start(number + 1) - start) as usize;
        let span = Span::faded(hop + layout.overlap_frames, layout.overlap_frames);
        Self { layout, number, start, span, first_number }
    }

    /// The first block of a stream, at this frame of the song.
    fn first(layout: Layout, song_frame: i64, takes_over: bool) -> Self {
        let number = layout.number_at(song_frame);
        let packet_frames = layout.stream.packet_frames as i64;
        if !takes_over {
            let first_number = layout.to_host.source_frame(song_frame).div_euclid(packet_frames);
            return Self::new(layout, number, song_frame, Some(first_number));
        }
        // A short hop would cut the crossfade short. Such a stream goes half the way to the grid, and another the rest.
        let end = layout.block_start(number + 1);
        let hop = layout.hop(number) as i64;
        let start = if 2 * (end - song_frame) < hop { end - (end - song_frame + hop) / 2 } else { song_frame };
        let first_frame = layout.to_host.source_frame(start) - layout.to_host.reach_frames() as i64;
        let first_number = (first_frame - packet_frames / WARM_UP_DIVISOR as i64).div_euclid(packet_frames);
        Self::new(layout, number, start, Some(first_number.max(number - MOST_LEAD_IN_PACKETS as i64)))
    }

    /// The next block, if the stream can go on at this frame of the song. A loop of whole packets does not disturb it.
    fn next(&self, layout: Layout, song_frame: i64) -> Option<Self> {
        let is_on_grid = layout.block_start(layout.number_at(song_frame + 1)).abs_diff(song_frame) <= 1;
        let number = self.number + 1;
        let goes_on = is_on_grid && layout.continues(&self.layout);
        goes_on.then(|| Self::new(layout, number, layout.block_start(number), None))
    }

    /// The host frames that the codec reads, from the block's start on.
    fn read_frames(&self) -> usize {
        self.span.size.max((self.layout.input_end(self.number) - self.start) as usize)
    }
}

struct StreamLine {
    format: Format,
    bandwidth: Bandwidth,
    sender: Sender,
    codecs: Codecs,
    receiver: Receiver,
    /// The last settings, with their layout.
    fitted: Option<(CodecConfig, Layout)>,
    /// Of the block that was planned last.
    place: Option<Place>,
    /// The hop of the block that was sent last, by this line or another. It is `None` at the very start.
    last_hop: Option<usize>,
    /// The last block's packets, which are any lead-in and then its own, and where each starts.
    bytes: Vec<u8>,
    packet_starts: Vec<usize>,
    band_limit: Option<BandLimit>,
    /// For how many blocks each channel's input has been silent.
    silent_blocks: Vec<u8>,
    damaged_for_frames: usize,
}

impl StreamLine {
    fn new(format: Format) -> Self {
        let codecs = Codecs {
            g711: G711::new(format),
            gsm: Gsm::new(format),
            adpcm: Adpcm::new(format),
            opus: Opus::new(format),
        };
        // All that a block reads fits in the Latency, and a codec's rate is far above the host's only where that is low.
        let most_codec_frames = 2 * format.longest_block();
        Self {
            format,
            bandwidth: Bandwidth::new(format),
            sender: Sender::new(format, most_codec_frames),
            receiver: Receiver::new(format, most_codec_frames),
            fitted: None,
            place: None,
            last_hop: None,
            bytes: Vec::with_capacity((MOST_LEAD_IN_PACKETS + 1) * codecs.most_packet_bytes()),
            packet_starts: Vec::with_capacity(MOST_LEAD_IN_PACKETS + 1),
            codecs,
            band_limit: None,
            silent_blocks: vec![0; format.channels()],
            damaged_for_frames: 0,
        }
    }

    fn layout(&mut self, config: &CodecConfig) -> Layout {
        let known = self.fitted.filter(|(known, _)| known == config).map(|(_, layout)| layout);
        let layout = known.or_else(|| fit::layout(self.format, config)).expect("a line is chosen only where it fits");
        self.fitted = Some((*config, layout));
        layout
    }

    fn last_packet_start(&self) -> usize {
        self.packet_starts.last().copied().unwrap_or(0)
    }

    /// Ends the work on a packet that the receiver has been given.
    fn play(&mut self, place: &Place, block: &mut DecodedBlock) {
        // GSM and Opus decode silence to a faint noise. The first silent block still holds the end of a sound.
        let is_heard = |channel: usize| self.silent_blocks[channel] <= 1;
        self.receiver.play(&place.layout, place.number, place.start, place.span, is_heard, block);
        block.band_limit = self.band_limit;
    }
}

impl Line for StreamLine {
    fn restart(&mut self) {
        self.place = None;
        self.last_hop = None;
        self.silent_blocks.fill(1);
    }

    fn take_over(&mut self, past: InputBlock<'_>) {
        self.sender.take(past.channels, past.span.hop());
        self.last_hop = Some(past.span.hop());
        self.silent_blocks.fill(0);
    }

    fn plan(&mut self, song_frame: i64, config: &CodecConfig) -> Plan {
        let layout = self.layout(config);
        let next = self.place.and_then(|last| last.next(layout, song_frame));
        let place = next.unwrap_or_else(|| Place::first(layout, song_frame, self.last_hop.is_some()));
        self.place = Some(place);
        Plan {
            span: place.span,
            input_frames: Bandwidth::input_frames(place.read_frames(), config),
            number: layout.number_at(song_frame + place.span.hop() as i64 / 2),
            tapered_frames: 0,
        }
    }

    fn send(&mut self, input: InputBlock<'_>, config: &CodecConfig) -> Coding {
        let Some(place) = self.place else { return Coding::default() };
        let layout = &place.layout;
        let stream = &layout.stream;
        let codec = self.codecs.of(stream);
        let last_hop = self.last_hop.replace(place.span.hop());
        if let Some(first_number) = place.first_number {
            let lead_in_frames = place.start - layout.to_codec.source_frame(layout.packet_start(first_number));
            self.sender.start(layout, last_hop.unwrap_or(0), lead_in_frames.max(0) as usize);
            codec.start(stream);
            self.receiver.start(layout);
            self.damaged_for_frames = 0;
        }
        let (filtered, band_limit) = self.bandwidth.apply(input, place.read_frames(), config);
        let ceiling = Ceiling::above(CEILING_ROOM * input.peak);
        let band_limit = band_limit.map(|limit| BandLimit { ceiling, ..limit });
        self.sender.take(filtered.channels, place.read_frames());
        for (count, samples) in self.silent_blocks.iter_mut().zip(input.channels) {
            let is_silent = samples[..place.read_frames()].iter().all(|sample| sample.abs() < FAINTEST_SAMPLE);
            *count = if is_silent { count.saturating_add(1) } else { 0 };
        }
        // The first silent block has no limit of its own, and holds the end of a sound.
        self.band_limit =
            band_limit.or(self.band_limit.filter(|_| self.silent_blocks.contains(&1) && config.cut.is_some()));
        self.damaged_for_frames = self.damaged_for_frames.saturating_sub(place.span.hop());

        self.bytes.clear();
        self.packet_starts.clear();
        for number in place.first_number.unwrap_or(place.number)..=place.number {
            let start = self.bytes.len();
            self.packet_starts.push(start);
            codec.encode(self.sender.packet_samples(layout, number, place.start), stream, &mut self.bytes);
            if number < place.number {
                self.receiver.add(layout, |output| codec.decode(&self.bytes[start..], stream, output));
            }
        }
        if band_limit.is_some() {
            // A stream that takes over may have another Bandwidth.
            self.sender.take(input.channels, place.span.hop());
        }
        let packet_frames = Some(layout.hop(place.number));
        Coding { has_sound: input.peak > 0.0, miss: stream.miss, packet_frames, ..Coding::default() }
    }

    fn packet(&self) -> SentPacket<'_> {
        let bytes = &self.bytes[self.last_packet_start()..];
        SentPacket { bytes, payload: bytes }
    }

    fn show_lead_in(&self, show: &mut dyn FnMut(&[u8])) {
        self.packet_starts.array_windows().for_each(|&[start, end]| show(&self.bytes[start..end]));
    }

    fn max_payload_bytes(&self) -> usize {
        self.codecs.most_packet_bytes()
    }

    fn decode(&mut self, damaged_payload: Option<&[u8]>, block: &mut DecodedBlock) {
        let Some(place) = self.place else { return };
        if damaged_payload.is_some() {
            self.damaged_for_frames = DAMAGE_SECONDS * self.format.sample_rate() as usize;
        }
        let stream = &place.layout.stream;
        let packet = damaged_payload.unwrap_or(&self.bytes[self.last_packet_start()..]);
        self.receiver.add(&place.layout, |output| self.codecs.of(stream).decode(packet, stream, output));
        self.play(&place, block);
    }

    fn conceal(&mut self, block: &mut DecodedBlock) -> bool {
        let Some(place) = self.place else { return false };
        let stream = &place.layout.stream;
        self.receiver.add(&place.layout, |output| self.codecs.of(stream).conceal(stream, output));
        self.play(&place, block);
        true
    }

    fn may_hold_damage(&self) -> bool {
        self.damaged_for_frames > 0
    }
}
