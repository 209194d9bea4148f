//! Residuals in groups that share a context, which is faster than a context for each.
//!
//! The upper planes of all groups come first, through two tANS states that take turns. The literal planes follow, and
//! vector instructions pack those. The states end on bits of the caller's, so that neither is wasted.

use fearless_simd::{prelude::*, u32x4, u32x8};

use super::adaptive::LITERAL_BITS;
use super::escape::escaped;
use super::model::{GROUP, GroupTracker};
use super::tables::{STATE_BITS, Transition};
use super::{BackwardWriter, BitReader, BitWriter, CONTEXTS, ESCAPE, Encoder, Model, STATES, SYMBOLS, Tables};
use super::{mask, zigzag};
use crate::Format;
use crate::simd::vectorized;

/// What the two states carry for the caller.
pub(crate) const CARRIED_BITS: u32 = 2 * STATE_BITS;
/// In the longest block.
const MOST_GROUPS: usize = Format::LONGEST_BLOCK_AT_ANY_RATE / GROUP;
/// The symbols whose bits fit into one word of a reader or a writer.
const SYMBOLS_PER_WORD: usize = 4;
/// The same for a group's literal planes.
const PLANES_PER_WORD: u32 = 7;
/// An escape's magnitude counts as at most this in the tracker, whose sums then cannot overflow.
const MOST_TRACKED: u32 = 512;
/// Each value's place among those whose literal bits share half a word.
const PLACES: [u32; GROUP] = [0, 1, 2, 3, 0, 1, 2, 3];

impl Encoder {
    /// As [`Self::push`], for whole groups, once for each [`Self::finish_groups`].
    pub fn push_groups(&mut self, model: Model, start: u32, values: &[i32]) {
        self.length = values.len();
        let numbers = self.numbers.as_chunks_mut::<GROUP>().0;
        let slots = self.slots.as_chunks_mut::<GROUP>().0;
        vectorized!(simd => {
            let mut tracker = GroupTracker::new(model, start);
            for ((values, numbers), slots) in values.as_chunks::<GROUP>().0.iter().zip(numbers).zip(slots) {
                let (context, literal) = tracker.context();
                let folded = u32x8::load_array(simd, values.map(zigzag));
                let upper = folded >> literal;
                let indices = upper.min(ESCAPE as u32) + context * SYMBOLS as u32;
                folded.store_array(numbers);
                ((indices << LITERAL_BITS) | literal).store_array(slots);
                let magnitudes = ((upper >> 1u32) + (upper & 1)).min(MOST_TRACKED);
                tracker.add(magnitudes.reduce_sum(), literal);
            }
        });
    }

    /// Writes the groups that were pushed, and the low [`CARRIED_BITS`] of `carried`.
    pub fn finish_groups(&mut self, model: Model, carried: u32, writer: &mut BitWriter<'_>) {
        let length = std::mem::take(&mut self.length);
        let numbers = &self.numbers[..length];
        let slots = &self.slots[..length];
        let bytes = &mut self.bytes;
        vectorized!(_ => write_upper_planes(model, numbers, slots, carried, BackwardWriter::new(bytes)).append_to(writer));
        vectorized!(simd => writer.in_registers(
            #[inline(always)]
            |writer| for (numbers, slots) in numbers.as_chunks().0.iter().zip(slots.as_chunks::<GROUP>().0) {
                write_literal_planes(u32x8::load_array_ref(simd, numbers), u32::from(slots[0] as u8), writer);
            }
        ));
    }
}

#[inline(always)]
fn write_upper_planes<'a>(
    model: Model,
    numbers: &[u32],
    slots: &[u32],
    carried: u32,
    mut stream: BackwardWriter<'a>,
) -> BackwardWriter<'a> {
    let tables = Tables::of(model).for_encoding();
    let mut states = [carried, carried >> STATE_BITS].map(|bits| STATES as u32 + bits % STATES as u32);
    let words = numbers.as_chunks::<SYMBOLS_PER_WORD>().0.iter().zip(slots.as_chunks::<SYMBOLS_PER_WORD>().0);
    for (numbers, slots) in words.rev() {
        for place in (0..SYMBOLS_PER_WORD).rev() {
            let symbol = tables.symbol(slots[place] >> LITERAL_BITS);
            if symbol.is_escape {
                std::hint::cold_path();
                let (bits, count) = escaped(numbers[place] >> (slots[place] as u8));
                stream.flush();
                stream.prepend(bits, count);
                stream.flush();
            }
            states[place % 2] = tables.step_back(states[place % 2], symbol, &mut stream);
        }
        stream.flush();
    }
    for state in states.into_iter().rev() {
        stream.prepend(u64::from(state) & mask(STATE_BITS), STATE_BITS);
    }
    stream
}

