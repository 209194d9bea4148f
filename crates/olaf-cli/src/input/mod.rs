//! Audio in, known by its content.

mod aiff;
mod chunks;
mod compressed;
mod pcm;
mod wav;

use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail};
use olaf_core::Engine;
use olaf_core::file::{self, Samples, Source};

pub type Stream = Box<dyn Read + Send + Sync>;

/// One kind of file being decoded.
trait Decode {
    /// The next whole frames, or `None` at the end.
    fn read(&mut self, warnings: &mut Vec<String>) -> Result<Option<Samples>>;
}

impl Decode for file::Reader<Stream> {
    fn read(&mut self, _: &mut Vec<String>) -> Result<Option<Samples>> {
        Ok(self.read()?)
    }
}

pub struct Input {
    pub source: Source,
    pub warnings: Vec<String>,
    /// Whether a sample so far is beyond what the lossy codec has room for.
    pub is_too_loud: bool,
    decoder: Box<dyn Decode>,
}

impl Input {
    /// `length` is that of the whole stream, if it is known.
    pub fn new(mut stream: Stream, length: Option<u64>) -> Result<Self> {
        let mut start = Vec::new();
        stream.by_ref().take(4096).read_to_end(&mut start).context("cannot read it")?;
        let stream: Stream = Box::new(Cursor::new(start.clone()).chain(stream));
        let after_padding = &start[start.iter().position(|&byte| byte != 0).unwrap_or(0)..];
        let (source, decoder): (_, Box<dyn Decode>) = match (start.get(..4).unwrap_or(&start), start.get(8..12)) {
            ([], _) => bail!("it is empty"),
            (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", Some(b"WAVE") | None) => {
                pcm::open(wav::find_audio(stream, length)?)?
            }
            (b"FORM", Some(b"AIFF" | b"AIFC") | None) => pcm::open(aiff::find_audio(stream, length)?)?,
            (b"fLaC" | b"OggS" | [b'I', b'D', b'3', _], _) => compressed::open(stream)?,
            (magic, _) if magic == file::MAGIC => {
                let reader = file::Reader::new(stream)?;
                let source = reader.source();
                let float = Source::new(source.format, file::SampleType::F32);
                let mut decoded = if reader.is_lossless() { source } else { float };
                decoded.channel_mask = source.channel_mask;
                (decoded, Box::new(reader))
            }
            _ if matches!(after_padding, [0xFF, second, ..] if second & 0xE6 == 0xE2) => compressed::open(stream)?,
            _ => bail!("it is not WAV, AIFF, FLAC, MP3, Ogg Vorbis or .olaf"),
        };
        Ok(Self { source, warnings: Vec::new(), is_too_loud: false, decoder })
    }

    /// The next whole frames, or `None` at the end.
    pub fn read(&mut self) -> Result<Option<Samples>> {
        let samples = self.decoder.read(&mut self.warnings)?;
        self.is_too_loud |= match &samples {
            Some(Samples::F32(samples)) => samples.iter().any(|sample| sample.abs() > Engine::LOSSY_CEILING),
            Some(Samples::F64(samples)) => samples.iter().any(|sample| sample.abs() > Engine::LOSSY_CEILING.into()),
            _ => false,
        };
        Ok(samples)
    }
}

fn cut_short(read: u64, stated: Option<u64>) -> String {
    match stated {
        Some(stated) => format!("it is cut short: {read} of its {stated} frames are there, and were used"),
        None => format!("it is cut short: the {read} frames that are there were used"),
    }
}
