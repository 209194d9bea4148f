//! A picture of one block's coefficients against its threshold, for displays.

use super::Frame;
use super::analysis::Spectrum;
use super::quantize::Quantizer;
use crate::level::{DB_PER_OCTAVE, integer_peak};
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

#[derive(Clone, Copy, Debug, Default)]
struct Cell {
    end: u16,
    kept: u16,
    peak: u32,
}

/// One channel of a block: the one that kept the most. It is cheap to make; [`Self::rows`] does the
/// arithmetic, off the audio thread.
#[derive(Clone, Copy, Debug)]
pub struct BlockMap {
    cells: [Cell; Self::MAX_ROWS],
    envelope: Filter,
    size: usize,
    passband: usize,
    nyquist_hz: f32,
    /// From a coefficient to the knob's scale.
    scale_db: f32,
    threshold_db: f32,
    tilt_db: f32,
}

impl BlockMap {
    const MAX_ROWS: usize = 144;

    pub(super) fn new(quantizer: &Quantizer, spectra: &[Spectrum], frame: &Frame, threshold_db: f32) -> Self {
        let shape = quantizer.shape;
        let pairs = frame.channels.iter().zip(spectra).rev();
        let shown = pairs.max_by_key(|(channel, spectrum)| {
            (channel.values[..channel.end].iter().filter(|&&value| value != 0).count(), !spectrum.is_silent)
        });
        let mut map = Self {
            cells: [Cell::default(); _],
            envelope: Filter::default(),
            size: shape.size,
            passband: quantizer.passband,
            nyquist_hz: quantizer.format.sample_rate() as f32 / 2.0,
            scale_db: 0.0,
            threshold_db,
            tilt_db: quantizer.slope * DB_PER_OCTAVE,
        };
        let Some((channel, spectrum)) = shown else { return map };
        let plain = 0.5 * (quantizer.format.doublings() as f32 - if spectrum.is_joint { 1.0 } else { 0.0 });
        map.envelope = channel.envelope;
        map.scale_db = DB_PER_OCTAVE * (0.5 * shape.levels as f32 - super::FULL_SCALE_BITS as f32 - plain);
        map.threshold_db += DB_PER_OCTAVE * (spectrum.lift - plain);
        let (per_band, mut start) = (shape.size >> shape.levels, 0);
        for cell in &mut map.cells {
            // About twelve rows to an octave, and never part of a band.
            let end = (start + per_band * (start / per_band / 16).max(1)).min(shape.size);
            let peak = if spectrum.is_silent { 0 } else { integer_peak(&spectrum.coefficients[start..end]) };
            let kept = channel.values[start.min(channel.end)..end.min(channel.end)]
                .iter()
                .filter(|&&value| value != 0)
                .count() as u16;
            (*cell, start) = (Cell { end: end as u16, kept, peak }, end);
        }
        map
    }

    /// From the lowest frequency up to half the sample rate.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let starts = std::iter::once(0).chain(self.cells.iter().map(|cell| cell.end));
        self.cells.iter().zip(starts).take_while(|(cell, start)| cell.end > *start).map(|(cell, start)| {
            let (low, high) = (f32::from(start) / self.size as f32, f32::from(cell.end) / self.size as f32);
            let centre = (low + high) / 2.0;
            let envelope_db =
                10.0 * libm::log10f(self.envelope.power_gain_at(std::f64::consts::PI * f64::from(centre)) as f32);
            let tilt_db = self.tilt_db * libm::log2f(centre * self.nyquist_hz / 1000.0);
            Row {
                hz: (low * self.nyquist_hz, high * self.nyquist_hz),
                level_db: 20.0 * libm::log10f(cell.peak as f32) + self.scale_db + envelope_db,
                threshold_db: if usize::from(start) < self.passband {
                    self.threshold_db + envelope_db + tilt_db
                } else {
                    f32::INFINITY
                },
                kept: f32::from(cell.kept) / f32::from(cell.end - start),
            }
        })
    }
}
