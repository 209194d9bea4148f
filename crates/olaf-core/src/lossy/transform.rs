//! The Olaf transform: a full wavelet packet of the 2/6 or the Haar wavelet, in fixed point.
//!
//! One level turns each pair of samples into an average and a detail:
//! ```text
//! a[i] = (x[2i] + x[2i+1]) / 2
//! p[i] = (a[i-1] - a[i+1]) / 8        0 for Haar, and for a band of one average
//! d[i] = x[2i] - a[i] - p[i]
//! ```
//! Past a band's ends the averages continue in a straight line.
//!
//! The bands are kept interleaved: with `B` bands, row `i` holds sample `i` of each of them. A level
//! then does the same thing to every column, in place, whatever the length of the bands.

use fearless_simd::{i32x8, i64x4, prelude::*};

use crate::simd::vectorized;

/// The most levels that a block can have: 8192 samples, split down to single ones.
pub(crate) const MAX_LEVELS: u32 = 13;
const LANES: usize = 8;

/// The column of the band that is `k`-th in frequency, for `MAX_LEVELS` levels. Splitting a detail
/// band mirrors its spectrum, hence the Gray code; the first split is the lowest bit of a column.
static COLUMNS: [u16; 1 << MAX_LEVELS] = {
    let mut columns = [0; 1 << MAX_LEVELS];
    let mut k = 0u16;
    while (k as usize) < columns.len() {
        columns[k as usize] = (k ^ (k >> 1)).reverse_bits() >> (16 - MAX_LEVELS);
        k += 1;
    }
    columns
};

/// Scratch space for transforming blocks, whose lengths are powers of two from 16 up.
pub struct Transform {
    /// With a spare vector at each end for the extrapolated averages.
    averages: Vec<i32>,
    details: Vec<i32>,
}

impl Transform {
    /// Makes room for blocks of up to `max_size` samples.
    pub fn new(max_size: usize) -> Self {
        Self { averages: vec![0; max_size / 2 + 2 * LANES], details: vec![0; max_size / 2] }
    }

    /// Turns `block` into `coefficients`: band after band, lowest frequency first. `block` is spoilt.
    pub fn forward(&mut self, block: &mut [i32], levels: u32, haar: bool, coefficients: &mut [i32]) {
        vectorized!(simd => for level in 0..levels {
            match level {
                0 => self.split_narrow::<_, 1>(simd, block, haar),
                1 => self.split_narrow::<_, 2>(simd, block, haar),
                2 => self.split_narrow::<_, 4>(simd, block, haar),
                _ => split_wide(simd, block, 1 << (level - 3), haar),
            }
        });
        let last = block.len() - 1;
        for_each_place(block.len(), levels, &mut *coefficients, |c, at| *c = block[at & last]);
    }

    /// Turns `coefficients` back into `block`. Those missing from the end are zero.
    pub fn inverse(&mut self, coefficients: &[i32], levels: u32, haar: bool, block: &mut [i32]) {
        block.fill(0);
        if coefficients.is_empty() {
            return;
        }
        let last = block.len() - 1;
        for_each_place(block.len(), levels, coefficients, |c, at| block[at & last] = *c);
        vectorized!(simd => for level in (0..levels).rev() {
            match level {
                0 => self.merge_narrow::<_, 1>(simd, block, haar),
                1 => self.merge_narrow::<_, 2>(simd, block, haar),
                2 => self.merge_narrow::<_, 4>(simd, block, haar),
                _ => merge_wide(simd, block, 1 << (level - 3), haar),
            }
        });
    }

    /// A level whose rows of `B` are narrower than a vector.
    #[inline(always)]
    fn split_narrow<S: Simd, const B: usize>(&mut self, simd: S, block: &mut [i32], haar: bool) {
        let half = block.len() / 2;
        for (pairs, (a, d)) in block.as_chunks::<16>().0.iter().zip(self.halves()) {
            let (even, odd) = unzip::<S, B>(simd, pairs);
            let average = average(even, odd);
            average.store_array(a);
            (even - average).store_array(d);
        }
        for (pairs, [before, a, after, d]) in block.as_chunks_mut::<16>().0.iter_mut().zip(self.rows::<B>(half)) {
            let p = predict(load(simd, before), load(simd, after), haar);
            zip::<S, B>(load(simd, a), load(simd, d) - p, pairs);
        }
    }

    #[inline(always)]
    fn merge_narrow<S: Simd, const B: usize>(&mut self, simd: S, block: &mut [i32], haar: bool) {
        let half = block.len() / 2;
        for (pairs, (a, d)) in block.as_chunks::<16>().0.iter().zip(self.halves()) {
            let (average, detail) = unzip::<S, B>(simd, pairs);
            average.store_array(a);
            detail.store_array(d);
        }
        for (pairs, [before, a, after, d]) in block.as_chunks_mut::<16>().0.iter_mut().zip(self.rows::<B>(half)) {
            let offset = load(simd, d) + predict(load(simd, before), load(simd, after), haar);
            zip::<S, B>(load(simd, a) + offset, load(simd, a) - offset, pairs);
        }
    }

    #[inline(always)]
    fn halves(&mut self) -> impl Iterator<Item = (&mut Lanes, &mut Lanes)> {
        self.averages[LANES..].as_chunks_mut().0.iter_mut().zip(self.details.as_chunks_mut().0)
    }

