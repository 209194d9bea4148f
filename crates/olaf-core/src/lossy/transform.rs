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

use fearless_simd::{i32x16, i64x8, prelude::*};

use crate::simd::{Aligned, vectorized};

const LANES: usize = 16;

/// Scratch space for transforming blocks, whose lengths are powers of two from 32 up.
pub struct Transform {
    /// With a spare vector at each end for the extrapolated averages.
    averages: Aligned<i32>,
    details: Aligned<i32>,
    places: Vec<u16>,
    /// The size and the levels that `places` is for.
    layout: (usize, u32),
}

impl Transform {
    /// Makes room for blocks of up to `max_size` samples.
    pub fn new(max_size: usize) -> Self {
        Self {
            averages: Aligned::new(max_size / 2 + 2 * LANES),
            details: Aligned::new(max_size / 2),
            places: vec![0; max_size],
            layout: (0, 0),
        }
    }

    /// Where each coefficient, in frequency order, stands in the interleaved block. Splitting a detail band
    /// mirrors its spectrum, hence the Gray code; the first split is the lowest bit of a column.
    fn places(&mut self, size: usize, levels: u32) -> &[u16] {
        if self.layout != (size, levels) {
            self.layout = (size, levels);
            let row_bits = size.ilog2() - levels;
            for (place, index) in self.places.iter_mut().zip(0..size as u16) {
                let (band, row) = (index >> row_bits, index & ((1 << row_bits) - 1));
                *place = row << levels | (band ^ (band >> 1)).reverse_bits() >> (16 - levels);
            }
        }
        &self.places[..size]
    }

    /// Turns `block` into `coefficients`: band after band, lowest frequency first. `block` is spoilt.
    pub fn forward(&mut self, block: &mut [i32], levels: u32, haar: bool, coefficients: &mut [i32]) {
        vectorized!(simd => for level in 0..levels {
            match level {
                0 => self.split_narrow::<_, 1>(simd, block, haar),
                1 => self.split_narrow::<_, 2>(simd, block, haar),
                2 => self.split_narrow::<_, 4>(simd, block, haar),
                3 => self.split_narrow::<_, 8>(simd, block, haar),
                _ => split_wide(simd, block, 1 << (level - 4), haar),
            }
        });
        let (last, places) = (block.len() - 1, self.places(block.len(), levels));
        for (group, places) in coefficients.as_chunks_mut::<8>().0.iter_mut().zip(places.as_chunks::<8>().0) {
            group
                .iter_mut()
                .zip(places)
                .for_each(|(coefficient, &place)| *coefficient = block[usize::from(place) & last]);
        }
    }

    /// Turns `coefficients` back into `block`. Those missing from the end are zero.
    pub fn inverse(&mut self, coefficients: &[i32], levels: u32, haar: bool, block: &mut [i32]) {
        block.fill(0);
        if coefficients.is_empty() {
            return;
        }
        let (last, places) = (block.len() - 1, self.places(block.len(), levels));
        coefficients
            .iter()
            .zip(places)
            .for_each(|(&coefficient, &place)| block[usize::from(place) & last] = coefficient);
        vectorized!(simd => for level in (0..levels).rev() {
            match level {
                0 => self.merge_narrow::<_, 1>(simd, block, haar),
                1 => self.merge_narrow::<_, 2>(simd, block, haar),
                2 => self.merge_narrow::<_, 4>(simd, block, haar),
                3 => self.merge_narrow::<_, 8>(simd, block, haar),
                _ => merge_wide(simd, block, 1 << (level - 4), haar),
            }
        });
    }

    /// A level whose rows of `B` are narrower than a vector.
    #[inline(always)]
    fn split_narrow<S: Simd, const B: usize>(&mut self, simd: S, block: &mut [i32], haar: bool) {
        let half = block.len() / 2;
        for (pairs, (a, d)) in block.as_chunks::<{ 2 * LANES }>().0.iter().zip(self.halves()) {
            let (even, odd) = unzip::<S, B>(simd, pairs);
            let average = average(even, odd);
            average.store_array(a);
            (even - average).store_array(d);
        }
        for (pairs, [before, a, after, d]) in
            block.as_chunks_mut::<{ 2 * LANES }>().0.iter_mut().zip(self.rows::<B>(half))
        {
            let p = predict(load(simd, before), load(simd, after), haar);
            zip::<S, B>(load(simd, a), load(simd, d) - p, pairs);
        }
    }

