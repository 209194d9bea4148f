//! What the Adaptive coder expects of the next value.
//!
//! The magnitudes just coded say how large it will be. That picks how many of its low bit planes are
//! noise, to be stored literally, and the table that codes the planes above them. Where coefficients
//! are sparse, one symbol stands for a whole run of zeros.

use super::{ESCAPE, SYMBOLS, bit_length, mask};

/// How quickly the expected magnitude follows the values, and the tables that go with that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Coefficients,
    SteadyResidual,
    MovingResidual,
    SpikyResidual,
}

impl Model {
    #[cfg(any(test, feature = "training"))]
    pub const ALL: [Self; 4] = [Self::Coefficients, Self::SteadyResidual, Self::MovingResidual, Self::SpikyResidual];

    /// The fast and the slow average each forget 2^-n of themselves per value.
    #[inline(always)]
    const fn forgetting(self) -> (u32, u32) {
        match self {
            Self::Coefficients => (1, 3),
            Self::SteadyResidual => (6, 8),
            Self::MovingResidual => (4, 6),
            Self::SpikyResidual => (2, 5),
        }
    }
}

/// Fractional bits of the two averages.
pub(super) const FRACTION: u32 = 14;
/// Added to their sum, so that the expected magnitude is at least 1/32.
const FLOOR_BITS: u32 = FRACTION + 1 - 5;

/// The octaves of expected magnitude that have contexts of their own.
const OCTAVES: u32 = 7;
/// Of coefficients, these contexts code a run of zeros. The value that ends it has one of the last four.
pub const RUN_CONTEXTS: usize = 16;
/// A run this long is not ended by a value.
pub(super) const LONGEST_RUN: usize = ESCAPE - 1;
/// What a run of each length leaves of the two averages, in 65536ths.
const RUN_DECAYS: [[u64; 2]; SYMBOLS] = {
    let (fast, slow) = Model::Coefficients.forgetting();
    let mut decays = [[1 << 16; 2]; SYMBOLS];
    let mut run = 1;
    while run < SYMBOLS {
        let [a, b] = decays[run - 1];
        decays[run] = [a - (a >> fast), b - (b >> slow)];
        run += 1;
    }
    decays
};

#[inline(always)]
pub(super) const fn context_after_run(context: u32) -> u32 {
    4 * OCTAVES + context / 4
}

/// The context and the number of literal planes for a [`Tracker::level`]. There are four contexts per octave; from an
/// expected magnitude of 2, each octave adds a literal plane and reuses the last four.
#[inline(always)]
pub(super) fn context_of(level: u32) -> (u32, u32) {
    context_of_parts(level / 4, level % 4)
}

/// The same for twice an expected magnitude.
#[inline(always)]
pub(super) fn context_of_expected(expected: u64) -> (u32, u32) {
    let (octave, quarter) = octave_and_quarter(expected + (1 << FLOOR_BITS));
    context_of_parts(octave, quarter)
}

#[inline(always)]
const fn context_of_parts(octave: u32, quarter: u32) -> (u32, u32) {
    let own_octave = if octave < OCTAVES { octave } else { OCTAVES - 1 };
    let literal = octave.saturating_sub(OCTAVES - 2);
    (4 * own_octave + quarter, if literal < 31 { literal } else { 31 })
}

/// For twice an expected magnitude, with the floor added: its octave above the floor, and the quarter within that.
#[inline(always)]
const fn octave_and_quarter(expected: u64) -> (u32, u32) {
    let zeros = expected.leading_zeros();
    // The two bits below the top one.
    let quarter = (expected.wrapping_shl(zeros) >> 61) as u32 % 4;
    (63 - FLOOR_BITS - zeros, quarter)
}

/// A [`Tracker`]'s expected magnitude without the low bits, on which no context depends. Its unit is a quarter of the
/// floor.
#[derive(Clone, Copy)]
pub(super) struct Expectation(u64);

impl Expectation {
    const DROPPED_BITS: u32 = FLOOR_BITS - 2;
    /// Those up to a magnitude of 32 are worth a table.
    pub const COMMON: usize = 4096;

    /// Undoes [`Self::index`]. None is under the floor, so the lowest indices stand for the floor.
    pub const fn with_index(index: usize) -> Self {
        Self(if index < 4 { 4 } else { index as u64 })
    }

    /// Its place among the common ones.
    #[inline(always)]
    pub fn index(self) -> Option<usize> {
        (self.0 < Self::COMMON as u64).then_some(self.0 as usize)
    }

    /// Whether the context is one of the [`RUN_CONTEXTS`].
    #[inline(always)]
    pub fn is_of_run(self) -> bool {
        self.0 < 4 << (RUN_CONTEXTS / 4)
    }

    /// As [`Tracker::context`].
    #[inline(always)]
    pub const fn context(self) -> (u32, u32) {
        let (octave, quarter) = octave_and_quarter(self.0 << Self::DROPPED_BITS);
        context_of_parts(octave, quarter)
    }
}

