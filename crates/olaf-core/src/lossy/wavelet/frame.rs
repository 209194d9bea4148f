//! What a lossy packet holds, and what its numbers mean.

use std::ops::Range;

use super::pair::Joint;
use crate::Format;
use crate::config::Coder;
use crate::entropy::log2_256ths;
use crate::lossy::ceiling::Ceiling;
use crate::prediction::{Filter, Precision};
use crate::simd::Aligned;

/// A block's first samples have too little past for the envelope filter, and are stored directly as warm-up samples.
pub(super) const MAX_WARMUP: usize = 3;
pub(super) const COARSE_ENVELOPE: Precision = Precision([5, 5, 4, 3]);
/// For a peak in the treble, which a coarse envelope misses by hundreds of hertz.
pub(super) const FINE_ENVELOPE: Precision = Precision([8, 8, 7, 6]);
/// Tilt is counted in this many parts of an octave of level per octave of frequency.
pub(super) const TILT_UNITS: i32 = 64;
const TILT_PIVOT_HZ: u64 = 1000;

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
        let size = format.latency() / 2;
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

/// 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20…: four to an octave.
pub(super) const fn edge(index: u32) -> usize {
    let n = index as usize + 1;
    if n < 4 { n } else { (4 + n % 4) << (n / 4 - 1) }
}

/// The first index whose [`edge`] is at least `count`, which is above zero.
pub(super) fn edge_index(count: usize) -> u32 {
    let shift = count.ilog2().saturating_sub(2);
    4 * shift + count.div_ceil(1 << shift) as u32 - 1
}

/// `2^(code / 8)`, rounded, from 1 to 2^30.
pub(super) fn step_size(code: i32) -> u32 {
    const EIGHTHS: [u64; 8] = [32_768, 35_734, 38_968, 42_495, 46_341, 50_535, 55_109, 60_097];
    let code = code.clamp(0, 30 * 8) as usize;
    (((EIGHTHS[code % 8] << (code / 8)) + (1 << 14)) >> 15) as u32
}

/// One channel of a block, quantized.
pub(super) struct Channel {
    /// Set if this channel is the mid of a pair, and the next its side.
    pub joint: Option<Joint>,
    /// The quantizer's step on the orthonormal scale, as a code for [`step_size`].
    pub step: i32,
    /// The spectral envelope that was taken out before the transform. Order 0 is none.
    pub envelope: Filter,
    pub warmup: [i32; MAX_WARMUP],
    /// Every value that is not zero has a magnitude of at least 2 to this power, as it does when steps
    /// are finer than the threshold. The Adaptive coder stores that many low bits apart.
    pub fine_bits: u32,
    /// Values from here on are zero, whatever `values` holds. A channel that ends at 0 is silent.
    pub end: usize,
    /// Lowest frequency first.
    pub values: Aligned<i32>,
}

impl Channel {
    pub fn warmup_count(&self) -> usize {
        MAX_WARMUP.min(self.envelope.order())
    }

    /// A warm-up sample's step is as large as the noise that the envelope's remaining stages would give it.
    pub(super) fn warmup_steps(&self) -> impl Iterator<Item = u32> + use<> {
        let step = self.step;
        let gains = self.envelope.gains::<MAX_WARMUP>().into_iter().take(self.warmup_count());
        gains.map(move |gain| step_size(step + gain))
    }

    /// The step for the transform's own coefficients, which shrink by half an octave per level.
    pub(super) fn coefficient_step(&self, levels: u32, tilt: i32, octaves: i32) -> u32 {
        step_size(self.step - 4 * levels as i32 + (tilt * octaves).div_euclid(TILT_UNITS * 256 / 8))
    }
}

/// One block, quantized.
pub(super) struct Frame {
    pub shape: Shape,
    pub coder: Coder,
    pub ceiling: Ceiling,
    /// The slope of the steps, in [`TILT_UNITS`].
    pub tilt: i32,
    pub channels: Vec<Channel>,
}

impl Frame {
    pub fn new(format: Format) -> Self {
        let channel = |values| Channel {
            joint: None,
            step: 0,
            envelope: Filter::default(),
            warmup: [0; MAX_WARMUP],
            fine_bits: 0,
            end: 0,
            values,
        };
        let channels = format.aligned_blocks().into_iter().map(channel).collect();
        Self { shape: Shape::usual(format), coder: Coder::Adaptive, ceiling: Ceiling::default(), tilt: 0, channels }
    }

    pub fn is_silent(&self) -> bool {
        self.channels.iter().all(|channel| channel.end == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_count_finds_the_first_edge_that_holds_it() {
        assert_eq!([0, 3, 7, 8, 11, 47].map(edge), [1, 4, 8, 10, 16, 8192]);
        for count in 1..=8192 {
            assert_eq!(Some(edge_index(count)), (0..).find(|&index| edge(index) >= count));
        }
    }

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
