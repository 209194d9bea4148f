//! Plain samples, as WAV and AIFF files hold them.

use std::io::Read;

use anyhow::{Context, Result, bail};
use olaf_core::Format;
use olaf_core::file::{SampleType, Samples, Source};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_PCM_ALAW, CODEC_ID_PCM_MULAW};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use super::chunks::Data;
use super::{Decode, cut_short};

const SAMPLES_PER_READ: usize = 1 << 15;

#[derive(Clone, Copy, Debug)]
pub enum Encoding {
    Unsigned,
    Signed,
    Float,
    ALaw,
    MuLaw,
}

/// What a header says, not yet checked.
#[derive(Clone, Copy)]
pub struct Layout {
    pub encoding: Encoding,
    pub big_endian: bool,
    pub channels: usize,
    pub sample_rate: u32,
    pub sample_bytes: usize,
    pub valid_bits: u32,
    pub channel_mask: u32,
}

struct Pcm {
    layout: Layout,
    data: Data,
    /// For samples of one byte, the value of each.
    table: Vec<i32>,
    bytes: Vec<u8>,
    bytes_read: u64,
    is_done: bool,
}

pub fn open((layout, data): (Layout, Data)) -> Result<(Source, Box<dyn Decode>)> {
    let format = Format::new(layout.channels, layout.sample_rate)?;
    let bits = 8 * layout.sample_bytes;
    let (sample_type, table) = match (layout.encoding, bits) {
        (Encoding::Unsigned, 8) => (SampleType::Int(8), (0..256).map(|byte| (byte - 128) << 24).collect()),
        (Encoding::Signed, 8 | 16 | 24 | 32) => (SampleType::Int(bits as u8), Vec::new()),
        (Encoding::Float, 32) => (SampleType::F32, Vec::new()),
        (Encoding::Float, 64) => (SampleType::F64, Vec::new()),
        (Encoding::ALaw, 8) => (SampleType::Int(16), expansions(CODEC_ID_PCM_ALAW)?),
        (Encoding::MuLaw, 8) => (SampleType::Int(16), expansions(CODEC_ID_PCM_MULAW)?),
        _ => bail!("its samples have {bits} bits; integers of up to 32 and floats of 32 or 64 are supported"),
    };
    let mut source = Source::new(format, sample_type);
    source.channel_mask = layout.channel_mask;
    if matches!(layout.encoding, Encoding::Signed | Encoding::Unsigned) {
        source.padding_bits = (bits as u32 - layout.valid_bits) as u8;
    }
    Ok((source, Box::new(Pcm { layout, data, table, bytes: Vec::new(), bytes_read: 0, is_done: false })))
}

/// What each byte of a companded format stands for.
fn expansions(codec: AudioCodecId) -> Result<Vec<i32>> {
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(codec)
        .with_sample_rate(8000)
        .with_channels(Channels::Discrete(1))
        .with_max_frames_per_packet(256);
    let mut decoder =
        symphonia::default::get_codecs().make_audio_decoder(&parameters, &AudioDecoderOptions::default())?;
    let packet = Packet::new(0, 0.into(), 256u32.into(), (0..=255).collect::<Vec<u8>>());
    let mut table = Vec::new();
    decoder.decode(&packet)?.copy_to_vec_interleaved(&mut table);
    Ok(table)
}

fn words<const N: usize, T>(bytes: &[u8], convert: impl Fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks::<N>().0.iter().map(|&word| convert(word)).collect()
}

impl Pcm {
    fn frame_bytes(&self) -> u64 {
        (self.layout.channels * self.layout.sample_bytes) as u64
    }

    fn samples(&mut self) -> Samples {
        if self.layout.big_endian {
            self.bytes.chunks_exact_mut(self.layout.sample_bytes).for_each(<[u8]>::reverse);
        }
        let bytes = &self.bytes[..];
        match (self.layout.encoding, self.layout.sample_bytes) {
            (Encoding::Float, 4) => Samples::F32(words(bytes, f32::from_le_bytes)),
            (Encoding::Float, _) => Samples::F64(words(bytes, f64::from_le_bytes)),
            (Encoding::Signed, 1) => Samples::Int(words(bytes, |[byte]| i32::from(byte) << 24)),
            (Encoding::Signed, 2) => Samples::Int(words(bytes, |word| i32::from(i16::from_le_bytes(word)) << 16)),
            (Encoding::Signed, 3) => {
                Samples::Int(words(bytes, |[low, middle, high]| i32::from_le_bytes([0, low, middle, high])))
            }
            (Encoding::Signed, _) => Samples::Int(words(bytes, i32::from_le_bytes)),
            _ => Samples::Int(words(bytes, |[byte]| self.table[usize::from(byte)])),
        }
    }

    /// Whether the audio ended otherwise than the header says.
    fn ending(&mut self) -> Result<Option<String>> {
        let frames = self.bytes_read / self.frame_bytes();
        let spare = self.bytes_read % self.frame_bytes();
        let Some(stated) = self.data.bytes else {
            // One spare byte is the padding of a chunk of odd size.
            return Ok((spare > frames * self.frame_bytes() % 2).then(|| cut_short(frames, None)));
        };
        if frames < stated / self.frame_bytes() {
            return Ok(Some(cut_short(frames, Some(stated / self.frame_bytes()))));
        }
        let mut after = Vec::new();
        self.data.stream.by_ref().take(64).read_to_end(&mut after)?;
        let is_chunk = |at: usize| {
            after[at..].starts_with(b"ID3")
                || after[at..].starts_with(b"TAG")
                || after[at..at + 4].iter().all(|byte| matches!(byte, b' '..=b'~'))
        };
        let is_stray = after.len() == 64 && !is_chunk(0) && !is_chunk(1) && after.iter().any(|&byte| byte != 0);
        Ok(is_stray.then(|| format!("data follows the {frames} frames that its header counts, and was left out")))
    }
}

impl Decode for Pcm {
    fn read(&mut self, warnings: &mut Vec<String>) -> Result<Option<Samples>> {
        if self.is_done {
            return Ok(None);
        }
        let full = (SAMPLES_PER_READ / self.layout.channels) as u64 * self.frame_bytes();
        let wanted = self.data.bytes.map_or(full, |stated| full.min(stated - self.bytes_read));
        self.bytes.clear();
        self.bytes.reserve(wanted as usize);
        let count =
            self.data.stream.by_ref().take(wanted).read_to_end(&mut self.bytes).context("cannot read it")? as u64;
        self.bytes_read += count;
        self.bytes.truncate((count - count % self.frame_bytes()) as usize);
        if count < full {
            self.is_done = true;
            warnings.extend(self.ending()?);
        }
        Ok(Some(self.samples()))
    }
}
