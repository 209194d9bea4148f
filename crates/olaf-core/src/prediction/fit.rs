//! Finding a block's predictor. Only encoders do this, so floating point is free to use.

use fearless_simd::{f64x4, prelude::*};

use super::filter::{Filter, MAX_ORDER, Precision, TAP_BITS, mirror_update};
use super::short::SHORT_ORDER;
use crate::simd::{Aligned, vectorized};

/// A block's autocorrelation per sample, from lag 0.
pub(crate) type Lags = [f64; MAX_ORDER + 1];

const LANES: usize = 4;
/// A pass over the block sums this many lags, and the first of the next pass.
const LAGS_PER_PASS: usize = 2 * LANES;
/// Zeros after the block.
const PADDING: usize = 2 * LANES;

/// Scratch space for measuring autocorrelation.
pub(crate) struct Correlator {
    /// The block, after [`MAX_ORDER`] zeros.
    windowed: Aligned<f64>,
}

impl Correlator {
    pub fn new(max_size: usize) -> Self {
        Self { windowed: Aligned::new(MAX_ORDER + max_size + PADDING) }
    }

    /// Lags 0 to `order` of `signal`, after fading in and out over `fade` samples at each end.
    pub fn lags(&mut self, signal: &[i32], fade: usize, order: usize) -> Lags {
        let length = signal.len();
        let windowed = &mut self.windowed[..MAX_ORDER + length + PADDING];
        let (block, padding) = windowed[MAX_ORDER..].split_at_mut(length);
        padding.fill(0.0);
        vectorized!(_ => fade_ends(signal, fade, block));
        // The mean square of a smoothstep is 13/35.
        let weight = (length as f64 - 2.0 * fade as f64 * (22.0 / 35.0)).max(1.0);
        let mut lags = [0.0; MAX_ORDER + 1];
        for first_lag in (0..order.max(1)).step_by(LAGS_PER_PASS) {
            let earlier = &windowed[MAX_ORDER - LAGS_PER_PASS - first_lag..];
            let sums = vectorized!(simd => sum_products(simd, earlier, &windowed[MAX_ORDER..]));
            lags[first_lag..=order].iter_mut().zip(sums).for_each(|(lag, sum)| *lag = sum / weight);
        }
        lags
    }
}

#[inline(always)]
fn fade_ends(signal: &[i32], fade: usize, block: &mut [f64]) {
    block.iter_mut().zip(signal).for_each(|(out, &sample)| *out = sample.into());
    let slope = 1.0 / fade.max(1) as f64;
    let gain = |n: i32| {
        let t = (f64::from(n) + 0.5) * slope;
        t * t * (3.0 - 2.0 * t)
    };
    let (start, end) = block.split_at_mut(signal.len() - fade);
    start[..fade].iter_mut().enumerate().for_each(|(n, sample)| *sample *= gain(n as i32));
    end.iter_mut().enumerate().for_each(|(n, sample)| *sample *= gain(fade as i32 - 1 - n as i32));
}

/// The sums of `late[n] × early[n + LAGS_PER_PASS - lag]`, for each lag of a pass. Four shifts of `late` meet two of
/// `early`, so that there are fewer loads than products.
#[inline(always)]
fn sum_products<S: Simd>(simd: S, early: &[f64], late: &[f64]) -> [f64; LAGS_PER_PASS + 1] {
    let mut sums = [f64x4::splat(simd, 0.0); LAGS_PER_PASS + 1];
    let steps = late.len() / LANES - 1;
    let early = early.as_chunks::<LANES>().0[..steps + 2].array_windows::<3>();
    let late = late.as_chunks::<LANES>().0.array_windows::<2>();
    for ([far, middle, near], late) in early.zip(late) {
        let late = late.as_flattened();
        for shift in 0..LANES {
            let late = f64x4::from_slice(simd, &late[shift..shift + LANES]);
            sums[shift] += f64x4::load_array_ref(simd, near) * late;
            sums[LANES + shift] += f64x4::load_array_ref(simd, middle) * late;
        }
        sums[LAGS_PER_PASS] += f64x4::load_array_ref(simd, far) * f64x4::from_slice(simd, &late[..LANES]);
    }
    let mut totals = [0.0; LAGS_PER_PASS + 1];
    totals.iter_mut().zip(sums).for_each(|(total, sum)| *total = sum.to_array().iter().sum());
    totals
}

/// The best predictor of each order, by the Levinson-Durbin recursion.
pub(crate) struct Fit {
    pub reflections: [f64; MAX_ORDER],
    /// The taps of the highest order.
    pub taps: [f64; MAX_ORDER],
    /// The mean square of what each order leaves unpredicted.
    pub errors: [f64; MAX_ORDER + 1],
}

