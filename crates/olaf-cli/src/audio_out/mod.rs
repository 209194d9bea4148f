//! Audio out: FLAC if the output is named so, and else WAV.

mod flac;
mod wav;

use std::borrow::Cow;
use std::path::Path;

use anyhow::{Result, ensure};
use olaf_core::file::{Chunk, SampleType, Samples, Source};

use crate::flags::Usage;
use crate::output::Output;
use flac::FlacWriter;
use wav::{WavWriter, sample_bytes};

/// The extensions that an audio output may have. The first is the usual one.
pub const EXTENSIONS: &[&str] = &["wav", "flac"];
/// FLAC has no floats, and this is the most that players take.
const FLOATS_IN_FLAC: SampleType = SampleType::Int(24);

enum Container {
    Wav(WavWriter),
    Flac(Box<FlacWriter>),
}

pub struct AudioWriter {
    container: Container,
    /// As it is written.
    source: Source,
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
            Container::Wav(WavWriter::new(Output::create(path, force)?, source, early_chunks)?)
        };
        Ok(Self { container, source, clipped: 0, rounds_source })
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
        let samples = self.converted(samples);
        match (&mut self.container, &*samples) {
            (Container::Wav(wav), samples) => wav.write(samples),
            (Container::Flac(flac), Samples::Int(integers)) => flac.write(integers),
            (Container::Flac(_), _) => unreachable!("FLAC is written with integers"),
        }
    }

    fn converted<'a>(&mut self, samples: &'a Samples) -> Cow<'a, Samples> {
        let floats = match (samples, self.source.sample_type) {
            (Samples::Int(_), SampleType::Int(_))
            | (Samples::F32(_), SampleType::F32)
            | (Samples::F64(_), SampleType::F64) => {
                return Cow::Borrowed(samples);
            }
            (Samples::F32(floats), _) => Cow::Borrowed(&floats[..]),
            _ => Cow::Owned(samples.to_channels(1).concat()),
        };
        Cow::Owned(match self.source.sample_type {
            SampleType::Int(_) => Samples::Int(self.rounded(&floats)),
            SampleType::F32 => Samples::F32(floats.into_owned()),
            SampleType::F64 => Samples::F64(floats.iter().map(|&sample| sample.into()).collect()),
        })
    }

    fn rounded(&mut self, floats: &[f32]) -> Vec<i32> {
        /// Adding this to a double rounds it, and leaves the integer in its low bits.
        const ROUNDER: f64 = 6_755_399_441_055_744.0;
        let bits = 8 * sample_bytes(self.source);
        let scale = f64::from(1u32 << (bits - 1));
        let low = (-1.0 - 0.5 / scale) as f32;
        let high = (1.0 - 0.5 / scale) as f32;
        self.clipped += floats.iter().map(|&sample| u32::from(!(low..high).contains(&sample))).sum::<u32>() as u64;
        let round = |&sample: &f32| {
            let scaled = f64::from(sample) * scale;
            let scaled = if scaled < scale - 1.0 { scaled } else { scale - 1.0 };
            ((if scaled > -scale { scaled } else { -scale } + ROUNDER).to_bits() as i32) << (32 - bits)
        };
        floats.iter().map(round).collect()
    }

    /// Completes the file, adds a warning if samples clipped, and returns their number.
    pub fn finish(self, late_chunks: &[Chunk], warnings: &mut Vec<String>) -> Result<u64> {
        let cure = match self.container {
            Container::Wav(wav) => wav.finish(late_chunks, warnings).map(|()| "--float keeps them"),
            Container::Flac(flac) => flac.finish(late_chunks).map(|()| "a WAV file with --float keeps them"),
        }?;
        if self.clipped > 0 {
            warnings.push(format!(
                "{} samples clipped at {} bits; {cure}",
                self.clipped,
                8 * sample_bytes(self.source)
            ));
        }
        Ok(self.clipped)
    }
}
