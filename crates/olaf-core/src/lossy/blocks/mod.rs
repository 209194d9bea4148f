//! The line of Olaf's own codecs, which transform a block and drop what lies under a threshold. It serves the engine and
//! `.olaf` files alike.
//!
//! ```text
//! Sender:   Framer (grid, Follow) → Encoder (Bandwidth, taper, wavelet | cosine, rate control) → packet
//! Receiver: packet → Decoder (preamble, wavelet | cosine) → block → overlap and add → audio
//! ```
//!
//! In the engine, the hold stage takes the blocks from the decoder and joins them.
//! `codec` is the interface that `wavelet` and `cosine` implement, and the rest serves both.

mod codec;
mod cosine;
mod decoder;
mod encoder;
mod family;
mod follow;
mod framer;
mod grid;
mod line;
mod packet;
mod pair;
mod rate;
mod receiver;
mod sender;
mod tools;
mod values;
mod wavelet;

pub(crate) use decoder::Decoder;
pub(crate) use framer::Framer;
pub(super) use line::KIND;
pub(crate) use packet::max_payload_bytes;
pub(crate) use rate::epoch_frames;
pub(crate) use receiver::Receiver;
pub(crate) use sender::Sender;
#[cfg(feature = "training")]
pub(crate) use wavelet::count_symbols;
