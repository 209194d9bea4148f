//! Opus in an Ogg file, through `opus-pure`.

use anyhow::Result;
use olaf_core::file::{Chunk, Source};
use olaf_core::inspect::Stream;
use olaf_readers::{tags_in, usual_channel_mask};
use opus_pure::{OggOpusWriter, OpusHead, OpusTags};

use crate::output::Output;

/// An Ogg Opus file counts its frames at this rate, whatever the codec ran at.
pub const CLOCK_RATE: u32 = 48_000;

/// The kinds of channel mapping: one elementary stream, the speakers of Vorbis, and channels without speakers.
const SINGLE_STREAM: u8 = 0;
const VORBIS_SPEAKERS: u8 = 1;
const NO_SPEAKERS: u8 = 255;
/// For 1 to 8 channels, the place in a WAV file's order of each speaker of Vorbis.
const VORBIS_ORDERS: [&[usize]; 8] = [
    &[0],
    &[0, 1],
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 4, 5, 3],
    &[0, 2, 1, 5, 6, 4, 3],
    &[0, 2, 1, 6, 7, 4, 5, 3],
];
/// 5.0 and 5.1 with their surrounds at the back, and at the sides. Vorbis does not tell those apart.
const FIVE_SPEAKER_MASKS: [u32; 4] = [0x37, 0x3F, 0x607, 0x60F];
/// The mode of 20 ms of CELT, and a frame's length of 0. A packet's last elementary stream does not state its length.
const EMPTY_FRAME: [u8; 2] = [0xF8, 0];

pub struct OpusWriter {
    ogg: OggOpusWriter<Output>,
    stream_count: usize,
    pre_skip: u16,
    has_speakers: bool,
}

fn head(source: Source, stream: &Stream) -> OpusHead {
    let mask = source.channel_mask;
    let is_usual = [0, usual_channel_mask(stream.channels)].contains(&mask) || FIVE_SPEAKER_MASKS.contains(&mask);
    let is_unfolded = stream.channels == source.format.channels();
    let speakers = VORBIS_ORDERS.get(stream.channels - 1).filter(|_| is_usual && is_unfolded || stream.channels == 1);
    let streams: Vec<_> = stream.opus_streams().collect();
    let (mapping_family, order) = match speakers {
        Some(_) if streams.len() == 1 => (SINGLE_STREAM, Vec::new()),
        Some(order) => (VORBIS_SPEAKERS, order.to_vec()),
        None => (NO_SPEAKERS, (0..stream.channels).collect()),
    };
    let coded_place = |channel| streams.iter().cloned().flatten().take_while(|&coded| coded != channel).count() as u8;
    OpusHead {
        channel_count: stream.channels as u8,
        pre_skip: (stream.delay_frames as u32 * (CLOCK_RATE / stream.rate)) as u16,
        input_sample_rate: source.format.sample_rate(),
        output_gain_q8: 0,
        mapping_family,
        stream_count: streams.len() as u8,
        coupled_count: streams.iter().filter(|channels| channels.len() == 2).count() as u8,
        channel_mapping: order.into_iter().map(coded_place).collect(),
    }
}

impl OpusWriter {
    pub fn new(output: Output, source: Source, stream: &Stream, tags: &[Chunk]) -> Result<Self> {
        let head = head(source, stream);
        let mut comments = OpusTags::new();
        comments.vendor = "Olaf".to_owned();
        comments.comments = tags_in(tags).into_iter().map(|(name, value)| format!("{name}={value}")).collect();
        let stream_count = head.stream_count.into();
        let pre_skip = head.pre_skip;
        let has_speakers = head.mapping_family != NO_SPEAKERS;
        Ok(Self { ogg: OggOpusWriter::with_tags(output, head, comments)?, stream_count, pre_skip, has_speakers })
    }

    pub fn write(&mut self, packet: &[u8]) -> Result<()> {
        Ok(self.ogg.write_packet(packet)?)
    }

    /// The file plays for `frames` at [`CLOCK_RATE`].
    pub fn finish(
        mut self,
        last: &[u8],
        frames: u64,
        late_tags: &[Chunk],
        warnings: &mut Vec<String>,
    ) -> Result<Output> {
        // Players refuse a file without a packet.
        let mut empty_packet = EMPTY_FRAME.repeat(self.stream_count);
        empty_packet.pop();
        let last = if last.is_empty() { &empty_packet } else { last };
        let last_frames = u64::from(self.pre_skip) + frames - self.ogg.granule() as u64;
        self.ogg.write_packet_with_duration(last, last_frames as u32)?;
        if !late_tags.is_empty() {
            warnings.push("an Opus file starts with its tags, so those that follow the audio were left out".to_owned());
        }
        if !self.has_speakers {
            warnings.push("Opus cannot name these speakers, so the file's channels have none".to_owned());
        }
        Ok(self.ogg.finish()?)
    }
}
