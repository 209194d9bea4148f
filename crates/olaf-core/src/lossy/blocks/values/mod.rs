//! A channel's quantized coefficients, and what any codec does with them: choose their step, guess their size, and pack
//! them with either coder.

#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod coder;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod deflate;
pub(super) mod estimate;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod side_by_side;
mod step;

#[cfg(feature = "training")]
pub(super) use coder::tracker_start;
pub(super) use coder::{Layout, ValueReader, ValueWriter, max_value_bytes};
pub(super) use step::{Coarseness, FINEST_STEP, StepSize, TILT_PIVOT_HZ, TILT_UNITS, tilt_code};

use std::ops::Range;

use crate::Format;
use crate::entropy::Stretch;
use crate::simd::{Aligned, vectorized};

/// Zeros are searched in groups of this many.
const GROUP: usize = 32;

pub(super) const MAX_STRETCHES: usize = 40;

pub(super) struct Values {
    /// Lowest frequency first.
    pub numbers: Aligned<i32>,
    /// Numbers from here on are zero, whatever the buffer holds.
    pub end: usize,
    /// Every number that is not zero has a magnitude of at least 2 to this power, as it does when steps are finer than
    /// the threshold. The Adaptive coder stores that many low bits apart.
    fine_bits: u32,
    /// Where the Adaptive coder's model starts, once that has been read.
    start: u32,
    /// What is expected of the numbers, if the [`Layout`] is guided.
    pub guide: Vec<Stretch>,
}

impl Values {
    pub fn new(format: Format) -> Self {
        Self {
            numbers: Aligned::new(format.longest_block()),
            end: 0,
            fine_bits: 0,
            start: 0,
            guide: Vec::with_capacity(MAX_STRETCHES),
        }
    }

    pub fn clear(&mut self) {
        self.end = 0;
        self.fine_bits = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.end == 0
    }

    pub fn has_fine_bits(&self) -> bool {
        self.fine_bits > 0
    }

    pub fn used(&self) -> &[i32] {
        &self.numbers[..self.end]
    }

    pub fn kept_in(&self, range: Range<usize>) -> usize {
        let used = &self.numbers[range.start.min(self.end)..range.end.min(self.end)];
        used.iter().filter(|&&number| number != 0).count()
    }

    /// Finds the end and the fine bits, once `count` numbers have been written. One at least is not zero.
    pub fn close(&mut self, count: usize, coarseness: Coarseness) {
        let numbers = &mut self.numbers[..count.max(GROUP)];
        numbers[count..].fill(0);
        self.end = edge(edge_index(vectorized!(_ => used_length(numbers))));
        if !coarseness.is_full() {
            let magnitudes = self.used().iter().map(|number| number.unsigned_abs().wrapping_sub(1));
            self.fine_bits = (vectorized!(_ => magnitudes.fold(u32::MAX - 1, u32::min)) + 1).ilog2();
        }
    }
}

/// The length without the zeros at the end, of whole groups.
#[inline(always)]
fn used_length(numbers: &[i32]) -> usize {
    let groups = numbers.as_chunks::<GROUP>().0;
    let last = groups.iter().rposition(|group| group.iter().fold(0, |any, number| any | number) != 0).unwrap_or(0);
    GROUP * last + groups[last].iter().rposition(|&number| number != 0).map_or(0, |at| at + 1)
}

/// 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20…: four to an octave.
pub(super) const fn edge(index: u32) -> usize {
    let n = index as usize + 1;
    if n < 4 { n } else { (4 + n % 4) << (n / 4 - 1) }
}

/// The first index whose [`edge`] is at least `count`, which is above zero.
fn edge_index(count: usize) -> u32 {
    let shift = count.ilog2().saturating_sub(2);
    4 * shift + count.div_ceil(1 << shift) as u32 - 1
}

/// `2^(15 + index / 8)`, rounded.
pub(super) const EIGHTHS: [u32; 8] = [32_768, 35_734, 38_968, 42_495, 46_341, 50_535, 55_109, 60_097];

/// `2^(code / 8)`, rounded, from 1 to 2^30.
pub(super) fn step_size(code: i32) -> u32 {
    let code = code.clamp(0, 30 * 8) as usize;
    (((u64::from(EIGHTHS[code % 8]) << (code / 8)) + (1 << 14)) >> 15) as u32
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
}
