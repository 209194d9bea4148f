//! Bytes into samples, for the codings that WAV, AIFF and CAF files hold in units of one size.

use anyhow::{Result, bail, ensure};
use olaf_core::Format;
use olaf_core::file::{SampleType, Samples, Source};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known as codecs;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use super::ima4;
use crate::guard::guarded;
use crate::unsupported::refuse;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Unsigned,
    Signed,
    /// 24 bits in words of 32, which do not say at which end.
    LooselyPacked,
    Float,
    ALaw,
    MuLaw,
    MicrosoftAdpcm,
    ImaAdpcm,
    /// Apple's form of IMA ADPCM.
    Ima4,
}

impl Encoding {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unsigned | Self::Signed | Self::LooselyPacked | Self::Float => "PCM",
            Self::ALaw => "A-law",
            Self::MuLaw => "µ-law",
            Self::MicrosoftAdpcm => "Microsoft ADPCM",
            Self::ImaAdpcm => "IMA ADPCM",
            Self::Ima4 => "IMA4",
        }
    }
}

/// What a header says, not yet checked.
#[derive(Clone, Copy)]
pub struct Layout {
    pub encoding: Encoding,
    pub big_endian: bool,
    pub channels: usize,
    pub sample_rate: u32,
    /// One channel's share of a unit: a sample, or a block of ADPCM.
    pub sample_bytes: usize,
    pub valid_bits: u32,
}

impl Layout {
    pub const IMA4_BYTES: usize = ima4::BLOCK_BYTES;

    pub fn unit_bytes(self) -> usize {
        self.channels * self.sample_bytes
    }

    pub fn unit_frames(self) -> usize {
        self.frames_in(self.unit_bytes())
    }

    /// Of a unit, or of the start of one. A block of ADPCM has a head, and then two samples to a byte.
    pub fn frames_in(self, bytes: usize) -> usize {
        let own_bytes = bytes / self.channels.max(1);
        match self.encoding {
            Encoding::MicrosoftAdpcm => {
                bytes.checked_sub(7 * self.channels).map_or(0, |rest| 2 + 2 * rest / self.channels.max(1))
            }
            Encoding::ImaAdpcm => own_bytes.checked_sub(4).map_or(0, |rest| 1 + rest / 4 * 8),
            Encoding::Ima4 => ima4::BLOCK_FRAMES * (own_bytes / Self::IMA4_BYTES),
            _ => own_bytes / self.sample_bytes.max(1),
        }
    }
}

pub struct Unpacker {
    layout: Layout,
    decoder: Option<Box<dyn AudioDecoder>>,
    /// How far loosely packed samples are from the top of their words, once one has shown it.
    shift: Option<u32>,
    ima4_channels: Vec<ima4::Channel>,
}

fn words<const N: usize, T>(bytes: &[u8], convert: impl Fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks::<N>().0.iter().map(|&word| convert(word)).collect()
}

impl Unpacker {
    /// A call of [`Self::unpack`] takes at most `most_units`.
    pub fn new(layout: Layout, most_units: usize) -> Result<(Source, Self)> {
        let format = Format::new(layout.channels, layout.sample_rate)?;
        let bits = 8 * layout.sample_bytes;
        let (sample_type, codec) = match (layout.encoding, bits) {
            (Encoding::Unsigned, 8) | (Encoding::Signed, 8 | 16 | 24 | 32) => (SampleType::Int(bits as u8), None),
            (Encoding::LooselyPacked, _) => (SampleType::Int(24), None),
            (Encoding::Float, 32) => (SampleType::F32, None),
            (Encoding::Float, 64) => (SampleType::F64, None),
            (Encoding::ALaw, 8) => (SampleType::Int(16), Some(codecs::CODEC_ID_PCM_ALAW)),
            (Encoding::MuLaw, 8) => (SampleType::Int(16), Some(codecs::CODEC_ID_PCM_MULAW)),
            (Encoding::MicrosoftAdpcm, _) => (SampleType::Int(16), Some(codecs::CODEC_ID_ADPCM_MS)),
            (Encoding::ImaAdpcm, _) => (SampleType::Int(16), Some(codecs::CODEC_ID_ADPCM_IMA_WAV)),
            (Encoding::Ima4, _) => (SampleType::Int(16), None),
            _ => bail!("its samples have {bits} bits; integers of up to 32 and floats of 32 or 64 are supported"),
        };
        ensure!(layout.unit_frames() > 0, "its header contradicts itself: its blocks have no room for audio");
        let mut source = Source::new(format, sample_type);
        if matches!(layout.encoding, Encoding::Signed | Encoding::Unsigned) {
            source.padding_bits = (bits as u32).saturating_sub(layout.valid_bits) as u8;
        }
        let decoder = codec.map(|codec| decoder_for(codec, layout, most_units)).transpose()?;
        let ima4_channels = vec![ima4::Channel::default(); layout.channels];
        Ok((source, Self { layout, decoder, shift: None, ima4_channels }))
    }

