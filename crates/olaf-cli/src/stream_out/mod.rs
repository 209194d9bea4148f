//! A standard codec's packets, in the file that other programs play them from.

mod opus;
mod wav;

use std::collections::VecDeque;
use std::io::Write;

use anyhow::{Result, ensure};
use olaf_core::file::{Chunk, Source};
use olaf_core::inspect::{Standard, Stream};

use crate::output::Output;
use opus::OpusWriter;
use wav::CodedWavWriter;

/// What follows the input's stem in the output's name, and the extensions that it may have.
pub fn naming(standard: Standard) -> (&'static str, &'static [&'static str]) {
    match standard {
        Standard::G711 => ("-g711", &["wav"]),
        Standard::Gsm => ("", &["gsm"]),
        Standard::Adpcm => ("-adpcm", &["wav"]),
        Standard::Opus => ("", &["opus", "ogg"]),
    }
}

/// Refuses a stream that its kind of file cannot hold.
pub fn check(stream: &Stream) -> Result<()> {
    let cure = if stream.channels == 2 { "add --mono" } else { "mix it down first" };
    ensure!(stream.standard != Standard::Gsm || stream.channels == 1, "a .gsm file holds only one channel; {cure}");
    Ok(())
}

enum Container {
    /// A `.gsm` file is its packets and nothing else.
    Bare(Output),
    Wav(Box<CodedWavWriter>),
    Opus(Box<OpusWriter>),
}

/// What has been written.
#[derive(Clone, Copy, Default)]
pub struct Written {
    pub packets: u64,
    pub packet_bytes: u64,
    /// The frames that those bytes stand for, at the codec's rate.
    pub coded_frames: u64,
    pub file_bytes: u64,
}

pub struct StreamWriter {
    container: Container,
    stream: Stream,
    source_rate: u32,
    /// An engine codes ahead, so these may yet turn out to be the last packet, or to lie beyond the end.
    waiting: VecDeque<Vec<u8>>,
    written: Written,
}

impl StreamWriter {
    /// `tags` are the chunks with text that came before the audio.
    pub fn new(output: Output, source: Source, stream: Stream, tags: &[Chunk]) -> Result<Self> {
        let container = match stream.standard {
            Standard::Gsm => Container::Bare(output),
            Standard::G711 | Standard::Adpcm => Container::Wav(Box::new(CodedWavWriter::new(output, &stream, tags)?)),
            Standard::Opus => Container::Opus(Box::new(OpusWriter::new(output, source, &stream, tags)?)),
        };
        let source_rate = source.format.sample_rate();
        Ok(Self { container, stream, source_rate, waiting: VecDeque::new(), written: Written::default() })
    }

    /// Takes the next packets of a source that has at least `source_frames`.
    pub fn write(&mut self, packets: Vec<Vec<u8>>, source_frames: u64) -> Result<()> {
        self.waiting.extend(packets);
        while self.written.packets + 1 < self.needed_packets(source_frames)
            && let Some(packet) = self.waiting.pop_front()
        {
            match &mut self.container {
                Container::Bare(output) => output.write_all(&packet)?,
                Container::Wav(wav) => wav.write(&packet)?,
                Container::Opus(opus) => opus.write(&packet)?,
            }
            self.count(&packet, self.stream.packet_frames);
        }
        Ok(())
    }

    /// Ends the file with the source's last frame.
    pub fn finish(mut self, source_frames: u64, late_tags: &[Chunk], warnings: &mut Vec<String>) -> Result<Written> {
        let frames = self.frames_at(self.stream.rate, source_frames);
        let mut last = self.waiting.pop_front().unwrap_or_default();
        let mut last_frames = self.stream.packet_frames;
        if self.stream.standard == Standard::G711 {
            last_frames = (frames - self.written.coded_frames) as usize;
            last.truncate(last_frames * self.stream.channels);
        }
        if !last.is_empty() {
            self.count(&last, last_frames);
        }
        if self.stream.standard == Standard::Adpcm && self.stream.channels > 2 {
            warnings.push("sox reads ADPCM with more than two channels, but Olaf and ffmpeg do not".to_owned());
        }
        let opus_frames = self.frames_at(opus::CLOCK_RATE, source_frames);
        let output = match self.container {
            Container::Bare(mut output) => output.write_all(&last).map(|()| output)?,
            Container::Wav(wav) => wav.finish(&last, frames, late_tags, warnings)?,
            Container::Opus(opus) => opus.finish(&last, opus_frames, late_tags, warnings)?,
        };
        self.written.file_bytes = output.bytes_written();
        output.commit()?;
        Ok(self.written)
    }

    fn count(&mut self, packet: &[u8], frames: usize) {
        self.written.packets += 1;
        self.written.packet_bytes += packet.len() as u64;
        self.written.coded_frames += frames as u64;
    }

    fn frames_at(&self, rate: u32, source_frames: u64) -> u64 {
        (source_frames * u64::from(rate)).div_ceil(self.source_rate.into())
    }

    fn needed_packets(&self, source_frames: u64) -> u64 {
        let frames = self.frames_at(self.stream.rate, source_frames) + self.stream.delay_frames as u64;
        frames.div_ceil(self.stream.packet_frames as u64)
    }
}
