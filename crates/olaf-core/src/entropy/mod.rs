//! Numbers into bits and back, for both codecs.
#![deny(clippy::float_arithmetic, clippy::disallowed_types)]

mod adaptive;
mod bits;
mod escape;
mod framing;
mod model;
mod tables;

pub(crate) use adaptive::{Decoder, Encoder};
pub(crate) use bits::*;
pub(crate) use framing::{PacketBuffer, take_payload};
pub(crate) use model::{Model, RUN_CONTEXTS, Tracker};
pub(crate) use tables::{CONTEXTS, ESCAPE, STATES, SYMBOLS, Tables};
