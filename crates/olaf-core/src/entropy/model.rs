//! What the Adaptive coder expects of the next value.
//!
//! The magnitudes just coded say how large it will be. That picks how many of its low bit planes are
//! noise, to be stored literally, and the table that codes the planes above them. Where coefficients
//! are sparse, one symbol stands for a whole run of zeros.

use fearless_simd::{i32x16, prelude::*};

use super::{ESCAPE, SYMBOLS, bit_length, mask, zigzag};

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
const FRACTION: u32 = 14;
/// Added to their sum, so that the expected magnitude is at least 1/32.
const FLOOR_BITS: u32 = FRACTION + 1 - 5;

/// The octaves of expected magnitude that have contexts of their own.
const OCTAVES: u32 = 7;
/// From the first of these to the last, each octave adds a literal plane.
const FIRST_LITERAL_OCTAVE: u32 = OCTAVES - 1;
const LAST_LITERAL_OCTAVE: u32 = OCTAVES - 2 + 31;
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
pub(super) const fn context_after_run(context: usize) -> usize {
    4 * OCTAVES as usize + context / 4
}

/// The context and the number of literal planes for a [`Tracker::level`]. There are four contexts per octave; from an
/// expected magnitude of 2, each octave adds a literal plane and reuses the last four.
#[inline(always)]
pub(super) fn context_of(octave: u32, quarter: u32) -> (u32, u32) {
    (4 * octave.min(OCTAVES - 1) + quarter, octave.saturating_sub(OCTAVES - 2).min(31))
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

    /// A test of whether a later state of the tracker still has this one's level.
    #[inline(always)]
    pub fn same_level(&self) -> impl Fn(&Self) -> bool + use<> {
        let shift = 61 - self.expected().leading_zeros();
        let top_bits = self.expected() >> shift;
        move |later| later.expected() >> shift == top_bits
    }

    /// The octave of the expected magnitude above the floor, and the quarter within that.
    #[inline(always)]
    fn octave_and_quarter(&self) -> (u32, u32) {
        let expected = self.expected();
        let zeros = expected.leading_zeros();
        // The two bits below the top one.
        let quarter = (expected.wrapping_shl(zeros) >> 61) as u32 % 4;
        (63 - FLOOR_BITS - zeros, quarter)
    }

    /// The expected magnitude, in quarters of an octave above the floor.
    #[inline(always)]
    pub fn level(&self) -> u32 {
        let (octave, quarter) = self.octave_and_quarter();
        4 * octave + quarter
    }

    /// [`context_of`] the level. A decoder has to wait for each step of this, so a residual's usual octaves take a
    /// short way.
    #[inline(always)]
    pub fn context(&self) -> (usize, u32) {
        let (octave, quarter) = self.octave_and_quarter();
        let is_residual = self.forgetting != Model::Coefficients.forgetting();
        let (context, literal) = match octave {
            FIRST_LITERAL_OCTAVE..=LAST_LITERAL_OCTAVE if is_residual => {
                (4 * (OCTAVES - 1) + quarter, octave - (OCTAVES - 2))
            }
            _ if is_residual => {
                std::hint::cold_path();
                context_of(octave, quarter)
            }
            _ => context_of(octave, quarter),
        };
        (context as usize, literal)
    }

    #[inline(always)]
    pub fn update(&mut self, folded: u32) {
        self.add(((u64::from(folded) + 1) >> 1) as u32);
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

/// The zeros at the start of `values`, up to [`LONGEST_RUN`], which also stands for all that are left.
#[inline(always)]
fn zero_run<S: Simd>(simd: S, values: &[i32]) -> usize {
    let run = match values.first_chunk::<32>() {
        Some(next) => {
            let zeros = |half: &[i32]| i32x16::from_slice(simd, half).simd_eq(0).to_bitmask();
            (zeros(&next[..16]) | zeros(&next[16..]) << 16).trailing_ones() as usize
        }
        None => values.iter().position(|&value| value != 0).unwrap_or(LONGEST_RUN),
    };
    run.min(LONGEST_RUN)
}

impl Model {
    /// Calls `code(context, literal planes, number)` for each value and each run of zeros.
    #[inline(always)]
    pub(super) fn walk<S: Simd>(self, simd: S, start: u32, mut values: &[i32], mut code: impl FnMut(usize, u32, u32)) {
        if self != Self::Coefficients {
            let mut tracker = Tracker::new(self, start);
            for folded in values.iter().map(|&value| zigzag(value)) {
                let (context, literal) = tracker.context();
                code(context, literal, folded);
                tracker.update(folded);
            }
            return;
        }
        let mut tracker = Tracker::new(Self::Coefficients, start);
        while !values.is_empty() {
            let (mut context, literal) = tracker.context();
            if context < RUN_CONTEXTS {
                let run = zero_run(simd, values);
                code(context, 0, run as u32);
                tracker.skip_zeros(run);
                values = &values[run.min(values.len())..];
                context = context_after_run(context);
                if run == LONGEST_RUN {
                    continue;
                }
            }
            let folded = zigzag(values[0]);
            code(context, literal, folded);
            tracker.update(folded);
            values = &values[1..];
        }
    }
}
