//! Moves coefficients between the transform's interleaved block and the order of their frequencies.
//!
//! Splitting a detail band mirrors its spectrum, which makes the order of the bands a Gray code. The first split is the
//! lowest bit of a column, which reverses the bits. So with the bands numbered from the lowest frequency up,
//!
//! ```text
//! place in the block = row × 2^levels + reversed_bits(band ^ band >> 1)
//!
//! band, with 3 levels    0  1  2  3  4  5  6  7
//! its column             0  4  6  2  3  7  5  1
//! ```
//!
//! At full depth that moves squares of four by four as wholes. Four neighbours in frequency stand at the same place in
//! each quarter of the block. The places next to them hold three more such fours, from the other quarters of the
//! spectrum, of which two run backwards.

use fearless_simd::{i32x4, prelude::*};

use crate::simd::vectorized;

/// The side of a square.
const SIDE: usize = 4;

type Four = [i32; SIDE];

pub(super) struct FrequencyOrder {
    /// Where each coefficient stands in the block, or at full depth the first of each square.
    places: Vec<u16>,
    /// The size and the levels that `places` is for.
    layout: (usize, u32),
}

impl FrequencyOrder {
    pub fn new(max_size: usize) -> Self {
        Self { places: vec![0; max_size], layout: (0, 0) }
    }

    fn places(&mut self, size: usize, levels: u32) -> &[u16] {
        let (count, stride) = if is_full_depth(size, levels) { (size / SIDE / SIDE, SIDE) } else { (size, 1) };
        if self.layout != (size, levels) {
            self.layout = (size, levels);
            let row_bits = size.ilog2() - levels;
            for (place, index) in self.places[..count].iter_mut().zip((0..size as u16).step_by(stride)) {
                let band = index >> row_bits;
                let row = index & ((1 << row_bits) - 1);
                *place = row << levels | (band ^ (band >> 1)).reverse_bits() >> (16 - levels);
            }
        }
        &self.places[..count]
    }

    pub fn gather(&mut self, block: &[i32], levels: u32, coefficients: &mut [i32]) {
        let places = self.places(block.len(), levels);
        if !is_full_depth(block.len(), levels) {
            return coefficients.iter_mut().zip(places).for_each(|(out, &place)| *out = block[usize::from(place)]);
        }
        vectorized!(simd => {
            let count = places.len();
            let [a, b, c, d] = quarters(block, count);
            let [first, second, third, fourth] = quarters_mut(coefficients, count);
            for index in 0..count {
                let column = (usize::from(places[index]) / SIDE) & (count - 1);
                let load = |quarter: &[Four]| i32x4::load_array_ref(simd, &quarter[column]);
                let fours = with_two_reversed(transposed([load(a), load(c), load(d), load(b)]), index);
                fours[0].store_array(&mut first[index]);
                fours[1].store_array(&mut fourth[count - 1 - index]);
                fours[2].store_array(&mut second[count - 1 - index]);
                fours[3].store_array(&mut third[index]);
            }
        });
    }

    pub fn scatter(&mut self, coefficients: &[i32], levels: u32, block: &mut [i32]) {
        let places = self.places(block.len(), levels);
        if !is_full_depth(block.len(), levels) {
            return coefficients.iter().zip(places).for_each(|(&value, &place)| block[usize::from(place)] = value);
        }
        vectorized!(simd => {
            let count = places.len();
            let [first, second, third, fourth] = quarters(coefficients, count);
            let [a, b, c, d] = quarters_mut(block, count);
            for index in 0..count {
                let column = (usize::from(places[index]) / SIDE) & (count - 1);
                let load = |four| i32x4::load_array_ref(simd, four);
                let back = count - 1 - index;
                let fours = [load(&first[index]), load(&fourth[back]), load(&second[back]), load(&third[index])];
                let rows = transposed(with_two_reversed(fours, index));
                rows[0].store_array(&mut a[column]);
                rows[1].store_array(&mut c[column]);
                rows[2].store_array(&mut d[column]);
                rows[3].store_array(&mut b[column]);
            }
        });
    }
}

fn is_full_depth(size: usize, levels: u32) -> bool {
    size == 1 << levels
}

/// Each has `count` fours.
#[inline(always)]
fn quarters(numbers: &[i32], count: usize) -> [&[Four]; 4] {
    [0, 1, 2, 3].map(|quarter| &numbers.as_chunks().0[quarter * count..][..count])
}

#[inline(always)]
fn quarters_mut(numbers: &mut [i32], count: usize) -> [&mut [Four]; 4] {
    let (first, rest) = numbers.as_chunks_mut().0.split_at_mut(count);
    let (second, rest) = rest.split_at_mut(count);
    let (third, rest) = rest.split_at_mut(count);
    [first, second, third, &mut rest[..count]]
}

#[inline(always)]
fn transposed<S: Simd>([a, b, c, d]: [i32x4<S>; SIDE]) -> [i32x4<S>; SIDE] {
    let (ac_low, ac_high) = a.interleave(c);
    let (bd_low, bd_high) = b.interleave(d);
    let (first, second) = ac_low.interleave(bd_low);
    let (third, fourth) = ac_high.interleave(bd_high);
    [first, second, third, fourth]
}

/// Every other four of the spectrum is mirrored.
#[inline(always)]
fn with_two_reversed<S: Simd>([a, b, c, d]: [i32x4<S>; SIDE], index: usize) -> [i32x4<S>; SIDE] {
    if index.is_multiple_of(2) { [a, b.reverse(), c.reverse(), d] } else { [a.reverse(), b, c, d.reverse()] }
}
