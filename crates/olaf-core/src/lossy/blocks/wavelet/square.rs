//! The vectors that the transform works on, and the transposition of a square of them.

use fearless_simd::{i32x4, i32x8, prelude::*};

use crate::simd::interleaved_halves;

/// A vector of `N` samples.
pub(super) trait Row<S: Simd, const N: usize>: SimdInt<S, Element = i32, Array = [i32; N]> {
    fn transposed(rows: [Self; N]) -> [Self; N];
}

impl<S: Simd> Row<S, 4> for i32x4<S> {
    #[inline(always)]
    fn transposed([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let (ac_low, ac_high) = a.interleave(c);
        let (bd_low, bd_high) = b.interleave(d);
        let (first, second) = ac_low.interleave(bd_low);
        let (third, fourth) = ac_high.interleave(bd_high);
        [first, second, third, fourth]
    }
}

impl<S: Simd> Row<S, 8> for i32x8<S> {
    /// The upper right quarter changes places with the lower left, and then each quarter is transposed.
    #[inline(always)]
    fn transposed(mut rows: [Self; 8]) -> [Self; 8] {
        for upper in 0..4 {
            let (upper_left, upper_right) = rows[upper].split();
            let (lower_left, lower_right) = rows[upper + 4].split();
            rows[upper] = upper_left.combine(lower_left);
            rows[upper + 4] = upper_right.combine(lower_right);
        }
        for [a, b, c, d] in rows.as_chunks_mut().0 {
            let (ac_low, ac_high) = interleaved_halves(*a, *c);
            let (bd_low, bd_high) = interleaved_halves(*b, *d);
            (*a, *b) = interleaved_halves(ac_low, bd_low);
            (*c, *d) = interleaved_halves(ac_high, bd_high);
        }
        rows
    }
}
