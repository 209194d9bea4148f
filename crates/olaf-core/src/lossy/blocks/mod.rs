//! Lossy coding, for the engine and for files alike.
//!
//! `codec` is the interface that a codec implements, as `wavelet` and `cosine` do. The rest serves both: [`Encoder`] runs
//! them at a threshold or under rate control, [`Decoder`] reads their packets, [`Overlap`] joins their blocks, and
//! `band_limit` filters on both sides.

mod band_limit;
mod ceiling;
mod codec;
mod cosine;
mod decoder;
mod encoder;
mod follow;
mod grid;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod overlap;
mod packet;
mod pair;
mod picture;
mod rate;
mod taper;
mod values;
mod wavelet;

pub(crate) use band_limit::{AllPass, BandLimit, Cut, FilterEntry, PostFilter};
pub(crate) use codec::{DecodedBlock, InputBlock, Span};
pub(crate) use decoder::Decoder;
pub(crate) use encoder::{Encoder, Outcome};
pub(crate) use follow::Follower;
pub(crate) use grid::{Grid, Place, usual_span};
pub(crate) use overlap::Overlap;
pub(crate) use packet::{Preamble, max_payload_bytes};
pub use picture::{BlockMap, Row};
pub use rate::Miss;
pub(crate) use rate::epoch_frames;
#[cfg(feature = "training")]
pub(crate) use wavelet::count_symbols;

use crate::Format;
use crate::level::limited;
use crate::simd::vectorized;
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

/// The codec that makes a packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Family {
    #[default]
    Wavelet,
    Cosine,
}

/// Indexed by [`Family`].
type PerFamily<T> = [T; 2];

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

/// Saturates at twice the ceiling of the input, which no decoded block passes.
pub(crate) fn to_fixed(sample: f32) -> i32 {
    limited(sample * FULL_SCALE as f32, 2.0 * SATURATION as f32) as i32
}

/// Brings `samples` to the fixed-point scale, with saturation.
fn scale(samples: &[f32], block: &mut [f32]) {
    vectorized!(_ => for (sample, scaled) in samples.iter().zip(block) {
        *scaled = limited(sample * FULL_SCALE as f32, SATURATION as f32);
    });
}

// These two are all that names a codec.

fn new_encoders(format: Format) -> PerFamily<Box<dyn BlockEncoder>> {
    [Box::new(wavelet::WaveletEncoder::new(format)), Box::new(cosine::CosineEncoder::new(format))]
}

fn new_decoders(format: Format, version: Version) -> PerFamily<Box<dyn BlockDecoder>> {
    [Box::new(wavelet::WaveletDecoder::new(format, version)), Box::new(cosine::CosineDecoder::new(format))]
}