    #[inline(always)]
    fn merge_narrow<S: Simd, const B: usize>(&mut self, simd: S, block: &mut [i32], haar: bool) {
        let half = block.len() / 2;
        for (pairs, (a, d)) in block.as_chunks::<{ 2 * LANES }>().0.iter().zip(self.halves()) {
            let (average, detail) = unzip::<S, B>(simd, pairs);
            average.store_array(a);
            detail.store_array(d);
        }
        for (pairs, [before, a, after, d]) in
            block.as_chunks_mut::<{ 2 * LANES }>().0.iter_mut().zip(self.rows::<B>(half))
        {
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
fn load<S: Simd>(simd: S, lanes: &Lanes) -> i32x16<S> {
    i32x16::load_array_ref(simd, lanes)
}

/// Half the sum, rounded to odd: rounding down would add up over the levels into a click.
#[inline(always)]
fn average<S: Simd>(even: i32x16<S>, odd: i32x16<S>) -> i32x16<S> {
    let sum = even + odd;
    (sum >> 1) | (sum & 1)
}

#[inline(always)]
fn predict<S: Simd>(before: i32x16<S>, after: i32x16<S>, haar: bool) -> i32x16<S> {
    ((before - after + 4) >> 3) & if haar { 0 } else { -1 }
}

/// A level whose rows are `width` whole vectors.
#[inline(always)]
fn split_wide<S: Simd>(simd: S, block: &mut [i32], width: usize, haar: bool) {
    let (vectors, pair) = (block.as_chunks_mut::<LANES>().0, 2 * width);
    for column in 0..width {
        let mut even = load(simd, &vectors[column]);
        let mut here = average(even, load(simd, &vectors[column + width]));
        let (mut at, mut before) = (column, here);
        while at + pair + width < vectors.len() {
            let next_even = load(simd, &vectors[at + pair]);
            let after = average(next_even, load(simd, &vectors[at + pair + width]));
            before = if at == column { here + here - after } else { before };
            here.store_array(&mut vectors[at]);
            (even - here - predict(before, after, haar)).store_array(&mut vectors[at + width]);
            (before, here, even, at) = (here, after, next_even, at + pair);
        }
        here.store_array(&mut vectors[at]);
        (even - here - predict(before, here + here - before, haar)).store_array(&mut vectors[at + width]);
    }
}

#[inline(always)]
fn merge_wide<S: Simd>(simd: S, block: &mut [i32], width: usize, haar: bool) {
    let (vectors, pair) = (block.as_chunks_mut::<LANES>().0, 2 * width);
    for column in 0..width {
        let mut here = load(simd, &vectors[column]);
        let (mut at, mut before) = (column, here);
        while at + pair + width < vectors.len() {
            let after = load(simd, &vectors[at + pair]);
            before = if at == column { here + here - after } else { before };
            let offset = load(simd, &vectors[at + width]) + predict(before, after, haar);
            (here + offset).store_array(&mut vectors[at]);
            (here - offset).store_array(&mut vectors[at + width]);
            (before, here, at) = (here, after, at + pair);
        }
        let offset = load(simd, &vectors[at + width]) + predict(before, here + here - before, haar);
        (here + offset).store_array(&mut vectors[at]);
        (here - offset).store_array(&mut vectors[at + width]);
    }
}

/// Separates the even rows of `B` from the odd ones.
#[inline(always)]
fn unzip<S: Simd, const B: usize>(simd: S, pairs: &[i32; 2 * LANES]) -> (i32x16<S>, i32x16<S>) {
    let (low, high) = (i32x16::from_slice(simd, &pairs[..LANES]), i32x16::from_slice(simd, &pairs[LANES..]));
    match B {
        1 => low.deinterleave(high),
        2 => {
            let (even, odd) = low.bitcast::<i64x8<S>>().deinterleave(high.bitcast::<i64x8<S>>());
            (even.bitcast(), odd.bitcast())
        }
        4 => {
            let (low, high) = (swap_middle_quarters(low), swap_middle_quarters(high));
            swap_middle(low, high)
        }
        _ => swap_middle(low, high),
    }
}

#[inline(always)]
fn zip<S: Simd, const B: usize>(even: i32x16<S>, odd: i32x16<S>, pairs: &mut [i32; 2 * LANES]) {
    let (low, high) = match B {
        1 => even.interleave(odd),
        2 => {
            let (low, high) = even.bitcast::<i64x8<S>>().interleave(odd.bitcast::<i64x8<S>>());
            (low.bitcast(), high.bitcast())
        }
        4 => {
            let (low, high) = swap_middle(even, odd);
            (swap_middle_quarters(low), swap_middle_quarters(high))
        }
        _ => swap_middle(even, odd),
    };
    low.store_slice(&mut pairs[..LANES]);
    high.store_slice(&mut pairs[LANES..]);
}

#[inline(always)]
fn swap_middle<S: Simd>(low: i32x16<S>, high: i32x16<S>) -> (i32x16<S>, i32x16<S>) {
    let ((a, b), (c, d)) = (low.split(), high.split());
    (a.combine(c), b.combine(d))
}

#[inline(always)]
fn swap_middle_quarters<S: Simd>(lanes: i32x16<S>) -> i32x16<S> {
    let (low, high) = lanes.split();
    let ((a, b), (c, d)) = (low.split(), high.split());
    a.combine(c).combine(b.combine(d))
}

#[cfg(test)]
#[path = "transform_tests.rs"]
mod tests;
