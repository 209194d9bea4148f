//! Fill: noise in place of dropped coefficients, up to the energy that their band lacks.
//!
//! The noise comes from the packet alone, so every decoder makes the same.

use super::bands::{Band, energy};
use super::contents::{Contents, FILL_UNITS, Shaping, exp2_eighths};
use super::envelope::FLOOR;
use super::tns;
use crate::lossy::blocks::values::Values;
use crate::simd::vectorized;

/// Among survivors the noise stays under this share of a step at Quantize 100. A band's level is only known to 3 dB, so
/// what it seems to lack may be far more than was dropped.
const LOUDEST_NOISE: f32 = 0.3;
/// Odd numbers with well-mixed bits.
const SPREADER: u32 = 0x9E37_79B1;
const MIXER: u32 = 0x85EB_CA6B;

/// Which part of its unit a channel is.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Alone,
    Mid,
    Side,
}

/// `spectrum` holds the channel's values times their step.
pub(super) fn fill(
    spectrum: &mut [f32],
    contents: &Contents,
    channel: usize,
    shaping: &Shaping,
    role: Role,
    bands: &[Band],
) {
    let envelope = &shaping.envelope;
    let tns_range = tns::range(spectrum.len(), contents.contour.doublings);
    let tns_gain = shaping.tns.power_gain();
    let gain = (contents.fill as f32 / FILL_UNITS as f32).sqrt();
    let loudest = LOUDEST_NOISE * exp2_eighths(shaping.step + 8 * shaping.fineness as i32);
    let levels = &envelope.levels[..envelope.count];
    vectorized!(_ => {
        let seed = seed(levels, &contents.channels[channel].values, channel);
        for (index, (&band, &level)) in bands.iter().zip(levels).enumerate().filter(|(_, (_, level))| **level > 0) {
            let share = match role {
                Role::Alone => 1.0,
                Role::Mid => 1.0 - envelope.side_share(index),
                Role::Side => envelope.side_share(index),
            };
            let range = band.range();
            let mut power = share * exp2_eighths(8 * (i32::from(level) + FLOOR) - 2 * contents.contour.eighths(band, level));
            if tns_range.contains(&range.start) {
                power /= tns_gain;
            }
            let amplitude = gain * missing_amplitude(&spectrum[range.clone()], power, loudest);
            replace_zeros(&mut spectrum[range.clone()], amplitude, seed.wrapping_add(range.start as u32));
        }
    });
}

#[inline(always)]
fn seed(levels: &[u8], values: &Values, channel: usize) -> u32 {
    let sum = values.used().iter().fold(0u32, |sum, &number| sum.wrapping_add(number as u32));
    let numbers = levels.iter().map(|&level| u32::from(level)).chain([sum, channel as u32]);
    numbers.fold(0, |seed, number| seed.wrapping_add(number).wrapping_mul(MIXER))
}

/// What each zero would need, to bring the band to this mean `power`.
#[inline(always)]
fn missing_amplitude(band: &[f32], power: f32, loudest: f32) -> f32 {
    let width = band.len() as f32;
    let zeros = band.iter().map(|&coefficient| u32::from(coefficient == 0.0)).sum::<u32>() as f32;
    let missing_energy = power * width - energy(band);
    let amplitude = (missing_energy.max(0.0) / zeros.max(1.0)).sqrt();
    if zeros < width { amplitude.min(loudest) } else { amplitude }
}

#[inline(always)]
fn replace_zeros(band: &mut [f32], amplitude: f32, seed: u32) {
    const SIGN_BIT: u32 = 1 << 31;
    for (index, coefficient) in band.iter_mut().enumerate() {
        let spread = seed.wrapping_add(index as u32).wrapping_mul(SPREADER);
        let sign = (spread ^ spread >> 15).wrapping_mul(MIXER) & SIGN_BIT;
        let noise = f32::from_bits(amplitude.to_bits() | sign);
        *coefficient = if *coefficient == 0.0 { noise } else { *coefficient };
    }
}
