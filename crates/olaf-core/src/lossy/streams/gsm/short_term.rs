//! The short-term predictor: the shape of the spectrum, as a lattice filter of eight reflection coefficients.
//! These are sections 4.2.4 to 4.2.10 and 4.3.4 of the standard.

use std::ops::Range;

use super::arithmetic::{div, dot, mult, mult_r, norm, peak};
use super::frame::{FRAME_SAMPLES, ORDER};

/// A log-area ratio's code is `SLOPES × ratio + OFFSETS`, from `−MIDDLES` up to under `MIDDLES`.
const SLOPES: [i16; ORDER] = [20480, 20480, 20480, 20480, 13964, 15360, 8534, 9036];
const OFFSETS: [i16; ORDER] = [0, 0, 2048, -2560, 94, -1792, -341, -1144];
const MIDDLES: [i16; ORDER] = [32, 32, 16, 16, 8, 8, 4, 4];
const INVERSE_SLOPES: [i16; ORDER] = [13107, 13107, 13107, 13107, 19223, 17476, 31454, 29708];

/// The stretches of a frame. The filter moves from the last frame's ratios to its own, a quarter with each.
const STRETCHES: [Range<usize>; 4] = [0..13, 13..27, 27..40, 40..FRAME_SAMPLES];

/// Finds a frame's coded log-area ratios. As the standard has it, the samples lose the low bits that its sums drop.
#[inline(always)]
pub(super) fn fit(samples: &mut [i16; FRAME_SAMPLES]) -> [u8; ORDER] {
    let reflections = reflections(autocorrelation(samples));
    std::array::from_fn(|index| {
        let scaled = mult(SLOPES[index], log_area(reflections[index])).saturating_add(OFFSETS[index]);
        let code = scaled.saturating_add(256) >> 9;
        (code.clamp(-MIDDLES[index], MIDDLES[index] - 1) + MIDDLES[index]) as u8
    })
}

#[inline(always)]
fn autocorrelation(samples: &mut [i16; FRAME_SAMPLES]) -> [i32; ORDER + 1] {
    let peak = peak(samples);
    let shift = if peak == 0 { 0 } else { 4u32.saturating_sub(norm(i32::from(peak) << 16)) };
    if shift > 0 {
        samples.iter_mut().for_each(|sample| *sample = mult_r(*sample, 16384 >> (shift - 1)));
    }
    let sums = std::array::from_fn(|lag| dot(&samples[lag..], &samples[..]) << 1);
    samples.iter_mut().for_each(|sample| *sample <<= shift);
    sums
}

/// Schur's recursion.
fn reflections(autocorrelation: [i32; ORDER + 1]) -> [i16; ORDER] {
    let mut reflections = [0; ORDER];
    if autocorrelation[0] == 0 {
        return reflections;
    }
    let shift = norm(autocorrelation[0]);
    let mut forward = autocorrelation.map(|sum| ((sum << shift) >> 16) as i16);
    let mut backward = forward;
    for (stage, reflection) in reflections.iter_mut().enumerate() {
        let magnitude = forward[1].saturating_abs();
        if forward[0] < magnitude {
            break;
        }
        let quotient = div(magnitude, forward[0]);
        *reflection = if forward[1] > 0 { -quotient } else { quotient };
        forward[0] = forward[0].saturating_add(mult_r(forward[1], *reflection));
        for lag in 1..ORDER - stage {
            forward[lag] = forward[lag + 1].saturating_add(mult_r(backward[lag], *reflection));
            backward[lag] = backward[lag].saturating_add(mult_r(forward[lag + 1], *reflection));
        }
    }
    reflections
}

/// Three straight pieces stand in for the logarithm.
fn log_area(reflection: i16) -> i16 {
    let magnitude = match reflection.saturating_abs() {
        low @ ..22118 => low >> 1,
        middle @ ..31130 => middle - 11059,
        high => (high - 26112) << 2,
    };
    magnitude * reflection.signum()
}

/// The inverse of [`log_area`].
fn reflection(log_area: i16) -> i16 {
    let magnitude = match log_area.saturating_abs() {
        low @ ..11059 => low << 1,
        middle @ ..20070 => middle + 11059,
        high => (high >> 2).saturating_add(26112),
    };
    magnitude * log_area.signum()
}

/// [`mult_r`] for a result of [`reflection`]. That is never −32768, so the product need not be saturated.
#[inline(always)]
fn reflected(reflection: i16, sample: i16) -> i16 {
    ((i32::from(reflection) * i32::from(sample) + (1 << 14)) >> 15) as i16
}

/// The encoder's filter, or the decoder's inverse of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Lattice {
    log_areas: [i16; ORDER],
    delays: [i16; ORDER + 1],
}

impl Lattice {
    /// Moves on to a frame, and returns the reflection coefficients for each of its [`STRETCHES`].
    fn start_frame(&mut self, codes: [u8; ORDER]) -> [[i16; ORDER]; 4] {
        let new: [i16; ORDER] = std::array::from_fn(|index| {
            let scaled = ((i16::from(codes[index]) - MIDDLES[index]) << 10).saturating_sub(OFFSETS[index] << 1);
            let half = mult_r(INVERSE_SLOPES[index], scaled);
            half.saturating_add(half)
        });
        let old = std::mem::replace(&mut self.log_areas, new);
        let blends: [fn(i16, i16) -> i16; 4] = [
            |old, new| (old >> 2) + (new >> 2) + (old >> 1),
            |old, new| (old >> 1) + (new >> 1),
            |old, new| (old >> 2) + (new >> 2) + (new >> 1),
            |_, new| new,
        ];
        blends.map(|blend| std::array::from_fn(|index| reflection(blend(old[index], new[index]))))
    }

    /// Replaces speech with what the predictor leaves of it.
    #[inline(always)]
    pub fn analyse(&mut self, codes: [u8; ORDER], samples: &mut [i16; FRAME_SAMPLES]) {
        let reflections = self.start_frame(codes);
        // No stage feeds back, so each can run over the whole frame, which vectorizes. `backward` is one sample late.
        let mut backward = [0; FRAME_SAMPLES + 1];
        backward[1..].copy_from_slice(samples);
        for stage in 0..ORDER {
            backward[0] = std::mem::replace(&mut self.delays[stage], backward[FRAME_SAMPLES]);
            let late = backward;
            for (stretch, reflections) in STRETCHES.into_iter().zip(&reflections) {
                for frame in stretch {
                    backward[frame + 1] = late[frame].saturating_add(reflected(reflections[stage], samples[frame]));
                    samples[frame] = samples[frame].saturating_add(reflected(reflections[stage], late[frame]));
                }
            }
        }
    }

    /// The inverse of [`Self::analyse`].
    pub fn synthesise(&mut self, codes: [u8; ORDER], samples: &mut [i16; FRAME_SAMPLES]) {
        let mut delays = self.delays;
        for (stretch, reflections) in STRETCHES.into_iter().zip(self.start_frame(codes)) {
            for sample in &mut samples[stretch] {
                for stage in (0..ORDER).rev() {
                    *sample = sample.saturating_sub(reflected(reflections[stage], delays[stage]));
                    delays[stage + 1] = delays[stage].saturating_add(reflected(reflections[stage], *sample));
                }
                delays[0] = *sample;
            }
        }
        self.delays = delays;
    }
}
