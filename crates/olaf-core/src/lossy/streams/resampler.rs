//! Converts between the host's sample rate and a codec's, through a windowed sinc.
//!
//! The filter is symmetric, so it turns no phase, and it keeps no state: each sample is read from the source around its
//! own place. It is 75 dB down from half the lower rate on, whatever its length. A shorter one only starts to fall sooner.
//! Its sums run in fixed lanes without fused multiply-add, so every CPU gives the same bits.

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};

use crate::simd::{Aligned, vectorized};

/// How far a filter can reach to each side, in samples of the lower rate. The first is flat to 0.87 of that rate's band.
pub(super) const REACHES: [usize; 5] = [40, 24, 16, 12, 8];
/// Kaiser's window with this shape falls within a band of this many cycles over the filter's whole length.
const KAISER_BETA: f64 = 7.9;
const TRANSITION_CYCLES: f64 = 5.15;
/// A kernel has this many points to a sample of the lower rate.
const KERNEL_POINTS: usize = 256;
/// Every place between two source frames has a row of its own, if that takes at most this many taps. Those between
/// 44.1 and 8 kHz just do.
const MOST_EXACT_TAPS: u64 = 36_000;
/// Otherwise a table has this many rows to a sample of the lower rate. Between two rows the error is under −82 dB.
const MOST_PHASES: u64 = 128;
/// Rows are padded with zeros to a multiple of this, and a source must have as many frames to spare.
pub(super) const LANES: usize = 16;

/// For each reach, the filter from its middle to its end.
static KERNELS: LazyLock<[Vec<f32>; REACHES.len()]> = LazyLock::new(|| REACHES.map(kernel));

fn kernel(reach: usize) -> Vec<f32> {
    let band = 1.0 - TRANSITION_CYCLES / (2 * reach) as f64;
    let middle = bessel_i0(KAISER_BETA);
    let point = |index: usize| {
        let distance = index as f64 / KERNEL_POINTS as f64;
        let share = distance / reach as f64;
        let window = bessel_i0(KAISER_BETA * (1.0 - share * share).sqrt()) / middle;
        let sinc = if index == 0 { band } else { libm::sin(PI * band * distance) / (PI * distance) };
        (window * sinc) as f32
    };
    (0..reach * KERNEL_POINTS).map(point).chain([0.0]).collect()
}

fn bessel_i0(x: f64) -> f64 {
    let mut term = 1.0;
    let mut sum = 1.0;
    for order in 1..20 {
        term *= x * x / f64::from(4 * order * order);
        sum += term;
    }
    sum
}

fn common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// A change of sample rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Conversion {
    /// The two rates, without their common divisor.
    from: u64,
    to: u64,
    /// One of [`REACHES`].
    reach: usize,
}

impl Conversion {
    pub fn new(from_rate: u32, to_rate: u32, reach: usize) -> Self {
        let divisor = common_divisor(from_rate, to_rate);
        Self { from: (from_rate / divisor).into(), to: (to_rate / divisor).into(), reach }
    }

    /// A sample is made of this many source frames up to its place, and as many after it. At one rate it is a copy.
    pub fn reach_frames(self) -> usize {
        if self.from == self.to { 0 } else { (self.reach as u64 * self.from).div_ceil(self.lower()) as usize }
    }

    /// The last source frame that is not after this frame of the result. Both count from the same moment.
    pub fn source_frame(self, frame: i64) -> i64 {
        self.place(frame).0
    }

    /// The first frame of the result that is not before this source frame.
    pub fn result_frame(self, source_frame: i64) -> i64 {
        -(i128::from(-source_frame) * i128::from(self.to)).div_euclid(self.from.into()) as i64
    }

    /// The source frame, and the distance from it in `to`ths of a frame.
    fn place(self, frame: i64) -> (i64, u64) {
        let product = i128::from(frame) * i128::from(self.from);
        (product.div_euclid(self.to.into()) as i64, product.rem_euclid(self.to.into()) as u64)
    }

    fn lower(self) -> u64 {
        self.from.min(self.to)
    }

    /// The places between two source frames that have a row of taps. If that is `to`, every sample has its own.
    fn phases(self) -> u64 {
        if self.to * self.row_length() as u64 <= MOST_EXACT_TAPS {
            return self.to;
        }
        (MOST_PHASES * self.lower()).div_ceil(self.from).min(self.to)
    }

    fn row_length(self) -> usize {
        (2 * self.reach_frames()).next_multiple_of(LANES)
    }
}

pub(super) struct Resampler {
    kernels: &'static [Vec<f32>; REACHES.len()],
    conversion: Conversion,
    /// A row of taps for each phase, and one more for the next source frame.
    table: Aligned<f32>,
}

