//! Reads what the Adaptive coder of `adaptive.rs` writes.

use super::model::{Expectation, LONGEST_RUN, Model, Tracker};
use super::routes::Route;
use super::tables::{STATE_BITS, Transition};
use super::{BitReader, CONTEXTS, ESCAPE, STATES, Tables, mask, unzigzag, zigzag};
use crate::simd::vectorized;

/// Reads what an [`Encoder`](super::Encoder) wrote. Any bits decode to something.
pub(crate) struct Decoder {
    model: Model,
    state: usize,
}

impl Decoder {
    pub fn new(model: Model, reader: &mut BitReader<'_>) -> Self {
        Self { model, state: reader.read(STATE_BITS) as usize }
    }

    pub fn read(&mut self, reader: &mut BitReader<'_>, start: u32, values: &mut [i32]) {
        let stream = self.stream(*reader);
        // Each model gets a loop of its own, with its shifts as constants.
        let stream = vectorized!(_ => match self.model {
            Model::Coefficients => Coefficients::new(stream, Sequence { start, values }).finish(),
            Model::SteadyResidual => stream.read_residuals(Model::SteadyResidual, start, values),
            Model::MovingResidual => stream.read_residuals(Model::MovingResidual, start, values),
            Model::SpikyResidual => stream.read_residuals(Model::SpikyResidual, start, values),
        });
        self.resume_after(stream, reader);
    }

    /// [`Self::read`] for the coefficients of two streams. Each symbol has to wait for the one before it, so the CPU has
    /// time for another stream's meanwhile.
    pub fn read_side_by_side(decoders: &mut [Self; 2], readers: &mut [BitReader<'_>; 2], sequences: [Sequence<'_>; 2]) {
        let streams = vectorized!(_ => {
            let [first_sequence, second_sequence] = sequences;
            let first_stream = decoders[0].stream(readers[0]);
            // With one table for both, a register is saved.
            let second_stream = Stream { state: decoders[1].state, reader: readers[1], ..first_stream };
            let mut first = Coefficients::new(first_stream, first_sequence);
            let mut second = Coefficients::new(second_stream, second_sequence);
            while first.has_more() && second.has_more() {
                first.read_next();
                second.read_next();
            }
            [first.finish(), second.finish()]
        });
        for ((decoder, reader), stream) in decoders.iter_mut().zip(readers).zip(streams) {
            decoder.resume_after(stream, reader);
        }
    }

    #[inline(always)]
    pub(super) fn stream<'a>(&self, reader: BitReader<'a>) -> Stream<'a> {
        Stream { transitions: &Tables::of(self.model).transitions, state: self.state, reader }
    }

    #[inline(always)]
    pub(super) fn resume_after<'a>(&mut self, stream: Stream<'a>, reader: &mut BitReader<'a>) {
        self.state = stream.state;
        *reader = stream.reader;
    }
}

/// The room for a sequence of coefficients, and where its model starts.
pub(crate) struct Sequence<'a> {
    pub start: u32,
    pub values: &'a mut [i32],
}

/// A sequence of coefficients that is being read.
struct Coefficients<'a, 'b> {
    stream: Stream<'a>,
    tracker: Tracker,
    expectation: Expectation,
    /// They are folded until all have been read.
    values: &'b mut [i32],
    at: usize,
}

impl<'a, 'b> Coefficients<'a, 'b> {
    #[inline(always)]
    fn new(stream: Stream<'a>, Sequence { start, values }: Sequence<'b>) -> Self {
        values.fill(0);
        let tracker = Tracker::new(Model::Coefficients, start);
        Self { stream, tracker, expectation: tracker.expectation(), values, at: 0 }
    }

    #[inline(always)]
    fn has_more(&self) -> bool {
        self.at < self.values.len()
    }

    /// Reads a value, or a run of zeros with the value that ends it.
    #[inline(always)]
    fn read_next(&mut self) {
        let route = Route::of(self.expectation);
        let (folded, magnitude) = if self.expectation.is_of_run() {
            let run = self.stream.next(Route { literal: 0, ..route }).0 as usize;
            if run >= LONGEST_RUN {
                self.skip_zeros(LONGEST_RUN);
                self.expectation = self.tracker.expectation();
                return;
            }
            self.skip_zeros(run);
            if !self.has_more() {
                return;
            }
            self.stream.next(route.after_run())
        } else {
            self.stream.next(route)
        };
        self.expectation = self.tracker.expectation_after(magnitude);
        self.tracker.add(magnitude);
        self.values[self.at] = folded as i32;
        self.at += 1;
    }

    #[inline(always)]
    fn skip_zeros(&mut self, run: usize) {
        self.tracker.skip_zeros(run);
        self.at += run;
    }

    /// Reads all that are left, and gives the stream back.
    #[inline(always)]
    fn finish(mut self) -> Stream<'a> {
        while self.has_more() {
            self.read_next();
        }
        unfold(self.values);
        self.stream
    }
}

/// A decoder's working copy, whose fields can live in registers.
pub(super) struct Stream<'a> {
    transitions: &'a [Transition; CONTEXTS * STATES],
    state: usize,
    reader: BitReader<'a>,
}

impl Stream<'_> {
    #[inline(always)]
    fn read_residuals(mut self, model: Model, start: u32, values: &mut [i32]) -> Self {
        let mut tracker = Tracker::new(model, start);
        for value in values.iter_mut() {
            let (folded, magnitude) = self.next(Route::new(tracker.context()));
            tracker.add(magnitude);
            *value = folded as i32;
        }
        unfold(values);
        self
    }

    /// A folded value and its magnitude.
    #[inline(always)]
    pub(super) fn next(&mut self, Route { first_state, literal }: Route) -> (u32, u32) {
        let step = &self.transitions[first_state + self.state];
        let bits = self.reader.peek();
        if usize::from(step.symbol) == ESCAPE {
            std::hint::cold_path();
            let value = self.reader.escaped();
            self.state = usize::from(step.base) + self.reader.read(step.bits.into()) as usize;
            return (zigzag(value), value.unsigned_abs());
        }
        self.reader.skip(literal + u32::from(step.bits));
        self.state = usize::from(step.base) + (bits >> literal & mask(step.bits.into())) as usize;
        let folded = u32::from(step.symbol) << literal | (bits & mask(literal)) as u32;
        (folded, ((u64::from(folded) + 1) >> 1) as u32)
    }
}

/// A pass of its own, as it vectorizes.
#[inline(always)]
fn unfold(values: &mut [i32]) {
    values.iter_mut().for_each(|value| *value = unzigzag(*value as u32));
}
