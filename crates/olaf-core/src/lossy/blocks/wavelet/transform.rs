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

use super::order::FrequencyOrder;
use crate::simd::vectorized;

const LANES: usize = 16;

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
        vectorized!(simd => for level in 0..levels {
            match level {
                0 => split_narrow::<_, 1, 15>(simd, block, haar),
                1 => split_narrow::<_, 2, 14>(simd, block, haar),
                2 => split_narrow::<_, 4, 12>(simd, block, haar),
                3 => split_narrow::<_, 8, 8>(simd, block, haar),
                _ => split_wide(simd, block, 1 << (level - 4), haar),
            }
        });
        self.order.gather(block, levels, coefficients);
    }

    /// Turns `coefficients` back into `block`.
    pub fn inverse(&mut self, coefficients: &[i32], levels: u32, haar: bool, block: &mut [i32]) {
        self.order.scatter(coefficients, levels, block);
        vectorized!(simd => for level in (0..levels).rev() {
            match level {
                0 => merge_narrow::<_, 1, 15>(simd, block, haar),
                1 => merge_narrow::<_, 2, 14>(simd, block, haar),
                2 => merge_narrow::<_, 4, 12>(simd, block, haar),
                3 => merge_narrow::<_, 8, 8>(simd, block, haar),
                _ => merge_wide(simd, block, 1 << (level - 4), haar),
            }
        });
    }
}

/// A level whose rows of `B` are narrower than a vector. `REST` is `LANES - B`.
#[inline(always)]
fn split_narrow<S: Simd, const B: usize, const REST: usize>(simd: S, block: &mut [i32], haar: bool) {
    lift_narrow::<S, B, REST>(
        simd,
        block,
        haar,
        #[inline(always)]
        |even, odd| (average(even, odd), even),
        #[inline(always)]
        |a, even, p| (a, even - a - p),
    );
}

#[inline(always)]
fn merge_narrow<S: Simd, const B: usize, const REST: usize>(simd: S, block: &mut [i32], haar: bool) {
    lift_narrow::<S, B, REST>(
        simd,
        block,
        haar,
        #[inline(always)]
        |a, d| (a, d),
        #[inline(always)]
        |a, d, p| (a + d + p, a - (d + p)),
    );
}

