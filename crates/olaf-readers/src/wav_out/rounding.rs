//! Floats into integers, with ties to even.
//!
//! Adding a large number rounds a float, and leaves the integer in its low bits. That vectorizes, and a cast does not.

use fearless_simd::{Level, dispatch};

/// Replaces `integers` with `floats` at a depth of `bits`, in the top bits. Returns how many were clipped.
pub fn round(floats: &[f32], bits: u32, integers: &mut Vec<i32>) -> u64 {
    integers.resize(floats.len(), 0);
    if bits <= 16 {
        dispatch!(Level::new(), _ => round_with(rounded_in_single, floats, bits, integers))
    } else {
        dispatch!(Level::new(), _ => round_with(rounded_in_double, floats, bits, integers))
    }
}

#[inline(always)]
fn round_with(rounded: impl Fn(f32, u32) -> i32, floats: &[f32], bits: u32, integers: &mut [i32]) -> u64 {
    let half_step = 1.0 / (1u64 << bits) as f64;
    let unclipped = (-1.0 - half_step) as f32..(1.0 - half_step) as f32;
    let mut clipped = 0;
    for (integer, sample) in integers.iter_mut().zip(floats) {
        *integer = rounded(*sample, bits);
        clipped += u32::from(!unclipped.contains(sample));
    }
    clipped.into()
}

#[inline(always)]
fn rounded_in_single(sample: f32, bits: u32) -> i32 {
    const ROUNDER: f32 = (3 << 22) as f32;
    let scale = (1 << (bits - 1)) as f32;
    let scaled = sample * scale;
    let scaled = if scaled < scale - 1.0 { scaled } else { scale - 1.0 };
    let scaled = if scaled > -scale { scaled } else { -scale };
    ((scaled + ROUNDER).to_bits() as i32) << (32 - bits)
}

#[inline(always)]
fn rounded_in_double(sample: f32, bits: u32) -> i32 {
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let scale = f64::from(1u32 << (bits - 1));
    let scaled = f64::from(sample) * scale;
    let scaled = if scaled < scale - 1.0 { scaled } else { scale - 1.0 };
    let scaled = if scaled > -scale { scaled } else { -scale };
    ((scaled + ROUNDER).to_bits() as i32) << (32 - bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_depth_agrees_with_plain_rounding_and_counts_what_it_clips() {
        for bits in [8, 16, 24, 32] {
            let scale = (1u64 << (bits - 1)) as f64;
            let near_ties = (-9..9).map(|quarter| (f64::from(quarter) / 4.0 / scale) as f32);
            let floats: Vec<_> = near_ties.chain([0.3, -0.99, -1.0, 1.0, 1.5, -40.0]).collect();
            let plain = |&sample: &f32| (f64::from(sample) * scale).round_ties_even().clamp(-scale, scale - 1.0) as i32;
            let mut integers = Vec::new();
            assert_eq!(round(&floats, bits, &mut integers), 3);
            assert_eq!(integers, floats.iter().map(|sample| plain(sample) << (32 - bits)).collect::<Vec<_>>());
        }
    }
}
