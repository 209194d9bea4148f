//! A predictor as packets store it, and its integer arithmetic.
//!
//! It is stored as reflection coefficients, which take few bits and always give a stable filter.
//! Sample `n` of a block is predicted with order `min(n, order)`, so no earlier block is needed.
#![deny(clippy::float_arithmetic)]

use fearless_simd::{i32x8, i64x2, i64x4, i64x8, prelude::*};

use crate::entropy::{BitReader, BitWriter, unzigzag, zigzag};
use crate::simd::vectorized;

pub(crate) const MAX_ORDER: usize = 32;
/// Fractional bits of reflection coefficients and taps.
pub(super) const TAP_BITS: u32 = 20;
const HALF: i64 = 1 << (TAP_BITS - 1);
/// Samples predicted together. The taps that reach into the same group are applied one by one.
const GROUP: usize = 8;
/// The first coefficients lie near ±1 and are stored plainly; the others are Rice-coded.
const PLAIN_INDICES: usize = 2;

/// The magnitude bits of the first, second, third and every later reflection index.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Precision(pub [u32; 4]);

impl Precision {
    pub(super) fn bits(self, stage: usize) -> u32 {
        self.0[stage.min(3)]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Filter {
    pub(super) order: usize,
    pub(super) precision: Precision,
    pub(super) indices: [i16; MAX_ORDER],
}

/// `taps[j]` weighs the sample `j + 1` before the predicted one.
type Taps = [i32; MAX_ORDER];

impl Filter {
    pub fn order(&self) -> usize {
        self.order
    }

    /// `t (2 - |t|)` with `t = index / 2^bits`: finest near ±1, where the filter is most sensitive.
    pub fn reflection(&self, stage: usize) -> i32 {
        let (index, bits) = (i32::from(self.indices[stage]), self.precision.bits(stage));
        (index * ((2 << bits) - index.abs())) << (TAP_BITS - 2 * bits)
    }

    /// How much the stages from each of the first `N` on raise the power of white noise, in quarters of
    /// an octave.
    pub fn gains<const N: usize>(&self) -> [i32; N] {
        let (mut gains, mut passed) = ([0; N], 1u64 << 60);
        for stage in (0..self.order).rev() {
            let reflection = u64::from(self.reflection(stage).unsigned_abs());
            passed = ((passed >> TAP_BITS) * ((1 << TAP_BITS) - ((reflection * reflection) >> TAP_BITS))).max(4);
            if let Some(gain) = gains.get_mut(stage) {
                *gain = 4 * (60 - passed.ilog2() as i32) - (passed >> (passed.ilog2() - 2) & 3) as i32;
            }
        }
        gains
    }

    /// Writes the coefficients, but not their number.
    pub fn write(&self, writer: &mut BitWriter<'_>) {
        let folded = || self.indices[..self.order].iter().map(|&index| zigzag(index.into()));
        for (stage, value) in folded().enumerate().take(PLAIN_INDICES) {
            writer.write(value.into(), self.precision.bits(stage) + 1);
        }
        if self.order > PLAIN_INDICES {
            let cost = |shift: &u32| folded().skip(PLAIN_INDICES).map(|value| (value >> shift) + shift).sum::<u32>();
            let shift = (0..4).min_by_key(cost).unwrap_or(0);
            writer.write(shift.into(), 2);
            folded().skip(PLAIN_INDICES).for_each(|value| writer.rice(value, shift));
        }
    }

    pub fn read(reader: &mut BitReader<'_>, order: usize, precision: Precision) -> Self {
        let mut filter = Self { order, precision, indices: [0; MAX_ORDER] };
        let mut shift = 0;
        for (stage, index) in filter.indices[..order].iter_mut().enumerate() {
            let bits = precision.bits(stage);
            if stage == PLAIN_INDICES {
                shift = reader.read(2) as u32;
            }
            let folded = if stage < PLAIN_INDICES { reader.read(bits + 1) as u32 } else { reader.rice(shift) };
            let limit = (1 << bits) - 1;
            *index = unzigzag(folded).clamp(-limit, limit) as i16;
        }
        filter
    }

    /// Raises `taps` from order `stage` to the next.
    fn step_up(&self, taps: &mut Taps, stage: usize) {
        let reflection = self.reflection(stage);
        let lower = *taps;
        for (tap, &mirror) in taps.iter_mut().zip(lower[..stage].iter().rev()) {
            *tap = tap.wrapping_sub(rounded(i64::from(reflection) * i64::from(mirror)));
        }
        taps[stage] = reflection;
    }

    /// [`Self::restore`] for the samples in `range`, one at a time.
    pub(super) fn run_plain(
        &self,
        taps: &mut Taps,
        signal: &mut [i32],
        range: std::ops::Range<usize>,
        mut next: impl FnMut(usize, i32, i32) -> i32,
    ) {
        for n in range {
            let past = signal[..n].iter().rev().zip(&taps[..self.order]);
            let sum = past.fold(0i64, |sum, (&x, &tap)| sum.wrapping_add(i64::from(x) * i64::from(tap)));
            signal[n] = next(n, signal[n], rounded(sum));
            if n < self.order {
                self.step_up(taps, n);
            }
        }
    }

    /// The samples that the fast kernels take: whole groups with a full past.
    fn steady(&self, length: usize) -> std::ops::Range<usize> {
        let start = self.order.max(GROUP).next_multiple_of(GROUP).min(length);
        start..start + (length - start) / GROUP * GROUP
    }

    /// Predicts each sample of `signal` from those before it.
    pub fn predict(&self, signal: &mut [i32], predictions: &mut [i32]) {
        let mut taps = [0; MAX_ORDER];
        let steady = self.steady(signal.len());
        for range in [0..steady.start, steady.end..signal.len()] {
            self.run_plain(&mut taps, signal, range, |n, sample, prediction| {
                predictions[n] = prediction;
                sample
            });
        }
        let (taps, groups) = (&taps[..self.order], predictions[steady.clone()].as_chunks_mut::<GROUP>().0);
        vectorized!(simd => for (group, n) in groups.iter_mut().zip(steady.step_by(GROUP)) {
            let sums = group_sums(simd, taps, &signal[n - taps.len()..n + GROUP - 1]);
            *group = sums.map(rounded);
        });
    }

    /// Rebuilds `signal` in place: sample `n` becomes `next(n, signal[n], prediction)`.
    #[inline(always)]
    pub fn restore(&self, signal: &mut [i32], next: impl Fn(usize, i32, i32) -> i32 + Copy) {
        let mut taps = [0; MAX_ORDER];
        let steady = self.steady(signal.len());
        self.run_plain(&mut taps, signal, 0..steady.start, next);
        if let Some(&first) = signal[..steady.start].last_chunk::<GROUP>() {
            let near: [i64; GROUP] = std::array::from_fn(|j| taps[j].into());
            let far = &taps[GROUP..self.order.max(GROUP)];
            let mut recent = first.map(i64::from);
            vectorized!(simd => for n in steady.clone().step_by(GROUP) {
                let sums = group_sums(simd, far, &signal[n - GROUP - far.len()..n - 1]);
                for (i, sample) in signal[n..n + GROUP].iter_mut().enumerate() {
                    // `recent` is a ring. The newest sample is added last: all else can be done early.
                    let mut sum = sums[i];
                    for j in (0..GROUP).rev() {
                        sum = sum.wrapping_add(near[j].wrapping_mul(recent[(i + GROUP - 1 - j) % GROUP]));
                    }
                    *sample = next(n + i, *sample, rounded(sum));
                    recent[i] = (*sample).into();
                }
            });
        }
        self.run_plain(&mut taps, signal, steady.end..signal.len(), next);
    }
}

/// [`Filter::restore`] from plain residuals, for two signals with filters of at most [`GROUP`] taps. Each
/// sample has to wait for the one before it, so two signals take no longer than one.
pub(crate) fn restore_pair(filters: [&Filter; 2], [first, second]: [&mut [i32]; 2]) {
    let mut taps = [[0; MAX_ORDER]; 2];
    for ((filter, taps), signal) in filters.iter().zip(&mut taps).zip([&mut *first, &mut *second]) {
        filter.run_plain(taps, signal, 0..GROUP, |_, residual, prediction| residual.wrapping_add(prediction));
    }
    vectorized!(simd => {
        let pair = |a: i32, b: i32| i64x2::load_array(simd, [a.into(), b.into()]);
        let (mut near, mut recent) = ([pair(0, 0); GROUP], [pair(0, 0); GROUP]);
        for j in 0..GROUP {
            (near[j], recent[j]) = (pair(taps[0][j], taps[1][j]), pair(first[GROUP - 1 - j], second[GROUP - 1 - j]));
        }
        for (a, b) in first[GROUP..].iter_mut().zip(&mut second[GROUP..]) {
            // Only the low half of each lane counts. The newest sample is added last: all else can be done early.
            let mut sum = (pair(*a, *b) << TAP_BITS) + HALF;
            for j in (0..GROUP).rev() {
                sum += ((near[j] << 32) >> 32) * ((recent[j] << 32) >> 32);
            }
            let [r0, r1, r2, r3, r4, r5, r6, _] = recent;
            recent = [sum >> TAP_BITS, r0, r1, r2, r3, r4, r5, r6];
            (*a, *b) = (recent[0][0] as i32, recent[0][1] as i32);
        }
    });
}

/// Sums wrap: a damaged or absurd filter then gives noise, and the same noise everywhere.
#[inline(always)]
fn rounded(sum: i64) -> i32 {
    (sum.wrapping_add(HALF) >> TAP_BITS) as i32
}

/// The weighted sums for one group. `past` ends with the newest sample that `taps[0]` weighs.
#[inline(always)]
fn group_sums<S: Simd>(simd: S, taps: &[i32], past: &[i32]) -> [i64; GROUP] {
    let (mut low, mut high) = (i64x4::splat(simd, 0), i64x4::splat(simd, 0));
    for (&tap, window) in taps.iter().rev().zip(past.windows(GROUP)) {
        let products = i32x8::from_slice(simd, window).widening_mul(i32x8::splat(simd, tap));
        (low, high) = (low + products.0, high + products.1);
    }
    let sums: i64x8<S> = low.combine(high);
    sums.to_array()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Rng;
    use crate::simd::on_every_level;

    fn random_filter(rng: &mut Rng, order: usize) -> Filter {
        Filter::read(&mut BitReader::new(&rng.bytes(64)), order, Precision([7, 7, 6, 5]))
    }

    #[test]
    fn the_fast_kernels_agree_with_the_plain_one_and_undo_each_other() {
        let mut rng = Rng::new(4);
        for (order, length) in (0..=MAX_ORDER).flat_map(|order| [0, 1, 7, 33, 40, 203].map(|n| (order, n))) {
            let filter = random_filter(&mut rng, order);
            let mut signal: Vec<_> = (0..length).map(|_| rng.bits() as i32).collect();
            let mut expected = vec![0; length];
            filter.run_plain(&mut [0; MAX_ORDER], &mut signal, 0..length, |n, sample, prediction| {
                expected[n] = prediction;
                sample
            });
            on_every_level(|| {
                let mut predictions = vec![0; length];
                filter.predict(&mut signal, &mut predictions);
                assert_eq!(predictions, expected, "order {order}");
                let mut restored: Vec<_> = signal.iter().zip(&expected).map(|(x, p)| x.wrapping_sub(*p)).collect();
                filter.restore(&mut restored, |_, residual, prediction| residual.wrapping_add(prediction));
                assert_eq!(restored, signal, "order {order}");
            });
        }
    }

    #[test]
    fn a_pair_is_restored_as_each_would_be_alone() {
        let mut rng = Rng::new(22);
        for orders in [[0, 8], [2, 2], [4, 0], [8, 8]] {
            let filters = orders.map(|order| random_filter(&mut rng, order));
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

    #[test]
    fn a_written_filter_reads_back() {
        let mut rng = Rng::new(5);
        for order in 0..=MAX_ORDER {
            let filter = random_filter(&mut rng, order);
            let mut bytes = [0; 256];
            filter.write(&mut BitWriter::new(&mut bytes));
            assert_eq!(Filter::read(&mut BitReader::new(&bytes), order, filter.precision), filter);
        }
    }
}
