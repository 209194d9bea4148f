//! The Adaptive coder, for lossy coefficients and lossless residuals alike.
//!
//! The magnitudes just coded say how large the next value will be. That picks how many of its low
//! bit planes are noise, to be stored literally, and the table that codes the planes above them.
//! Where coefficients are sparse, one symbol stands for a whole run of zeros.

use fearless_simd::{i32x16, prelude::*};

use super::tables::{STATE_BITS, Step};
use super::{BitReader, BitWriter, CONTEXTS, ESCAPE, STATES, SYMBOLS, Tables};
use super::{bit_length, log2_256ths, mask, unzigzag, zigzag};
use crate::simd::vectorized;

/// How quickly the expected magnitude follows the values, and the tables that go with that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Coefficients,
    SteadyResidual,
    MovingResidual,
    SpikyResidual,
}

impl Model {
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
pub(crate) const RUN_CONTEXTS: usize = 16;
/// A run this long is not ended by a value.
const LONGEST_RUN: usize = ESCAPE - 1;
/// What a run of each length leaves of the two averages, in 65536ths.
const RUN_DECAYS: [[u64; 2]; SYMBOLS] = {
    let (fast, slow) = Model::Coefficients.forgetting();
    let (mut decays, mut run) = ([[1 << 16; 2]; SYMBOLS], 1);
    while run < SYMBOLS {
        let [a, b] = decays[run - 1];
        decays[run] = [a - (a >> fast), b - (b >> slow)];
        run += 1;
    }
    decays
};

#[inline(always)]
const fn context_after_run(context: usize) -> usize {
    4 * OCTAVES as usize + context / 4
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

    /// The context, and the number of literal planes. There are four contexts per octave; from an
    /// expected magnitude of 2, each octave adds a literal plane and reuses the last four.
    #[inline(always)]
    pub fn context(&self) -> (usize, u32) {
        let expected = self.fast + self.slow + (1 << FLOOR_BITS);
        let top = 63 - expected.leading_zeros();
        let (octave, quarter) = (top - FLOOR_BITS, (expected >> (top - 2)) as usize & 3);
        let literal = octave.saturating_sub(OCTAVES - 2);
        (octave.min(OCTAVES - 1) as usize * 4 + quarter, literal.min(31))
    }

    #[inline(always)]
    pub fn update(&mut self, folded: u32) {
        let magnitude = (u64::from(folded) + 1) >> 1;
        let (fast, slow) = self.forgetting;
        self.fast = self.fast - (self.fast >> fast) + (magnitude << (FRACTION - fast));
        self.slow = self.slow - (self.slow >> slow) + (magnitude << (FRACTION - slow));
    }

    #[inline(always)]
    fn skip_zeros(&mut self, run: usize) {
        let [fast, slow] = RUN_DECAYS[run % SYMBOLS];
        (self.fast, self.slow) = ((self.fast * fast) >> 16, (self.slow * slow) >> 16);
    }
}

/// Five bits of bit length, then the bits below the top one. A length of 31 means that all 32 follow.
#[inline(always)]
fn escaped(folded: u32) -> (u64, u32) {
    let length = bit_length(folded).min(31);
    let bits = stored_bits(length);
    (u64::from(length) | (u64::from(folded) & mask(bits)) << 5, 5 + bits)
}

#[inline(always)]
fn stored_bits(length: u32) -> u32 {
    if length == 31 { 32 } else { length.saturating_sub(1) }
}

impl BitWriter<'_> {
    /// Writes a value of any size without a model.
    pub fn escaped(&mut self, value: i32) {
        let (bits, count) = escaped(zigzag(value));
        self.write(bits, count);
    }
}

impl BitReader<'_> {
    #[inline(always)]
    pub fn escaped(&mut self) -> i32 {
        let length = self.read(5) as u32;
        let top = if length == 31 { 0 } else { (1 << length) >> 1 };
        unzigzag(top | self.read(stored_bits(length)) as u32)
    }
}

/// Where a field keeps its length.
const COUNT_SHIFT: u32 = 56;

/// Collects values, then writes them. tANS encodes backwards so that it can be decoded forwards.
pub(crate) struct Encoder {
    /// Per symbol: the bits that go into the stream, and above [`COUNT_SHIFT`] their number.
    fields: Vec<u64>,
    /// Per symbol: its index into `Tables::symbols`.
    symbols: Vec<u16>,
    length: usize,
}

impl Encoder {
    /// The most bits that one value takes.
    pub const MAX_VALUE_BITS: usize = 5 + 32 + 2 * STATE_BITS as usize;

    pub fn new(max_values: usize) -> Self {
        Tables::prepare();
        Self { fields: vec![0; 2 * max_values], symbols: vec![0; 2 * max_values], length: 0 }
    }

