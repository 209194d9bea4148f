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
//! At full depth that moves squares of `N` by `N` as wholes. A group of `N` neighbours in frequency stands at one place in
//! each of the block's `N` parts, and takes those in the order above, or backwards if it is an odd group. The places next
//! to it hold other such groups.

use fearless_simd::prelude::*;

use super::square::Row;
use crate::Format;

pub(super) struct FrequencyOrder {
    /// The coefficient at each place of a block that is not split to its full depth.
    indices: Vec<u16>,
    /// The size and the levels that `indices` is for.
    layout: (usize, u32),
}

const fn column_of(band: usize, levels: u32) -> usize {
    (band ^ (band >> 1)).reverse_bits() >> (usize::BITS - levels)
}

const MOST_GROUPS: usize = Format::LONGEST_BLOCK_AT_ANY_RATE / 8;

/// The group at each place of a block's first part. The list for each number of groups starts at that number.
static GROUPS: [u16; 2 * MOST_GROUPS] = {
    let mut groups = [0; _];
    let mut index = 2;
    while index < groups.len() {
        let levels = index.ilog2();
        let group = index - (1 << levels);
        groups[(1 << levels) + column_of(group, levels)] = group as u16;
        index += 1;
    }
    groups
};

impl FrequencyOrder {
    pub fn new(max_size: usize) -> Self {
        Self { indices: vec![0; max_size], layout: (0, 0) }
    }

    fn indices(&mut self, size: usize, levels: u32) -> &[u16] {
        if self.layout != (size, levels) {
            self.layout = (size, levels);
            let row_bits = size.ilog2() - levels;
            for index in 0..size {
                let row = index & ((1 << row_bits) - 1);
                self.indices[row << levels | column_of(index >> row_bits, levels)] = index as u16;
            }
        }
        &self.indices[..size]
    }

    #[inline(always)]
    pub fn gather<S: Simd, V: Row<S, N>, const N: usize>(
        &mut self,
        simd: S,
        block: &[i32],
        levels: u32,
        coefficients: &mut [i32],
    ) {
        if block.len() > 1 << levels {
            let indices = self.indices(block.len(), levels);
            return block.iter().zip(indices).for_each(|(&value, &index)| coefficients[usize::from(index)] = value);
        }
        let squares = GROUPS[block.len() / N..][..block.len() / N].as_chunks::<N>().0;
        let block = block.as_chunks().0;
        let coefficients = coefficients.as_chunks_mut().0;
        for (place, groups) in squares.iter().enumerate() {
            let mut rows = [V::splat(simd, 0); N];
            for (band, row) in rows.iter_mut().enumerate() {
                *row = V::load_array_ref(simd, &block[column_of(band, N.ilog2()) * squares.len() + place]);
            }
            for (row, &group) in V::transposed(with_odd_groups_reversed(rows, groups)).into_iter().zip(groups) {
                row.store_array(&mut coefficients[usize::from(group)]);
            }
        }
    }

    #[inline(always)]
    pub fn scatter<S: Simd, V: Row<S, N>, const N: usize>(
        &mut self,
        simd: S,
        coefficients: &[i32],
        levels: u32,
        block: &mut [i32],
    ) {
        if block.len() > 1 << levels {
            let indices = self.indices(block.len(), levels);
            return block.iter_mut().zip(indices).for_each(|(out, &index)| *out = coefficients[usize::from(index)]);
        }
        let squares = GROUPS[block.len() / N..][..block.len() / N].as_chunks::<N>().0;
        let block = block.as_chunks_mut().0;
        let coefficients = coefficients.as_chunks().0;
        for (place, groups) in squares.iter().enumerate() {
            let mut rows = [V::splat(simd, 0); N];
            for (row, &group) in rows.iter_mut().zip(groups) {
                *row = V::load_array_ref(simd, &coefficients[usize::from(group)]);
            }
            for (band, row) in with_odd_groups_reversed(V::transposed(rows), groups).into_iter().enumerate() {
                row.store_array(&mut block[column_of(band, N.ilog2()) * squares.len() + place]);
            }
        }
    }
}

/// Each lane of `rows` holds one of `groups`.
#[inline(always)]
fn with_odd_groups_reversed<S: Simd, V: Row<S, N>, const N: usize>(rows: [V; N], groups: &[u16; N]) -> [V; N] {
    let is_odd = (V::load_array(rows[0].token(), groups.map(i32::from)) & 1).simd_eq(1);
    let mut turned = rows;
    for (band, row) in turned.iter_mut().enumerate() {
        *row = is_odd.select(rows[N - 1 - band], rows[band]);
    }
    turned
}