/// Two running averages of magnitude. Their mean is the magnitude expected next.
#[derive(Clone, Copy)]
pub(crate) struct Tracker {
    fast: u64,
    slow: u64,
    forgetting: (u32, u32),
}

impl Tracker {
    /// The bits that hold a start.
    pub const START_BITS: u32 = 5;
    pub const MAX_START: u32 = (1 << Self::START_BITS) - 1;

    /// The start that suits values that begin like these: the bit length of twice their mean magnitude.
    pub fn start_for(first: &[i32]) -> u32 {
        let sum: u64 = first.iter().map(|value| u64::from(value.unsigned_abs())).sum();
        bit_length((2 * sum / first.len().max(1) as u64).min(mask(31)) as u32)
    }

    #[inline(always)]
    pub fn new(model: Model, start: u32) -> Self {
        let average = 3 << (start + FRACTION - 3);
        Self { fast: average, slow: average, forgetting: model.forgetting() }
    }

    #[inline(always)]
    fn expected(&self) -> u64 {
        self.fast + self.slow + (1 << FLOOR_BITS)
    }

    /// The expected magnitude, in quarters of an octave above the floor.
    #[inline(always)]
    pub fn level(&self) -> u32 {
        let (octave, quarter) = octave_and_quarter(self.expected());
        4 * octave + quarter
    }

    /// [`context_of`] the level.
    #[inline(always)]
    pub fn context(&self) -> (u32, u32) {
        let (octave, quarter) = octave_and_quarter(self.expected());
        context_of_parts(octave, quarter)
    }

    #[inline(always)]
    pub(super) fn expectation(&self) -> Expectation {
        Expectation(self.expected() >> Expectation::DROPPED_BITS)
    }

    /// The [`Self::expectation`] after [`Self::add`]. A coefficient's magnitude adds whole units, so a decoder can sum all
    /// else while it waits for that magnitude.
    #[inline(always)]
    pub(super) fn expectation_after(mut self, magnitude: u32) -> Expectation {
        let (fast, slow) = self.forgetting;
        let units = ((1 << (FRACTION - fast)) + (1 << (FRACTION - slow))) >> Expectation::DROPPED_BITS;
        self.add(0);
        Expectation(self.expectation().0 + units * u64::from(magnitude))
    }

    #[inline(always)]
    pub fn add(&mut self, magnitude: u32) {
        let (fast, slow) = self.forgetting;
        self.fast = self.fast - (self.fast >> fast) + (u64::from(magnitude) << (FRACTION - fast));
        self.slow = self.slow - (self.slow >> slow) + (u64::from(magnitude) << (FRACTION - slow));
    }

    #[inline(always)]
    pub(super) fn skip_zeros(&mut self, run: usize) {
        let [fast, slow] = RUN_DECAYS[run % SYMBOLS];
        self.fast = (self.fast * fast) >> 16;
        self.slow = (self.slow * slow) >> 16;
    }
}

/// Residuals that share one context.
pub(crate) const GROUP: usize = 8;

/// A [`Tracker`] for groups, which need only one average.
#[derive(Clone, Copy)]
pub(crate) struct GroupTracker {
    /// Twice the average magnitude.
    expected: u64,
    /// It forgets 2^-n of itself per group.
    forgetting: u32,
}

impl GroupTracker {
    /// A start counts half octaves, from a magnitude of 1/8.
    pub const START_BITS: u32 = 6;
    /// With that start, `expected` is 2 shifted left by this.
    const LEAST_SHIFT: u32 = FRACTION - 3;

    /// The start that is nearest to the mean magnitude of `first`.
    pub fn start_for(first: &[i32]) -> u32 {
        let sum: u64 = first.iter().map(|value| u64::from(value.unsigned_abs())).sum();
        let expected = (sum << (FRACTION + 1)) / first.len() as u64;
        // A fifth more turns rounding down into rounding to the nearest.
        let raised = ((expected + expected / 5) >> Self::LEAST_SHIFT).max(2);
        let octave = raised.ilog2() - 1;
        let half = (raised >> octave) as u32 % 2;
        (2 * octave + half).min(mask(Self::START_BITS) as u32)
    }

    #[inline(always)]
    pub(super) fn new(model: Model, start: u32) -> Self {
        let expected = u64::from(2 + start % 2) << (start / 2 + Self::LEAST_SHIFT);
        Self { expected, forgetting: if model == Model::SteadyResidual { 4 } else { 3 } }
    }

    /// The next group's context, and its number of literal planes.
    #[inline(always)]
    pub(super) fn context(&self) -> (u32, u32) {
        context_of_expected(self.expected)
    }

    /// Takes the sum of the magnitudes of a group's upper planes.
    #[inline(always)]
    pub(super) fn add(&mut self, sum: u32, literal: u32) {
        let shift = literal + FRACTION + 1 - GROUP.ilog2() - self.forgetting;
        self.expected = self.expected - (self.expected >> self.forgetting) + (u64::from(sum) << shift);
    }
}