    pub fn push(&mut self, model: Model, start: u32, values: &[i32]) {
        let tables = Tables::of(model);
        let (fields, symbols) = (&mut self.fields[..], &mut self.symbols[..]);
        self.length = vectorized!(simd => {
            let mut length = self.length;
            model.walk(simd, start, values, #[inline(always)] |context, literal, folded| {
                let (index, bits, count) = split(tables, context, literal, folded);
                (symbols[length], fields[length]) = (index as u16, bits | u64::from(count) << COUNT_SHIFT);
                length += 1;
            });
            length
        });
    }

    /// Writes all that was pushed, which was all with `model`.
    pub fn finish(&mut self, model: Model, writer: &mut BitWriter<'_>) {
        let tables = Tables::of(model);
        let length = std::mem::take(&mut self.length);
        let (fields, symbols) = (&mut self.fields[..length], &self.symbols[..length]);
        vectorized!(_ => {
            let mut state = STATES as u32;
            for (field, &index) in fields.iter_mut().zip(symbols).rev() {
                let symbol = tables.symbols[usize::from(index) % tables.symbols.len()];
                let bits = (state + symbol.bits_offset) >> 16;
                *field += ((u64::from(state) & mask(bits)) << (*field >> COUNT_SHIFT)) + (u64::from(bits) << COUNT_SHIFT);
                let slot = usize::from(symbol.state_offset) + (state >> bits) as usize;
                state = tables.earlier_states[slot % tables.earlier_states.len()].into();
            }
            writer.in_registers(#[inline(always)] |writer| {
                writer.write(u64::from(state) & mask(STATE_BITS), STATE_BITS);
                for &field in fields.iter() {
                    writer.write(field & mask(COUNT_SHIFT), (field >> COUNT_SHIFT) as u32);
                }
            });
        });
    }
}

/// A value's index into `Tables::symbols`, its literal bits and their number.
#[inline(always)]
fn split(tables: &Tables, context: usize, literal: u32, folded: u32) -> (usize, u64, u32) {
    let upper = (folded >> literal) as usize;
    let index = context * SYMBOLS + upper;
    if upper < ESCAPE && tables.symbols[index % tables.symbols.len()].share > 0 {
        (index, u64::from(folded) & mask(literal), literal)
    } else {
        let (bits, count) = escaped(folded);
        (context * SYMBOLS + ESCAPE, bits, count)
    }
}

/// `256 log2(STATES / share)`.
static SHARE_COSTS: [u16; STATES] = {
    let mut costs = [0; STATES];
    let mut share = 1;
    while share < STATES {
        costs[share] = (STATE_BITS as i32 * 256 - log2_256ths(share as u64)) as u16;
        share += 1;
    }
    costs
};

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
    fn walk<S: Simd>(self, simd: S, start: u32, mut values: &[i32], mut code: impl FnMut(usize, u32, u32)) {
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
                (values, context) = (&values[run.min(values.len())..], context_after_run(context));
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

    /// Adds one to `counts[context][symbol]` for each symbol of `values`.
    pub fn count(self, start: u32, values: &[i32], counts: &mut [[u64; SYMBOLS]; CONTEXTS]) {
        vectorized!(simd => self.walk(simd, start, values, |context, literal, number| {
            counts[context][ESCAPE.min((number >> literal) as usize)] += 1;
        }));
    }

    /// Calls `visit(plane, is_literal, cost in 256ths of a bit)` for the planes of each residual.
    /// A symbol's cost is divided among its planes by the chain rule, from the top plane down.
    pub fn plane_costs(self, start: u32, values: &[i32], mut visit: impl FnMut(u32, bool, u32)) {
        let tables = Tables::of(self);
        let code = |context, literal, folded| {
            let (index, _, count) = split(tables, context, literal, folded);
            let cost_of = |symbols: usize| {
                let shares = tables.symbols[index / symbols * symbols..][..symbols].iter();
                u32::from(SHARE_COSTS[shares.map(|symbol| usize::from(symbol.share)).sum::<usize>() % STATES])
            };
            if index % SYMBOLS == ESCAPE {
                (0..count - 5).for_each(|plane| visit(plane, true, 256));
                visit(count - 5, false, cost_of(1) + 5 * 256);
            } else {
                (0..count).for_each(|plane| visit(plane, true, 256));
                for plane in 0..SYMBOLS.ilog2() {
                    visit(count + plane, false, cost_of(1 << plane) - cost_of(2 << plane));
                }
            }
        };
        vectorized!(simd => self.walk(simd, start, values, code));
    }
}

/// Reads what an [`Encoder`] wrote. Any bits decode to something.
pub(crate) struct Decoder {
    model: Model,
    state: usize,
}

