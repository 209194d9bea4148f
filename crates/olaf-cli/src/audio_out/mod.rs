//! Audio out: FLAC if the output is named so, and else WAV.

mod flac;
mod wav;

use std::path::Path;

use anyhow::{Result, ensure};
use olaf_core::file::{Chunk, SampleType, Samples, Source};
use olaf_readers::wav_out::{round, sample_bytes};

use crate::flags::Usage;
use crate::output::Output;
use flac::FlacWriter;
use wav::WavWriter;

/// The extensions that an audio output may have. The first is the usual one.
pub const EXTENSIONS: &[&str] = &["wav", "flac"];
/// FLAC has no floats, and this is the most that players take.
const FLOATS_IN_FLAC: SampleType = SampleType::Int(24);
/// Floats are rounded this many frames at a time, so that they stay in the cache.
const PIECE_FRAMES: usize = 1 << 14;

enum Container {
    Wav(Box<WavWriter>),
    Flac(Box<FlacWriter>),
}

impl Container {
    fn write_integers(&mut self, integers: &[i32]) -> Result<()> {
        match self {
            Self::Wav(wav) => wav.write_integers(integers),
            Self::Flac(flac) => flac.write(integers),
        }
    }

    /// For floats.
    fn wav(&mut self) -> &mut WavWriter {
        let Self::Wav(wav) = self else { unreachable!("FLAC is written with integers") };
        wav
    }
}

pub struct AudioWriter {
    container: Container,
    /// As it is written.
    source: Source,
    rounded: Vec<i32>,
    clipped: u64,
    /// The source has floats, which have to be rounded.
    rounds_source: bool,
}

fn is_flac(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("flac"))
}

pub fn check_float(output: Option<&Path>, float: bool) -> Result<()> {
    ensure!(
        !(float && output.is_some_and(is_flac)),
        Usage("FLAC holds no floats; leave out --float, or write .wav".to_owned())
    );
    Ok(())
}

impl AudioWriter {
    /// Writes samples of the source's type, or with `float`, 32-bit floats. `early_chunks` go before them.
    pub fn create(path: &Path, force: bool, mut source: Source, float: bool, early_chunks: &[Chunk]) -> Result<Self> {
        let rounds_source = is_flac(path) && !matches!(source.sample_type, SampleType::Int(_));
        if float || rounds_source {
            source.sample_type = if float { SampleType::F32 } else { FLOATS_IN_FLAC };
        }
        let container = if is_flac(path) {
            let channels = source.format.channels();
            ensure!(
                channels <= flac::MOST_CHANNELS,
                "FLAC holds up to 8 channels, and this has {channels}; write .wav"
            );
            Container::Flac(Box::new(FlacWriter::new(Output::create(path, force)?, source, early_chunks)?))
        } else {
            Container::Wav(Box::new(WavWriter::new(Output::create(path, force)?, source, early_chunks)?))
        };
        Ok(Self { container, source, rounded: Vec::new(), clipped: 0, rounds_source })
    }

    /// Whether it holds nothing above full scale.
    pub fn clips(&self) -> bool {
        matches!(self.source.sample_type, SampleType::Int(_))
    }

    /// Whether it cannot hold the source's own samples exactly.
    pub fn rounds_source(&self) -> bool {
        self.rounds_source
    }

    pub fn write(&mut self, samples: &Samples) -> Result<()> {
        match (samples, self.source.sample_type) {
            (Samples::Int(integers), SampleType::Int(_)) => self.container.write_integers(integers),
            (Samples::F64(doubles), SampleType::F64) => self.container.wav().write_doubles(doubles),
            (Samples::F32(floats), _) => self.write_floats(floats),
            _ => self.write_floats(&samples.to_channels(1).concat()),
        }
    }

    fn write_floats(&mut self, floats: &[f32]) -> Result<()> {
        match self.source.sample_type {
            SampleType::Int(_) => floats.chunks(PIECE_FRAMES * self.source.format.channels()).try_for_each(|piece| {
                self.clipped += round(piece, 8 * sample_bytes(self.source) as u32, &mut self.rounded);
                self.container.write_integers(&self.rounded)
            }),
            SampleType::F32 => self.container.wav().write_floats(floats),
            SampleType::F64 => {
                self.container.wav().write_doubles(&floats.iter().map(|&sample| sample.into()).collect::<Vec<_>>())
            }
        }
    }

    /// Completes the file, adds a warning if samples clipped, and returns their number.
    pub fn finish(self, late_chunks: &[Chunk], warnings: &mut Vec<String>) -> Result<u64> {
        let cure = match self.container {
            Container::Wav(wav) => wav.finish(late_chunks, warnings).map(|()| "--float keeps them"),
            Container::Flac(flac) => flac.finish(late_chunks, warnings).map(|()| "a WAV file with --float keeps them"),
        }?;
        if self.clipped > 0 {
            let noun = if self.clipped == 1 { "sample" } else { "samples" };
            warnings.push(format!("{} {noun} clipped at {} bits; {cure}", self.clipped, 8 * sample_bytes(self.source)));
        }
        Ok(self.clipped)
    }
}