    /// `bytes` are whole units.
    pub fn unpack(&mut self, mut bytes: Vec<u8>) -> Result<Samples> {
        if let Some(decoder) = &mut self.decoder {
            let frames = bytes.len() / self.layout.unit_bytes() * self.layout.unit_frames();
            let mut samples = Vec::new();
            if frames > 0 {
                let packet = Packet::new(0, 0.into(), (frames as u32).into(), bytes);
                let audio = guarded(move || decoder.decode(&packet))?
                    .map_err(|error| anyhow::anyhow!("it is damaged: {error}"))?;
                audio.copy_to_vec_interleaved(&mut samples);
            }
            return Ok(Samples::Int(samples));
        }
        if self.layout.encoding == Encoding::Ima4 {
            return Ok(Samples::Int(ima4::decode(&bytes, &mut self.ima4_channels)));
        }
        if self.layout.big_endian {
            bytes.chunks_exact_mut(self.layout.sample_bytes).for_each(<[u8]>::reverse);
        }
        let bytes = &bytes[..];
        Ok(match (self.layout.encoding, self.layout.sample_bytes) {
            (Encoding::Float, 4) => Samples::F32(words(bytes, f32::from_le_bytes)),
            (Encoding::Float, _) => Samples::F64(words(bytes, f64::from_le_bytes)),
            (Encoding::LooselyPacked, _) => Samples::Int(self.justified(words(bytes, i32::from_le_bytes))),
            (Encoding::Unsigned, _) => Samples::Int(words(bytes, |[byte]| (i32::from(byte) - 128) << 24)),
            (_, 1) => Samples::Int(words(bytes, |[byte]| i32::from(byte) << 24)),
            (_, 2) => Samples::Int(words(bytes, |word| i32::from(i16::from_le_bytes(word)) << 16)),
            (_, 3) => Samples::Int(words(bytes, |[low, middle, high]| i32::from_le_bytes([0, low, middle, high]))),
            _ => Samples::Int(words(bytes, i32::from_le_bytes)),
        })
    }

    /// ALSA puts the samples in the low bytes. They are in the high ones if the lowest is empty and the highest in use.
    fn justified(&mut self, mut samples: Vec<i32>) -> Vec<i32> {
        if self.shift.is_none() && samples.iter().any(|&word| word != 0) {
            let is_lowest_empty = samples.iter().all(|&word| word & 0xFF == 0);
            let is_highest_used = samples.iter().any(|&word| word >> 24 != 0 && word >> 23 != -1);
            self.shift = Some(if is_lowest_empty && is_highest_used { 0 } else { 8 });
        }
        samples.iter_mut().for_each(|word| *word = *word << self.shift.unwrap_or(0) & !0xFF);
        samples
    }
}

fn decoder_for(codec: AudioCodecId, layout: Layout, most_units: usize) -> Result<Box<dyn AudioDecoder>> {
    if layout.unit_frames() > 1 && layout.channels > 2 {
        return refuse("ADPCM with more than two channels");
    }
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(codec)
        .with_sample_rate(layout.sample_rate)
        .with_channels(Channels::Discrete(layout.channels as u16))
        .with_frames_per_block(layout.unit_frames() as u64)
        .with_max_frames_per_packet((most_units * layout.unit_frames()) as u64);
    Ok(symphonia::default::get_codecs().make_audio_decoder(&parameters, &AudioDecoderOptions::default())?)
}
