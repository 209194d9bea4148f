//! AAC and ALAC, through Symphonia's decoders, from the packets that MP4 and CAF files hold.

pub mod aac;

use std::collections::VecDeque;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use olaf_core::Format;
use olaf_core::file::{SampleType, Samples, Source};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_ALAC};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use crate::bytes::big_endian;
use crate::guard::guarded;
use crate::unsupported::refuse;
use crate::{Decode, Notes, Opened, cut_short, format_changes, seconds};

/// No packet of audio is longer.
pub const MOST_PACKET_BYTES: u64 = 1 << 24;
/// Of ALAC's configuration, without the layout of channels that may follow it.
pub const ALAC_BYTES: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    Aac,
    Alac,
}

/// What a container says of its packets.
#[derive(Clone, PartialEq, Eq)]
pub struct Description {
    pub codec: Codec,
    /// The codec's own. Only AAC can do without one, and then the two below count.
    pub configuration: Vec<u8>,
    pub sample_rate: u32,
    pub channels: usize,
}

/// Which of the frames that the packets give are the audio. The others are the encoder's delay and padding.
#[derive(Clone, Copy, Default)]
pub struct Window {
    pub delay_frames: u64,
    pub frames: Option<u64>,
}

pub enum Next {
    /// With those of its frames that are played. The range may go beyond them.
    Packet(Vec<u8>, Range<usize>),
    End,
    /// The file ends before its packets do. With the frames that it should have, if they are known.
    Cut(Option<u64>),
}

pub type NextPacket = Box<dyn FnMut() -> Result<Next>>;

pub struct Decoder {
    pub source: Source,
    /// Of a whole packet.
    pub packet_frames: usize,
    pub codec: Codec,
    inner: Box<dyn AudioDecoder>,
}

fn symphonias_decoder(description: &Description) -> Result<(Format, Box<dyn AudioDecoder>)> {
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(if description.codec == Codec::Aac { CODEC_ID_AAC } else { CODEC_ID_ALAC })
        .with_sample_rate(description.sample_rate)
        .with_channels(Channels::Discrete(description.channels as u16));
    if !description.configuration.is_empty() {
        parameters.with_extra_data(description.configuration[..].into());
    }
    let options = AudioDecoderOptions::default();
    let decoder = guarded(|| symphonia::default::get_codecs().make_audio_decoder(&parameters, &options))?;
    let decoder = match (decoder, description.codec) {
        (Ok(decoder), _) => decoder,
        (Err(_), Codec::Aac) => return refuse("an unusual form of AAC"),
        (Err(error), Codec::Alac) => bail!("its ALAC header is damaged: {error}"),
    };
    let empty = decoder.last_decoded();
    let format = Format::new(empty.spec().channels().count(), empty.spec().rate())?;
    Ok((format, decoder))
}

impl Decoder {
    pub fn new(description: &Description) -> Result<Self> {
        match description.codec {
            Codec::Aac => Self::aac(description),
            Codec::Alac => Self::alac(description),
        }
    }

    fn aac(description: &Description) -> Result<Self> {
        if !description.configuration.is_empty() {
            aac::check_configuration(&description.configuration)?;
        }
        let (format, inner) = symphonias_decoder(description)?;
        if description.sample_rate == 2 * format.sample_rate() {
            return refuse(aac::HE_AAC);
        }
        let source = Source::new(format, SampleType::F32);
        Ok(Self { source, packet_frames: aac::PACKET_FRAMES, codec: Codec::Aac, inner })
    }

    fn alac(description: &Description) -> Result<Self> {
        const DAMAGED: &str = "its ALAC header is damaged";
        let fields: &[u8; ALAC_BYTES] = description.configuration.first_chunk().context(DAMAGED)?;
        let packet_frames = big_endian(&fields[..4]) as usize;
        let bits = fields[5];
        ensure!((1..=1 << 20).contains(&packet_frames) && (8..=32).contains(&bits), DAMAGED);
        let (format, inner) = symphonias_decoder(description)?;
        let mut source = Source::new(format, SampleType::Int(bits.next_multiple_of(8)));
        source.padding_bits = bits.next_multiple_of(8) - bits;
        if let (Channels::Positioned(speakers), 3..) = (inner.last_decoded().spec().channels(), format.channels()) {
            source.channel_mask = speakers.bits() as u32;
        }
        Ok(Self { source, packet_frames, codec: Codec::Alac, inner })
    }

    pub fn open(self, window: Window, mut next_packet: NextPacket) -> Result<Opened> {
        const LOOK_PACKETS: usize = 32;
        let mut ahead = VecDeque::new();
        while ahead.len() < LOOK_PACKETS && matches!(ahead.back(), None | Some(Next::Packet(..))) {
            ahead.push_back(next_packet()?);
        }
        if self.codec == Codec::Aac && is_he_aac(&ahead, self.source.format) {
            return refuse(aac::HE_AAC);
        }
        Ok((self.source, Box::new(Packets { decoder: self, ahead, next_packet, window, frames: 0 })))
    }

