//! Reads the values of two packets at once, which is quicker than one after the other.

use super::coder::read_fine_bits;
use super::{Layout, ValueReader, Values};
use crate::config::Coder;
use crate::entropy::{BitReader, Decoder, Model, Sequence};

impl ValueReader {
    /// [`Self::read`] for each of two packets with as many channels.
    pub fn read_two<C: AsMut<Values>>(
        &mut self,
        [first, second]: [&mut [C]; 2],
        layouts: [Layout; 2],
        readers: &mut [BitReader<'_>; 2],
    ) {
        if layouts.iter().any(|layout| layout.coder != Coder::Adaptive) {
            self.read(first, layouts[0], &mut readers[0]);
            return self.read(second, layouts[1], &mut readers[1]);
        }
        let mut decoders = readers.each_mut().map(|reader| Decoder::new(Model::Coefficients, reader));
        for (first, second) in first.iter_mut().zip(second.iter_mut()) {
            Decoder::read_side_by_side(&mut decoders, readers, [first.as_mut().sequence(), second.as_mut().sequence()]);
        }
        for (channels, reader) in [first, second].into_iter().zip(readers) {
            for values in channels.iter_mut().map(AsMut::as_mut).filter(|values| values.has_fine_bits()) {
                read_fine_bits(&mut values.numbers[..values.end], values.fine_bits, reader);
            }
        }
    }
}

impl Values {
    fn sequence(&mut self) -> Sequence<'_> {
        Sequence { start: self.start, values: &mut self.numbers[..self.end] }
    }
}
