//! What all lossy codecs share.

mod block;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod overlap;
mod picture;

pub use block::{DecodedBlock, InputBlock, Span};
pub(crate) use overlap::{Overlap, WEIGHT_BITS, crossfade_weight};
pub(crate) use picture::Cell;
pub use picture::{BlockMap, Row};

/// Why a stream is not at its target bitrate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Miss {
    /// Packets with next to nothing in them already take more.
    Above,
    /// Keeping everything takes less.
    Below,
}