impl Resampler {
    /// It has room for any conversion that reaches over at most `most_reach_frames`.
    pub fn new(most_reach_frames: usize) -> Self {
        // The fewer phases there are, the longer the rows.
        let most_shared_taps = MOST_PHASES as usize * (2 * REACHES[0] + 2 + LANES);
        let most_taps = most_shared_taps.max(MOST_EXACT_TAPS as usize) + 2 * (2 * most_reach_frames + LANES);
        Self { kernels: &KERNELS, conversion: Conversion::new(1, 1, REACHES[0]), table: Aligned::new(most_taps) }
    }

    pub fn tune(&mut self, conversion: Conversion) {
        if std::mem::replace(&mut self.conversion, conversion) == conversion || conversion.reach_frames() == 0 {
            return;
        }
        let kernel = &self.kernels[REACHES.iter().position(|&reach| reach == conversion.reach).unwrap_or(0)];
        let gain = conversion.lower() as f64 / conversion.from as f64;
        let phases = conversion.phases() as usize;
        for (phase, row) in self.table.chunks_exact_mut(conversion.row_length()).take(phases + 1).enumerate() {
            let middle = (conversion.reach_frames() - 1) as f64 + phase as f64 / phases as f64;
            for (index, tap) in row.iter_mut().enumerate() {
                let point = (index as f64 - middle).abs() * gain * KERNEL_POINTS as f64;
                let whole = point as u32;
                let share = (point - f64::from(whole)) as f32;
                *tap = match kernel.get(whole as usize..) {
                    Some([near, far, ..]) => gain as f32 * (near + (far - near) * share),
                    _ => 0.0,
                };
            }
        }
    }

    /// Writes the result from its frame `first_frame` on. `source` starts with the source frame `source_start`.
    pub fn convert(&self, source: &[f32], source_start: i64, first_frame: i64, result: &mut [f32]) {
        let conversion = self.conversion;
        let (source_frame, distance) = conversion.place(first_frame);
        let index = (source_frame - source_start) as usize;
        if conversion.reach_frames() == 0 {
            return result.copy_from_slice(&source[index..][..result.len()]);
        }
        let walk = Walk::new(conversion, index + 1 - conversion.reach_frames(), distance);
        if conversion.phases() == conversion.to {
            vectorized!(simd => self.convert_exactly(simd, source, walk, result));
        } else {
            vectorized!(simd => self.convert_between_rows(simd, source, walk, result));
        }
    }

    /// For a table in which every sample has its own row.
    #[inline(always)]
    fn convert_exactly<S: Simd>(&self, simd: S, source: &[f32], mut walk: Walk, result: &mut [f32]) {
        let length = self.conversion.row_length();
        let table = &self.table[..];
        // Two sums at a time take hardly longer than one.
        for samples in result.chunks_mut(2) {
            let first = walk.step();
            let second = if samples.len() == 2 { walk.step() } else { first };
            let frames = [&source[first.index..], &source[second.index..]];
            let rows = [&table[first.distance as usize * length..], &table[second.distance as usize * length..]];
            let [first_sums, second_sums] = two_products(simd, frames, rows, length);
            samples[0] = sum_of(first_sums);
            samples[samples.len() - 1] = sum_of(second_sums);
        }
    }

    #[inline(always)]
    fn convert_between_rows<S: Simd>(&self, simd: S, source: &[f32], mut walk: Walk, result: &mut [f32]) {
        let length = self.conversion.row_length();
        let table = &self.table[..];
        let phases_per_distance = self.conversion.phases() as f32 / self.conversion.to as f32;
        let last_phase = self.conversion.phases() as u32 - 1;
        for sample in result {
            let Place { index, distance } = walk.step();
            let exact_phase = distance as f32 * phases_per_distance;
            let phase = (exact_phase as u32).min(last_phase);
            let rows = &table[phase as usize * length..];
            let [near, far] = two_products(simd, [&source[index..]; 2], [rows, &rows[length..]], length);
            *sample = sum_of(near + (far - near) * (exact_phase - phase as f32));
        }
    }
}

/// The first source frame that a sample is made of, and how far the sample lies after a frame, in `to`ths of one.
#[derive(Clone, Copy)]
struct Place {
    index: usize,
    distance: u64,
}

/// Goes from one sample's place to the next without a division.
#[derive(Clone, Copy)]
struct Walk {
    next: Place,
    stride: Place,
    to: u64,
}

impl Walk {
    fn new(Conversion { from, to, .. }: Conversion, index: usize, distance: u64) -> Self {
        Self { next: Place { index, distance }, stride: Place { index: (from / to) as usize, distance: from % to }, to }
    }

