//! Quality at a bitrate by two models of a listener, beside MP3 and Opus, on recordings at 48 kHz.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use olaf_core::{Preset, Setting, Settings};
use olaf_signals as signals;
use tempfile::TempDir;
use xtask::tools::{Run, command};
use xtask::workspace::{python, script};

use super::figures::{at_kbps, file_bytes};
use crate::audio::Recording;
use crate::measures::mean;

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Olaf,
    Cosine,
    Lame,
    Opus,
    /// `opusenc` as it comes, with a variable bitrate.
    OpusVbr,
    /// The engine's Opus.
    OwnOpus,
}

impl Codec {
    /// Olaf's own, and their peers.
    pub const ALL: [Self; 4] = [Self::Olaf, Self::Cosine, Self::Lame, Self::Opus];
    pub const OPUSES: [Self; 3] = [Self::OwnOpus, Self::OpusVbr, Self::Opus];

    pub fn name(self) -> &'static str {
        ["Olaf", "Cosine, Hi-Fi", "lame", "opusenc --hard-cbr", "opusenc", "Olaf's Opus"][self as usize]
    }
}

/// Means over the recordings.
pub struct Score {
    pub codec: Codec,
    pub kbps: f64,
    pub visqol: f64,
    pub zimtohrli: f64,
    pub snr_db: f64,
}

fn hi_fi(kbps: u32) -> Result<Settings> {
    Ok(Preset::named("hi-fi").context("no Hi-Fi preset")?.settings.with(Setting::Bitrate, kbps as f32))
}

pub struct Bench {
    olaf: PathBuf,
    python: PathBuf,
    scratch: TempDir,
    sources: Vec<(PathBuf, Recording)>,
}

impl Bench {
    /// Takes the full-band recordings that have at least this many channels, and mixes them to that.
    pub fn new(paths: &[PathBuf], channels: usize) -> Result<Self> {
        let scratch = tempfile::tempdir()?;
        let mut sources = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            let original = Recording::read(path)?;
            if original.is_full_band() && original.audio.len() >= channels {
                let mixed = scratch.path().join(format!("{index}.wav"));
                command!("sox", "-D", path, format!("-c{channels}"), "-r48000", "-b16", mixed).bytes()?;
                sources.push((mixed.clone(), Recording::read(&mixed)?));
            }
        }
        Ok(Self {
            olaf: xtask::build::olaf()?,
            python: python(&["visqol-python", "zimtohrli", "numba", "soundfile"])?,
            scratch,
            sources,
        })
    }

    /// Writes the decoded audio to `out`, and returns the size of the coded file.
    fn code(&self, codec: Codec, kbps: u32, (path, source): &(PathBuf, Recording), out: &Path) -> Result<usize> {
        let coded = self.scratch.path().join(if codec == Codec::Lame { "coded.mp3" } else { "coded.opus" });
        let rate = kbps.to_string();
        match codec {
            Codec::Olaf | Codec::Cosine => {
                let settings = if codec == Codec::Olaf { at_kbps(kbps as f32) } else { hi_fi(kbps)? };
                Recording { audio: signals::render(&source.audio, source.rate, &settings).0, ..source.clone() }
                    .write(out)?;
                return Ok(file_bytes(source, &settings) as usize);
            }
            Codec::Lame => {
                command!("lame", "--quiet", "-b", rate, path, coded).bytes()?;
                // At low rates lame lowers the sample rate, and ffmpeg brings it back.
                command!("ffmpeg", "-v", "error", "-y", "-i", coded, "-ar", "48000", out).bytes()?;
            }
            Codec::Opus | Codec::OpusVbr | Codec::OwnOpus => {
                let mode = if codec == Codec::Opus { "--hard-cbr" } else { "--vbr" };
                let mut encoder = match codec {
                    Codec::OwnOpus => {
                        command!(self.olaf, "encode", "-qf", "--codec", "opus", "--bitrate", rate, path, "-o")
                    }
                    _ => command!("opusenc", "--quiet", "--padding", "0", mode, "--bitrate", rate, path),
                };
                encoder.arg(&coded).bytes()?;
                command!("opusdec", "--quiet", "--no-dither", coded, out).bytes()?;
            }
        }
        Ok(coded.metadata()?.len() as usize)
    }

    pub fn score(&self, codec: Codec, target: u32) -> Result<Score> {
        let mut models = command!(self.python, script("listener_models.py"));
        let mut rates = Vec::new();
        for source in &self.sources {
            let out = source.0.with_extension("out.wav");
            rates.push(source.1.kbps_of(self.code(codec, target, source, &out)?));
            models.args([&source.0, &out]);
        }
        let rows: Vec<[f64; 3]> = serde_json::from_value(models.env("OMP_NUM_THREADS", "1").json()?)?;
        let [visqol, zimtohrli, snr_db] =
            [0, 1, 2].map(|column| mean(&rows.iter().map(|row| row[column]).collect::<Vec<_>>()));
        Ok(Score { codec, kbps: mean(&rates), visqol, zimtohrli, snr_db })
    }
}
