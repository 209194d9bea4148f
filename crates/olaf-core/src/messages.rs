//! What an engine and its editor tell one another. The messages are plain values, which can be sent to another thread,
//! or serialized with the `serde` feature. Neither side waits for the other, or reads anything of the other's.

use crate::engine::{Audition, Meter};
use crate::hold::PacketStatus;
use crate::line::BlockMap;
use crate::{Format, Settings};

/// A sample of each channel. The channels that a layout lacks are silent.
pub type Frame = [f32; 8];

/// All that an engine has done since its last report.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Report {
    /// The oldest comes first.
    pub events: Vec<Event>,
    /// The frames of silence that were counted and not sent.
    pub skipped_frames: usize,
    /// Each frame of input, with the output of the same moment.
    pub frames: Vec<(Frame, Frame)>,
    /// Whether audio is missing after those frames.
    pub ends_in_gap: bool,
    /// What has become of the blind test's sound.
    pub audition: AuditionState,
    /// How often the engine's side has been asked for [`Request::ResumeAudition`]. If the editor has asked more often,
    /// `audition` is out of date.
    pub resumes: u32,
}

/// A part of a [`Report`].
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[expect(clippy::large_enum_variant, reason = "a box would allocate on the audio thread")]
pub enum Event {
    /// A lossy block. It also stands for the blocks that were skipped before it.
    Block {
        /// Its coefficients, if the codec has any.
        map: Option<BlockMap>,
        /// The fate of the last of those blocks that was not delivered, if there was one.
        status: PacketStatus,
        /// The frames of those blocks together.
        frames: usize,
    },
    /// A look at the engine.
    Reading {
        /// The engine's meter.
        meter: Meter,
        /// The engine's format.
        format: Format,
        /// The engine's delay.
        latency_frames: usize,
        /// The average bitrate of the other side of A/B, while a blind test plays that.
        other_side_kbps: Option<f64>,
    },
}

/// Whether a blind test may play. Only [`Request::ResumeAudition`] brings it back, so no export starts inside a test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum AuditionState {
    /// The engine plays what the editor has asked for.
    #[default]
    Playing,
    /// The transport has started or stopped, or the song is being exported.
    Paused,
    /// The editor has gone out of sight.
    Ended,
}

/// What an editor asks of its engine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Request {
    /// Start the meter's average again.
    RestartAverage,
    /// Play this blind test, or none.
    SetAudition(Option<Audition>),
    /// Get ready to play the other side of A/B with these settings, on a track of this format; or let go of it.
    SetOtherSide(Option<(Format, Settings)>),
    /// Bring the [`AuditionState`] back to `Playing`.
    ResumeAudition,
}
