//! A picture of one block's coefficients against its threshold, for displays.

use std::ops::Range;

use crate::Format;
use crate::prediction::Filter;

/// The coefficients of a narrow range of frequencies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    /// The lowest and highest frequency, in Hz.
    pub hz: (f32, f32),
    /// The largest coefficient, in dB on the Threshold knob's scale.
    pub level_db: f32,
    /// Minus infinity for Off, and plus infinity above Bandwidth.
    pub threshold_db: f32,
    /// The share of them that survived.
    pub kept: f32,
}

/// A row as a codec finds it.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Cell {
    /// The coefficient after its last one.
    pub end: u16,
    pub kept: u16,
    pub peak: f32,
    /// The part of its level and its threshold that was taken out before they were compared.
    pub shape_db: f32,
}

/// One channel of a block. It is cheap to make; [`Self::rows`] does the arithmetic, off the audio thread.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BlockMap {
    #[cfg_attr(feature = "serde", serde(with = "serde_big_array::BigArray"))]
    pub(crate) cells: [Cell; Self::MAX_ROWS],
    /// What was filtered out of the block before its transform.
    pub(crate) envelope: Filter,
    pub(crate) size: usize,
    /// The share of the spectrum that lies within Bandwidth.
    pub(crate) passband: f32,
    pub(crate) nyquist_hz: f32,
    /// The gain from a coefficient to the knob's scale.
    pub(crate) scale_db: f32,
    pub(crate) threshold_db: f32,
    pub(crate) tilt_db: f32,
}

/// A row is at most this part of its own frequency wide, which makes about twelve rows to an octave.
const ROW_DIVISOR: usize = 16;

impl BlockMap {
    const MAX_ROWS: usize = 144;

    /// A picture with no rows yet, and a flat threshold.
    pub(crate) fn new(format: Format, size: usize, threshold_db: f32) -> Self {
        Self {
            cells: [Cell::default(); _],
            envelope: Filter::default(),
            size,
            passband: 1.0,
            nyquist_hz: format.sample_rate() as f32 / 2.0,
            scale_db: 0.0,
            threshold_db,
            tilt_db: 0.0,
        }
    }

    /// Cuts the coefficients into rows of whole groups, and has each described.
    pub(crate) fn fill_rows(&mut self, group: usize, describe: impl Fn(Range<usize>) -> Cell) {
        let mut start = 0;
        for cell in &mut self.cells {
            let groups = (start / group / ROW_DIVISOR).max(1);
            let end = (start + group * groups).min(self.size);
            if end == start {
                break;
            }
            *cell = describe(start..end);
            start = end;
        }
    }

    /// The rows, from the lowest frequency up to half the sample rate.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let starts = std::iter::once(0).chain(self.cells.iter().map(|cell| cell.end));
        self.cells.iter().zip(starts).take_while(|(cell, start)| cell.end > *start).map(|(cell, start)| {
            let low = f32::from(start) / self.size as f32;
            let high = f32::from(cell.end) / self.size as f32;
            let centre = (low + high) / 2.0;
            let envelope_db = cell.shape_db
                + 10.0 * libm::log10f(self.envelope.power_gain_at(std::f64::consts::PI * f64::from(centre)) as f32);
            let tilt_db = self.tilt_db * libm::log2f(centre * self.nyquist_hz / 1000.0);
            Row {
                hz: (low * self.nyquist_hz, high * self.nyquist_hz),
                level_db: 20.0 * libm::log10f(cell.peak) + self.scale_db + envelope_db,
                threshold_db: if low < self.passband {
                    self.threshold_db + envelope_db + tilt_db
                } else {
                    f32::INFINITY
                },
                kept: f32::from(cell.kept) / f32::from(cell.end - start),
            }
        })
    }
}
