//! Values into bits and back. Each channel has a head among the codec's own fields, and all the numbers end the packet.

use super::deflate::{Deflater, Inflater};
use super::{Values, edge, edge_index};
use crate::Format;
use crate::config::Coder;
use crate::entropy::{self, BitReader, BitWriter, GUIDED_MODEL, Model, Tables, Tracker, mask};
use crate::simd::vectorized;

const END_BITS: u32 = 6;
const FINE_BITS: u32 = 5;
const START_RICE_SHIFT: u32 = 1;

/// How a packet holds its values.
#[derive(Clone, Copy)]
pub struct Layout {
    pub coder: Coder,
    /// For each channel.
    pub count: usize,
    pub has_fine_bits: bool,
    /// The Adaptive coder follows each channel's guide. There are then no fine bits.
    pub is_guided: bool,
}

impl Layout {
    fn model(self) -> Model {
        if self.is_guided { GUIDED_MODEL } else { Model::Coefficients }
    }
}

/// Where the model of a channel's magnitudes starts.
pub fn tracker_start(numbers: &[i32]) -> u32 {
    Tracker::start_for(&numbers[..numbers.len().min(8)])
}

pub fn max_value_bytes(format: Format) -> usize {
    // Each value may have 32 fine bits too.
    format.channels() * format.longest_block() * (entropy::Encoder::MAX_VALUE_BITS + 32) / 8
}

pub struct ValueWriter {
    adaptive: entropy::Encoder,
    /// One channel's numbers without their fine bits.
    coarse: Vec<i32>,
    deflater: Deflater,
}

impl ValueWriter {
    pub fn new(format: Format) -> Self {
        Self {
            adaptive: entropy::Encoder::new(format.channels() * format.longest_block()),
            coarse: vec![0; format.longest_block()],
            deflater: Deflater::new(format),
        }
    }

    /// For each channel that is not empty, in order.
    pub fn write_head(&mut self, values: &Values, layout: Layout, writer: &mut BitWriter<'_>) {
        if layout.coder == Coder::Classic {
            return;
        }
        let mut numbers = values.used();
        if layout.has_fine_bits {
            writer.write(values.fine_bits.into(), FINE_BITS);
            let fine_bits = values.fine_bits;
            vectorized!(_ => for (coarse, &number) in self.coarse.iter_mut().zip(numbers) {
                *coarse = with_sign_of(number, number.unsigned_abs() >> fine_bits);
            });
            numbers = &self.coarse[..values.end];
        }
        writer.write(edge_index(values.end).into(), END_BITS);
        if layout.is_guided {
            return self.adaptive.push_guided(&values.guide, numbers);
        }
        let start = tracker_start(numbers);
        writer.rice(start, START_RICE_SHIFT);
        self.adaptive.push(Model::Coefficients, start, numbers);
    }

    /// Ends the payload, and returns its length.
    pub fn finish(&mut self, channels: &[impl AsRef<Values>], layout: Layout, mut writer: BitWriter<'_>) -> usize {
        let channels = channels.iter().map(AsRef::as_ref);
        if layout.coder == Coder::Classic {
            let (head_length, rest) = writer.into_rest();
            return head_length + self.deflater.write(channels, layout.count, rest);
        }
        self.adaptive.finish(layout.model(), &mut writer);
        for values in channels.filter(|values| values.has_fine_bits()) {
            write_fine_bits(values.used(), values.fine_bits, &mut writer);
        }
        writer.finish_trimmed()
    }
}

pub struct ValueReader {
    inflater: Inflater,
}

impl Values {
    /// Reads what [`ValueWriter::write_head`] wrote.
    pub fn read_head(&mut self, layout: Layout, reader: &mut BitReader<'_>) {
        self.end = layout.count;
        if layout.coder == Coder::Adaptive {
            self.fine_bits = if layout.has_fine_bits { reader.read(FINE_BITS) as u32 } else { 0 };
            self.end = edge(reader.read(END_BITS) as u32).min(layout.count);
            self.start = if layout.is_guided { 0 } else { reader.rice(START_RICE_SHIFT).min(Tracker::MAX_START) };
        }
    }
}

impl ValueReader {
    pub fn new(format: Format) -> Self {
        Tables::prepare_for(Model::Coefficients);
        Self { inflater: Inflater::new(format) }
    }

    /// Fills the channels whose heads have been read. The others must have been cleared.
    pub fn read(&mut self, channels: &mut [impl AsMut<Values>], layout: Layout, reader: &mut BitReader<'_>) {
        if layout.coder == Coder::Classic {
            return self.inflater.read(reader.rest(), layout.count, channels);
        }
        let mut adaptive = entropy::Decoder::new(layout.model(), reader);
        for values in channels.iter_mut().map(AsMut::as_mut) {
            let numbers = &mut values.numbers[..values.end];
            match layout.is_guided {
                true => adaptive.read_guided(reader, &values.guide, numbers),
                false => adaptive.read(reader, values.start, numbers),
            }
        }
        for values in channels.iter_mut().map(AsMut::as_mut).filter(|values| values.has_fine_bits()) {
            read_fine_bits(&mut values.numbers[..values.end], values.fine_bits, reader);
        }
    }
}

#[inline(always)]
fn with_sign_of(number: i32, magnitude: u32) -> i32 {
    if number < 0 { magnitude.cast_signed().wrapping_neg() } else { magnitude.cast_signed() }
}

/// A zero has none. Zeros come at random, so neither this nor the next has a branch for them.
fn write_fine_bits(numbers: &[i32], fine_bits: u32, writer: &mut BitWriter<'_>) {
    vectorized!(_ => writer.in_registers(
        #[inline(always)]
        |writer| for &number in numbers {
            writer.write(u64::from(number.unsigned_abs()) & mask(fine_bits), fine_bits * u32::from(number != 0));
        }
    ));
}

pub(super) fn read_fine_bits(numbers: &mut [i32], fine_bits: u32, reader: &mut BitReader<'_>) {
    *reader = vectorized!(_ => {
        let mut reader = *reader;
        for number in numbers {
            let fine = reader.read(fine_bits * u32::from(*number != 0)) as u32;
            *number = with_sign_of(*number, (number.unsigned_abs() << fine_bits) | fine);
        }
        reader
    });
}
