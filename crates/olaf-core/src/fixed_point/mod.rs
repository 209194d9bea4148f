//! Decoded audio is in fixed point, so that it has the same bits on every CPU. A sample of 1.0 is 2²⁵.

mod ceiling;

pub(crate) use ceiling::Ceiling;

use crate::level::limited;
use crate::simd::vectorized;

pub(crate) const FULL_SCALE_BITS: u32 = 25;
/// A sample of 1.0.
pub(crate) const FULL_SCALE: i32 = 1 << FULL_SCALE_BITS;
/// Input is held within this, 18 dB over full scale. That leaves a transform's sums room in 32 bits.
pub(crate) const SATURATION: i32 = 8 * FULL_SCALE;
/// [`SATURATION`] as a float sample.
pub(crate) const LOSSY_CEILING: f32 = (SATURATION / FULL_SCALE) as f32;

/// A fixed-point sample as a float.
#[inline(always)]
pub fn to_float(sample: i32) -> f32 {
    sample as f32 * (1.0 / FULL_SCALE as f32)
}

/// A float sample in fixed point. It saturates at twice the ceiling of the input, which no decoded block passes.
pub fn to_fixed(sample: f32) -> i32 {
    limited(sample * FULL_SCALE as f32, 2.0 * SATURATION as f32) as i32
}

/// Brings `samples` to the fixed-point scale, with saturation, but leaves them floats.
pub(crate) fn scale(samples: &[f32], block: &mut [f32]) {
    vectorized!(_ => for (sample, scaled) in samples.iter().zip(block) {
        *scaled = limited(sample * FULL_SCALE as f32, SATURATION as f32);
    });
}
