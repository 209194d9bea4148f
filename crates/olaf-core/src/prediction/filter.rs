//! A predictor as packets store it, and its integer arithmetic.
//!
//! It is stored as reflection coefficients, which take few bits and always give a stable filter.
//! Sample `n` of a block is predicted with order `min(n, order)`, so no earlier block is needed.
#![deny(clippy::float_arithmetic)]

use fearless_simd::{i32x16, i64x8, prelude::*};

use crate::entropy::{BitReader, BitWriter, unzigzag, zigzag};
use crate::simd::{products_x8, vectorized};

pub(crate) const MAX_ORDER: usize = 32;
/// Fractional bits of reflection coefficients and taps.
pub(super) const TAP_BITS: u32 = 20;
pub(super) const HALF: i64 = 1 << (TAP_BITS - 1);
/// Taps that a kernel applies in one turn of its loop.
const UNROLLED: usize = 4;
/// The first coefficients lie near ±1 and are stored plainly; the others are Rice-coded.
const PLAIN_INDICES: usize = 2;

/// The magnitude bits of the first, second, third and every later reflection index.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Precision(pub [u32; 4]);

impl Precision {
    pub(super) fn bits(self, stage: usize) -> u32 {
        self.0[stage.min(3)]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Filter {
    pub(super) order: usize,
    pub(super) precision: Precision,
    pub(super) indices: [i16; MAX_ORDER],
}

/// `taps[j]` weighs the sample `j + 1` before the predicted one.
pub(super) type Taps = [i32; MAX_ORDER];

impl Filter {
    pub fn order(&self) -> usize {
        self.order
    }

    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// `t (2 - |t|)` with `t = index / 2^bits`: finest near ±1, where the filter is most sensitive.
    pub fn reflection(&self, stage: usize) -> i32 {
        let index = i32::from(self.indices[stage]);
        let bits = self.precision.bits(stage);
        (index * ((2 << bits) - index.abs())) << (TAP_BITS - 2 * bits)
    }

    /// How much the stages from each of the first `N` on raise the power of white noise, in quarters of
    /// an octave.
    pub fn gains<const N: usize>(&self) -> [i32; N] {
        let mut gains = [0; N];
        let mut passed = 1u64 << 60;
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
    #[inline(always)]
    pub(super) fn step_up(&self, taps: &mut Taps, stage: usize) {
        let reflection = self.reflection(stage);
        mirror_update(&mut taps[..stage], |tap, mirror| {
            tap.wrapping_sub(rounded(i64::from(reflection) * i64::from(mirror)))
        });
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

    /// The order, with taps of zero added so that a kernel can take [`UNROLLED`] at a time.
    fn padded_order(&self) -> usize {
        self.order.next_multiple_of(UNROLLED)
    }

    /// Predicts each sample of `signal` from those before it.
    pub fn predict(&self, signal: &mut [i32], predictions: &mut [i32]) {
        const WIDTH: usize = 16;
        let mut taps = [0; MAX_ORDER];
        let order = self.padded_order();
        let plain_end = if signal.len() < order + WIDTH { signal.len() } else { order };
        self.run_plain(&mut taps, signal, 0..plain_end, |n, sample, prediction| {
            predictions[n] = prediction;
            sample
        });
        taps[..order].reverse();
        let oldest_first = taps[..order].as_chunks::<UNROLLED>().0;
        vectorized!(simd => for n in (plain_end..signal.len()).step_by(WIDTH) {
            // The last group overlaps the one before it.
            let n = n.min(signal.len() - WIDTH);
            let group = &mut predictions[n..n + WIDTH];
            // Seen as wide lanes, a window holds its even samples in their low halves.
            // The next window holds the odd ones.
            let wide = |window: &[i32]| i32x16::from_slice(simd, window).bitcast::<i64x8<_>>();
            let past = &signal[n - order..n + WIDTH];
            let mut even = i64x8::splat(simd, HALF);
            let mut odd = i64x8::splat(simd, HALF);
            let mut earlier = wide(&past[..WIDTH]);
            for (index, taps) in oldest_first.iter().enumerate() {
                let span = &past[index * UNROLLED..][..UNROLLED + WIDTH];
                for (place, &tap) in taps.iter().enumerate() {
                    let tap = i32x16::splat(simd, tap).bitcast();
                    let later = wide(&span[place + 1..][..WIDTH]);
                    even += products_x8(earlier, tap);
                    odd += products_x8(later, tap);
                    earlier = later;
                }
            }
            ((even >> TAP_BITS) & 0xFFFF_FFFF | (odd >> TAP_BITS) << 32).bitcast::<i32x16<_>>().store_slice(group);
        });
    }
}

/// Replaces each tap with `update(tap, mirror)`, where the mirror is as far from the other end.
#[inline(always)]
pub(crate) fn mirror_update<T: Copy>(taps: &mut [T], update: impl Fn(T, T) -> T) {
    for low in 0..taps.len().div_ceil(2) {
        let high = taps.len() - 1 - low;
        let old_low = taps[low];
        let old_high = taps[high];
        taps[low] = update(old_low, old_high);
        taps[high] = update(old_high, old_low);
    }
}

/// Sums wrap: a damaged or absurd filter then gives noise, and the same noise everywhere.
#[inline(always)]
pub(super) fn rounded(sum: i64) -> i32 {
    (sum.wrapping_add(HALF) >> TAP_BITS) as i32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::on_every_level;
    use olaf_signals::Rng;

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
                filter.restore::<0>(&mut restored, |residual| residual);
                assert_eq!(restored, signal, "order {order}");
            });
        }
    }

    #[test]
    fn restored_samples_keep_the_bits_that_are_asked_for() {
        let mut rng = Rng::new(24);
        for order in 0..=MAX_ORDER {
            let filter = random_filter(&mut rng, order);
            let signal: Vec<_> = (0..203).map(|_| rng.bits() as i32).collect();
            let mut expected = signal.clone();
            filter.run_plain(&mut [0; MAX_ORDER], &mut expected, 0..203, |_, sample, prediction| {
                (!sample).wrapping_add(prediction) & !31 | sample & 31
            });
            on_every_level(|| {
                let mut restored = signal.clone();
                filter.restore::<31>(&mut restored, |sample| !sample);
                assert_eq!(restored, expected, "order {order}");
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
