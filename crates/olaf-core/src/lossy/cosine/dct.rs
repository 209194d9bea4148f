//! The orthonormal DCT-IV, which is its own inverse, by a complex FFT of half its length.
//!
//! Every sum has one fixed order and no fused multiply-add, so every CPU gives the same bits.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::Format;
use crate::simd::{Aligned, vectorized};

const FEWEST_POINTS: usize = 16;
const PLAN_COUNT: usize = 9;
/// The butterflies that are done side by side.
const LANES: usize = 8;

/// Complex numbers, with their parts apart so that they vectorize.
struct Complexes {
    real: Aligned<f32>,
    imaginary: Aligned<f32>,
}

impl Complexes {
    fn new(count: usize) -> Self {
        Self { real: Aligned::new(count), imaginary: Aligned::new(count) }
    }

    /// Points on a circle, clockwise.
    fn turns(count: usize, radius: f64, radians: impl Fn(usize) -> f64) -> Self {
        let mut turns = Self::new(count);
        for index in 0..count {
            let (sin, cos) = libm::sincos(radians(index));
            turns.real[index] = (radius * cos) as f32;
            turns.imaginary[index] = (-radius * sin) as f32;
        }
        turns
    }
}

/// The factors for one length. All instances share them.
struct Plan {
    /// Before the FFT and after it.
    outer: Complexes,
    /// One for each butterfly of each pass.
    passes: Vec<Complexes>,
}

impl Plan {
    fn shared(index: usize) -> &'static Self {
        static PLANS: [OnceLock<Plan>; PLAN_COUNT] = [const { OnceLock::new() }; PLAN_COUNT];
        PLANS[index].get_or_init(|| Self::new(FEWEST_POINTS << index))
    }

    fn new(points: usize) -> Self {
        let radius = (2.0 / points as f64).sqrt().sqrt();
        let butterflies = points / 4;
        let pass = |number: u32| {
            let first_of_group = |index: usize| index >> number << number;
            Complexes::turns(butterflies, 1.0, |index| PI * first_of_group(index) as f64 / butterflies as f64)
        };
        Self {
            outer: Complexes::turns(points / 2, radius, |index| PI * (index as f64 + 0.125) / points as f64),
            passes: (0..(points / 2).ilog2()).map(pass).collect(),
        }
    }
}

pub(super) struct Dct {
    plans: Vec<&'static Plan>,
    data: Complexes,
    spare: Complexes,
}

impl Dct {
    pub fn new(format: Format) -> Self {
        let most_points = format.latency() / 2;
        Self {
            plans: (0..=(most_points / FEWEST_POINTS).ilog2() as usize).map(Plan::shared).collect(),
            data: Complexes::new(most_points / 2),
            spare: Complexes::new(most_points / 2),
        }
    }

    /// In place. The length is a power of two, from 16 to half the latency.
    pub fn transform(&mut self, signal: &mut [f32]) {
        let plan = self.plans[(signal.len() / FEWEST_POINTS).ilog2() as usize];
        let half = signal.len() / 2;
        let mut data = &mut self.data;
        let mut spare = &mut self.spare;
        vectorized!(_ => {
            let pairs = signal.as_chunks_mut::<2>().0;
            // The even samples go up the real parts, and the odd ones down the imaginary parts.
            data.real.iter_mut().zip(pairs.iter()).for_each(|(real, pair)| *real = pair[0]);
            data.imaginary.iter_mut().zip(pairs.iter().rev()).for_each(|(imaginary, pair)| *imaginary = pair[1]);
            rotate(data, &plan.outer);
            for (number, turns) in plan.passes.iter().enumerate() {
                match 1 << number {
                    _ if half < 2 * LANES => pass::<1>(data, turns, 1 << number, spare),
                    group @ LANES.. => pass::<LANES>(data, turns, group, spare),
                    4 => interleaving_pass::<4>(data, turns, spare),
                    2 => interleaving_pass::<2>(data, turns, spare),
                    _ => interleaving_pass::<1>(data, turns, spare),
                }
                std::mem::swap(&mut data, &mut spare);
            }
            rotate(data, &plan.outer);
            let parts = data.real[..half].iter().zip(data.imaginary[..half].iter().rev());
            pairs.iter_mut().zip(parts).for_each(|(pair, (&real, &imaginary))| *pair = [real, -imaginary]);
        });
    }
}

