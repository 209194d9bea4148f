//! Kernels for filters of at most [`SHORT_ORDER`] taps, which they pad with zeros so that every loop has a fixed length.
#![deny(clippy::float_arithmetic)]

use fearless_simd::{i32x4, i64x2, i64x4, prelude::*, u32x4, u64x2};

use super::filter::{Filter, HALF, MAX_ORDER, TAP_BITS, rounded};
use crate::simd::{products_x2, products_x4, vectorized};

pub(super) const SHORT_ORDER: usize = 8;

impl Filter {
    /// [`Self::run_plain`] for a block's first samples, which are at least as many as the taps. Returns the taps.
    #[inline(always)]
    pub(super) fn run_short<const N: usize>(
        &self,
        head: &mut [i32; N],
        mut next: impl FnMut(usize, i32, i32) -> i32,
    ) -> [i32; SHORT_ORDER] {
        let mut taps = [0; MAX_ORDER];
        let mut take = |n: usize, taps: &[i32]| {
            let past = head[n - taps.len()..n].iter().rev().zip(taps);
            let sum = past.fold(0i64, |sum, (&x, &tap)| sum.wrapping_add(i64::from(x) * i64::from(tap)));
            head[n] = next(n, head[n], rounded(sum));
        };
        // The compiler would not unroll a loop. A stage past the order has a reflection of 0, and changes nothing.
        macro_rules! warm_up {
            ($($n:literal)*) => {$(
                take($n, &taps[..$n]);
                self.step_up(&mut taps, $n);
            )*};
        }
        warm_up!(0 1 2 3 4 5 6 7);
        (SHORT_ORDER..N).for_each(|n| take(n, &taps[..SHORT_ORDER]));
        std::array::from_fn(|j| taps[j])
    }
}

/// [`Filter::restore`] from plain residuals, for two signals whose length is a multiple of four. Each sample has to wait
/// for the one before it, so two signals take no longer than one.
///
/// A *frame* is a sample of each, in the low halves of two wide lanes. The two nearest taps take one frame at a time. The
/// others need not wait, and predict two frames at once:
///
/// ```text
/// far sums of [n | n+1]  =  taps[2] × [n−3 | n−2]  +  taps[3] × [n−4 | n−3]  +  …  +  taps[7] × [n−8 | n−7]
/// ```
pub(crate) fn restore_pair(filters: [&Filter; 2], [first, second]: [&mut [i32]; 2]) {
    const FAR_TAPS: usize = SHORT_ORDER - 2;
    let Some((first_head, first)) = first.split_first_chunk_mut::<SHORT_ORDER>() else { return };
    let Some((second_head, second)) = second.split_first_chunk_mut::<SHORT_ORDER>() else { return };
    let first_taps = filters[0].run_short(first_head, |_, residual, prediction| residual.wrapping_add(prediction));
    let second_taps = filters[1].run_short(second_head, |_, residual, prediction| residual.wrapping_add(prediction));
    vectorized!(simd => {
        let frame = |a: i32, b: i32| i64x2::load_array(simd, [a.into(), b.into()]);
        let tap = |j: usize| frame(first_taps[j], second_taps[j]);
        let head = |n: usize| frame(first_head[n], second_head[n]);
        let mut far_taps = [i64x4::splat(simd, 0); FAR_TAPS];
        let mut far_frames = far_taps;
        for j in 0..FAR_TAPS {
            far_taps[j] = tap(j + 2).combine(tap(j + 2));
            far_frames[j] = head(FAR_TAPS - 1 - j).combine(head(FAR_TAPS - j));
        }
        // Otherwise the compiler no longer sees that the products' factors are narrow.
        let (near_taps, far_taps) = std::hint::black_box(([tap(0), tap(1)], far_taps));
        let mut near_frames = [head(7), head(6)];
        let fours = first.as_chunks_mut::<4>().0.iter_mut().zip(second.as_chunks_mut::<4>().0);
        for (first, second) in fours {
            let residuals = i32x4::load_array_ref(simd, first).interleave(i32x4::load_array_ref(simd, second));
            let mut twos = [residuals.0, residuals.1];
            for two in &mut twos {
                let (early, late) = two.bitcast::<u32x4<_>>().widen();
                let mut sums = (early.combine(late).bitcast::<i64x4<_>>() << TAP_BITS) + HALF;
                for j in (0..FAR_TAPS).rev() {
                    sums += products_x4(far_taps[j], far_frames[j]);
                }
                let [last, before_last] = near_frames;
                let early = finished(sums.split().0, near_taps, [last, before_last]);
                let late = finished(sums.split().1, near_taps, [early, last]);
                let [a, b, c, d, ..] = far_frames;
                far_frames = [last.combine(early), before_last.combine(last), a, b, c, d];
                near_frames = [late, early];
                *two = early.bitcast::<i32x4<_>>().unzip_low(late.bitcast::<i32x4<_>>());
            }
            let samples = twos[0].deinterleave(twos[1]);
            samples.0.store_array(first);
            samples.1.store_array(second);
        }
    });
}

/// The next frame, from its far sums and the two frames before it.
#[inline(always)]
fn finished<S: Simd>(far_sums: i64x2<S>, taps: [i64x2<S>; 2], frames: [i64x2<S>; 2]) -> i64x2<S> {
    let sums = far_sums + products_x2(taps[1], frames[1]) + products_x2(taps[0], frames[0]);
    (sums.bitcast::<u64x2<S>>() >> TAP_BITS).bitcast()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entropy::BitReader;
    use crate::prediction::Precision;
    use crate::simd::on_every_level;
    use olaf_signals::Rng;

    #[test]
    fn a_pair_is_restored_as_each_would_be_alone() {
        let mut rng = Rng::new(22);
        for orders in [[0, 8], [2, 2], [4, 0], [8, 8]] {
            let filters =
                orders.map(|order| Filter::read(&mut BitReader::new(&rng.bytes(64)), order, Precision([7, 7, 6, 5])));
            let residuals = [(); 2].map(|()| (0..64).map(|_| rng.bits() as i32).collect::<Vec<_>>());
            let mut expected = residuals.clone();
            for (filter, signal) in filters.iter().zip(&mut expected) {
                filter.run_plain(&mut [0; MAX_ORDER], signal, 0..64, |_, residual, prediction| {
                    residual.wrapping_add(prediction)
                });
            }
            on_every_level(|| {
                let [mut first, mut second] = residuals.clone();
                restore_pair(filters.each_ref(), [&mut first, &mut second]);
                assert_eq!([first, second], expected);
            });
        }
    }
}
