//! A block's coefficients, gathered into the rows of a picture.

use super::analysis::Spectrum;
use super::frame::{Channel, Frame};
use super::quantize::Quantizer;
use crate::level::{DB_PER_OCTAVE, integer_peak};
use crate::lossy::picture::{BlockMap, Cell};

/// A row is at most this part of its own frequency wide, which makes about twelve rows to an octave.
const ROW_DIVISOR: usize = 16;

fn kept_in(channel: &Channel, range: std::ops::Range<usize>) -> usize {
    let values = &channel.values[range.start.min(channel.end)..range.end.min(channel.end)];
    values.iter().filter(|&&value| value != 0).count()
}

/// Of the channel that kept the most.
pub(super) fn draw(quantizer: &Quantizer, spectra: &[Spectrum], frame: &Frame, threshold_db: f32) -> BlockMap {
    let shape = quantizer.shape;
    let mut map = BlockMap {
        cells: [Cell::default(); _],
        envelope: Default::default(),
        size: shape.size,
        passband: 1.0,
        nyquist_hz: quantizer.format.sample_rate() as f32 / 2.0,
        scale_db: 0.0,
        threshold_db,
        tilt_db: quantizer.slope * DB_PER_OCTAVE,
    };
    let channels = frame.channels.iter().zip(spectra).rev();
    let shown = channels.max_by_key(|(channel, spectrum)| (kept_in(channel, 0..shape.size), !spectrum.is_silent));
    let Some((channel, spectrum)) = shown else { return map };

    // The part of the threshold's offset that is there without Masking.
    let plain_offset = 0.5 * (quantizer.format.doublings() as f32 - if spectrum.is_joint { 1.0 } else { 0.0 });
    map.envelope = channel.envelope;
    map.scale_db = DB_PER_OCTAVE * (0.5 * shape.levels as f32 - super::FULL_SCALE_BITS as f32 - plain_offset);
    map.threshold_db += DB_PER_OCTAVE * (spectrum.threshold_offset - plain_offset);

    let per_band = shape.size >> shape.levels;
    let mut start = 0;
    for cell in &mut map.cells {
        // A row never holds part of a band.
        let bands = (start / per_band / ROW_DIVISOR).max(1);
        let end = (start + per_band * bands).min(shape.size);
        let peak = if spectrum.is_silent { 0 } else { integer_peak(&spectrum.coefficients[start..end]) };
        *cell = Cell { end: end as u16, kept: kept_in(channel, start..end) as u16, peak };
        start = end;
    }
    map
}
