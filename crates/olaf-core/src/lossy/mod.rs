//! The lossy Olaf codec.
//!
//! ```text
//! block → stereo → envelope → transform → threshold, quantize → Frame ⇄ packet
//! audio ← crossfade ← stereo ← envelope ← inverse ← dequantize ← Frame
//! ```
//! From packet to integer samples there is no floating point.

mod analysis;
mod encoder;
mod masking;
mod quantize;
mod rate;
mod view;

#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod deflate;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod frame;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod overlap;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod packet;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod synthesis;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod transform;

pub(crate) use encoder::{Encoder, Outcome, block_size, shape};
pub(crate) use frame::{Frame, Shape};
pub(crate) use overlap::Overlap;
pub(crate) use packet::{Unpacker, tracker_start};
pub use rate::Miss;
pub(crate) use rate::epoch_frames;
pub(crate) use synthesis::Synthesis;
pub use transform::Transform;
pub use view::{BlockMap, Row};

const FULL_SCALE_BITS: u32 = 25;
/// A sample of 1.0 in fixed point.
pub(crate) const FULL_SCALE: i32 = 1 << FULL_SCALE_BITS;
/// Input is held within this, 18 dB over full scale. It leaves the transform's sums room in 32 bits.
pub(crate) const SATURATION: i32 = 8 * FULL_SCALE;

/// The largest sample that the lossy codec has room for.
pub const LOSSY_CEILING: f32 = (SATURATION / FULL_SCALE) as f32;

#[inline(always)]
pub(crate) fn to_float(sample: i32) -> f32 {
    sample as f32 * (1.0 / FULL_SCALE as f32)
}