/// `open` turns even and odd rows into averages and something else. `close` turns those and their
/// predictions into new even and odd rows.
#[inline(always)]
fn lift_narrow<S: Simd, const B: usize, const REST: usize>(
    simd: S,
    block: &mut [i32],
    haar: bool,
    open: impl Fn(i32x16<S>, i32x16<S>) -> (i32x16<S>, i32x16<S>),
    close: impl Fn(i32x16<S>, i32x16<S>, i32x16<S>) -> (i32x16<S>, i32x16<S>),
) {
    let spans = block.as_chunks_mut::<{ 2 * LANES }>().0;
    let (even, odd) = unzip::<S, B>(simd, &spans[0]);
    let (mut here, mut other) = open(even, odd);
    // The row before the first, extrapolated, in the last lanes.
    let first = here + here - here.slide::<B>(here);
    let mut earlier = first.slide::<B>(first);
    for index in 0..spans.len() {
        let before = earlier.slide::<REST>(here);
        let (later, next_other) = match spans.get(index + 1) {
            Some(span) => {
                let (even, odd) = unzip::<S, B>(simd, span);
                open(even, odd)
            }
            None => {
                let last = here + here - before;
                (last.slide::<REST>(last), other)
            }
        };
        let (even, odd) = close(here, other, predict(before, here.slide::<B>(later), haar));
        zip::<S, B>(even, odd, &mut spans[index]);
        earlier = here;
        here = later;
        other = next_other;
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

/// A level whose rows are `width` whole vectors. Each column is walked down its pairs of rows.
#[inline(always)]
fn split_wide<S: Simd>(simd: S, block: &mut [i32], width: usize, haar: bool) {
    let vectors = block.as_chunks_mut::<LANES>().0;
    if vectors.len() == 2 * width {
        let (evens, odds) = vectors.split_at_mut(width);
        for (even_row, odd_row) in evens.iter_mut().zip(odds) {
            let even = load(simd, even_row);
            let here = average(even, load(simd, odd_row));
            here.store_array(even_row);
            (even - here).store_array(odd_row);
        }
        return;
    }
    for column in 0..width {
        let odd_column = column + width;
        let (mut pair, mut later_pairs) = vectors.split_at_mut(2 * width);
        let mut even = load(simd, &pair[column]);
        let mut here = average(even, load(simd, &pair[odd_column]));
        let second = average(load(simd, &later_pairs[column]), load(simd, &later_pairs[odd_column]));
        let mut before = here + here - second;
        while let Some(next_pair) = later_pairs.split_off_mut(..2 * width) {
            let next_even = load(simd, &next_pair[column]);
            let after = average(next_even, load(simd, &next_pair[odd_column]));
            here.store_array(&mut pair[column]);
            (even - here - predict(before, after, haar)).store_array(&mut pair[odd_column]);
            before = here;
            here = after;
            even = next_even;
            pair = next_pair;
        }
        here.store_array(&mut pair[column]);
        (even - here - predict(before, here + here - before, haar)).store_array(&mut pair[odd_column]);
    }
}

#[inline(always)]
fn merge_wide<S: Simd>(simd: S, block: &mut [i32], width: usize, haar: bool) {
    let vectors = block.as_chunks_mut::<LANES>().0;
    if vectors.len() == 2 * width {
        let (evens, odds) = vectors.split_at_mut(width);
        for (even_row, odd_row) in evens.iter_mut().zip(odds) {
            let here = load(simd, even_row);
            let offset = load(simd, odd_row);
            (here + offset).store_array(even_row);
            (here - offset).store_array(odd_row);
        }
        return;
    }
    for column in 0..width {
        let odd_column = column + width;
        let (mut pair, mut later_pairs) = vectors.split_at_mut(2 * width);
        let mut here = load(simd, &pair[column]);
        let mut before = here + here - load(simd, &later_pairs[column]);
        while let Some(next_pair) = later_pairs.split_off_mut(..2 * width) {
            let after = load(simd, &next_pair[column]);
            let offset = load(simd, &pair[odd_column]) + predict(before, after, haar);
            (here + offset).store_array(&mut pair[column]);
            (here - offset).store_array(&mut pair[odd_column]);
            before = here;
            here = after;
            pair = next_pair;
        }
        let offset = load(simd, &pair[odd_column]) + predict(before, here + here - before, haar);
        (here + offset).store_array(&mut pair[column]);
        (here - offset).store_array(&mut pair[odd_column]);
    }
}

/// Separates the even rows of `B` from the odd ones.
#[inline(always)]
fn unzip<S: Simd, const B: usize>(simd: S, pairs: &[i32; 2 * LANES]) -> (i32x16<S>, i32x16<S>) {
    let low = i32x16::from_slice(simd, &pairs[..LANES]);
    let high = i32x16::from_slice(simd, &pairs[LANES..]);
    match B {
        1 => low.deinterleave(high),
        2 => {
            let (even, odd) = low.bitcast::<i64x8<S>>().deinterleave(high.bitcast::<i64x8<S>>());
            (even.bitcast(), odd.bitcast())
        }
        4 => {
            let low = swap_middle_quarters(low);
            let high = swap_middle_quarters(high);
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
    let (a, b) = low.split();
    let (c, d) = high.split();
    (a.combine(c), b.combine(d))
}

#[inline(always)]
fn swap_middle_quarters<S: Simd>(lanes: i32x16<S>) -> i32x16<S> {
    let (low, high) = lanes.split();
    let (a, b) = low.split();
    let (c, d) = high.split();
    a.combine(c).combine(b.combine(d))
}
