//! AAC and ALAC, through Symphonia, from the packets that MP4 and CAF files hold.

use anyhow::{Context, Result, bail, ensure};
use olaf_core::Format;
use olaf_core::file::{SampleType, Samples, Source};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_ALAC};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use super::guard::guarded;
use super::unsupported::refuse;
use super::{Decode, Notes, Opened, cut_short, format_changes, seconds};

/// Where ALAC's configuration has the depth.
const ALAC_BITS_AT: usize = 5;

/// Which of the decoded frames are the audio. The others are the encoder's delay and padding.
#[derive(Clone, Copy, Default)]
pub struct Window {
    pub delay_frames: u64,
    pub frames: Option<u64>,
}

/// Gives `None` at the end, also if that comes early.
pub type NextPacket = Box<dyn FnMut() -> Result<Option<Packet>>>;

struct Packets {
    next_packet: NextPacket,
    decoder: Box<dyn AudioDecoder>,
    source: Source,
    window: Window,
    frames: u64,
}

pub fn open(parameters: &AudioCodecParameters, window: Window, next_packet: NextPacket) -> Result<Opened> {
    const RARE_AAC: &str = "HE-AAC, surround AAC or another kind than AAC-LC";
    let is_alac = parameters.codec == CODEC_ID_ALAC;
    let decoder = match symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default())
    {
        Ok(decoder) => decoder,
        Err(_) if parameters.codec == CODEC_ID_AAC => return refuse(RARE_AAC),
        Err(error) => bail!("its ALAC header is damaged: {error}"),
    };
    let empty = decoder.last_decoded();
    let format = Format::new(empty.spec().channels().count(), empty.spec().rate())?;
    // Only the lower half of HE-AAC would be decoded, at half its rate.
    if !is_alac && parameters.sample_rate == Some(2 * format.sample_rate()) {
        return refuse(RARE_AAC);
    }
    let mut source = Source::new(format, SampleType::F32);
    if is_alac {
        let bits = parameters.extra_data.as_ref().and_then(|bytes| bytes.get(ALAC_BITS_AT).copied());
        let bits = bits.filter(|bits| (8..=32).contains(bits)).context("its ALAC header is damaged")?;
        source.sample_type = SampleType::Int(bits.next_multiple_of(8));
        source.padding_bits = bits.next_multiple_of(8) - bits;
    }
    if let (Channels::Positioned(speakers), 3..) = (empty.spec().channels(), format.channels()) {
        source.channel_mask = speakers.bits() as u32;
    }
    Ok((source, Box::new(Packets { next_packet, decoder, source, window, frames: 0 })))
}

/// Of 7 or 8 ALAC channels, Symphonia gives the back pair last. In a WAV file it comes straight after the LFE.
fn put_in_wav_order(samples: &mut [i32], channels: usize) {
    if channels > 6 {
        samples.chunks_exact_mut(channels).for_each(|frame| frame[4..].rotate_right(2));
    }
}

impl Packets {
    /// ALAC has no checksum, and Symphonia does not look for a packet's end mark. Damage nearly always moves that, and
    /// only a packet whose audio ends too early can be decoded without its last bytes.
    fn ends_early(&mut self, packet: &Packet) -> bool {
        const SPARE_BYTES: usize = 8;
        let Some(shorter) = packet.data.len().checked_sub(SPARE_BYTES) else { return false };
        let shorter = Packet::new(0, packet.pts, packet.dur, &packet.data[..shorter]);
        guarded(|| self.decoder.decode(&shorter).is_ok()).unwrap_or(false)
    }
}

impl Decode for Packets {
    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>> {
        let frames_left = self.window.frames.map_or(u64::MAX, |stated| stated - self.frames);
        let packet = if frames_left == 0 { None } else { (self.next_packet)()? };
        let Some(packet) = packet else {
            if self.window.frames.is_some() && frames_left > 0 {
                notes.warn(cut_short(self.frames, self.window.frames));
            }
            return Ok(None);
        };
        let at = seconds(self.frames, self.source);
        let channels = self.source.format.channels();
        let mut samples = self.source.sample_type.empty();
        if matches!(samples, Samples::Int(_)) && self.ends_early(&packet) {
            notes
                .warn(format!("it is damaged {at:.3} s in: a packet there has bytes to spare, and may decode wrongly"));
        }
        let decoder = &mut self.decoder;
        match (guarded(move || decoder.decode(&packet))?, &mut samples) {
            (Ok(audio), _) if audio.num_planes() != channels => return Err(format_changes(self.frames, self.source)),
            (Ok(audio), Samples::Int(samples)) => {
                audio.copy_to_vec_interleaved(samples);
                put_in_wav_order(samples, channels);
            }
            (Ok(audio), Samples::F32(samples)) => audio.copy_to_vec_interleaved(samples),
            (Err(_), Samples::F32(samples)) => {
                const AAC_FRAMES: usize = 1024;
                notes.warn(format!("it is damaged {at:.3} s in: a frame there is silent"));
                samples.resize(AAC_FRAMES * channels, 0.0);
            }
            (result, _) => ensure!(result.is_ok(), "it is damaged {at:.3} s in"),
        }
        let decoded = (samples.len() / channels) as u64;
        let skipped = self.window.delay_frames.min(decoded);
        let kept = frames_left.min(decoded - skipped);
        self.window.delay_frames -= skipped;
        self.frames += kept;
        let range = skipped as usize * channels..(skipped + kept) as usize * channels;
        Ok(Some(match samples {
            Samples::Int(samples) => Samples::Int(samples[range].to_vec()),
            Samples::F32(samples) => Samples::F32(samples[range].to_vec()),
            Samples::F64(samples) => Samples::F64(samples[range].to_vec()),
        }))
    }
}
