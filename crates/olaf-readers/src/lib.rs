//! Audio in, known by its content. The containers are read here, and their codecs come from other crates.
//!
//! This crate is a part of the `olaf` command, which asks for exactly one version of it, and of the web page. Its API
//! may change in any version.
#![forbid(unsafe_code)]

mod aiff;
mod bytes;
mod caf;
mod chunks;
mod flac;
mod guard;
pub mod info;
mod loops;
mod mp3;
mod mp4;
mod notes;
mod ogg;
mod olaf;
mod packets;
mod pcm;
mod speakers;
mod tags;
mod text;
mod unsupported;
mod wav;
pub mod wav_out;

use anyhow::{Context, Result, bail, ensure};
use olaf_core::Engine;
use olaf_core::file::{self, Samples, Source};

use bytes::Bytes;
pub use bytes::{Medium, Pipe, little_endian};
pub use flac::usual_channel_mask;
pub use notes::{Notes, chunk_name};
pub use speakers::B_FORMAT_MARK;
use tags::loose;
pub use tags::tags_in;
pub use text::text_of;
pub use unsupported::Unsupported;

const OTHER_TRACKS: &str = "it has more than one audio track, and only one was used";
const NO_SOUND: &str = "it is a video with no sound";

/// One kind of file being decoded.
trait Decode {
    fn codec_name(&self) -> &'static str;

    /// The next whole frames, or `None` at the end.
    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>>;
}

type Opened = (Source, Box<dyn Decode>);
type Open = fn(Bytes, &mut Notes) -> Result<Opened>;

pub struct Input {
    pub source: Source,
    container_name: &'static str,
    pub notes: Notes,
    /// Whether a sample so far is beyond what the lossy codec has room for.
    pub is_too_loud: bool,
    decoder: Box<dyn Decode>,
    is_done: bool,
}

impl Input {
    /// Only a file has a `length`.
    pub fn new(medium: Box<dyn Medium>, length: Option<u64>) -> Result<Self> {
        let mut notes = Notes::default();
        let mut bytes = Bytes::new(medium, length);
        let (container_name, open) = identify(&mut bytes, &mut notes)?;
        let (source, decoder) = open(bytes, &mut notes)?;
        Ok(Self { source, container_name, notes, is_too_loud: false, decoder, is_done: false })
    }

    /// Such as "WAV", "MP4" or "Ogg".
    pub fn container_name(&self) -> &'static str {
        self.container_name
    }

    /// Such as "PCM", "ALAC" or "Vorbis".
    pub fn codec_name(&self) -> &'static str {
        self.decoder.codec_name()
    }

    /// The next whole frames, or `None` at the end.
    pub fn read(&mut self) -> Result<Option<Samples>> {
        let samples = if self.is_done { None } else { self.decoder.read(&mut self.notes)? };
        match &samples {
            Some(Samples::F32(samples)) => {
                self.is_too_loud |= samples.iter().any(|sample| sample.abs() > Engine::LOSSY_CEILING)
            }
            Some(Samples::F64(samples)) => {
                self.is_too_loud |= samples.iter().any(|sample| sample.abs() > Engine::LOSSY_CEILING.into());
            }
            Some(Samples::Int(_)) => {}
            None => self.is_done = true,
        }
        Ok(samples)
    }
}

/// Reads up to where the file itself starts, and returns the name of its container and the reader for that.
fn identify(bytes: &mut Bytes, notes: &mut Notes) -> Result<(&'static str, Open)> {
    ensure!(!bytes.peek(1).context("cannot read it")?.is_empty(), "it is empty");
    // Tagging programs put ID3 in front of anything, and pad it.
    let mut has_tag = false;
    while loose::read(bytes, notes)? {
        has_tag = true;
        if bytes.peek(8)?.get(4..) != Some(b"ftyp") {
            bytes.skip_zeros()?;
        }
    }
    let start = bytes.peek(12)?.to_vec();
    Ok(match (start.get(..4).unwrap_or(&start), start.get(8..12)) {
        (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", Some(b"WAVE") | None) => ("WAV", wav::open),
        (b"riff", _) => ("Wave64", wav::open),
        (b"FORM", Some(b"AIFF" | b"AIFC") | None) => ("AIFF", aiff::open),
        (b"caff", _) => ("CAF", caf::open),
        (b"fLaC", _) => ("FLAC", flac::open),
        (b"OggS", _) => ("Ogg", ogg::open),
        _ if start.get(4..8).is_some_and(mp4::is_first_box) => ("MP4", mp4::open),
        (magic, _) if magic == file::MAGIC => ("Olaf", olaf::open),
        _ => {
            unsupported::check(bytes.peek(unsupported::LOOK_BYTES)?)?;
            match mp3::find_start(bytes, has_tag)? {
                true => ("MPEG audio", mp3::open),
                false if has_tag => bail!("it has a tag, but no audio after it"),
                false => bail!("it is not WAV, AIFF, CAF, FLAC, MP3, M4A, Ogg or .olaf"),
            }
        }
    })
}

fn cut_short(read: u64, stated: Option<u64>) -> String {
    match stated {
        Some(stated) => format!("it is cut short: {read} of its {stated} frames are there, and were used"),
        None => format!("it is cut short: the {read} frames that are there were used"),
    }
}

fn seconds(frames: u64, source: Source) -> f64 {
    frames as f64 / f64::from(source.format.sample_rate())
}

/// The error for a stream that goes on in another format, after `frames`.
fn format_changes(frames: u64, source: Source) -> anyhow::Error {
    anyhow::anyhow!(
        "its sample rate, channels or depth change {:.3} s in; split it there, or convert it to one format",
        seconds(frames, source)
    )
}
