//! Opus with any mapping of channels. `opus-pure` decodes each stream; its own surround decoder knows only one mapping
//! for each number of channels, and ffmpeg writes others.

use anyhow::{Context, Result, ensure};
use opus_pure::OpusDecoder;

use crate::bytes::little_endian;
use crate::unsupported::refuse_without_converter;

/// Opus is always decoded at this rate.
pub const SAMPLE_RATE: u32 = 48_000;
const MOST_PACKET_FRAMES: usize = 5760;

pub struct Opus {
    /// The frames to leave out at the start.
    pub delay_frames: usize,
    /// Whether its channels are in the order of Vorbis. Otherwise they have no speakers.
    pub has_speakers: bool,
    pub is_ambisonic: bool,
    /// The stereo streams come first.
    decoders: Vec<OpusDecoder>,
    stereo_streams: usize,
    /// For each channel, the one of the streams' channels that it plays. Beyond those is silence.
    mapping: Vec<u8>,
    gain: f32,
}

impl Opus {
    /// From the first packet.
    pub fn new(head: &[u8]) -> Result<Self> {
        const CUT_SHORT: &str = "its Opus header is cut short";
        let (fields, table) = head.split_at_checked(19).context(CUT_SHORT)?;
        let channels = fields[9];
        let family = fields[18];
        let table = match family {
            0 => &[1, u8::from(channels > 1), 0, 1],
            1 | 2 | 255 => table,
            _ => return refuse_without_converter("Opus whose channels are mixed by a matrix"),
        };
        let mapping = table.get(2..2 + usize::from(channels)).context(CUT_SHORT)?.to_vec();
        let streams = usize::from(table[0]);
        let stereo_streams = usize::from(table[1]);
        ensure!(streams >= stereo_streams.max(1), "its Opus header contradicts itself");
        let decoder = |stream| OpusDecoder::new(SAMPLE_RATE as i32, if stream < stereo_streams { 2 } else { 1 });
        let gain_db = f32::from(little_endian(&fields[16..18]) as i16) / 256.0;
        Ok(Self {
            delay_frames: little_endian(&fields[10..12]) as usize,
            has_speakers: family == 1,
            is_ambisonic: family == 2,
            decoders: (0..streams).map(decoder).collect::<Result<_, _>>()?,
            stereo_streams,
            mapping,
            gain: libm::exp10f(gain_db / 20.0),
        })
    }

    pub fn channels(&self) -> usize {
        self.mapping.len()
    }

    /// The samples of each channel, or `None` if the packet is damaged.
    pub fn decode(&mut self, mut packet: &[u8]) -> Option<Vec<Vec<f32>>> {
        let last_stream = self.decoders.len() - 1;
        let mut planes: Vec<Vec<f32>> = Vec::new();
        let mut interleaved = vec![0.0; 2 * MOST_PACKET_FRAMES];
        for (stream, decoder) in self.decoders.iter_mut().enumerate() {
            let own = if stream == last_stream { packet.to_vec() } else { take_delimited(&mut packet)? };
            let frames = decoder.decode(&own, MOST_PACKET_FRAMES, &mut interleaved).ok()?;
            let channels = if stream < self.stereo_streams { 2 } else { 1 };
            for channel in 0..channels {
                let samples = interleaved[channel..].iter().step_by(channels).take(frames);
                planes.push(samples.map(|sample| self.gain * sample).collect());
            }
        }
        let silence = vec![0.0; planes[0].len()];
        let mapped = self.mapping.iter().map(|&index| planes.get(usize::from(index)).unwrap_or(&silence).clone());
        planes.iter().all(|plane| plane.len() == silence.len()).then(|| mapped.collect())
    }
}

fn take_byte(bytes: &mut &[u8]) -> Option<usize> {
    bytes.split_off_first().map(|&byte| byte.into())
}

fn take_frame_length(bytes: &mut &[u8]) -> Option<usize> {
    let first = take_byte(bytes)?;
    Some(if first < 252 { first } else { first + 4 * take_byte(bytes)? })
}

/// Takes a stream's packet that states one more length than usual (RFC 6716, appendix B), and returns it without that.
fn take_delimited(bytes: &mut &[u8]) -> Option<Vec<u8>> {
    const SIZES_VARY: usize = 0x80;
    const IS_PADDED: usize = 0x40;
    let whole = *bytes;
    let layout = match take_byte(bytes)? & 3 {
        0 => 1,
        1 => 2,
        2 => 2 | SIZES_VARY,
        _ => take_byte(bytes)?,
    };
    let frame_count = layout & 0x3F;
    let mut body_bytes = 0;
    let mut has_more_padding = layout & IS_PADDED != 0;
    while has_more_padding {
        let padding = take_byte(bytes)?;
        body_bytes += padding.min(254);
        has_more_padding = padding == 255;
    }
    let stated_count = if layout & SIZES_VARY == 0 { 0 } else { frame_count.checked_sub(1)? };
    for _ in 0..stated_count {
        body_bytes += take_frame_length(bytes)?;
    }
    let head = &whole[..whole.len() - bytes.len()];
    body_bytes += (frame_count - stated_count) * take_frame_length(bytes)?;
    Some([head, bytes.split_off(..body_bytes)?].concat())
}
