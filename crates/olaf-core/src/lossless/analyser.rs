//! Where the bits of a lossless packet go, for the editor.

use super::{Encoder, PlaneReport};
use crate::config::Config;
use crate::{Format, Settings};

/// Packs blocks losslessly, only to report on them.
pub struct PlaneAnalyser {
    format: Format,
    encoder: Encoder,
}

impl PlaneAnalyser {
    /// Makes room for a full block.
    pub fn new(format: Format) -> Self {
        Self { format, encoder: Encoder::new(format) }
    }

    /// The frames of a full block.
    pub fn block_frames(&self) -> usize {
        self.format.longest_block()
    }

    /// Packs a full block with the Coder of `settings`.
    pub fn report(&mut self, channels: &[Vec<f32>], settings: &Settings) -> PlaneReport {
        self.encoder.report(channels, Config::new(settings, self.format).codec.coder)
    }
}