    #[inline(always)]
    fn step(&mut self) -> Place {
        let place = self.next;
        let distance = place.distance + self.stride.distance;
        let carry = distance >= self.to;
        self.next.index += self.stride.index + usize::from(carry);
        self.next.distance = if carry { distance - self.to } else { distance };
        place
    }
}

/// For each of two pairs, the products of the first `length` frames and taps, summed in lanes.
#[inline(always)]
fn two_products<S: Simd>(simd: S, frames: [&[f32]; 2], taps: [&[f32]; 2], length: usize) -> [f32x16<S>; 2] {
    let [first_frames, second_frames] = [frames[0][..length].as_chunks().0, frames[1][..length].as_chunks().0];
    let [first_taps, second_taps] = [taps[0][..length].as_chunks().0, taps[1][..length].as_chunks().0];
    let mut sums = [f32x16::splat(simd, 0.0); 2];
    for index in 0..length / LANES {
        sums[0] += f32x16::load_array(simd, first_frames[index]) * f32x16::load_array(simd, first_taps[index]);
        sums[1] += f32x16::load_array(simd, second_frames[index]) * f32x16::load_array(simd, second_taps[index]);
    }
    sums
}

#[inline(always)]
fn sum_of<S: Simd>(lanes: f32x16<S>) -> f32 {
    let (low, high) = lanes.split();
    let (low, high) = (low + high).split();
    let [a, b, c, d] = (low + high).to_array();
    (a + c) + (b + d)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::simd::on_every_level;

    const RATE_PAIRS: [[u32; 2]; 6] =
        [[48_000, 8000], [44_100, 8000], [44_100, 48_000], [192_000, 4321], [11_025, 8000], [1000, 8000]];
    const FRAMES: usize = 600;

    /// Converts a sine of full scale. Returns the result, and the same sine at the new rate.
    fn converted(hz: f64, from_rate: u32, to_rate: u32, reach: usize) -> [Vec<f32>; 2] {
        let conversion = Conversion::new(from_rate, to_rate, reach);
        let margin = (conversion.reach_frames() + LANES) as i64;
        let sine = |rate: u32| move |frame: i64| (TAU * hz * frame as f64 / f64::from(rate)).sin() as f32;
        let source: Vec<_> = (-margin..conversion.source_frame(FRAMES as i64) + margin).map(sine(from_rate)).collect();
        let mut resampler = Resampler::new(conversion.reach_frames());
        resampler.tune(conversion);
        let mut result = vec![0.0; FRAMES];
        resampler.convert(&source, -margin, 0, &mut result);
        [result, (0..FRAMES as i64).map(sine(to_rate)).collect()]
    }

    fn both_ways() -> impl Iterator<Item = [u32; 2]> {
        RATE_PAIRS.into_iter().flat_map(|[first, second]| [[first, second], [second, first]])
    }

    #[test]
    fn aliases_and_images_are_75_db_down_at_every_reach() {
        for ([from_rate, to_rate], reach) in both_ways().flat_map(|rates| REACHES.map(|reach| (rates, reach))) {
            let band_hz = f64::from(from_rate.min(to_rate)) / 2.0;
            for hz in (1..100).map(|step| 0.0203 * f64::from(step) * band_hz) {
                if hz >= f64::from(from_rate) / 2.0 {
                    break;
                }
                let [result, sine] = converted(hz, from_rate, to_rate, reach);
                let product = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
                // What is left of the sine itself is no alias.
                let gain = if hz < band_hz { product(&result, &sine) / product(&sine, &sine) } else { 0.0 };
                let rest: Vec<_> = result.iter().zip(&sine).map(|(result, sine)| result - gain * sine).collect();
                let rest_db = 10.0 * (2.0 * product(&rest, &rest) / FRAMES as f32).log10();
                assert!(rest_db < -75.0, "{rest_db} dB at {hz} Hz, from {from_rate} to {to_rate} Hz, reach {reach}");
            }
        }
    }

    #[test]
    fn the_band_comes_through_on_time_and_with_the_same_bits_on_every_cpu() {
        for [from_rate, to_rate] in both_ways() {
            let hz = 0.87 * f64::from(from_rate.min(to_rate)) / 2.0;
            let [result, sine] = converted(hz, from_rate, to_rate, REACHES[0]);
            assert!(result.iter().zip(&sine).all(|(result, sine)| (result - sine).abs() < 1e-3));
            on_every_level(|| assert_eq!(converted(hz, from_rate, to_rate, REACHES[0])[0], result));
        }
    }
}