/// The lowest planes first. Each word has a field for each value.
#[inline(always)]
fn write_literal_planes<S: Simd>(numbers: u32x8<S>, literal: u32, writer: &mut BitWriter<'_>) {
    let mut done = 0;
    loop {
        let planes = PLANES_PER_WORD.min(literal - done);
        let fields = (numbers >> done & mask(planes) as u32) << (u32x8::load_array(numbers.simd, PLACES) * planes);
        let (first, second) = fields.split();
        let word = u64::from(first.reduce_sum()) | u64::from(second.reduce_sum()) << (4 * planes);
        writer.write(word, GROUP as u32 * planes);
        done += planes;
        if done == literal {
            return;
        }
    }
}

/// Fills whole groups of `values`, and returns the bits that the states carried. Any bits decode to something.
pub(crate) fn read_groups(model: Model, start: u32, reader: &mut BitReader<'_>, values: &mut [i32]) -> u32 {
    let groups = values.as_chunks_mut::<GROUP>().0;
    let mut literals = [0u8; MOST_GROUPS];
    let transitions = &*Tables::of(model).transitions;
    let upper = vectorized!(_ => {
        let mut tracker = GroupTracker::new(model, start);
        let mut upper = UpperPlanes::new(transitions, *reader);
        for (group, saved_literal) in groups.iter_mut().zip(&mut literals) {
            let (context, literal) = tracker.context();
            tracker.add(upper.read(context, group), literal);
            *saved_literal = literal as u8;
        }
        upper
    });
    *reader = vectorized!(simd => {
        let mut reader = upper.reader;
        for (group, &literal) in groups.iter_mut().zip(&literals) {
            let upper = u32x8::load_array(simd, group.map(i32::cast_unsigned));
            let folded = upper << u32::from(literal) | read_literal_planes(simd, literal.into(), &mut reader);
            let signs = u32x8::splat(simd, 0) - (folded & 1);
            *group = (folded >> 1 ^ signs).to_array().map(u32::cast_signed);
        }
        reader
    });
    (upper.states[0] | upper.states[1] << STATE_BITS) as u32
}

struct UpperPlanes<'a> {
    transitions: &'a [Transition; CONTEXTS * STATES],
    states: [usize; 2],
    reader: BitReader<'a>,
}

impl<'a> UpperPlanes<'a> {
    #[inline(always)]
    fn new(transitions: &'a [Transition; CONTEXTS * STATES], mut reader: BitReader<'a>) -> Self {
        let states = [reader.read(STATE_BITS) as usize, reader.read(STATE_BITS) as usize];
        Self { transitions, states, reader }
    }

    /// Reads a group, and returns the sum of its magnitudes.
    #[inline(always)]
    fn read(&mut self, context: u32, group: &mut [i32; GROUP]) -> u32 {
        let transitions = &self.transitions.as_chunks::<STATES>().0[context as usize % CONTEXTS];
        let [a, b, c, d, e, f, g, h] = group;
        self.read_word(transitions, [a, b, c, d]) + self.read_word(transitions, [e, f, g, h])
    }

    #[inline(always)]
    fn read_word(&mut self, transitions: &[Transition; STATES], [a, b, c, d]: [&mut i32; SYMBOLS_PER_WORD]) -> u32 {
        let mut bits = self.reader.peek();
        let mut magnitudes = self.read_symbol(transitions, 0, &mut bits, a);
        magnitudes += self.read_symbol(transitions, 1, &mut bits, b);
        magnitudes += self.read_symbol(transitions, 0, &mut bits, c);
        magnitudes + self.read_symbol(transitions, 1, &mut bits, d)
    }

    /// `bits` are the reader's next. Returns the magnitude to track.
    #[inline(always)]
    fn read_symbol(&mut self, transitions: &[Transition; STATES], turn: usize, bits: &mut u64, upper: &mut i32) -> u32 {
        let step = &transitions[self.states[turn] % STATES];
        self.states[turn] = usize::from(step.base) + (*bits & mask(step.bits.into())) as usize;
        self.reader.skip(step.bits.into());
        *bits >>= step.bits;
        if usize::from(step.symbol) == ESCAPE {
            std::hint::cold_path();
            let number = zigzag(self.reader.escaped());
            *bits = self.reader.peek();
            *upper = number.cast_signed();
            return number.div_ceil(2).min(MOST_TRACKED);
        }
        *upper = step.symbol.into();
        (u32::from(step.symbol) + 1) >> 1
    }
}