    /// ALAC has no checksum, and Symphonia does not look for a packet's end mark. Damage nearly always moves that, and
    /// only a packet whose audio ends too early can be decoded without its last bytes.
    fn ends_early(&mut self, bytes: &[u8]) -> bool {
        const SPARE_BYTES: usize = 8;
        let Some(shorter) = bytes.len().checked_sub(SPARE_BYTES) else { return false };
        let shorter = Packet::new(0, 0.into(), 0u32.into(), &bytes[..shorter]);
        guarded(|| self.inner.decode(&shorter).is_ok()).unwrap_or(false)
    }

    /// `position` is the frames before it, for messages.
    fn decode(&mut self, bytes: Vec<u8>, position: u64, notes: &mut Notes) -> Result<Samples> {
        let at = seconds(position, self.source);
        let channels = self.source.format.channels();
        if self.codec == Codec::Alac && self.ends_early(&bytes) {
            notes
                .warn(format!("it is damaged {at:.3} s in: a packet there has bytes to spare, and may decode wrongly"));
        }
        let packet = Packet::new(0, 0.into(), 0u32.into(), bytes);
        let inner = &mut self.inner;
        match (guarded(move || inner.decode(&packet))?, self.codec) {
            (Ok(audio), _) if audio.num_planes() != channels => Err(format_changes(position, self.source)),
            (Ok(audio), Codec::Alac) => {
                let mut samples = Vec::new();
                audio.copy_to_vec_interleaved(&mut samples);
                put_in_wav_order(&mut samples, channels);
                Ok(Samples::Int(samples))
            }
            (Ok(audio), Codec::Aac) => {
                let mut samples = Vec::new();
                audio.copy_to_vec_interleaved(&mut samples);
                Ok(Samples::F32(samples))
            }
            (Err(_), Codec::Aac) => {
                notes.warn(format!("it is damaged {at:.3} s in: a frame there is silent"));
                Ok(Samples::F32(vec![0.0; aac::PACKET_FRAMES * channels]))
            }
            (Err(_), Codec::Alac) => bail!("it is damaged {at:.3} s in"),
        }
    }
}

/// For HE-AAC that does not declare itself, and so has a low rate. Chance does not fill most of several packets.
fn is_he_aac(first_packets: &VecDeque<Next>, format: Format) -> bool {
    const FEWEST_PACKETS: usize = 4;
    let has_upper_band = |next: &&Next| matches!(next, Next::Packet(bytes, _) if aac::ends_with_upper_band(bytes));
    let count = first_packets.iter().filter(has_upper_band).count();
    format.sample_rate() <= 24_000 && count >= FEWEST_PACKETS && 2 * count > first_packets.len()
}

/// Of 7 or 8 ALAC channels, Symphonia gives the back pair last. In a WAV file it comes straight after the LFE.
fn put_in_wav_order(samples: &mut [i32], channels: usize) {
    if channels > 6 {
        samples.chunks_exact_mut(channels).for_each(|frame| frame[4..].rotate_right(2));
    }
}

struct Packets {
    decoder: Decoder,
    /// Those that were looked at before any was decoded.
    ahead: VecDeque<Next>,
    next_packet: NextPacket,
    window: Window,
    frames: u64,
}

impl Decode for Packets {
    fn codec_name(&self) -> &'static str {
        if self.decoder.codec == Codec::Aac { "AAC-LC" } else { "ALAC" }
    }

    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>> {
        let frames_left = self.window.frames.map_or(u64::MAX, |stated| stated - self.frames);
        if frames_left == 0 {
            return Ok(None);
        }
        let (bytes, played) = match self.ahead.pop_front().map_or_else(&mut self.next_packet, Ok)? {
            Next::Packet(bytes, played) => (bytes, played),
            Next::End => return Ok(None),
            Next::Cut(stated) => {
                notes.warn(cut_short(self.frames, self.window.frames.or(stated)));
                return Ok(None);
            }
        };
        let samples = self.decoder.decode(bytes, self.frames, notes)?;
        let channels = self.decoder.source.format.channels();
        let played_end = played.end.min(samples.len() / channels);
        let played_frames = played_end.saturating_sub(played.start) as u64;
        let skipped = self.window.delay_frames.min(played_frames);
        let kept = frames_left.min(played_frames - skipped);
        self.window.delay_frames -= skipped;
        self.frames += kept;
        let start = played.start.min(played_end) + skipped as usize;
        let range = start * channels..(start + kept as usize) * channels;
        Ok(Some(match samples {
            Samples::Int(samples) => Samples::Int(samples[range].to_vec()),
            Samples::F32(samples) => Samples::F32(samples[range].to_vec()),
            Samples::F64(samples) => Samples::F64(samples[range].to_vec()),
        }))
    }
}