impl Fit {
    /// `lags[0]` is above zero.
    pub fn new(lags: &Lags, order: usize) -> Self {
        let mut fit = Self { reflections: [0.0; MAX_ORDER], taps: [0.0; MAX_ORDER], errors: [lags[0]; MAX_ORDER + 1] };
        for stage in 0..order {
            let predicted: f64 = fit.taps.iter().zip(lags[1..=stage].iter().rev()).map(|(tap, lag)| tap * lag).sum();
            // Rounding can push a nearly perfect prediction past 1.
            let reflection = ((lags[stage + 1] - predicted) / fit.errors[stage]).clamp(-0.999_999, 0.999_999);
            mirror_update(&mut fit.taps[..stage], |tap, mirror| tap - reflection * mirror);
            fit.taps[stage] = reflection;
            fit.reflections[stage] = reflection;
            fit.errors[stage + 1] = fit.errors[stage] * (1.0 - reflection * reflection);
        }
        fit
    }

    /// The nearest filter that a packet can hold.
    pub fn filter(&self, order: usize, precision: Precision) -> Filter {
        self.filter_rounded(order, precision, 0.5)
    }

    /// The same, with each index's magnitude rounded down once `round_up` has been added.
    pub fn filter_rounded(&self, order: usize, precision: Precision, round_up: f64) -> Filter {
        let mut indices = [0; MAX_ORDER];
        for (stage, (index, reflection)) in indices.iter_mut().zip(&self.reflections[..order]).enumerate() {
            let steps = f64::from(1 << precision.bits(stage));
            let magnitude = ((1.0 - (1.0 - reflection.abs()).sqrt()) * steps + round_up).min(steps - 1.0);
            *index = magnitude.copysign(*reflection) as i16;
        }
        Filter { order, precision, indices }
    }
}

impl Filter {
    fn reflections(&self) -> impl Iterator<Item = f64> {
        (0..self.order).map(|stage| f64::from(self.reflection(stage)) / f64::from(1 << TAP_BITS))
    }

    /// Writes what a short filter leaves of a block's first samples, and returns its first `N` taps.
    pub fn whiten_head<const N: usize>(&self, head: &mut [i32; 2 * SHORT_ORDER], residual: &mut [i32]) -> [f32; N] {
        const { assert!(N <= SHORT_ORDER) };
        let taps = self.run_short(head, |n, sample, prediction| {
            residual[n] = sample.wrapping_sub(prediction);
            sample
        });
        std::array::from_fn(|j| taps[j] as f32 / (1 << TAP_BITS) as f32)
    }

    /// The first `N` taps, for an order of at most `N`.
    pub fn taps<const N: usize>(&self) -> [f32; N] {
        self.whiten_head(&mut [0; _], &mut [0; 2 * SHORT_ORDER])
    }

    /// How much [`Self::restore`] raises the power of white noise.
    pub fn noise_gain(&self) -> f64 {
        1.0 / self.reflections().map(|reflection| 1.0 - reflection * reflection).product::<f64>()
    }

    /// How much [`Self::restore`] raises the power at `radians` per sample.
    pub fn power_gain_at(&self, radians: f64) -> f64 {
        // The lattice's forward and backward responses, as complex numbers.
        let (sin, cos) = libm::sincos(radians);
        let mut forward = (1.0, 0.0);
        let mut backward = (1.0, 0.0);
        for k in self.reflections() {
            let delayed = (backward.0 * cos + backward.1 * sin, backward.1 * cos - backward.0 * sin);
            backward = (delayed.0 - k * forward.0, delayed.1 - k * forward.1);
            forward = (forward.0 - k * delayed.0, forward.1 - k * delayed.1);
        }
        1.0 / (forward.0 * forward.0 + forward.1 * forward.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::on_every_level;
    use olaf_signals::Rng;

    #[test]
    fn the_lags_agree_with_plain_sums() {
        let mut rng = Rng::new(7);
        for (length, order) in [(1, 0), (2, 1), (19, 8), (70, 9), (203, 31), (256, 32)] {
            let signal: Vec<_> = (0..length).map(|_| rng.bits() as i32 >> 16).collect();
            let plain =
                |lag: usize| signal.iter().zip(&signal[lag..]).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>();
            let expected: Vec<_> = (0..=order).map(|lag| plain(lag) / length as f64).collect();
            on_every_level(|| assert_eq!(Correlator::new(length).lags(&signal, 0, order)[..=order], expected));
        }
    }

    #[test]
    fn a_known_resonance_is_found_alike_by_every_instruction_set() {
        let mut rng = Rng::new(6);
        let mut signal = vec![0i32; 8003];
        for n in 2..signal.len() {
            signal[n] = (1.6 * signal[n - 1] as f32 - 0.8 * signal[n - 2] as f32 + 1000.0 * rng.gaussian()) as i32;
        }
        let mut correlator = Correlator::new(signal.len());
        let lags = correlator.lags(&signal, 500, MAX_ORDER);
        on_every_level(|| assert_eq!(correlator.lags(&signal, 500, MAX_ORDER), lags));
        let fit = Fit::new(&lags, 2);
        assert!((fit.taps[0] - 1.6).abs() < 0.02 && (fit.taps[1] + 0.8).abs() < 0.02, "{:?}", fit.taps);
        assert!((fit.errors[2] / 1e6 - 1.0).abs() < 0.05);
        // At 0 Hz the gain is 1 / (1 - 1.6 + 0.8).
        let gain = fit.filter(2, Precision([7; 4])).power_gain_at(0.0).sqrt();
        assert!((gain - 5.0).abs() < 0.4, "{gain}");
    }
}
