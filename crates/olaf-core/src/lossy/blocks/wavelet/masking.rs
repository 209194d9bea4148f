//! The envelope that the threshold follows.
//!
//! The transform's bands leak into one another, so a step per band would let the noise of loud bands
//! flood quiet ones. Instead the block is filtered to take out part of its spectral envelope, and is
//! thresholded flat. The decoder's inverse filter then gives the error exactly that envelope.

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::contents::{COARSE_ENVELOPE, FINE_ENVELOPE};
use crate::Format;
use crate::fixed_point::{FULL_SCALE_BITS, SATURATION};
use crate::format::MIN_BLOCK_FRAMES;
use crate::level::{DB_PER_OCTAVE, integer_peak, rough_exp2, rough_log2};
use crate::prediction::{Correlator, Filter, Fit, Lags};
use crate::simd::{Aligned, lane_sum, vectorized};

/// A band at this level has the threshold that the knob shows, at any Masking.
const PIVOT_DB: f32 = -34.0;
const MAX_ORDER: usize = 8;
/// Points at which the envelope is sampled. They crowd towards 0 Hz, where its peaks are sharpest.
const POINTS: usize = 64;
/// The envelope's valleys are filled to this share of the mean power.
const FLOOR: f64 = 1e-6;

/// A fit that leaves less than this share of the differences' power is peaked. Single precision may have decided it.
const PEAKED_ERROR: f64 = 1e-3;
/// The differences between samples have this share of the power at 3.8 kHz, if the rate is 48 kHz.
const TREBLE_SHARE: f64 = 0.25;
/// At Masking 100, a high tone's peak gets this many times the power of the sampled envelope.
const HIGH_TONE_GAIN: f64 = 30.0;

const LANES: usize = 16;
/// More sums than this do not stay in registers.
const LAGS_PER_PASS: usize = MAX_ORDER / 2;

type Points = [f32; POINTS];

/// A block's autocorrelation and its predictor.
struct Measured {
    lags: Lags,
    fit: Fit,
    is_peaked: bool,
    /// The peak is in the treble. The transform spreads such a tone over most bands, so only the envelope can catch it.
    is_high_tone: bool,
}

impl Measured {
    fn new(mut lags: Lags, order: usize, treble_share: f64) -> Self {
        let difference_power = 2.0 * (lags[0] - lags[1]);
        lags[0] = lags[0] * (1.0 + FLOOR) + 1.0;
        let fit = Fit::new(&lags, order);
        let is_peaked = fit.errors[order] < PEAKED_ERROR * difference_power;
        let is_high_tone = is_peaked && difference_power > treble_share * lags[0];
        Self { lags, fit, is_peaked, is_high_tone }
    }
}

/// What Masking makes of a block.
#[derive(Default)]
pub(super) struct Envelope {
    /// Its response is the block's envelope, to the power of Masking.
    pub filter: Filter,
    /// The octaves by which the flat threshold under that filter stands above the knob.
    pub threshold_offset: f32,
    /// If the block is a high tone, the threshold that drops it by the rule of Masking, as `log2` in fixed point.
    pub high_tone_limit: Option<f32>,
}

/// All instances share these, so that they stay in the cache.
struct Tables {
    cosines: [Points; MAX_ORDER + 1],
    sines: [Points; MAX_ORDER + 1],
    /// The share of the spectrum that each point stands for.
    widths: Points,
    /// The window for each size of block starts at that size. It fades the block in and out, and has a mean square of 1.
    windows: Aligned<f32>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let place = |point: usize| (point as f64 + 0.5) / POINTS as f64;
    let table = |wave: fn(f64) -> f64| {
        std::array::from_fn(|lag| {
            std::array::from_fn(|point| wave(lag as f64 * PI * place(point) * place(point)) as f32)
        })
    };
    let mut windows = Aligned::new(2 * Format::LONGEST_BLOCK_AT_ANY_RATE);
    for size in (MIN_BLOCK_FRAMES.ilog2()..=Format::LONGEST_BLOCK_AT_ANY_RATE.ilog2()).map(|bits| 1 << bits) {
        fill_window(&mut windows[size..2 * size]);
    }
    let widths = std::array::from_fn(|point| (2.0 * place(point) / POINTS as f64) as f32);
    Tables { cosines: table(libm::cos), sines: table(libm::sin), widths, windows }
});

