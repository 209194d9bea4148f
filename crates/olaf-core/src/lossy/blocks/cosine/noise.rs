//! Fill's noise: one magnitude, with signs at random. It comes from the packet alone, so every decoder makes the same.

use super::direction::Direction;
use crate::lossy::blocks::values::Values;

/// Odd numbers with well-mixed bits.
const SPREADER: u32 = 0x9E37_79B1;
const MIXER: u32 = 0x85EB_CA6B;
const SIGN_BIT: u32 = 1 << 31;

#[inline(always)]
pub(super) fn seed(levels: &[u8], values: &Values, channel: usize) -> u32 {
    let sum = values.used().iter().fold(0u32, |sum, &number| sum.wrapping_add(number as u32));
    let numbers = levels.iter().map(|&level| u32::from(level)).chain([sum, channel as u32]);
    numbers.fold(0, |seed, number| seed.wrapping_add(number).wrapping_mul(MIXER))
}

#[inline(always)]
pub(super) fn replace_zeros(band: &mut [f32], amplitude: f32, seed: u32) {
    for (index, coefficient) in band.iter_mut().enumerate() {
        let noise = with_sign(amplitude, random_sign(seed, index));
        *coefficient = if *coefficient == 0.0 { noise } else { *coefficient };
    }
}

/// Noise for both parts of a band.
///
/// Two noises of their own would add up in the left where they cancel in the right, and so leave each channel with peaks
/// and holes. This noise has one magnitude throughout the left, and one throughout the right. Their signs agree as often
/// as the band's direction needs.
pub(super) struct PairNoise {
    /// For a zero of either part, where the other has a value.
    amplitudes: [f32; 2],
    /// For a zero of both parts: the two numbers that give left and right the same sign, and those that do not.
    agreeing: [f32; 2],
    opposed: [f32; 2],
    /// In parts of 2^32.
    agreeing_share: u32,
}

impl PairNoise {
    /// The contour will multiply the minor part by `minor_gain` times what it does the major one.
    #[inline(always)]
    pub fn new(amplitudes: [f32; 2], minor_gain: f32, direction: Direction) -> Self {
        let (to_left, to_right) = direction.pan();
        let minor_amplitude = amplitudes[1] * minor_gain;
        let major_power = amplitudes[0] * amplitudes[0];
        let minor_power = minor_amplitude * minor_amplitude;
        let left = (to_left * to_left * major_power + to_right * to_right * minor_power).sqrt();
        let right = (to_right * to_right * major_power + to_left * to_left * minor_power).sqrt();
        let correlation = to_left * to_right * (major_power - minor_power) / (left * right).max(f32::MIN_POSITIVE);
        let parts = |right: f32| [to_left * left + to_right * right, (to_right * left - to_left * right) / minor_gain];
        let agreeing_share = ((0.5 + 0.5 * correlation) * u32::MAX as f32) as u32;
        Self { amplitudes, agreeing: parts(right), opposed: parts(-right), agreeing_share }
    }

    #[inline(always)]
    pub fn replace_zeros(&self, major: &mut [f32], minor: &mut [f32], seeds: [u32; 2]) {
        for (index, (major, minor)) in major.iter_mut().zip(minor).enumerate() {
            // These numbers lie evenly, so that even a narrow band gets its share of each kind.
            let agrees = spread(seeds[1], index) < self.agreeing_share;
            let for_both = if agrees { self.agreeing } else { self.opposed };
            let noise = if *major == 0.0 && *minor == 0.0 { for_both } else { self.amplitudes };
            let sign = random_sign(seeds[0], index);
            *major = if *major == 0.0 { with_sign(noise[0], sign) } else { *major };
            *minor = if *minor == 0.0 { with_sign(noise[1], sign) } else { *minor };
        }
    }
}

#[inline(always)]
fn spread(seed: u32, index: usize) -> u32 {
    seed.wrapping_add(index as u32).wrapping_mul(SPREADER)
}

/// [`SIGN_BIT`] or 0.
#[inline(always)]
fn random_sign(seed: u32, index: usize) -> u32 {
    let spread = spread(seed, index);
    (spread ^ spread >> 15).wrapping_mul(MIXER) & SIGN_BIT
}

#[inline(always)]
fn with_sign(number: f32, sign: u32) -> f32 {
    f32::from_bits(number.to_bits() ^ sign)
}
