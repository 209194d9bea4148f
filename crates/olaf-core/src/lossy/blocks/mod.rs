//! Lossy coding, for the engine and for files alike.
//!
//! `codec` is the interface that a codec implements, as `wavelet` and `cosine` do. The rest serves both: [`Encoder`] runs
//! them at a threshold or under rate control, [`Decoder`] reads their packets, [`Overlap`] joins their blocks, and
//! `band_limit` filters on both sides.

mod codec;
mod cosine;
mod decoder;
mod encoder;
mod family;
mod follow;
mod grid;
mod packet;
mod pair;
mod rate;
mod taper;
mod values;
mod wavelet;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::{Encoder, Outcome};
pub(crate) use follow::Follower;
pub(crate) use grid::{Grid, Place, usual_span};
pub(crate) use packet::{Preamble, max_payload_bytes};
pub(crate) use rate::epoch_frames;
#[cfg(feature = "training")]
pub(crate) use wavelet::count_symbols;
