//! Lossy coding, for the engine and for files alike.
//!
//! `codec` is the interface that a codec implements, and `wavelet` is one. The rest serves any codec: [`Encoder`] runs
//! one at a threshold or under rate control, [`Decoder`] reads its packets, [`Overlap`] joins their blocks, and
//! `band_limit` filters on both sides.

mod band_limit;
mod ceiling;
mod codec;
mod decoder;
mod encoder;
mod follow;
pub(crate) mod grid;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod overlap;
mod picture;
mod rate;
mod wavelet;

pub(crate) use band_limit::{BandLimit, Cut, PostFilter};
pub(crate) use codec::{DecodedBlock, InputBlock, Span};
pub(crate) use decoder::{Decoder, preamble_bits};
pub(crate) use encoder::{Encoder, Outcome};
pub(crate) use follow::Follower;
pub(crate) use grid::Place;
pub(crate) use overlap::Overlap;
pub use picture::{BlockMap, Row};
pub use rate::Miss;
pub(crate) use rate::epoch_frames;
#[cfg(feature = "training")]
pub(crate) use wavelet::count_symbols;

use crate::Format;
use codec::{BlockDecoder, BlockEncoder};

/// Of the `.olaf` format. Packets are written in the latest, and read in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Version {
    One = 1,
    Two = 2,
}

impl Version {
    pub const ALL: [Self; 2] = [Self::One, Self::Two];
    pub const LATEST: Self = Self::Two;
}

/// The shortest block up to 48 kHz.
pub(crate) const MIN_BLOCK_FRAMES: usize = 32;

const FULL_SCALE_BITS: u32 = 25;
/// A sample of 1.0 in fixed point.
pub(crate) const FULL_SCALE: i32 = 1 << FULL_SCALE_BITS;
/// Input is held within this, 18 dB over full scale. It leaves the transform's sums room in 32 bits.
const SATURATION: i32 = 8 * FULL_SCALE;
/// The same as a float.
pub(crate) const LOSSY_CEILING: f32 = (SATURATION / FULL_SCALE) as f32;

#[inline(always)]
pub(crate) fn to_float(sample: i32) -> f32 {
    sample as f32 * (1.0 / FULL_SCALE as f32)
}

// These three are all that names a codec.

fn new_encoder(format: Format) -> Box<dyn BlockEncoder> {
    Box::new(wavelet::WaveletEncoder::new(format))
}

fn new_decoder(format: Format, version: Version) -> Box<dyn BlockDecoder> {
    Box::new(wavelet::WaveletDecoder::new(format, version))
}

pub(crate) fn max_payload_bytes(format: Format) -> usize {
    wavelet::max_payload_bytes(format)
}
