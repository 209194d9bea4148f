//! Regular pulse excitation: what both predictors leave is sent as every third sample, in three bits each. These are
//! sections 4.2.13 to 4.2.17 of the standard.

use super::arithmetic::{dot, mult, mult_r, peak, saturated};
use super::frame::{PULSES, SUBFRAME_SAMPLES, Subframe};
use super::long_term::Excitation;

const SPACING: usize = 3;
const GRIDS: usize = 4;
/// The low-pass that comes before the thinning out. 8192 stands for 1.
const WEIGHTING: [i16; 11] = [-134, -374, 0, 2054, 5741, 8192, 5741, 2054, 0, -374, -134];
/// For each mantissa of the scale, its value and the inverse of that.
const MANTISSAS: [i16; 8] = [18431, 20479, 22527, 24575, 26623, 28671, 30719, 32767];
const INVERSE_MANTISSAS: [i16; 8] = [29128, 26215, 23832, 21846, 20165, 18725, 17476, 16384];

/// A subframe with the grid, the scale and the pulses for `residual`.
#[inline(always)]
pub(super) fn quantize(residual: &Excitation) -> Subframe {
    let mut padded = [0; SUBFRAME_SAMPLES + WEIGHTING.len() - 1];
    padded[WEIGHTING.len() / 2..][..SUBFRAME_SAMPLES].copy_from_slice(residual);
    let weighted: Excitation = std::array::from_fn(|index| saturated((dot(&padded[index..], &WEIGHTING) + 4096) >> 13));

    let on_grid = |grid: usize| -> [i16; PULSES] { std::array::from_fn(|pulse| weighted[grid + SPACING * pulse]) };
    let energy = |&grid: &usize| on_grid(grid).iter().map(|&sample| i32::from(sample >> 2).pow(2)).sum::<i32>();
    // Of equal grids the first wins, and `max_by_key` takes the last.
    let grid = (0..GRIDS).rev().max_by_key(energy).unwrap_or(0);
    let samples = on_grid(grid);

    let peak = peak(&samples);
    let octaves = (i16::BITS - (peak >> 9).leading_zeros()) as i16;
    let scale = ((peak >> (octaves + 5)) + (octaves << 3)) as u8;
    let (exponent, mantissa) = split_scale(scale);
    let code = |sample: i16| ((mult(sample << (6 - exponent), INVERSE_MANTISSAS[mantissa]) >> 12) + 4) as u8;
    Subframe { grid: grid as u8, scale, pulses: samples.map(code), ..Subframe::default() }
}

/// The subframe's pulses in their places, with zeros between.
pub(super) fn dequantize(subframe: &Subframe) -> Excitation {
    let (exponent, mantissa) = split_scale(subframe.scale);
    let shift = 6 - exponent;
    let half_step = (1 << shift) >> 1;
    let mut excitation = [0; SUBFRAME_SAMPLES];
    let places = excitation[subframe.grid.into()..].iter_mut().step_by(SPACING);
    for (sample, &code) in places.zip(&subframe.pulses) {
        let level = (2 * i16::from(code) - 7) << 12;
        *sample = mult_r(MANTISSAS[mantissa], level).saturating_add(half_step) >> shift;
    }
    excitation
}

/// The scale is a small float. Returns its exponent, from −4 to 6, and the three bits under its mantissa's leading one.
fn split_scale(scale: u8) -> (i32, usize) {
    let mut exponent = (i32::from(scale >> 3) - 1).max(0);
    let mut mantissa = usize::from(scale) - 8 * exponent as usize;
    while mantissa < 8 {
        mantissa = 2 * mantissa + 1;
        exponent -= 1;
    }
    (exponent, mantissa - 8)
}