#[inline(always)]
fn rotate(data: &mut Complexes, turns: &Complexes) {
    let turns = turns.real.iter().zip(&turns.imaginary);
    for ((real, imaginary), (cos, sin)) in data.real.iter_mut().zip(data.imaginary.iter_mut()).zip(turns) {
        let old_real = *real;
        *real = old_real * cos - *imaginary * sin;
        *imaginary = old_real * sin + *imaginary * cos;
    }
}

/// The sums and the turned differences of `N` butterflies, each as real and imaginary parts.
struct Butterflies<const N: usize> {
    sums: [[f32; N]; 2],
    differences: [[f32; N]; 2],
}

/// They pair the first half of `input` with the second, from `first` on.
#[inline(always)]
fn butterflies<const N: usize>(input: &Complexes, turns: &Complexes, first: usize) -> Butterflies<N> {
    let load = |parts: &[f32], at: usize| -> [f32; N] { std::array::from_fn(|lane| parts[at..at + N][lane]) };
    let second = first + turns.real.len();
    let early = [load(&input.real, first), load(&input.imaginary, first)];
    let late = [load(&input.real, second), load(&input.imaginary, second)];
    let cos = load(&turns.real, first);
    let sin = load(&turns.imaginary, first);
    let mut output = Butterflies { sums: [[0.0; N]; 2], differences: [[0.0; N]; 2] };
    for lane in 0..N {
        let real = early[0][lane] - late[0][lane];
        let imaginary = early[1][lane] - late[1][lane];
        output.sums[0][lane] = early[0][lane] + late[0][lane];
        output.sums[1][lane] = early[1][lane] + late[1][lane];
        output.differences[0][lane] = real * cos[lane] - imaginary * sin[lane];
        output.differences[1][lane] = real * sin[lane] + imaginary * cos[lane];
    }
    output
}

/// A pass of Stockham's FFT, which needs no reordering at its end: it writes `group` sums and `group` differences in
/// turn. `group` is a multiple of `N`.
#[inline(always)]
fn pass<const N: usize>(input: &Complexes, turns: &Complexes, group: usize, output: &mut Complexes) {
    for first in (0..turns.real.len()).step_by(N) {
        let Butterflies { sums, differences } = butterflies::<N>(input, turns, first);
        let at = first + (first & !(group - 1));
        for (part, output) in [&mut output.real, &mut output.imaginary].into_iter().enumerate() {
            output[at..][..N].copy_from_slice(&sums[part]);
            output[at + group..][..N].copy_from_slice(&differences[part]);
        }
    }
}

/// The same for groups that are narrower than the lanes.
#[inline(always)]
fn interleaving_pass<const GROUP: usize>(input: &Complexes, turns: &Complexes, output: &mut Complexes) {
    for first in (0..turns.real.len()).step_by(LANES) {
        let Butterflies { sums, differences } = butterflies::<LANES>(input, turns, first);
        for (part, output) in [&mut output.real, &mut output.imaginary].into_iter().enumerate() {
            let mut merged = [0.0; 2 * LANES];
            for lane in 0..LANES {
                let at = lane + lane / GROUP * GROUP;
                merged[at] = sums[part][lane];
                merged[at + GROUP] = differences[part][lane];
            }
            output[2 * first..][..2 * LANES].copy_from_slice(&merged);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::on_every_level;
    use olaf_signals::Rng;

    fn by_definition(signal: &[f32], index: usize) -> f64 {
        let points = signal.len() as f64;
        let term = |(n, &sample)| f64::from(sample) * (PI * (n as f64 + 0.5) * (index as f64 + 0.5) / points).cos();
        (2.0 / points).sqrt() * signal.iter().enumerate().map(term).sum::<f64>()
    }

    #[test]
    fn it_agrees_with_its_definition_and_gives_the_same_bits_with_every_instruction_set() {
        let mut rng = Rng::new(41);
        let mut dct = Dct::new(Format::new(1, 192_000).unwrap());
        for points in (0..PLAN_COUNT).map(|index| FEWEST_POINTS << index) {
            let signal: Vec<_> = (0..points).map(|_| rng.gaussian()).collect();
            let mut transformed = signal.clone();
            dct.transform(&mut transformed);
            for index in (0..points).step_by(1 + points / 50) {
                assert!((f64::from(transformed[index]) - by_definition(&signal, index)).abs() < 2e-6, "{points}");
            }
            on_every_level(|| {
                let mut again = signal.clone();
                dct.transform(&mut again);
                assert_eq!(again, transformed);
            });
        }
    }
}
