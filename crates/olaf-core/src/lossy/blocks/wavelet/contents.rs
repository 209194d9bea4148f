//! What a lossy packet holds, and what its numbers mean.

use std::ops::Range;

use crate::Format;
use crate::config::Coder;
use crate::entropy::log2_256ths;
use crate::fixed_point::Ceiling;
use crate::lossy::blocks::pair::Joint;
use crate::lossy::blocks::values::{TILT_PIVOT_HZ, TILT_UNITS, Values, edge, step_size};
use crate::prediction::{Filter, Precision};

/// A block's first samples have too little past for the envelope filter, and are stored directly as warm-up samples.
pub(super) const MAX_WARMUP: usize = 3;
pub(super) const COARSE_ENVELOPE: Precision = Precision([5, 5, 4, 3]);
/// For a peak in the treble, which a coarse envelope misses by hundreds of hertz.
pub(super) const FINE_ENVELOPE: Precision = Precision([8, 8, 7, 6]);

/// How a block is cut and transformed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub size: usize,
    /// The frames at its end that the next block also holds.
    pub overlap: usize,
    pub levels: u32,
    pub haar: bool,
}

impl Shape {
    /// The shape that costs a packet one bit.
    pub fn usual(format: Format) -> Self {
        let size = format.longest_block() / 2;
        Self { size, overlap: size / 8, levels: size.ilog2(), haar: false }
    }

    /// Short blocks cannot pay for a detailed envelope.
    pub(super) fn envelope_order(self, format: Format) -> usize {
        match self.size >> format.doublings() {
            ..=64 => 2,
            65..=256 => 4,
            _ => 8,
        }
    }

    /// Runs of coefficients about a quarter-octave wide, each with its distance above 1 kHz in 256ths
    /// of an octave. Without tilt, one run holds them all.
    pub(super) fn runs(self, format: Format, tilted: bool) -> impl Iterator<Item = (Range<usize>, i32)> {
        let bands = 1 << self.levels;
        let per_band = self.size >> self.levels;
        let mut low = 0;
        (0..).map_while(move |index| {
            let high = if tilted { edge(index) } else { bands };
            let start = std::mem::replace(&mut low, high);
            (start < bands).then(|| {
                let centre = (start + high) as u64 * u64::from(format.sample_rate());
                let octaves =
                    if tilted { log2_256ths(centre) - log2_256ths(TILT_PIVOT_HZ << (self.levels + 2)) } else { 0 };
                (start * per_band..high * per_band, octaves)
            })
        })
    }
}

/// One channel of a block, quantized.
pub(super) struct Channel {
    /// Set if this channel is the mid of a pair, and the next its side.
    pub joint: Option<Joint>,
    /// The quantizer's step on the orthonormal scale, as a code for [`step_size`].
    pub step: i32,
    /// The spectral envelope that was taken out before the transform. Order 0 is none.
    pub envelope: Filter,
    /// The envelope's [`Filter::gains`], which several stages need.
    pub gains: [i32; MAX_WARMUP],
    pub warmup: [i32; MAX_WARMUP],
    /// A channel without any is silent.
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

impl Channel {
    pub fn warmup_count(&self) -> usize {
        MAX_WARMUP.min(self.envelope.order())
    }

    /// A warm-up sample's step is as large as the noise that the envelope's remaining stages would give it.
    pub(super) fn warmup_steps(&self) -> impl Iterator<Item = u32> + use<> {
        let step = self.step;
        let gains = self.gains.into_iter().take(self.warmup_count());
        gains.map(move |gain| step_size(step + gain))
    }

    /// The step for the transform's own coefficients, which shrink by half an octave per level.
    pub(super) fn coefficient_step(&self, levels: u32, tilt: i32, octaves: i32) -> u32 {
        step_size(self.step - 4 * levels as i32 + (tilt * octaves).div_euclid(TILT_UNITS * 256 / 8))
    }
}

/// One block, quantized.
pub(super) struct Contents {
    pub shape: Shape,
    pub coder: Coder,
    pub ceiling: Ceiling,
    /// The slope of the steps, in [`TILT_UNITS`].
    pub tilt: i32,
    pub channels: Vec<Channel>,
}

impl Contents {
    pub fn new(format: Format) -> Self {
        let channel = |_| Channel {
            joint: None,
            step: 0,
            envelope: Filter::default(),
            gains: [0; MAX_WARMUP],
            warmup: [0; MAX_WARMUP],
            values: Values::new(format),
        };
        let channels = (0..format.channels()).map(channel).collect();
        Self { shape: Shape::usual(format), coder: Coder::Adaptive, ceiling: Ceiling::default(), tilt: 0, channels }
    }

    pub fn is_silent(&self) -> bool {
        self.channels.iter().all(|channel| channel.values.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_cover_a_block_once_and_cross_zero_at_the_pivot() {
        let format = Format::new(1, 48_000).unwrap();
        for levels in 1..=10 {
            let runs: Vec<_> = Shape { levels, ..Shape::usual(format) }.runs(format, true).collect();
            assert!(runs.iter().flat_map(|(run, _)| run.clone()).eq(0..1024));
        }
        // Coefficient 42 of 1024 is at 996 Hz.
        let (_, octaves) = Shape::usual(format).runs(format, true).find(|(run, _)| run.contains(&42)).unwrap();
        assert!(octaves.abs() < 32, "{octaves}");
    }
}
