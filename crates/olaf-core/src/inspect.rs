//! The ways in which the editor looks inside the codecs. They are not part of the stable API.
//!
//! - [`Engine::process_observed`](crate::Engine::process_observed) shows each [`Packet`] as it is made.
//! - [`Engine::set_audition`](crate::Engine::set_audition) plays the [`Audition`] of a blind test.
//! - An engine sends its editor a [`Report`], and is sent a [`Request`].
//! - A [`PlaneAnalyser`] tells where the bits of a lossless packet go.
//! - A [`Stream`] describes a standard codec's packets, and [`EarlierPasses`] lets a plugin allocate Generations ahead.
//!
//! [`Codec`], [`Transform`], [`Form`] and `LevelMeter` are here for the editor, the plugin and the command, and are no
//! more stable.

pub use crate::engine::{Audition, EarlierPasses, LossyPacket, Packet, Sound};
pub use crate::hold::PacketStatus;
pub use crate::line::{BlockMap, Row};
pub use crate::lossless::{PlaneAnalyser, PlaneCoding, PlaneReport};
pub use crate::lossy::{Shortfall, Stream};
#[cfg(feature = "loudness")]
pub use crate::loudness::LevelMeter;
pub use crate::messages::{AuditionState, Event, Frame, Report, Request};
pub use crate::settings::{Codec, Form, Standard, Transform};
