//! One level of the transform, in either direction, on bands that are interleaved.
//!
//! One level turns each pair of samples into an average and a detail:
//! ```text
//! a[i] = (x[2i] + x[2i+1]) / 2
//! p[i] = (a[i-1] - a[i+1]) / 8        0 for Haar, and for a band of one average
//! d[i] = x[2i] - a[i] - p[i]
//! ```
//! Past a band's ends the averages continue in a straight line.
//!
//! Row `i` holds sample `i` of every band, in `width` whole vectors. A level then does the same thing to every column, in
//! place, whatever the length of the bands. It leaves averages in the even rows and details in the odd ones, so each pair
//! of rows is one row of the next level.

use std::marker::PhantomData;

use fearless_simd::{i32x8, prelude::*};

use super::square::Row;

/// What the lanes of a vector are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lanes {
    /// Each is a band of its own.
    Bands,
    /// They are the segments of one band: each goes on where the lane before it ends.
    Segments,
}

/// One direction of the transform, with vectors `V` of `N` samples.
#[derive(Clone, Copy)]
pub(super) struct Lifting<S, V, const N: usize> {
    simd: S,
    is_forward: bool,
    haar: bool,
    vector: PhantomData<V>,
}

impl<S: Simd, V: Row<S, N>, const N: usize> Lifting<S, V, N> {
    #[inline(always)]
    pub fn forward(simd: S, haar: bool) -> Self {
        Self { simd, is_forward: true, haar, vector: PhantomData }
    }

    #[inline(always)]
    pub fn inverse(simd: S, haar: bool) -> Self {
        Self { is_forward: false, ..Self::forward(simd, haar) }
    }

    /// Walks each column down its pairs of rows. Segments need two pairs at least.
    #[inline(always)]
    pub fn level(self, vectors: &mut [[i32; N]], width: usize, lanes: Lanes) {
        let last_pair = vectors.len() - 2 * width;
        if self.haar || last_pair == 0 {
            return self.level_without_predictions(vectors, width);
        }
        for column in 0..width {
            let places = [column, column + width];
            let (first, mut other) = self.open(vectors, places);
            let mut before = first + first - self.open(&vectors[2 * width..], places).0;
            if lanes == Lanes::Segments {
                let ends = self.open(&vectors[last_pair..], places).0;
                before = self.in_lane(0).select(before, ends.rotate_elements_right::<1>());
            }
            let mut here = first;
            let mut rest = &mut *vectors;
            // Two pairs to a turn, which halves what the loop itself costs.
            loop {
                let (pair, later) = rest.split_at_mut(2 * width);
                let (next_pair, later) = later.split_at_mut(2 * width);
                let (next, next_other) = self.open(next_pair, places);
                self.close(here, other, self.predict(before, next), pair, places);
                if later.len() < 4 * width {
                    let mut beyond = next + next - here;
                    if lanes == Lanes::Segments {
                        beyond = self.in_lane(N - 1).select(beyond, first.rotate_elements_left::<1>());
                    }
                    self.close(next, next_other, self.predict(here, beyond), next_pair, places);
                    break;
                }
                let (after, after_other) = self.open(later, places);
                self.close(next, next_other, self.predict(here, after), next_pair, places);
                before = next;
                here = after;
                other = after_other;
                rest = later;
            }
        }
    }

    #[inline(always)]
    fn level_without_predictions(self, mut vectors: &mut [[i32; N]], width: usize) {
        while let Some(pair) = vectors.split_off_mut(..2 * width) {
            for column in 0..width {
                let places = [column, column + width];
                let (average, other) = self.open(pair, places);
                self.close(average, other, V::splat(self.simd, 0), pair, places);
            }
        }
    }

    /// The three levels that split bands of eight samples into single ones. So short a column stays in registers.
    #[inline(always)]
    pub fn deepest_levels(self, vectors: &mut [[i32; N]]) {
        let width = vectors.len() / 8;
        for column in 0..width {
            let mut rows = [[0; N]; 8];
            for (index, row) in rows.iter_mut().enumerate() {
                *row = vectors[index * width + column];
            }
            self.level(&mut rows, if self.is_forward { 1 } else { 4 }, Lanes::Bands);
            self.level(&mut rows, 2, Lanes::Bands);
            self.level(&mut rows, if self.is_forward { 4 } else { 1 }, Lanes::Bands);
            for (index, row) in rows.iter().enumerate() {
                vectors[index * width + column] = *row;
            }
        }
    }

    /// The averages of a pair of rows, and what [`Self::close`] needs beside them.
    #[inline(always)]
    fn open(self, pair: &[[i32; N]], [even, odd]: [usize; 2]) -> (V, V) {
        let even = V::load_array_ref(self.simd, &pair[even]);
        let odd = V::load_array_ref(self.simd, &pair[odd]);
        if !self.is_forward {
            return (even, odd);
        }
        let sum = even + odd;
        // It is rounded to odd: rounding down would add up over the levels into a click.
        let average = (sum >> 1) | (sum & 1);
        (average, even - average)
    }

    #[inline(always)]
    fn close(self, average: V, other: V, prediction: V, pair: &mut [[i32; N]], [even, odd]: [usize; 2]) {
        if self.is_forward {
            average.store_array(&mut pair[even]);
            (other - prediction).store_array(&mut pair[odd]);
        } else {
            let offset = other + prediction;
            (average + offset).store_array(&mut pair[even]);
            (average - offset).store_array(&mut pair[odd]);
        }
    }

    #[inline(always)]
    fn predict(self, before: V, after: V) -> V {
        (before - after + 4) >> 3
    }

    #[inline(always)]
    fn in_lane(self, lane: usize) -> V::Mask {
        V::load_array(self.simd, std::array::from_fn(|index| index as i32)).simd_eq(lane as i32)
    }
}

impl<S: Simd> Lifting<S, i32x8<S>, 8> {
    /// Undoes the first level, where its averages are the first half of `block` and its details are all zero.
    #[inline(always)]
    pub fn level_without_details(self, block: &mut [i32]) {
        let count = block.len() / 2;
        block[count] = block[count - 1].wrapping_mul(2).wrapping_sub(block[count - 2]);
        let first_before = i32x8::splat(self.simd, block[0].wrapping_mul(2).wrapping_sub(block[1]));
        // From the end, so that no average is overwritten while it is needed.
        for at in (0..count / 8).rev().map(|vector| 8 * vector) {
            let load = |at: usize| i32x8::from_slice(self.simd, &block[at..][..8]);
            let here = load(at);
            let before = if at == 0 { first_before.slide::<7>(here) } else { load(at - 1) };
            let prediction = if self.haar { i32x8::splat(self.simd, 0) } else { self.predict(before, load(at + 1)) };
            let (early, late) = (here + prediction).interleave(here - prediction);
            early.combine(late).store_slice(&mut block[2 * at..][..16]);
        }
    }
}
