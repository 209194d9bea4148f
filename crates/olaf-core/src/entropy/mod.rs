//! Numbers into bits and back, for both codecs.
#![allow(missing_docs, reason = "what is public here is so for `training` alone")]
#![deny(clippy::float_arithmetic, clippy::disallowed_types)]

mod adaptive;
mod alphabet;
mod backward;
mod bits;
mod costs;
mod decoder;
mod escape;
mod framing;
mod grouped;
mod guided;
mod model;
mod occupied;
mod routes;
mod tables;

pub(crate) use adaptive::Encoder;
#[cfg(feature = "training")]
pub use alphabet::Counts;
pub use alphabet::{CONTEXTS, ESCAPE, SYMBOLS};
use backward::BackwardWriter;
pub(crate) use bits::{
    BitReader, BitWriter, WRITE_SLACK, bit_length, log2_256ths, mask, short_varint, take_varint, unzigzag, varint,
    zigzag,
};
pub(crate) use decoder::{Decoder, Sequence};
pub(crate) use framing::{PacketBuffer, take_payload};
pub(crate) use grouped::{CARRIED_BITS, read_groups};
pub(crate) use guided::{GUIDED_MODEL, Stretch};
pub use model::Model;
#[cfg(feature = "training")]
pub use model::RUN_CONTEXTS;
pub(crate) use model::{GROUP, GroupTracker, Tracker};
pub use tables::STATES;
pub(crate) use tables::Tables;
