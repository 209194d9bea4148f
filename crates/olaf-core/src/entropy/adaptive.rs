//! The Adaptive coder, for lossy coefficients and lossless residuals alike: tANS over the contexts of a [`Model`].

use super::escape::escaped;
use super::model::{LONGEST_RUN, Model, RUN_CONTEXTS, Tracker, context_after_run, context_of};
use super::tables::{STATE_BITS, Step};
use super::{BackwardWriter, BitReader, BitWriter, CONTEXTS, ESCAPE, STATES, SYMBOLS, Tables, WRITE_SLACK};
use super::{log2_256ths, mask, unzigzag, zigzag};
use crate::simd::vectorized;

/// Collects values, then writes them. tANS encodes backwards so that it can be decoded forwards.
pub(crate) struct Encoder {
    /// Per symbol: the number that it stands for, and its [`slot`].
    numbers: Vec<u32>,
    slots: Vec<u32>,
    length: usize,
    /// The stream, which grows from the end.
    bytes: Vec<u8>,
}

/// A slot holds a symbol's literal planes in this many low bits, and above them its index into `Tables::symbols`.
const LITERAL_BITS: u32 = 8;

#[inline(always)]
fn slot(context: u32, literal: u32, number: u32) -> u32 {
    let symbol = (number >> literal).min(ESCAPE as u32);
    (context * SYMBOLS as u32 + symbol) << LITERAL_BITS | literal
}

impl Encoder {
    /// The most bits that one value takes.
    pub const MAX_VALUE_BITS: usize = 5 + 32 + 2 * STATE_BITS as usize;

    pub fn new(max_values: usize) -> Self {
        Tables::prepare();
        let bytes = vec![0; max_values * Self::MAX_VALUE_BITS / 8 + 4 * WRITE_SLACK];
        Self { numbers: vec![0; 2 * max_values], slots: vec![0; 2 * max_values], length: 0, bytes }
    }

    pub fn push(&mut self, model: Model, start: u32, values: &[i32]) {
        let numbers = &mut self.numbers[self.length..];
        let slots = &mut self.slots[self.length..][..numbers.len()];
        self.length += vectorized!(simd => match model {
            Model::Coefficients => {
                let mut count = 0;
                Model::Coefficients.walk(simd, start, values, #[inline(always)] |context, literal, number| {
                    numbers[count] = number;
                    slots[count] = slot(context as u32, literal, number);
                    count += 1;
                });
                count
            }
            Model::SteadyResidual => push_residuals(Model::SteadyResidual, start, values, numbers, slots),
            Model::MovingResidual => push_residuals(Model::MovingResidual, start, values, numbers, slots),
            Model::SpikyResidual => push_residuals(Model::SpikyResidual, start, values, numbers, slots),
        });
    }

    /// Writes all that was pushed, which was all with `model`.
    pub fn finish(&mut self, model: Model, writer: &mut BitWriter<'_>) {
        let tables = Tables::of(model);
        let symbols = &*tables.symbols;
        let earlier_states = &*tables.earlier_states;
        let length = std::mem::take(&mut self.length);
        let pushed = self.numbers[..length].iter().zip(&self.slots[..length]);
        vectorized!(_ => {
            let mut stream = BackwardWriter::new(&mut self.bytes);
            let mut state = STATES as u32;
            for (&number, &slot) in pushed.rev() {
                let symbol = &symbols[(slot >> LITERAL_BITS) as usize % symbols.len()];
                let shed = (state + symbol.bits_offset) >> 16;
                stream.prepend(u64::from(state) & mask(shed), shed);
                if symbol.is_escape {
                    std::hint::cold_path();
                    let (bits, count) = escaped(number);
                    stream.prepend(bits, count);
                } else {
                    let literal = u32::from(slot as u8);
                    stream.prepend(u64::from(number) & mask(literal), literal);
                }
                stream.flush();
                state = earlier_states[(usize::from(symbol.state_offset) + (state >> shed) as usize) % earlier_states.len()].into();
            }
            stream.prepend(u64::from(state) & mask(STATE_BITS), STATE_BITS);
            stream.append_to(writer);
        });
    }
}

