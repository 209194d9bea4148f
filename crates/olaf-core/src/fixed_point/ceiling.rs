//! The largest magnitude that audio may decode to. It keeps coarse steps and damaged packets from making a blast.

use super::{FULL_SCALE, SATURATION};
use crate::entropy::{BitReader, BitWriter};
use crate::level::limited;

/// A ceiling is at most this many times the peak: under 6 dB.
const HEADROOM: f32 = 1.9;

/// A code for 2, 3, 4, 6, 8, 12… in fixed point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ceiling(u32);

impl Ceiling {
    pub const BITS: u32 = 6;

    /// The highest that [`HEADROOM`] allows. It is at least a quarter above `peak`.
    pub fn above(peak: f32) -> Self {
        let most = (HEADROOM * limited(peak * FULL_SCALE as f32, SATURATION as f32)).max(2.0) as i32;
        let code = 2 * (most.ilog2() - 1);
        Self(code + u32::from(Self(code + 1).magnitude() <= most))
    }

    /// This one, or the next if `magnitude` passes it.
    pub fn holding(self, magnitude: f32) -> Self {
        Self(self.0 + u32::from(magnitude > self.magnitude() as f32))
    }

    pub fn code(self) -> u32 {
        self.0
    }

    pub fn magnitude(self) -> i32 {
        (2 + self.0 as i32 % 2) << (self.0 / 2).min(28)
    }

    pub fn write(self, writer: &mut BitWriter<'_>) {
        writer.write(self.0.into(), Self::BITS);
    }

    pub fn read(reader: &mut BitReader<'_>) -> Self {
        Self(reader.read(Self::BITS) as u32)
    }
}
