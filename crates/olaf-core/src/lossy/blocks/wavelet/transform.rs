//! The Olaf transform: a full wavelet packet of the 2/6 or the Haar wavelet, in fixed point.
//!
//! A level works on whole vectors, as `lifting.rs` has it. The first levels have too few bands to fill one, so they take
//! their lanes from the block's segments, as `segments.rs` lays those out. No level then has to shuffle its samples.

use fearless_simd::{i32x4, i32x8, prelude::*};

use super::lifting::{Lanes, Lifting};
use super::order::FrequencyOrder;
use super::segments;
use super::square::Row;
use crate::simd::vectorized;

/// A shorter block has too few samples for each of eight segments, and is cut into four.
const LEAST_FOR_EIGHT_LANES: usize = 128;
/// Those of [`Lifting::deepest_levels`].
const DEEPEST_LEVELS: u32 = 3;

/// Transforms blocks, whose lengths are powers of two from 32 up.
pub struct Transform {
    order: FrequencyOrder,
}

impl Transform {
    /// Makes room for blocks of up to `max_size` samples.
    pub fn new(max_size: usize) -> Self {
        Self { order: FrequencyOrder::new(max_size) }
    }

    /// Turns `block` into `coefficients`: band after band, lowest frequency first. `block` is spoilt.
    pub fn forward(&mut self, block: &mut [i32], levels: u32, haar: bool, coefficients: &mut [i32]) {
        let coefficients = &mut coefficients[..block.len()];
        if block.len() < LEAST_FOR_EIGHT_LANES {
            vectorized!(simd => self.split::<_, i32x4<_>, 4>(simd, block, levels, haar, coefficients));
        } else {
            vectorized!(simd => self.split::<_, i32x8<_>, 8>(simd, block, levels, haar, coefficients));
        }
    }

    /// Turns `coefficients` back into `block`. They are spoilt.
    pub fn inverse(&mut self, coefficients: &mut [i32], levels: u32, haar: bool, block: &mut [i32]) {
        let coefficients = &mut coefficients[..block.len()];
        if block.len() < LEAST_FOR_EIGHT_LANES {
            vectorized!(simd => self.merge::<_, i32x4<_>, 4>(simd, coefficients, levels, haar, block));
        } else {
            vectorized!(simd => self.merge::<_, i32x8<_>, 8>(simd, coefficients, levels, haar, block));
        }
    }

    /// [`Self::inverse`] at full depth, where `coefficients` are only the lowest 32 or more, and all others are zero.
    ///
    /// The lower half of the spectrum is the transform of the first level's averages, and the upper half that of its
    /// details. So these make a shorter block of averages, and the levels above that have no details to add.
    pub fn inverse_of_lowest(&mut self, coefficients: &mut [i32], haar: bool, block: &mut [i32]) {
        let mut size = coefficients.len();
        self.inverse(coefficients, size.ilog2(), haar, &mut block[..size]);
        while size < block.len() {
            size *= 2;
            vectorized!(simd => Lifting::inverse(simd, haar).level_without_details(&mut block[..size]));
        }
    }

    #[inline(always)]
    fn split<S: Simd, V: Row<S, N>, const N: usize>(
        &mut self,
        simd: S,
        block: &mut [i32],
        levels: u32,
        haar: bool,
        coefficients: &mut [i32],
    ) {
        let lifting = Lifting::<S, V, N>::forward(simd, haar);
        let deepest_levels = if block.len() == 1 << levels { DEEPEST_LEVELS } else { 0 };
        let vectors = block.as_chunks_mut().0;
        let spare = coefficients.as_chunks_mut().0;
        segments::cut::<S, V, N>(simd, vectors, spare);
        for level in 0..levels.min(N.ilog2()) {
            lifting.level(spare, 1 << level, Lanes::Segments);
        }
        segments::join::<S, V, N>(simd, spare, vectors);
        for level in N.ilog2()..levels - deepest_levels {
            lifting.level(vectors, (1 << level) / N, Lanes::Bands);
        }
        if deepest_levels > 0 {
            lifting.deepest_levels(vectors);
        }
        self.order.gather::<S, V, N>(simd, block, levels, coefficients);
    }

    #[inline(always)]
    fn merge<S: Simd, V: Row<S, N>, const N: usize>(
        &mut self,
        simd: S,
        coefficients: &mut [i32],
        levels: u32,
        haar: bool,
        block: &mut [i32],
    ) {
        let lifting = Lifting::<S, V, N>::inverse(simd, haar);
        let deepest_levels = if block.len() == 1 << levels { DEEPEST_LEVELS } else { 0 };
        self.order.scatter::<S, V, N>(simd, coefficients, levels, block);
        let vectors = block.as_chunks_mut().0;
        let spare = coefficients.as_chunks_mut().0;
        if deepest_levels > 0 {
            lifting.deepest_levels(vectors);
        }
        for level in (N.ilog2()..levels - deepest_levels).rev() {
            lifting.level(vectors, (1 << level) / N, Lanes::Bands);
        }
        segments::cut::<S, V, N>(simd, vectors, spare);
        for level in (0..levels.min(N.ilog2())).rev() {
            lifting.level(spare, 1 << level, Lanes::Segments);
        }
        segments::join::<S, V, N>(simd, spare, vectors);
    }
}
