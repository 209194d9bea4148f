//! A block's coefficients, gathered into the rows of a picture.

use super::analysis::Analysis;
use super::contents::Contents;
use super::envelope::Part;
use crate::Format;
use crate::fixed_point::FULL_SCALE_BITS;
use crate::level::{DB_PER_OCTAVE, peak};
use crate::line::{BlockMap, Cell};

/// Of the channel that kept the most.
pub(super) fn draw(analysis: &Analysis, contents: &Contents, format: Format, threshold_db: f32) -> BlockMap {
    let count = contents.span.coefficients();
    let mut map = BlockMap::new(format, count, threshold_db);
    let channels = analysis.units().iter().flat_map(|unit| unit.channels.clone().map(move |channel| (unit, channel)));
    let shown = channels.rev().max_by_key(|&(_, channel)| contents.channels[channel].values.kept_in(0..count));
    let Some((unit, channel)) = shown else {
        map.fill_rows(1, |row| Cell { end: row.end as u16, ..Cell::default() });
        return map;
    };
    let part = Part::BOTH[channel - unit.channels.start];
    map.scale_db = -DB_PER_OCTAVE * (FULL_SCALE_BITS as f32 + unit.threshold_offset);
    map.fill_rows(1, |row| {
        let band = analysis.bands().partition_point(|band| band.range().end <= row.start);
        let eighths = contents.contour.eighths(analysis.bands()[band], unit.envelope.masking_level(part, band));
        Cell {
            end: row.end as u16,
            kept: contents.channels[channel].values.kept_in(row.clone()) as u16,
            peak: peak(&analysis.spectrum(channel)[row]),
            shape_db: DB_PER_OCTAVE * eighths as f32 / 8.0,
        }
    });
    map
}
