//! The ways in which the editor looks inside the codecs. They are not part of the stable API.
//!
//! - [`Engine::process_observed`](crate::Engine::process_observed) shows each [`Packet`] as it is made.
//! - [`Engine::set_audition`](crate::Engine::set_audition) plays the [`Audition`] of a blind test.
//! - A [`PlaneAnalyser`] tells where the bits of a lossless packet go.
//!
//! [`Transform`] and [`LevelMeter`] are here for the editor and the command, and are no more stable.

pub use crate::engine::{Audition, PacketStatus};
pub use crate::lossless::{PlaneCoding, PlaneReport};
pub use crate::lossy::{BlockMap, Row};
pub use crate::loudness::LevelMeter;
pub use crate::settings::Transform;

use crate::config::Config;
use crate::{Format, Miss, Settings, lossless};

pub(crate) type Observer<'a> = &'a mut dyn FnMut(Packet<'_>);

/// A packet that the engine has just made.
pub struct Packet<'a> {
    /// The whole packet, as the meter counts it and before any damage.
    pub bytes: &'a [u8],
    /// The frames from its block to the next.
    pub frames: usize,
    /// What more there is to know of a lossy one.
    pub lossy: Option<LossyPacket<'a>>,
}

/// See [`Packet::lossy`].
#[derive(Clone, Copy)]
pub struct LossyPacket<'a> {
    /// What became of it.
    pub status: PacketStatus,
    /// Why it missed the Bitrate target, if it did.
    pub miss: Option<Miss>,
    /// Makes a picture of its block.
    pub picture: &'a dyn Fn() -> BlockMap,
}

/// Packs blocks losslessly, only to report on them.
pub struct PlaneAnalyser {
    format: Format,
    encoder: lossless::Encoder,
}

impl PlaneAnalyser {
    /// Makes room for a full block.
    pub fn new(format: Format) -> Self {
        Self { format, encoder: lossless::Encoder::new(format) }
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
