//! Writes FLAC files, through `flac-codec`.
//!
//! A FLAC file starts with its length, its checksum and its tags, which are known only at the end. So its frames wait
//! in a temporary file.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};

use anyhow::{Context, Result};
use flac_codec::encode::{FlacSampleWriter, Options};
use olaf_core::file::{Chunk, Source};
use olaf_readers::info::{self, framed};
use olaf_readers::wav_out::{format_chunk, sample_bytes};
use olaf_readers::{tags_in, usual_channel_mask};

use crate::metadata::is_b_format_mark;
use crate::output::Output;

pub const MOST_CHANNELS: usize = 8;
const STREAM_INFO: u8 = 0;
const APPLICATION: u8 = 2;
const VORBIS_COMMENT: u8 = 4;
const IS_LAST_BLOCK: u8 = 0x80;

pub struct FlacWriter {
    output: Output,
    source: Source,
    early_chunks: Vec<Chunk>,
    encoder: FlacSampleWriter<BufWriter<File>>,
    /// The encoder's file.
    frames: File,
    samples: u64,
}

impl FlacWriter {
    /// The source has integers.
    pub fn new(output: Output, source: Source, early_chunks: &[Chunk]) -> Result<Self> {
        let frames = tempfile::tempfile().context("cannot make a temporary file")?;
        let options = Options::default().no_padding().no_seektable();
        let bits = 8 * sample_bytes(source) as u32;
        let channels = source.format.channels() as u8;
        let file = BufWriter::new(frames.try_clone()?);
        let encoder = FlacSampleWriter::new(file, options, source.format.sample_rate(), bits, channels, None)?;
        Ok(Self { output, source, early_chunks: early_chunks.to_vec(), encoder, frames, samples: 0 })
    }

    pub fn write(&mut self, samples: &[i32]) -> Result<()> {
        let shift = 32 - 8 * sample_bytes(self.source);
        self.samples += samples.len() as u64;
        let lowered: Vec<_> = samples.iter().map(|sample| sample >> shift).collect();
        self.encoder.write(&lowered).context("cannot fill a temporary file")
    }

    pub fn finish(mut self, late_chunks: &[Chunk], warnings: &mut Vec<String>) -> Result<()> {
        if self.early_chunks.iter().any(is_b_format_mark) {
            warnings.push("FLAC cannot tell other programs that its channels are ambisonic; a WAV file can".to_owned());
        }
        match self.encoder.finalize() {
            // Its first header is right for a file without audio.
            Err(flac_codec::Error::NoSamples) => {}
            result => result.context("cannot fill a temporary file")?,
        }
        self.frames.rewind()?;
        let mut blocks = vec![(STREAM_INFO, read_stream_info(&mut self.frames)?)];
        let chunks = [&self.early_chunks, late_chunks].concat();
        blocks.push((VORBIS_COMMENT, comment(self.source, &chunks)));
        if !chunks.iter().all(info::is_list) {
            let data_bytes = self.samples * sample_bytes(self.source) as u64;
            let parts = wav_without_samples(self.source, &self.early_chunks, data_bytes, late_chunks);
            blocks.extend(parts.iter().map(|part| (APPLICATION, [b"riff", &part[..]].concat())));
        }
        self.output.write_all(b"fLaC")?;
        for (index, (kind, body)) in blocks.iter().enumerate() {
            let flag = if index + 1 == blocks.len() { IS_LAST_BLOCK } else { 0 };
            self.output.write_all(&[&[kind | flag], &(body.len() as u32).to_be_bytes()[1..], body].concat())?;
        }
        io::copy(&mut self.frames, &mut self.output)?;
        self.output.commit()
    }
}

/// Reads the encoder's header, and returns the body of its first block.
fn read_stream_info(file: &mut File) -> io::Result<Vec<u8>> {
    let mut bodies = Vec::new();
    let mut head = [0; 4];
    file.read_exact(&mut head)?;
    loop {
        file.read_exact(&mut head)?;
        let mut body = vec![0; u32::from_be_bytes([0, head[1], head[2], head[3]]) as usize];
        file.read_exact(&mut body)?;
        bodies.push(body);
        if head[0] & IS_LAST_BLOCK != 0 {
            return Ok(bodies.swap_remove(0));
        }
    }
}

fn comment(source: Source, chunks: &[Chunk]) -> Vec<u8> {
    let mut fields: Vec<_> = tags_in(chunks).into_iter().map(|(name, value)| format!("{name}={value}")).collect();
    let has_usual_speakers = [0, usual_channel_mask(source.format.channels())].contains(&source.channel_mask);
    if !has_usual_speakers || chunks.iter().any(is_b_format_mark) {
        fields.push(format!("WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x{:04X}", source.channel_mask));
    }
    let counted = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let count = (fields.len() as u32).to_le_bytes().to_vec();
    [counted("Olaf"), count].into_iter().chain(fields.iter().map(|field| counted(field))).flatten().collect()
}

/// A WAV file's parts, as `flac --keep-foreign-metadata` stores and restores them. That is how FLAC keeps loops.
fn wav_without_samples(source: Source, early_chunks: &[Chunk], data_bytes: u64, late_chunks: &[Chunk]) -> Vec<Vec<u8>> {
    let size = |bytes: u64| u32::try_from(bytes).unwrap_or(u32::MAX).to_le_bytes();
    let frame = |chunk: &Chunk| framed(&chunk.id, &chunk.body);
    let mut parts = vec![framed(b"fmt ", &format_chunk(source, false))];
    parts.extend(early_chunks.iter().map(frame));
    parts.push([*b"data", size(data_bytes)].concat());
    parts.extend(late_chunks.iter().map(frame));
    let form_bytes = 4 + parts.iter().map(Vec::len).sum::<usize>() as u64 + data_bytes.next_multiple_of(2);
    parts.insert(0, [*b"RIFF", size(form_bytes), *b"WAVE"].concat());
    parts
}