/// A smoothstep, whose mean square is 13/35, over each outer quarter.
fn fill_window(window: &mut [f32]) {
    let size = window.len();
    let gain = (70.0f32 / 48.0).sqrt();
    let slope = 4.0 / size as f32;
    let rises = (0..size as i32).map(|n| ((n.min(size as i32 - 1 - n) as f32 + 0.5) * slope).min(1.0));
    window.iter_mut().zip(rises).for_each(|(weight, t)| *weight = gain * t * t * (3.0 - 2.0 * t));
    // The differences leave out the steps into and out of the block, so there must be none.
    window[0] = 0.0;
    window[size - 1] = 0.0;
}

pub(super) struct Masking {
    tables: &'static Tables,
    /// `log2` of the pivot's amplitude in fixed point.
    pivot: f32,
    /// [`TREBLE_SHARE`] at this rate.
    treble_share: f64,
    differences: Aligned<f32>,
    correlator: Correlator,
    integers: Vec<i32>,
}

impl Masking {
    pub fn new(format: Format) -> Self {
        Self {
            tables: &TABLES,
            pivot: FULL_SCALE_BITS as f32 + PIVOT_DB / DB_PER_OCTAVE + 0.5 * format.doublings() as f32,
            treble_share: TREBLE_SHARE / f64::from(1 << (2 * format.doublings())),
            differences: Aligned::new(format.longest_block() + LANES),
            correlator: Correlator::new(format.longest_block()),
            integers: vec![0; format.longest_block()],
        }
    }

    /// Adds the autocorrelation of `block` to `lags`.
    ///
    /// The autocorrelation `r` is found from `d`, which is that of the differences between samples. Single precision is
    /// then enough, where otherwise the bass would drown the treble in rounding errors. As `r[−1] = r[1]`:
    ///
    /// ```text
    /// d[k] = 2 r[k] − r[k − 1] − r[k + 1],   so   r[k] − r[k + 1] = d[0] / 2 + d[1] + … + d[k]
    /// ```
    ///
    /// That difference is `fall` below, and `r[0]` is the block's energy.
    fn add_lags(&mut self, block: &[f32], lags: &mut Lags) {
        let size = block.len();
        let window = &self.tables.windows[size..][..size];
        let differences = &mut self.differences[..size + LANES];
        let (energy, sums) = vectorized!(simd => {
            let pairs = block.iter().zip(window).zip(block[1..].iter().zip(&window[1..]));
            differences.iter_mut().zip(pairs).for_each(|(out, ((a, u), (b, v)))| *out = b * v - a * u);
            differences[size - 1..].fill(0.0);
            let totals = [lag_sums::<_, 0>(simd, differences), lag_sums::<_, LAGS_PER_PASS>(simd, differences)];
            (lane_sum(block, window, |sample, weight| (sample * weight) * (sample * weight)), totals)
        });
        let sums = sums.as_flattened();
        let mut lag = f64::from(energy);
        let mut fall = -sums[0] / 2.0;
        for (total, sum) in lags[..=MAX_ORDER].iter_mut().zip(sums.iter().chain(&[0.0])) {
            *total += lag / size as f64;
            fall += sum;
            lag -= fall;
        }
    }

    /// The same in double precision, which is slower.
    fn add_precise_lags(&mut self, block: &[f32], lags: &mut Lags) {
        let integers = &mut self.integers[..block.len()];
        integers.iter_mut().zip(block).for_each(|(integer, &sample)| *integer = sample as i32);
        let own = self.correlator.lags(integers, block.len() / 4, MAX_ORDER);
        lags.iter_mut().zip(own).for_each(|(total, lag)| *total += lag);
    }