/// Only the averages have to be found one after another, so the rest is done in passes that vectorize.
#[inline(always)]
fn push_residuals(model: Model, start: u32, values: &[i32], numbers: &mut [u32], slots: &mut [u32]) -> usize {
    numbers.iter_mut().zip(values).for_each(|(number, &value)| *number = zigzag(value));
    slots.iter_mut().zip(values).for_each(|(magnitude, value)| *magnitude = value.unsigned_abs());
    let mut tracker = Tracker::new(model, start);
    for slot in &mut slots[..values.len()] {
        let magnitude = std::mem::replace(slot, tracker.level());
        tracker.add(magnitude);
    }
    for (level, &number) in slots[..values.len()].iter_mut().zip(&*numbers) {
        let (context, literal) = context_of(*level / 4, *level % 4);
        *level = slot(context, literal, number);
    }
    values.len()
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

impl Model {
    /// Adds one to `counts[context][symbol]` for each symbol of `values`.
    #[cfg(feature = "training")]
    pub(crate) fn count(self, start: u32, values: &[i32], counts: &mut [[u64; SYMBOLS]; CONTEXTS]) {
        vectorized!(simd => self.walk(simd, start, values, |context, literal, number| {
            counts[context][ESCAPE.min((number >> literal) as usize)] += 1;
        }));
    }

    /// Calls `visit(plane, is_literal, cost in 256ths of a bit)` for the planes of each residual.
    /// A symbol's cost is divided among its planes by the chain rule, from the top plane down.
    pub(crate) fn plane_costs(self, start: u32, values: &[i32], mut visit: impl FnMut(u32, bool, u32)) {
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
        let steps = &*Tables::of(self.model).steps;
        (*reader, self.state) = vectorized!(_ => {
            let mut stream = Stream { steps, state: self.state, reader: *reader };
            // Each model gets a loop of its own, with its shifts as constants.
            match self.model {
                Model::Coefficients => stream.read_coefficients(start, values),
                Model::SteadyResidual => stream.read_steady_residuals(start, values),
                Model::MovingResidual => stream.read_residuals(Model::MovingResidual, start, values),
                Model::SpikyResidual => stream.read_residuals(Model::SpikyResidual, start, values),
            }
            (stream.reader, stream.state)
        });
    }
}

/// A decoder's working copy, whose fields can live in registers.
struct Stream<'a> {
    steps: &'a [Step; CONTEXTS * STATES],
    state: usize,
    reader: BitReader<'a>,
}

impl Stream<'_> {
    #[inline(always)]
    fn read_coefficients(&mut self, start: u32, values: &mut [i32]) {
        let mut tracker = Tracker::new(Model::Coefficients, start);
        let mut at = 0;
        values.fill(0);
        while at < values.len() {
            let (mut context, literal) = tracker.context();
            if context < RUN_CONTEXTS {
                let run = (self.next(context, 0) as usize).min(LONGEST_RUN);
                tracker.skip_zeros(run);
                at += run;
                context = context_after_run(context);
                if run == LONGEST_RUN || at >= values.len() {
                    continue;
                }
            }
            let folded = self.next(context, literal);
            tracker.update(folded);
            values[at] = folded as i32;
            at += 1;
        }
        unfold(values);
    }

    #[inline(always)]
    fn read_residuals(&mut self, model: Model, start: u32, values: &mut [i32]) {
        let mut tracker = Tracker::new(model, start);
        for value in values.iter_mut() {
            let (context, literal) = tracker.context();
            let folded = self.next(context, literal);
            tracker.update(folded);
            *value = folded as i32;
        }
        unfold(values);
    }

    /// This model's level seldom changes. The CPU guesses that it has not, and so need not wait for the tracker.
    #[inline(always)]
    fn read_steady_residuals(&mut self, start: u32, values: &mut [i32]) {
        let mut tracker = Tracker::new(Model::SteadyResidual, start);
        let mut unread = values.iter_mut();
        while unread.len() > 0 {
            let (context, literal) = tracker.context();
            let is_same_level = tracker.same_level();
            for value in &mut unread {
                let folded = self.next(context, literal);
                tracker.update(folded);
                *value = folded as i32;
                if !is_same_level(&tracker) {
                    break;
                }
            }
        }
        unfold(values);
    }

    #[inline(always)]
    fn next(&mut self, context: usize, literal: u32) -> u32 {
        let step = &self.steps[(context * STATES + self.state) % self.steps.len()];
        let bits = self.reader.peek();
        if usize::from(step.symbol) == ESCAPE {
            std::hint::cold_path();
            let number = zigzag(self.reader.escaped());
            self.state = usize::from(step.base) + self.reader.read(step.bits.into()) as usize;
            return number;
        }
        self.reader.skip(literal + u32::from(step.bits));
        self.state = usize::from(step.base) + (bits >> literal & mask(step.bits.into())) as usize;
        u32::from(step.symbol) << literal | (bits & mask(literal)) as u32
    }
}

/// A pass of its own, as it vectorizes.
#[inline(always)]
fn unfold(values: &mut [i32]) {
    values.iter_mut().for_each(|value| *value = unzigzag(*value as u32));
}

#[cfg(test)]
mod tests {
    use super::*;
    use olaf_signals::Rng;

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
        let model = Model::SteadyResidual;
        let start = Tracker::start_for(&values);
        let bits = encode(model, start, &values).len() as f64 * 8.0;
        let entropy = (100.0 * (std::f64::consts::TAU * std::f64::consts::E).sqrt()).log2();
        assert!(bits / 50_000.0 < entropy + 0.05, "{} against {entropy}", bits / 50_000.0);
        let mut planes = 0;
        model.plane_costs(start, &values, |_, _, cost| planes += u64::from(cost));
        assert!((planes as f64 / 256.0 / bits - 1.0).abs() < 0.002);
    }
}
