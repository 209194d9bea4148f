//! The Adaptive coder's encoder, for lossy coefficients and lossless residuals alike: tANS over the contexts of a [`Model`].

use fearless_simd::prelude::*;

use super::escape::escaped;
use super::model::{LONGEST_RUN, Model, Tracker, context_of};
use super::occupied::Occupied;
use super::routes::Route;
use super::tables::{EncodingTables, STATE_BITS};
use super::{BackwardWriter, BitWriter, ESCAPE, STATES, SYMBOLS, Tables, WRITE_SLACK};
use super::{mask, zigzag};
use crate::simd::vectorized;

/// Collects values, then writes them. tANS encodes backwards so that it can be decoded forwards.
pub(crate) struct Encoder {
    /// Per symbol: the number that it stands for, and its slot.
    pub(super) numbers: Vec<u32>,
    pub(super) slots: Vec<u32>,
    pub(super) length: usize,
    /// The stream, which grows from the end.
    pub(super) bytes: Vec<u8>,
}

/// A slot holds a symbol's literal planes in this many low bits, and above them its index into `Tables::symbols`.
pub(super) const LITERAL_BITS: u32 = 8;
/// Two symbols with no more literal planes than this fit between two flushes of the stream.
const SHORT_LITERAL: u32 = 19;

impl Encoder {
    /// The most bits that one value takes.
    pub const MAX_VALUE_BITS: usize = 5 + 32 + 2 * STATE_BITS as usize;

    pub fn new(max_values: usize) -> Self {
        Tables::prepare();
        let bytes = vec![0; max_values * Self::MAX_VALUE_BITS / 8 + 4 * WRITE_SLACK];
        Self { numbers: vec![0; 2 * max_values], slots: vec![0; 2 * max_values], length: 0, bytes }
    }

    /// `values` are at most a block's.
    pub fn push(&mut self, model: Model, start: u32, values: &[i32]) {
        let numbers = &mut self.numbers[self.length..];
        let slots = &mut self.slots[self.length..][..numbers.len()];
        self.length += vectorized!(simd => match model {
            Model::Coefficients => push_coefficients(simd, start, values, numbers, slots),
            Model::SteadyResidual => push_residuals(Model::SteadyResidual, start, values, numbers, slots),
            Model::MovingResidual => push_residuals(Model::MovingResidual, start, values, numbers, slots),
            Model::SpikyResidual => push_residuals(Model::SpikyResidual, start, values, numbers, slots),
        });
    }

    /// Writes all that was pushed, which was all with `model`.
    pub fn finish(&mut self, model: Model, writer: &mut BitWriter<'_>) {
        let tables = Tables::of(model).for_encoding();
        let length = std::mem::take(&mut self.length);
        let (odd_number, numbers) = self.numbers[..length].as_rchunks::<2>();
        let (odd_slot, slots) = self.slots[..length].as_rchunks::<2>();
        vectorized!(_ => {
            let mut stream = BackwardWriter::new(&mut self.bytes);
            let mut state = STATES as u32;
            for (numbers, slots) in numbers.iter().zip(slots).rev() {
                state = prepend_symbol(tables, state, numbers[1], slots[1], &mut stream);
                state = prepend_symbol(tables, state, numbers[0], slots[0], &mut stream);
                stream.flush();
            }
            for (&number, &slot) in odd_number.iter().zip(odd_slot) {
                state = prepend_symbol(tables, state, number, slot, &mut stream);
            }
            stream.prepend(u64::from(state) & mask(STATE_BITS), STATE_BITS);
            stream.append_to(writer);
        });
    }
}

/// Returns the state before it.
#[inline(always)]
fn prepend_symbol(
    tables: EncodingTables<'_>,
    state: u32,
    number: u32,
    slot: u32,
    stream: &mut BackwardWriter<'_>,
) -> u32 {
    let symbol = tables.symbol(slot >> LITERAL_BITS);
    let literal = u32::from(slot as u8);
    let earlier_state = tables.step_back(state, symbol, stream);
    if symbol.is_escape || literal > SHORT_LITERAL {
        std::hint::cold_path();
        let (bits, count) =
            if symbol.is_escape { escaped(number) } else { (u64::from(number) & mask(literal), literal) };
        stream.flush();
        stream.prepend(bits, count);
        stream.flush();
    } else {
        stream.prepend(u64::from(number) & mask(literal), literal);
    }
    earlier_state
}

/// A slot without its symbol.
#[inline(always)]
fn open_slot(route: Route) -> u32 {
    (route.context() * SYMBOLS as u32) << LITERAL_BITS | route.literal
}

/// Only the contexts have to be found one after another, so the symbols are added in a pass that vectorizes.
#[inline(always)]
fn add_symbols(open_slots: &mut [u32], numbers: &[u32]) {
    for (slot, &number) in open_slots.iter_mut().zip(numbers) {
        // The shift takes only the slot's lowest bits, which are its literal planes.
        let symbol = number.wrapping_shr(*slot).min(ESCAPE as u32);
        *slot |= symbol << LITERAL_BITS;
    }
}