#[inline(always)]
fn read_literal_planes<S: Simd>(simd: S, literal: u32, reader: &mut BitReader<'_>) -> u32x8<S> {
    let mut numbers = u32x8::splat(simd, 0);
    let mut done = 0;
    loop {
        let planes = PLANES_PER_WORD.min(literal - done);
        let word = reader.peek();
        reader.skip(GROUP as u32 * planes);
        let halves = u32x4::splat(simd, word as u32).combine(u32x4::splat(simd, (word >> (4 * planes)) as u32));
        numbers |= (halves >> (u32x8::load_array(simd, PLACES) * planes) & mask(planes) as u32) << done;
        done += planes;
        if done == literal {
            return numbers;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::on_every_level;
    use olaf_signals::Rng;

    const MODELS: [Model; 2] = [Model::SteadyResidual, Model::MovingResidual];

    fn encode(model: Model, start: u32, carried: u32, values: &[i32]) -> Vec<u8> {
        let mut bytes = vec![0; values.len() * 16 + 16];
        let mut writer = BitWriter::new(&mut bytes);
        let mut encoder = Encoder::new(values.len());
        encoder.push_groups(model, start, values);
        encoder.finish_groups(model, carried, &mut writer);
        let length = writer.finish();
        bytes[..length].to_vec()
    }

    /// The plain twin: one value and one field at a time, as docs/format.md has it.
    fn read_plainly(model: Model, start: u32, bytes: &[u8], count: usize) -> (Vec<i32>, u32) {
        let mut reader = BitReader::new(bytes);
        let mut states = [reader.read(9), reader.read(9)];
        let mut tracker = GroupTracker::new(model, start);
        let mut groups = Vec::new();
        for _ in 0..count / GROUP {
            let (context, literal) = tracker.context();
            let upper: [u32; GROUP] = std::array::from_fn(|place| {
                let step = Tables::of(model).transitions[context as usize * STATES + states[place % 2] as usize];
                states[place % 2] = u64::from(step.base) + reader.read(step.bits.into());
                if step.symbol == 31 { zigzag(reader.escaped()) } else { step.symbol.into() }
            });
            tracker.add(upper.iter().map(|&upper| upper.div_ceil(2).min(512)).sum(), literal);
            groups.push((upper.map(|upper| upper << literal), literal));
        }
        for (folded, literal) in &mut groups {
            for low in (0..*literal).step_by(7) {
                folded.iter_mut().for_each(|folded| *folded |= (reader.read((*literal - low).min(7)) as u32) << low);
            }
        }
        let values = groups.iter().flat_map(|(folded, _)| folded.map(crate::entropy::unzigzag));
        (values.collect(), (states[0] + 512 * states[1]) as u32)
    }

    fn read(model: Model, start: u32, bytes: &[u8], count: usize) -> (Vec<i32>, u32) {
        let mut values = vec![0; count];
        let carried = read_groups(model, start, &mut BitReader::new(bytes), &mut values);
        (values, carried)
    }

    #[test]
    fn values_of_any_size_and_the_carried_bits_come_back_from_any_start() {
        let mut rng = Rng::new(31);
        for (model, start) in MODELS.into_iter().flat_map(|model| (0..64).map(move |start| (model, start))) {
            let mut values = vec![i32::MIN, i32::MAX, 0, 1 << 30, -(1 << 29), 1 << 29, -1, 1];
            for _ in 0..6 {
                let shift = rng.below(33);
                values.extend((0..GROUP * rng.below(40)).map(|_| (rng.bits() as i32 as i64 >> shift) as i32));
            }
            let carried = rng.below(1 << CARRIED_BITS) as u32;
            on_every_level(|| {
                let bytes = encode(model, start, carried, &values);
                assert_eq!(read(model, start, &bytes, values.len()), (values.clone(), carried));
            });
        }
    }

    #[test]
    fn any_bytes_decode_as_with_the_plain_twin() {
        let mut rng = Rng::new(32);
        for (model, start) in MODELS.into_iter().flat_map(|model| (0..64).map(move |start| (model, start))) {
            let bytes = rng.bytes(600);
            on_every_level(|| assert_eq!(read(model, start, &bytes, 400), read_plainly(model, start, &bytes, 400)));
        }
    }
}
