//! The line of the standard codecs: G.711, GSM, IMA ADPCM and Opus.
//!
//! ```text
//! Sender:   block → Bandwidth → resampler → encoder → packet
//! Receiver: packet → decoder, or its concealment → resampler → block
//! ```
//!
//! `codec` is the interface that the four implement. `fit` chooses a `stream` for the settings and the Latency, and
//! `line` lays its packets on the song.

mod adpcm;
mod codec;
mod fit;
mod g711;
mod gsm;
mod line;
mod opus;
mod pitch_repeat;
mod receiver;
mod resampler;
mod sender;
mod stream;

pub(super) use line::KIND;
pub(crate) use line::stream_of;
pub use stream::Stream;