/// Returns the number of symbols: one for each value, and for each run of zeros.
#[inline(always)]
fn push_coefficients<S: Simd>(simd: S, start: u32, values: &[i32], numbers: &mut [u32], slots: &mut [u32]) -> usize {
    let occupied = Occupied::new(simd, values);
    let mut tracker = Tracker::new(Model::Coefficients, start);
    let mut count = 0;
    let mut at = 0;
    while at < values.len() {
        let expectation = tracker.expectation();
        let mut route = Route::of(expectation);
        if expectation.is_of_run() {
            let run = occupied.zeros_from(at);
            slots[count] = open_slot(route);
            if run >= LONGEST_RUN {
                numbers[count] = LONGEST_RUN as u32;
                count += 1;
                tracker.skip_zeros(LONGEST_RUN);
                at += LONGEST_RUN;
                continue;
            }
            numbers[count] = run as u32;
            count += 1;
            tracker.skip_zeros(run);
            at += run;
            route = route.after_run();
        }
        numbers[count] = zigzag(values[at]);
        slots[count] = open_slot(route);
        count += 1;
        tracker.add(values[at].unsigned_abs());
        at += 1;
    }
    add_symbols(&mut slots[..count], numbers);
    count
}

#[inline(always)]
fn push_residuals(model: Model, start: u32, values: &[i32], numbers: &mut [u32], slots: &mut [u32]) -> usize {
    numbers.iter_mut().zip(values).for_each(|(number, &value)| *number = zigzag(value));
    slots.iter_mut().zip(values).for_each(|(magnitude, value)| *magnitude = value.unsigned_abs());
    let mut tracker = Tracker::new(model, start);
    for slot in &mut slots[..values.len()] {
        let magnitude = std::mem::replace(slot, tracker.level());
        tracker.add(magnitude);
    }
    slots[..values.len()].iter_mut().for_each(|level| *level = open_slot(Route::new(context_of(*level))));
    add_symbols(&mut slots[..values.len()], numbers);
    values.len()
}

#[cfg(feature = "training")]
impl Model {
    /// Adds one to `counts[context][symbol]` for each symbol of `values`.
    pub(crate) fn count(self, start: u32, values: &[i32], counts: &mut [[u64; SYMBOLS]; super::CONTEXTS]) {
        let mut encoder = Encoder::new(values.len());
        encoder.push(self, start, values);
        for slot in &encoder.slots[..encoder.length] {
            counts.as_flattened_mut()[(slot >> LITERAL_BITS) as usize] += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entropy::{BitReader, Decoder, Sequence};
    use crate::simd::on_every_level;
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

    /// The plain twin: a sequence of coefficients, as docs/format.md has it.
    fn read_plainly(reader: &mut BitReader<'_>, state: &mut u64, start: u32, count: usize) -> Vec<i32> {
        let mut next = |context: u32, literal: u32| {
            let step = Tables::of(Model::Coefficients).transitions[context as usize * STATES + *state as usize];
            let is_escape = usize::from(step.symbol) == ESCAPE;
            let folded = if is_escape {
                zigzag(reader.escaped())
            } else {
                u32::from(step.symbol) << literal | reader.read(literal) as u32
            };
            *state = u64::from(step.base) + reader.read(step.bits.into());
            folded
        };
        let mut tracker = Tracker::new(Model::Coefficients, start);
        let mut values = Vec::new();
        while values.len() < count {
            let (mut context, literal) = tracker.context();
            if context < 16 {
                let run = next(context, 0).min(30) as usize;
                values.resize(count.min(values.len() + run), 0);
                tracker.skip_zeros(run);
                if run == 30 || values.len() == count {
                    continue;
                }
                context = 28 + context / 4;
            }
            let value = crate::entropy::unzigzag(next(context, literal));
            tracker.add(value.unsigned_abs());
            values.push(value);
        }
        values
    }

    #[test]
    fn any_bytes_give_the_coefficients_of_the_plain_twin_alone_and_side_by_side() {
        let mut rng = Rng::new(35);
        for _ in 0..300 {
            let streams = [(); 2].map(|()| rng.bytes(300));
            // Two sequences for each stream, which shows that the first leaves it in the right place.
            let heads = [(); 2].map(|()| [(); 2].map(|()| (rng.below(32) as u32 >> rng.below(4), rng.below(500))));
            let expected = [0, 1].map(|stream| {
                let mut reader = BitReader::new(&streams[stream]);
                let mut state = reader.read(STATE_BITS);
                heads.map(|heads| read_plainly(&mut reader, &mut state, heads[stream].0, heads[stream].1))
            });
            on_every_level(|| {
                let mut readers = streams.each_ref().map(|bytes| BitReader::new(bytes));
                let mut decoders = readers.each_mut().map(|reader| Decoder::new(Model::Coefficients, reader));
                let mut lone_reader = BitReader::new(&streams[0]);
                let mut lone_decoder = Decoder::new(Model::Coefficients, &mut lone_reader);
                for (turn, heads) in heads.into_iter().enumerate() {
                    let [mut first, mut second, mut lone] = [0, 1, 0].map(|stream| vec![1; heads[stream].1]);
                    let sequences = [
                        Sequence { start: heads[0].0, values: &mut first },
                        Sequence { start: heads[1].0, values: &mut second },
                    ];
                    Decoder::read_side_by_side(&mut decoders, &mut readers, sequences);
                    lone_decoder.read(&mut lone_reader, heads[0].0, &mut lone);
                    assert_eq!([&first, &second, &lone], [0, 1, 0].map(|stream| &expected[stream][turn]));
                }
            });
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
        let mut encoder = Encoder::new(values.len());
        encoder.push(model, start, &values);
        encoder.plane_costs(model, |_, _, cost| planes += u64::from(cost));
        assert!((planes as f64 / 256.0 / bits - 1.0).abs() < 0.002);
    }
}
