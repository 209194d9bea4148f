//! What a cosine packet holds, and what its numbers mean.

use std::ops::Range;

use super::bands::Band;
use super::envelope::{Envelope, FLOOR};
use super::folding::Sharpness;
use super::tns::Tns;
use crate::Format;
use crate::config::Coder;
use crate::fixed_point::Ceiling;
use crate::line::Span;
use crate::lossy::blocks::pair::Joint;
use crate::lossy::blocks::values::{EIGHTHS, TILT_UNITS, Values};
use crate::version::Version;

/// Masking and Fill are counted in this many parts.
pub(super) const MASKING_UNITS: i32 = 20;
pub(super) const FILL_UNITS: u32 = 15;
/// The level of a band that has the threshold that the knob shows, at any Masking: −33 dBFS, to the nearest 3 dB.
const PIVOT_LEVEL: i32 = 39 - FLOOR;

/// `2^(eighths / 8)`, for up to ±120 octaves.
pub(super) fn exp2_eighths(eighths: i32) -> f32 {
    const EXPONENT_BIAS: i32 = 127;
    let power_of_two = f32::from_bits((((eighths >> 3) - 15 + EXPONENT_BIAS) as u32) << 23);
    EIGHTHS[eighths as usize % 8] as f32 * power_of_two
}

/// What a channel's values are multiplied by. A joint pair has one for both.
#[derive(Clone, Copy, Default)]
pub(super) struct Shaping {
    /// In eighths of an octave above a fixed-point step.
    pub step: i32,
    /// The octaves by which the step is finer than at Quantize 100. Fill needs them to know the threshold.
    pub fineness: u32,
    pub envelope: Envelope,
    pub tns: Tns,
}

pub(super) struct Channel {
    /// Set if this channel is the first of a joint pair.
    pub joint: Option<Joint>,
    /// `None` for silence, and for the second of a joint pair.
    pub shaping: Option<Shaping>,
    pub values: Values,
}

impl AsRef<Values> for Channel {
    fn as_ref(&self) -> &Values {
        &self.values
    }
}

impl AsMut<Values> for Channel {
    fn as_mut(&mut self) -> &mut Values {
        &mut self.values
    }
}

/// How the steps differ from band to band.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Contour {
    /// In [`MASKING_UNITS`].
    pub masking: i32,
    /// In [`TILT_UNITS`].
    pub tilt: i32,
    pub doublings: u32,
}

impl Contour {
    /// The eighths of an octave by which a band's step and threshold stand above the channel's.
    pub fn eighths(self, band: Band, level: u8) -> i32 {
        let above_pivot = 4 * (i32::from(level) - PIVOT_LEVEL - self.doublings as i32);
        let rounded = |dividend: i32, divisor: i32| (dividend + divisor / 2).div_euclid(divisor);
        rounded(self.masking * above_pivot, MASKING_UNITS) + rounded(self.tilt * band.octaves, TILT_UNITS * 256 / 8)
    }
}

/// One block, quantized.
pub(super) struct Contents {
    pub version: Version,
    pub span: Span,
    pub sharpness: Sharpness,
    pub coder: Coder,
    pub ceiling: Ceiling,
    pub contour: Contour,
    /// In [`FILL_UNITS`].
    pub fill: u32,
    pub channels: Vec<Channel>,
}

impl Contents {
    pub fn new(format: Format, version: Version) -> Self {
        let channel = |_| Channel { joint: None, shaping: None, values: Values::new(format) };
        Self {
            version,
            span: usual_span(format),
            sharpness: Sharpness::default(),
            coder: Coder::Adaptive,
            ceiling: Ceiling::default(),
            contour: Contour { doublings: format.doublings(), ..Contour::default() },
            fill: 0,
            channels: (0..format.channels()).map(channel).collect(),
        }
    }

    /// The channels of each *unit*: a lone channel, or a joint pair.
    pub fn units(&self) -> impl Iterator<Item = Range<usize>> {
        let is_second = |channel: usize| channel > 0 && self.channels[channel - 1].joint.is_some();
        let firsts = (0..self.channels.len()).filter(move |&channel| !is_second(channel));
        firsts.map(|first| first..first + 1 + usize::from(self.channels[first].joint.is_some()))
    }

    pub fn is_silent(&self) -> bool {
        self.channels.iter().all(|channel| channel.shaping.is_none())
    }

    pub fn has_envelopes(&self) -> bool {
        self.contour.masking > 0 || self.fill > 0
    }

    /// Whether its joint pairs have a direction for each band. Otherwise they have one pan for all.
    pub fn has_directions(&self) -> bool {
        self.fill > 0 && self.version != Version::Two
    }
}

/// The span that costs a packet one bit: Block Size 1024 at full overlap.
pub(super) fn usual_span(format: Format) -> Span {
    let fold = format.scaled(512);
    Span { size: 2 * fold, overlap: fold, head_fold: fold, tail_fold: fold }
}
