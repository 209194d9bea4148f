//! Recordings in memory. They are read and written by other decoders than Olaf's, so that checks are independent.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use olaf_core::file::Samples;
use olaf_signals::{self as signals, Audio};

#[derive(Clone)]
pub struct Recording {
    pub name: String,
    pub audio: Audio,
    pub rate: u32,
    /// 32 is float.
    pub bits: u16,
}

impl Recording {
    pub fn demo() -> Self {
        Self { name: "demo".to_owned(), audio: olaf_core::demo_loop(44_100), rate: 44_100, bits: 16 }
    }

    /// A FLAC or WAV file.
    pub fn read(path: &Path) -> Result<Self> {
        let read = || -> Result<_> {
            let (samples, channels, rate, bits) = if path.extension().is_some_and(|extension| extension == "flac") {
                let mut reader = claxon::FlacReader::open(path)?;
                let info = reader.streaminfo();
                let samples = reader.samples().map(|sample| sample.map(|sample| sample << (32 - info.bits_per_sample)));
                (
                    Samples::Int(samples.collect::<Result<_, _>>()?),
                    info.channels as u16,
                    info.sample_rate,
                    info.bits_per_sample as u16,
                )
            } else {
                let reader = WavReader::open(path)?;
                let WavSpec { channels, sample_rate, bits_per_sample: bits, sample_format } = reader.spec();
                let samples = match sample_format {
                    SampleFormat::Float => Samples::F32(reader.into_samples().collect::<Result<_, _>>()?),
                    SampleFormat::Int => Samples::Int(
                        reader
                            .into_samples()
                            .map(|sample| sample.map(|sample: i32| sample << (32 - bits)))
                            .collect::<Result<_, _>>()?,
                    ),
                };
                (samples, channels, sample_rate, bits)
            };
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            Ok(Self { name, audio: samples.to_channels(channels.into()), rate, bits })
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let sample_format = if self.bits == 32 { SampleFormat::Float } else { SampleFormat::Int };
        let spec = WavSpec {
            channels: self.audio.len() as u16,
            sample_rate: self.rate,
            bits_per_sample: self.bits,
            sample_format,
        };
        let mut writer = WavWriter::create(path, spec).with_context(|| format!("cannot write {}", path.display()))?;
        let audio = if self.bits == 32 { self.audio.clone() } else { signals::on_grid(&self.audio, self.bits.into()) };
        for sample in (0..self.frames()).flat_map(|frame| audio.iter().map(move |samples| samples[frame])) {
            if self.bits == 32 {
                writer.write_sample(sample)?
            } else {
                writer.write_sample((sample * (1 << (self.bits - 1)) as f32) as i32)?
            }
        }
        Ok(writer.finalize()?)
    }

    pub fn frames(&self) -> usize {
        self.audio[0].len()
    }

    pub fn kbps_of(&self, bytes: usize) -> f64 {
        8.0 * bytes as f64 * f64::from(self.rate) / self.frames() as f64 / 1000.0
    }

    /// 8-bit tracker samples at 8 kHz say little about the lossy codec, and most of its figures leave them out.
    pub fn is_full_band(&self) -> bool {
        self.rate >= 32_000
    }
}

/// The FLAC and WAV files in a folder, by name.
pub fn corpus_paths(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).with_context(|| format!("cannot read the folder {}", folder.display()))?;
    let is_audio = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "flac" || extension == "wav");
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(is_audio).collect();
    ensure!(!paths.is_empty(), "{} holds no FLAC or WAV files", folder.display());
    paths.sort();
    Ok(paths)
}

pub fn corpus(folder: &Path) -> Result<Vec<Recording>> {
    corpus_paths(folder)?.iter().map(|path| Recording::read(path)).collect()
}
