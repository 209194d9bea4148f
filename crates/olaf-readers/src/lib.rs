//! Audio in, known by its content. The containers are read here, and their codecs come from other crates.
//!
//! This crate is a part of the `olaf` command, which asks for exactly one version of it. Its API changes with the command.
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
mod packets;
mod pcm;
pub mod tags;
mod unsupported;
mod wav;

use anyhow::{Context, Result, bail, ensure};
use olaf_core::Engine;
use olaf_core::file::{self, Chunk, Samples, Source};

use bytes::Bytes;
pub use bytes::{Medium, Pipe, little_endian};
pub use flac::usual_channel_mask;
pub use notes::{Notes, chunk_name};
pub use unsupported::Unsupported;

const OTHER_TRACKS: &str = "it has more than one audio track, and only one was used";

/// One kind of file being decoded.
trait Decode {
    /// The next whole frames, or `None` at the end.
    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>>;
}

type Opened = (Source, Box<dyn Decode>);

pub struct Input {
    pub source: Source,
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
        let (source, decoder) = open(Bytes::new(medium, length), &mut notes)?;
        Ok(Self { source, notes, is_too_loud: false, decoder, is_done: false })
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

fn open(mut bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    ensure!(!bytes.peek(1).context("cannot read it")?.is_empty(), "it is empty");
    // Tagging programs put ID3 in front of anything, and pad it.
    let mut has_tag = false;
    while tags::read_loose(&mut bytes, notes)? {
        has_tag = true;
        if bytes.peek(8)?.get(4..) != Some(b"ftyp") {
            bytes.skip_zeros()?;
        }
    }
    let start = bytes.peek(12)?.to_vec();
    match (start.get(..4).unwrap_or(&start), start.get(4..8), start.get(8..12)) {
        (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", _, Some(b"WAVE") | None) | (b"riff", _, _) => wav::open(bytes, notes),
        (b"FORM", _, Some(b"AIFF" | b"AIFC") | None) => aiff::open(bytes, notes),
        (b"caff", _, _) => caf::open(bytes, notes),
        (b"fLaC", _, _) => flac::open(bytes, notes),
        (b"OggS", _, _) => ogg::open(bytes, notes),
        (_, Some(b"ftyp" | b"moov" | b"mdat" | b"wide"), _) => mp4::open(bytes, notes),
        (magic, _, _) if magic == file::MAGIC => open_olaf(bytes, notes),
        _ => match unsupported::name_of(&start) {
            Some(name) => unsupported::refuse(name),
            None if mp3::find_start(&mut bytes, has_tag)? => mp3::open(bytes),
            None if has_tag => bail!("it has a tag, but no audio after it"),
            None => bail!("it is not WAV, AIFF, CAF, FLAC, MP3, M4A, Ogg or .olaf"),
        },
    }
}

struct Olaf {
    reader: file::Reader<Bytes>,
    chunks_noted: usize,
}

fn open_olaf(bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let mut olaf = Olaf { reader: file::Reader::new(bytes)?, chunks_noted: 0 };
    olaf.note_chunks(notes);
    let mut source = olaf.reader.source();
    if !olaf.reader.is_lossless() {
        source.sample_type = file::SampleType::F32;
        source.padding_bits = 0;
    }
    Ok((source, Box::new(olaf)))
}

impl Olaf {
    fn note_chunks(&mut self, notes: &mut Notes) {
        let chunks: &[Chunk] = &self.reader.chunks()[self.chunks_noted..];
        self.chunks_noted += chunks.len();
        chunks.iter().for_each(|chunk| notes.keep(chunk.clone()));
    }
}

impl Decode for Olaf {
    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>> {
        let samples = self.reader.read()?;
        self.note_chunks(notes);
        Ok(samples)
    }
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
