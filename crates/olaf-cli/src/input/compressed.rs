//! FLAC, MP3 and Ogg Vorbis, through Symphonia.

use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow, bail, ensure};
use olaf_core::Format;
use olaf_core::file::{SampleType, Samples, Source};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};

use super::{Decode, Stream, cut_short};

/// The speakers that FLAC gives 3 to 8 channels, unless a tag says otherwise.
const FLAC_MASKS: [u32; 6] = [0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F];

/// Trimming the start of a stream moves its first time stamps by less than this.
const SLACK_FRAMES: i64 = 2400;
const MOST_WARNINGS: usize = 100;

struct Track {
    id: u32,
    source: Source,
    decoder: Box<dyn AudioDecoder>,
    is_flac: bool,
    stated_frames: Option<u64>,
    frames: u64,
    /// The time stamp after the last packet.
    next_stamp: Option<i64>,
}

struct Compressed {
    reader: Box<dyn FormatReader>,
    track: Track,
    skipped: u64,
}

pub fn open(stream: Stream) -> Result<(Source, Box<dyn Decode>)> {
    let stream = MediaSourceStream::new(Box::new(ReadOnlySource::new(stream)), Default::default());
    let probed = symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default());
    let mut reader = probed.context("it begins like FLAC, MP3 or Ogg, but its start is damaged or cut short")?;
    let track = Track::new(&mut *reader)?;
    Ok((track.source, Box::new(Compressed { reader, track, skipped: 0 })))
}

fn tagged_mask(reader: &mut dyn FormatReader) -> Option<u32> {
    let mut metadata = reader.metadata();
    let tags = &metadata.skip_to_latest()?.media.tags;
    let tag = tags.iter().find(|tag| tag.raw.key.eq_ignore_ascii_case("WAVEFORMATEXTENSIBLE_CHANNEL_MASK"))?;
    u32::from_str_radix(tag.raw.value.to_string().to_lowercase().strip_prefix("0x")?, 16).ok()
}

impl Track {
    fn new(reader: &mut dyn FormatReader) -> Result<Self> {
        let tagged_mask = tagged_mask(reader);
        let track = reader.default_track(TrackType::Audio).context("it has no audio track")?;
        let parameters = track
            .codec_params
            .as_ref()
            .and_then(|parameters| parameters.audio())
            .context("its audio codec is unknown")?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &AudioDecoderOptions::default().verify(true));
        let decoder =
            decoder.map_err(|error| anyhow!("its audio is not FLAC, MP3 or Vorbis that can be read ({error})"))?;
        let parameters = decoder.codec_params();
        let channels = parameters.channels.as_ref().context("it does not state its channels")?;
        let format =
            Format::new(channels.count(), parameters.sample_rate.context("it does not state its sample rate")?)?;
        let is_flac = parameters.codec == CODEC_ID_FLAC;
        let bits = parameters.bits_per_sample.unwrap_or(32).clamp(1, 32) as u8;
        let mut source =
            Source::new(format, if is_flac { SampleType::Int(bits.next_multiple_of(8)) } else { SampleType::F32 });
        source.padding_bits = if is_flac { bits.next_multiple_of(8) - bits } else { 0 };
        source.channel_mask = tagged_mask.unwrap_or(match (channels, format.channels()) {
            (_, count @ 3..=8) if is_flac => FLAC_MASKS[count - 3],
            (Channels::Positioned(positions), 3..) => positions.bits() as u32,
            _ => 0,
        });
        Ok(Self {
            id: track.id,
            source,
            decoder,
            is_flac,
            stated_frames: track.num_frames.filter(|&frames| frames > 0),
            frames: 0,
            next_stamp: None,
        })
    }

    fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.source.format.sample_rate())
    }

    fn finish(&mut self, warnings: &mut Vec<String>) -> Result<()> {
        if self.stated_frames.is_some_and(|stated| self.frames < stated) {
            // An MP3 frame that has been overwritten is passed over without a trace.
            let or_damaged = if self.is_flac { "" } else { "; or else it is damaged" };
            warnings.push(cut_short(self.frames, self.stated_frames) + or_damaged);
        } else {
            ensure!(
                self.decoder.finalize().verify_ok != Some(false),
                "it is damaged: its audio does not match its MD5 checksum"
            );
        }
        Ok(())
    }
}

impl Decode for Compressed {
    fn read(&mut self, warnings: &mut Vec<String>) -> Result<Option<Samples>> {
        loop {
            let track = &mut self.track;
            let packet = match self.reader.next_packet() {
                Ok(Some(packet)) if packet.track_id == track.id => packet,
                Ok(Some(_)) => continue,
                // The next of several Ogg streams in a row.
                Err(Error::ResetRequired) => {
                    let next = Track::new(&mut *self.reader)?;
                    ensure!(next.source == track.source, "its format changes {:.3} s in", track.seconds());
                    *track = next;
                    continue;
                }
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    // An MP3 without a frame count ends like this when it is whole, too.
                    let is_ogg = self.reader.format_info().short_name == "ogg";
                    warnings.extend((is_ogg && track.stated_frames.is_none()).then(|| cut_short(track.frames, None)));
                    break;
                }
                Ok(None) => break,
                Err(error) => bail!("it is damaged {:.3} s in: {error}", track.seconds()),
            };
            let at = track.seconds();
            // The reader skips FLAC frames and Ogg pages that fail their checksum,
            // which leaves a gap in the time stamps.
            ensure!(
                !track.is_flac || packet.pts.get() <= track.frames as i64,
                "it is damaged {at:.3} s in: a FLAC frame fails its checksum"
            );
            let expected = track.next_stamp.replace(packet.pts.get().saturating_add_unsigned(packet.dur.get()));
            if let Some(gap @ SLACK_FRAMES..) = expected.map(|expected| packet.pts.get().saturating_sub(expected))
                && warnings.len() < MOST_WARNINGS
            {
                warnings.push(format!("it is damaged {at:.3} s in: {gap} frames are missing there, and were left out"));
            }
            let audio = match track.decoder.decode(&packet) {
                Ok(audio) => audio,
                Err(error) if track.is_flac => bail!("it is damaged {at:.3} s in: {error}"),
                Err(_) => {
                    self.skipped += 1;
                    continue;
                }
            };
            let format = track.source.format;
            ensure!(
                (audio.num_planes(), audio.spec().rate()) == (format.channels(), format.sample_rate()),
                "its format changes {at:.3} s in"
            );
            track.frames += audio.frames() as u64;
            let mut samples = track.source.sample_type.empty();
            match &mut samples {
                Samples::Int(samples) => audio.copy_to_vec_interleaved(samples),
                Samples::F32(samples) => audio.copy_to_vec_interleaved(samples),
                Samples::F64(samples) => audio.copy_to_vec_interleaved(samples),
            }
            return Ok(Some(samples));
        }
        if self.skipped > 0 {
            warnings.push(format!("{} damaged packets were left out", self.skipped));
        }
        self.track.finish(warnings).map(|()| None)
    }
}
