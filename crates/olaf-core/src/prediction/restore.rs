//! Undoes a long predictor, where each sample has to wait for the one before it.
//!
//! A sample is added to the sums of all later ones as soon as it is known. The next few take it by scalar products, which
//! are soon there. The others take it by vectors, whose work fills the wait for the next sample.
//!
//! ```text
//!             its own group   the next   later groups
//! sample 0      · s s s       v v v v    v v v v …        s: scalar
//! sample 1        · s s       v v v v    v v v v …        v: vector
//! sample 2          · s       s s s s    v v v v …
//! sample 3            ·       s s s s    v v v v …
//! ```
#![deny(clippy::float_arithmetic)]

use fearless_simd::{i32x8, i64x4, prelude::*};

use super::filter::{Filter, HALF, MAX_ORDER, TAP_BITS, Taps};
use crate::simd::{products_x4, vectorized};

const GROUP: usize = 4;
/// A group's samples from this one on would come too late for the next group by way of a vector.
const FIRST_LATE: usize = 2;
/// Scalar sums are scaled so that the sample is their top half, which one shift brings down with its sign.
const SCALE_BITS: u32 = 32 - TAP_BITS;

impl Filter {
    /// Rebuilds `signal` in place. Each sample becomes `addend(sample) + prediction`, but keeps the bits in `KEPT`.
    #[inline(always)]
    pub fn restore<const KEPT: i32>(&self, signal: &mut [i32], addend: impl Fn(i32) -> i32 + Copy) {
        let next = |_, sample, prediction| addend(sample).wrapping_add(prediction) & !KEPT | sample & KEPT;
        let mut taps = [0; MAX_ORDER];
        let start = self.order.next_multiple_of(GROUP).max(GROUP).min(signal.len());
        self.run_plain(&mut taps, signal, 0..start, next);
        let (past, rest) = signal.split_at_mut(start);
        let (groups, odd_ones) = rest.as_chunks_mut();
        let end = start + GROUP * groups.len();
        let length = end + odd_ones.len();
        match self.order {
            _ if groups.is_empty() => {}
            ..=16 => vectorized!(simd => restore_groups::<_, 4, KEPT>(simd, &taps, past, groups, addend)),
            _ => vectorized!(simd => restore_groups::<_, 8, KEPT>(simd, &taps, past, groups, addend)),
        }
        self.run_plain(&mut taps, signal, end..length, next);
    }
}

/// What the samples so far add to the sums of the next `REACH` groups, but for the scalar products.
struct Pending<S: Simd, const REACH: usize> {
    sums: [i64x4<S>; REACH],
    /// For each place in a group, its weights in those sums.
    weights: [[i64x4<S>; REACH]; GROUP],
}

impl<S: Simd, const REACH: usize> Pending<S, REACH> {
    #[inline(always)]
    fn new(simd: S, taps: &Taps) -> Self {
        let mut padded = [0; MAX_ORDER + GROUP];
        padded.iter_mut().zip(taps).for_each(|(wide, &tap)| *wide = i64::from(tap));
        let mut weights = [[i64x4::splat(simd, 0); REACH]; GROUP];
        for (place, weights) in weights.iter_mut().enumerate() {
            for (weight, taps) in weights.iter_mut().zip(padded[GROUP - 1 - place..].as_chunks().0) {
                *weight = i64x4::load_array_ref(simd, taps);
            }
        }
        // Otherwise the compiler no longer sees that the products' factors are narrow.
        Self { sums: [i64x4::splat(simd, HALF); REACH], weights: std::hint::black_box(weights) }
    }

    /// Gives up the sums of the group that starts now.
    #[inline(always)]
    fn start_group(&mut self) -> i64x4<S> {
        let first = self.sums[0];
        for later in 1..REACH {
            self.sums[later - 1] = self.sums[later];
        }
        self.sums[REACH - 1] = i64x4::splat(first.simd, HALF);
        first
    }

    #[inline(always)]
    fn add(&mut self, place: usize, sample: i32) {
        let sample = i32x8::splat(self.sums[0].simd, sample).bitcast();
        for group in usize::from(place >= FIRST_LATE)..REACH {
            self.sums[group] += products_x4(sample, self.weights[place][group]);
        }
    }
}

/// `past` is whole groups, and at least one. It reaches as far back as the taps, and those at most `REACH` groups.
#[inline(always)]
fn restore_groups<S: Simd, const REACH: usize, const KEPT: i32>(
    simd: S,
    taps: &Taps,
    past: &[i32],
    groups: &mut [[i32; GROUP]],
    addend: impl Fn(i32) -> i32,
) {
    let mut pending = Pending::<S, REACH>::new(simd, taps);
    let mut late = [0; GROUP - FIRST_LATE];
    for group in past.as_chunks::<GROUP>().0 {
        pending.start_group();
        for (place, &sample) in group.iter().enumerate() {
            pending.add(place, sample);
        }
        late = [group[2].into(), group[3].into()];
    }
    let near: [i64; 2 * GROUP] = std::array::from_fn(|back| i64::from(taps[back]) << SCALE_BITS);
    let add_to = |sums: &mut [i64], taps: &[i64], sample: i64| {
        sums.iter_mut().zip(taps).for_each(|(sum, tap)| *sum = sum.wrapping_add(tap.wrapping_mul(sample)));
    };
    for group in groups {
        let addends = i64x4::load_array(simd, std::array::from_fn(|place| i64::from(addend(group[place])) << 32));
        let mut sums = ((pending.start_group() << SCALE_BITS) + addends).to_array();
        add_to(&mut sums, &near[1..], late[0]);
        add_to(&mut sums, &near, late[1]);
        let mut samples = [0; GROUP];
        // The compiler would not unroll a loop.
        macro_rules! finish {
            ($($place:literal)*) => {$(
                samples[$place] = (sums[$place] >> 32) & i64::from(!KEPT) | i64::from(group[$place] & KEPT);
                group[$place] = samples[$place] as i32;
                add_to(&mut sums[$place + 1..], &near, samples[$place]);
                pending.add($place, group[$place]);
            )*};
        }
        finish!(0 1 2 3);
        late = [samples[2], samples[3]];
    }
}
