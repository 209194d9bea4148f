//! The bands that share a level and a step: equally wide in the bass, and then about a quarter of an octave.

use std::ops::Range;

use crate::Format;
use crate::entropy::log2_256ths;
use crate::level::limited;
use crate::lossy::blocks::values::{MAX_STRETCHES, TILT_PIVOT_HZ};

pub(super) const MAX_BANDS: usize = MAX_STRETCHES;
/// Every band's width is a multiple of this.
pub(super) const NARROWEST: usize = 4;
/// A band is about this part of its lower edge wide.
const WIDTH_DIVISOR: usize = 5;
/// No coefficient of real audio is as large. Those of a damaged packet are held to it, so that all stays finite.
const LARGEST_COEFFICIENT: f32 = 1e15;

#[derive(Clone, Copy, Default)]
pub(super) struct Band {
    start: u16,
    end: u16,
    /// Its centre's distance above the pivot of Tilt, in 256ths of an octave.
    pub octaves: i32,
}

impl Band {
    pub fn range(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

/// Of one band's coefficients.
#[inline(always)]
pub(super) fn energy(band: &[f32]) -> f32 {
    let mut sums = [0.0; NARROWEST];
    for group in band.as_chunks::<NARROWEST>().0 {
        sums.iter_mut().zip(group).for_each(|(sum, coefficient)| *sum += coefficient * coefficient);
    }
    sums.iter().sum()
}

/// Multiplies one band's coefficients.
#[inline(always)]
pub(super) fn amplify(band: &mut [f32], gain: f32) {
    for group in band.as_chunks_mut::<NARROWEST>().0 {
        *group = group.map(|coefficient| limited(coefficient * gain, LARGEST_COEFFICIENT));
    }
}

pub(super) struct Bands {
    sample_rate: u64,
    coefficients: usize,
    bands: Vec<Band>,
}

impl Bands {
    pub fn new(format: Format) -> Self {
        Self { sample_rate: format.sample_rate().into(), coefficients: 0, bands: Vec::with_capacity(MAX_BANDS) }
    }

    /// Divides this many coefficients.
    pub fn divide(&mut self, coefficients: usize) {
        if coefficients == self.coefficients {
            return;
        }
        self.coefficients = coefficients;
        self.bands.clear();
        let pivot = log2_256ths(4 * coefficients as u64 * TILT_PIVOT_HZ);
        let mut start = 0;
        while start < coefficients {
            let width = (start / WIDTH_DIVISOR / NARROWEST + 1) * NARROWEST;
            let leaves_little = start + width + width / 2 > coefficients;
            let end = if leaves_little { coefficients } else { start + width };
            let octaves = log2_256ths((start + end) as u64 * self.sample_rate) - pivot;
            self.bands.push(Band { start: start as u16, end: end as u16, octaves });
            start = end;
        }
    }
}

impl std::ops::Deref for Bands {
    type Target = [Band];

    fn deref(&self) -> &[Band] {
        &self.bands
    }
}
