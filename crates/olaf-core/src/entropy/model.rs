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
pub(super) const fn context_of(level: u32) -> (u32, u32) {
    let octave = level / 4;
    let own_octave = if octave < OCTAVES { octave } else { OCTAVES - 1 };
    let literal = octave.saturating_sub(OCTAVES - 2);
    (4 * own_octave + level % 4, if literal < 31 { literal } else { 31 })
}

/// The same, looked up. No level reaches 256.
static CONTEXTS_BY_LEVEL: [(u8, u8); 256] = {
    let mut contexts = [(0, 0); 256];
    let mut level = 0;
    while level < contexts.len() {
        let (context, literal) = context_of(level as u32);
        contexts[level] = (context as u8, literal as u8);
        level += 1;
    }
    contexts
};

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

    /// The expected magnitude, in quarters of an octave above the floor.
    #[inline(always)]
    pub fn level(&self) -> u32 {
        let expected = self.fast + self.slow + (1 << FLOOR_BITS);
        let zeros = expected.leading_zeros();
        // The top bit, which is worth one octave here, and the two below it.
        let quarters = (expected.wrapping_shl(zeros) >> 61) as u32;
        4 * (63 - FLOOR_BITS - zeros) + quarters - 4
    }

    /// The context, and the number of literal planes.
    #[inline(always)]
    pub fn context(&self) -> (usize, u32) {
        let (context, literal) = CONTEXTS_BY_LEVEL[usize::from(self.level() as u8)];
        (context.into(), literal.into())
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
