//! The built command, and a folder to run it in.

use std::path::{Path, PathBuf};

use anyhow::Result;
use tempfile::TempDir;
use xtask::build;
use xtask::tools::{Run, command};

use crate::audio::Recording;

pub struct Desk {
    pub olaf: PathBuf,
    scratch: TempDir,
}

impl Desk {
    pub fn new() -> Result<Self> {
        Ok(Self { olaf: build::olaf()?, scratch: tempfile::tempdir()? })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Where [`Self::read`] leaves the audio.
    pub fn last_output(&self) -> PathBuf {
        self.path("ours.wav")
    }

    /// A file's audio and warnings, by way of a lossless `.olaf` file.
    pub fn read(&self, path: &Path) -> Result<(Recording, String)> {
        let packed = self.path("ours.olaf");
        let wav = self.last_output();
        let report = command!(self.olaf, "encode", "--force", "--json", path, "-o", packed).json()?;
        command!(self.olaf, "decode", "--force", packed, "-o", wav).bytes()?;
        Ok((Recording::read(&wav)?, report["warnings"].to_string()))
    }
}

/// In steps of `right`, which has 16 bits and so clips. Infinite if they differ in rate, channels or length.
pub fn largest_difference_in_steps(ours: &Recording, right: &Recording) -> f32 {
    if (ours.rate, ours.audio.len(), ours.frames()) != (right.rate, right.audio.len(), right.frames()) {
        return f32::INFINITY;
    }
    let steps = |sample: &f32| (sample * 32_768.0).clamp(-32_768.0, 32_767.0);
    let pairs = ours.audio.iter().flatten().zip(right.audio.iter().flatten());
    pairs.map(|(ours, right)| (steps(ours) - steps(right)).abs()).max_by(f32::total_cmp).unwrap_or(0.0)
}
