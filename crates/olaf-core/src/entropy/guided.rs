//! The Adaptive coder, for values whose magnitudes a decoder knows roughly before it reads them.

use super::adaptive::{Encoder, LITERAL_BITS};
use super::decoder::Decoder;
use super::model::{FRACTION, context_of_expected};
use super::routes::Route;
use super::{BitReader, ESCAPE, Model, SYMBOLS, unzigzag, zigzag};

/// Its tables are those of Gaussian noise whose level is known only roughly.
pub(crate) const GUIDED_MODEL: Model = Model::SpikyResidual;

/// Values that are expected to be alike. It starts where the one before it ends.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub end: usize,
    /// With [`FRACTION`] fractional bits.
    pub magnitude: u64,
}

/// Calls `code` with the place, the context and the literal planes of each of `count` values. It returns the value.
///
/// Three quarters of what is expected come from the guide. The rest follows the last values, for a tone's peak.
#[inline(always)]
fn walk(guide: &[Stretch], count: usize, mut code: impl FnMut(usize, u32, u32) -> i32) {
    let mut recent = guide.first().map_or(0, |first| first.magnitude);
    let mut start = 0;
    for stretch in guide {
        for at in start..stretch.end.min(count) {
            let (context, literal) = context_of_expected((3 * stretch.magnitude + recent) / 2);
            let value = code(at, context, literal);
            recent = (recent + (u64::from(value.unsigned_abs()) << FRACTION)) / 2;
        }
        start = stretch.end;
    }
}

impl Encoder {
    /// The guide must reach as far as the values.
    pub fn push_guided(&mut self, guide: &[Stretch], values: &[i32]) {
        let numbers = &mut self.numbers[self.length..][..values.len()];
        let slots = &mut self.slots[self.length..][..values.len()];
        self.length += values.len();
        walk(guide, values.len(), |at, context, literal| {
            numbers[at] = zigzag(values[at]);
            let symbol = (numbers[at] >> literal).min(ESCAPE as u32);
            slots[at] = (context * SYMBOLS as u32 + symbol) << LITERAL_BITS | literal;
            values[at]
        });
    }
}

impl Decoder {
    pub fn read_guided(&mut self, reader: &mut BitReader<'_>, guide: &[Stretch], values: &mut [i32]) {
        let mut stream = self.stream(*reader);
        walk(guide, values.len(), |at, context, literal| {
            values[at] = unzigzag(stream.next(Route::new((context, literal))).0);
            values[at]
        });
        self.resume_after(stream, reader);
    }
}

#[cfg(test)]
mod tests {
    use super::super::BitWriter;
    use super::*;
    use olaf_signals::Rng;

    #[test]
    fn values_come_back_however_wrong_their_guide_is() {
        let mut rng = Rng::new(45);
        for _ in 0..200 {
            let guide = [4, 12, 100].map(|end| Stretch { end, magnitude: rng.bits() >> (24 + rng.below(40)) });
            let shift = rng.below(32);
            let values: Vec<_> = (0..1 + rng.below(100)).map(|_| rng.bits() as i32 >> shift).collect();
            let mut bytes = vec![0; values.len() * Encoder::MAX_VALUE_BITS / 8 + 16];
            let mut writer = BitWriter::new(&mut bytes);
            let mut encoder = Encoder::new(values.len());
            encoder.push_guided(&guide, &values);
            encoder.finish(GUIDED_MODEL, &mut writer);
            let length = writer.finish();

            let mut reader = BitReader::new(&bytes[..length]);
            let mut decoded = vec![0; values.len()];
            Decoder::new(GUIDED_MODEL, &mut reader).read_guided(&mut reader, &guide, &mut decoded);
            assert_eq!(decoded, values);
        }
    }
}