impl Decoder {
    pub fn new(model: Model, reader: &mut BitReader<'_>) -> Self {
        Self { model, state: reader.read(STATE_BITS) as usize }
    }

    pub fn read(&mut self, reader: &mut BitReader<'_>, start: u32, values: &mut [i32]) {
        let (model, steps) = (self.model, &*Tables::of(self.model).steps);
        (*reader, self.state) = vectorized!(_ => {
            let (mut reader, mut state) = (*reader, self.state);
            if model == Model::Coefficients {
                let (mut tracker, mut at) = (Tracker::new(Model::Coefficients, start), 0);
                values.fill(0);
                while at < values.len() {
                    let (mut context, literal) = tracker.context();
                    if context < RUN_CONTEXTS {
                        let run = (next(steps, &mut state, &mut reader, context, 0) as usize).min(LONGEST_RUN);
                        tracker.skip_zeros(run);
                        (at, context) = (at + run, context_after_run(context));
                        if run == LONGEST_RUN || at >= values.len() {
                            continue;
                        }
                    }
                    let folded = next(steps, &mut state, &mut reader, context, literal);
                    tracker.update(folded);
                    (values[at], at) = (unzigzag(folded), at + 1);
                }
            } else {
                let mut tracker = Tracker::new(model, start);
                for value in values {
                    let (context, literal) = tracker.context();
                    let folded = next(steps, &mut state, &mut reader, context, literal);
                    tracker.update(folded);
                    *value = unzigzag(folded);
                }
            }
            (reader, state)
        });
    }
}

#[inline(always)]
fn next(
    steps: &[Step; CONTEXTS * STATES],
    state: &mut usize,
    reader: &mut BitReader<'_>,
    context: usize,
    literal: u32,
) -> u32 {
    let step = steps[(context * STATES + *state) % steps.len()];
    if usize::from(step.symbol) == ESCAPE {
        let number = zigzag(reader.escaped());
        *state = usize::from(step.base) + reader.read(step.bits.into()) as usize;
        return number;
    }
    let bits = reader.peek();
    reader.skip(literal + u32::from(step.bits));
    *state = usize::from(step.base) + (bits >> literal & mask(step.bits.into())) as usize;
    u32::from(step.symbol) << literal | (bits & mask(literal)) as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Rng;

    fn encode(model: Model, start: u32, values: &[i32]) -> Vec<u8> {
        let mut bytes = vec![0; values.len() * Encoder::MAX_VALUE_BITS / 8 + 16];
        let mut writer = BitWriter::new(&mut bytes);
        let mut encoder = Encoder::new(values.len());
        encoder.push(model, start, values);
        encoder.finish(model, &mut writer);
        let length = writer.finish();
        bytes[..length].to_vec()
    }

    #[test]
    fn values_of_any_size_come_back_from_any_start() {
        let mut rng = Rng::new(7);
        for (model, start) in Model::ALL.into_iter().flat_map(|model| (0..32).map(move |start| (model, start))) {
            let mut values = vec![i32::MIN, i32::MAX, 0, 1 << 30, -(1 << 29), 1 << 29];
            for _ in 0..8 {
                let shift = rng.below(32);
                values.extend((0..rng.below(200)).map(|_| rng.bits() as i32 >> shift));
                values
                    .extend((0..rng.below(400)).map(|_| if rng.below(40) == 0 { rng.bits() as i32 >> 29 } else { 0 }));
            }
            let bytes = encode(model, start, &values);
            let mut reader = BitReader::new(&bytes);
            let mut decoded = vec![0; values.len()];
            Decoder::new(model, &mut reader).read(&mut reader, start, &mut decoded);
            assert_eq!(decoded, values);
        }
    }

    #[test]
    #[allow(clippy::float_arithmetic, clippy::disallowed_types)]
    fn gaussian_noise_costs_its_entropy_and_the_planes_add_up_to_that() {
        let mut rng = Rng::new(8);
        let values: Vec<_> = (0..50_000).map(|_| (100.0 * rng.gaussian()).round() as i32).collect();
        let (model, start) = (Model::SteadyResidual, Tracker::start_for(&values));
        let bits = encode(model, start, &values).len() as f64 * 8.0;
        let entropy = (100.0 * (std::f64::consts::TAU * std::f64::consts::E).sqrt()).log2();
        assert!(bits / 50_000.0 < entropy + 0.05, "{} against {entropy}", bits / 50_000.0);
        let mut planes = 0;
        model.plane_costs(start, &values, |_, _, cost| planes += u64::from(cost));
        assert!((planes as f64 / 256.0 / bits - 1.0).abs() < 0.002);
    }
}