    /// Extrapolates the `half` averages, and yields the rows before, at and after each, with its details.
    #[inline(always)]
    fn rows<const B: usize>(&mut self, half: usize) -> impl Iterator<Item = [&Lanes; 4]> {
        let a = &mut self.averages;
        let end = LANES + half;
        for column in 0..B {
            a[LANES - B + column] = a[LANES + column].wrapping_mul(2).wrapping_sub(a[LANES + B + column]);
            a[end + column] = a[end - B + column].wrapping_mul(2).wrapping_sub(a[end - 2 * B + column]);
        }
        let from = |start: usize| self.averages[start..].as_chunks().0.iter();
        let rows = from(LANES - B).zip(from(LANES)).zip(from(LANES + B)).zip(self.details.as_chunks().0);
        rows.map(|(((before, a), after), d)| [before, a, after, d])
    }
}

type Lanes = [i32; LANES];

#[inline(always)]
fn load<S: Simd>(simd: S, lanes: &Lanes) -> i32x8<S> {
    i32x8::load_array_ref(simd, lanes)
}

/// Calls `visit` with each coefficient, in frequency order, and its place in the interleaved block.
#[inline(always)]
fn for_each_place<C>(
    size: usize,
    levels: u32,
    coefficients: impl IntoIterator<Item = C>,
    mut visit: impl FnMut(C, usize),
) {
    let row_bits = size.ilog2() - levels;
    let column = |column: u16| usize::from(column) >> (MAX_LEVELS - levels);
    if row_bits == 0 {
        coefficients.into_iter().zip(&COLUMNS).for_each(|(c, &place)| visit(c, column(place)));
    } else {
        for (index, c) in coefficients.into_iter().enumerate() {
            let row = index & ((1 << row_bits) - 1);
            visit(c, (row << levels) + column(COLUMNS[index >> row_bits]));
        }
    }
}

/// Half the sum, rounded to odd: rounding down would add up over the levels into a click.
#[inline(always)]
fn average<S: Simd>(even: i32x8<S>, odd: i32x8<S>) -> i32x8<S> {
    let sum = even + odd;
    (sum >> 1) | (sum & 1)
}

#[inline(always)]
fn predict<S: Simd>(before: i32x8<S>, after: i32x8<S>, haar: bool) -> i32x8<S> {
    ((before - after + 4) >> 3) & if haar { 0 } else { -1 }
}

/// A level whose rows are `width` whole vectors.
#[inline(always)]
fn split_wide<S: Simd>(simd: S, block: &mut [i32], width: usize, haar: bool) {
    let vectors = block.as_chunks_mut::<LANES>().0;
    for rows in vectors.chunks_exact_mut(2 * width) {
        let (evens, odds) = rows.split_at_mut(width);
        for (even, odd) in evens.iter_mut().zip(odds) {
            let a = average(load(simd, even), load(simd, odd));
            (load(simd, even) - a).store_array(odd);
            a.store_array(even);
        }
    }
    if !haar {
        lift::<S, false>(simd, vectors, width);
    }
}

#[inline(always)]
fn merge_wide<S: Simd>(simd: S, block: &mut [i32], width: usize, haar: bool) {
    let vectors = block.as_chunks_mut::<LANES>().0;
    if !haar {
        lift::<S, true>(simd, vectors, width);
    }
    for rows in vectors.chunks_exact_mut(2 * width) {
        let (evens, odds) = rows.split_at_mut(width);
        for (even, odd) in evens.iter_mut().zip(odds) {
            let (a, offset) = (load(simd, even), load(simd, odd));
            (a + offset).store_array(even);
            (a - offset).store_array(odd);
        }
    }
}

/// Takes the predictions made from the even rows off the odd rows, or with `ADD` puts them back.
#[inline(always)]
fn lift<S: Simd, const ADD: bool>(simd: S, vectors: &mut [Lanes], width: usize) {
    let pair = 2 * width;
    if vectors.len() < 2 * pair {
        return;
    }
    for column in 0..width {
        let mut here = load(simd, &vectors[column]);
        let mut before = here + here - load(simd, &vectors[column + pair]);
        let mut at = column;
        while at + width < vectors.len() {
            let after = match vectors.get(at + pair) {
                Some(lanes) => load(simd, lanes),
                None => here + here - before,
            };
            let (detail, p) = (load(simd, &vectors[at + width]), predict(before, after, false));
            (if ADD { detail + p } else { detail - p }).store_array(&mut vectors[at + width]);
            (before, here, at) = (here, after, at + pair);
        }
    }
}

/// Separates the even rows of `B` from the odd ones.
#[inline(always)]
fn unzip<S: Simd, const B: usize>(simd: S, pairs: &[i32; 16]) -> (i32x8<S>, i32x8<S>) {
    let (low, high) = (i32x8::from_slice(simd, &pairs[..8]), i32x8::from_slice(simd, &pairs[8..]));
    match B {
        1 => low.deinterleave(high),
        2 => {
            let (even, odd) = low.bitcast::<i64x4<S>>().deinterleave(high.bitcast::<i64x4<S>>());
            (even.bitcast(), odd.bitcast())
        }
        _ => swap_middle(low, high),
    }
}

#[inline(always)]
fn zip<S: Simd, const B: usize>(even: i32x8<S>, odd: i32x8<S>, pairs: &mut [i32; 16]) {
    let (low, high) = match B {
        1 => even.interleave(odd),
        2 => {
            let (low, high) = even.bitcast::<i64x4<S>>().interleave(odd.bitcast::<i64x4<S>>());
            (low.bitcast(), high.bitcast())
        }
        _ => swap_middle(even, odd),
    };
    low.store_slice(&mut pairs[..8]);
    high.store_slice(&mut pairs[8..]);
}

#[inline(always)]
fn swap_middle<S: Simd>(low: i32x8<S>, high: i32x8<S>) -> (i32x8<S>, i32x8<S>) {
    let ((a, b), (c, d)) = (low.split(), high.split());
    (a.combine(c), b.combine(d))
}

#[cfg(test)]
#[path = "transform_tests.rs"]
mod tests;
