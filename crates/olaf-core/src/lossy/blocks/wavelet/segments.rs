//! Cuts a block into as many segments as a vector has lanes, and puts those side by side.
//!
//! ```text
//! the block      0 1 2 3 4 5 6 7 | 8 9 10 11 12 13 14 15 | 16 17 … 23 | 24 25 … 31
//!
//! as segments    [0 8 16 24]  [1 9 17 25]  [2 10 18 26]  …  [7 15 23 31]
//! ```
//!
//! Neighbours in time are then in the same lane of neighbouring vectors. Both ways move squares of `N` by `N` samples.

use fearless_simd::prelude::*;

use super::square::Row;

#[inline(always)]
pub(super) fn cut<S: Simd, V: Row<S, N>, const N: usize>(simd: S, block: &[[i32; N]], segments: &mut [[i32; N]]) {
    let squares = segments.as_chunks_mut::<N>().0;
    let count = squares.len();
    for (index, square) in squares.iter_mut().enumerate() {
        let mut rows = [V::splat(simd, 0); N];
        for (segment, row) in rows.iter_mut().enumerate() {
            *row = V::load_array_ref(simd, &block[segment * count + index]);
        }
        for (row, out) in V::transposed(rows).into_iter().zip(square) {
            row.store_array(out);
        }
    }
}

/// Undoes [`cut`].
#[inline(always)]
pub(super) fn join<S: Simd, V: Row<S, N>, const N: usize>(simd: S, segments: &[[i32; N]], block: &mut [[i32; N]]) {
    let squares = segments.as_chunks::<N>().0;
    for (index, square) in squares.iter().enumerate() {
        let mut rows = [V::splat(simd, 0); N];
        for (row, samples) in rows.iter_mut().zip(square) {
            *row = V::load_array_ref(simd, samples);
        }
        for (segment, row) in V::transposed(rows).into_iter().enumerate() {
            row.store_array(&mut block[segment * squares.len() + index]);
        }
    }
}
