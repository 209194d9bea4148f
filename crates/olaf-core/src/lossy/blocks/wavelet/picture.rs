//! A block's coefficients, gathered into the rows of a picture.

use super::analysis::Spectrum;
use super::contents::Contents;
use super::quantize::Quantizer;
use crate::level::{DB_PER_OCTAVE, integer_peak};
use crate::line::{BlockMap, Cell};

/// Of the channel that kept the most.
pub(super) fn draw(quantizer: &Quantizer, spectra: &[Spectrum], contents: &Contents, threshold_db: f32) -> BlockMap {
    let shape = quantizer.shape;
    let mut map = BlockMap::new(quantizer.format, shape.size, threshold_db);
    map.tilt_db = quantizer.slope * DB_PER_OCTAVE;
    let channels = contents.channels.iter().zip(spectra).rev();
    let shown = channels.max_by_key(|(channel, spectrum)| (channel.values.kept_in(0..shape.size), !spectrum.is_silent));
    let Some((channel, spectrum)) = shown else { return map };

    // The part of the threshold's offset that is there without Masking.
    let plain_offset = 0.5 * (quantizer.format.doublings() as f32 - if spectrum.is_joint { 1.0 } else { 0.0 });
    map.envelope = channel.envelope;
    map.scale_db = DB_PER_OCTAVE * (0.5 * shape.levels as f32 - super::FULL_SCALE_BITS as f32 - plain_offset);
    map.threshold_db += DB_PER_OCTAVE * (spectrum.threshold_offset - plain_offset);

    // A row never holds part of a band.
    map.fill_rows(shape.size >> shape.levels, |row| {
        let peak = if spectrum.is_silent { 0 } else { integer_peak(&spectrum.coefficients[row.clone()]) };
        Cell { end: row.end as u16, kept: channel.values.kept_in(row) as u16, peak: peak as f32, shape_db: 0.0 }
    });
    map
}