    /// Only a peaked spectrum needs double precision.
    fn measure<'a>(&mut self, blocks: impl Iterator<Item = &'a [f32]> + Clone, order: usize) -> Measured {
        let mut lags = [0.0; _];
        blocks.clone().for_each(|block| self.add_lags(block, &mut lags));
        let rough = Measured::new(lags, order, self.treble_share);
        if !rough.is_peaked {
            return rough;
        }
        lags.fill(0.0);
        blocks.for_each(|block| self.add_precise_lags(block, &mut lags));
        Measured::new(lags, order, self.treble_share)
    }

    /// The envelope of `blocks`, to the power `amount`.
    pub fn envelope<'a>(
        &mut self,
        blocks: impl Iterator<Item = &'a [f32]> + Clone,
        order: usize,
        amount: f32,
    ) -> Envelope {
        let size = blocks.clone().next().map_or(0, <[f32]>::len);
        let measured = self.measure(blocks, order);
        let whole = &measured.fit;
        let mut lags: Lags = [0.0; _];
        vectorized!(_ => {
            let mut real = [1.0; POINTS];
            let mut imaginary = [0.0; POINTS];
            for (lag, &tap) in whole.taps[..order].iter().enumerate() {
                for point in 0..POINTS {
                    real[point] -= tap as f32 * self.tables.cosines[lag + 1][point];
                    imaginary[point] += tap as f32 * self.tables.sines[lag + 1][point];
                }
            }
            let mut powers = [0.0; POINTS];
            for point in 0..POINTS {
                let response = real[point] * real[point] + imaginary[point] * imaginary[point] + 1e-12;
                powers[point] = self.tables.widths[point] * rough_exp2(-amount * rough_log2(response));
            }
            for (lag, cosines) in lags[..=order].iter_mut().zip(&self.tables.cosines) {
                *lag = lane_sum(&powers, cosines, |power, cosine| power * cosine).into();
            }
        });
        if measured.is_high_tone {
            // Its peak falls between the points, and is added as it is.
            let scale = HIGH_TONE_GAIN * amount as f64 * lags[0] / measured.lags[0];
            lags.iter_mut().zip(measured.lags).for_each(|(lag, own)| *lag += scale * own);
        }
        lags[0] *= 1.0 + FLOOR;
        let part = Fit::new(&lags, order);
        let amplitude = |power: f64| 0.5 * libm::log2f(power as f32);
        let threshold_offset = amount * (amplitude(whole.errors[order]) - self.pivot) + amplitude(part.errors[order]);
        let precision = if measured.is_high_tone { FINE_ENVELOPE } else { COARSE_ENVELOPE };
        let high_tone_limit = measured.is_high_tone.then(|| {
            // A transform that did not spread the tone would have the whole block's energy in one coefficient.
            let band_level = amplitude(measured.lags[0] * size as f64);
            band_level - amount * (band_level - self.pivot)
        });
        Envelope { filter: part.filter(order, precision), threshold_offset, high_tone_limit }
    }
}

/// The autocorrelation from lag `FIRST` on, of a signal that ends in [`LANES`] zeros.
#[inline(always)]
fn lag_sums<S: Simd, const FIRST: usize>(simd: S, signal: &[f32]) -> [f64; LAGS_PER_PASS] {
    let mut sums = [f32x16::splat(simd, 0.0); LAGS_PER_PASS];
    for spans in signal.as_chunks::<LANES>().0.array_windows::<2>() {
        let early = f32x16::load_array_ref(simd, &spans[0]);
        for (lag, sum) in sums.iter_mut().enumerate() {
            *sum += early * f32x16::from_slice(simd, &spans.as_flattened()[FIRST + lag..][..LANES]);
        }
    }
    let mut totals = [0.0; LAGS_PER_PASS];
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = sum.to_array().iter().map(|&lane| f64::from(lane)).sum();
    }
    totals
}

/// Takes the envelope out of `block`, and says whether the transform has room for what is left.
pub(super) fn whiten(envelope: &Filter, block: &[f32], residual: &mut [i32]) -> bool {
    let mut head = [0; LANES];
    head.iter_mut().zip(block).for_each(|(head, &sample)| *head = sample as i32);
    let taps: [f32; MAX_ORDER] = envelope.whiten_head(&mut head, residual);
    vectorized!(simd => {
        // Otherwise each turn of the loop loads them again.
        let taps = taps.map(|tap| f32x16::splat(simd, tap));
        let mut peak = f32x16::splat(simd, 0.0);
        let spans = block[LANES - MAX_ORDER..].windows(MAX_ORDER + LANES).step_by(LANES);
        for (span, out) in spans.zip(residual[LANES..].as_chunks_mut::<LANES>().0) {
            let mut left = f32x16::from_slice(simd, &span[MAX_ORDER..]);
            for (back, &tap) in taps.iter().enumerate() {
                left -= f32x16::from_slice(simd, &span[MAX_ORDER - 1 - back..][..LANES]) * tap;
            }
            peak = peak.max(left.abs());
            left.to_int::<i32x16<_>>().store_array(out);
        }
        peak.reduce_max() <= SATURATION as f32 && integer_peak(&residual[..LANES]) <= SATURATION as u32
    })
}
