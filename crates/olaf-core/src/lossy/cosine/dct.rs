//! The orthonormal DCT-IV, which is its own inverse, by a complex FFT of half its length.
//!
//! Every sum has one fixed order and no fused multiply-add, so every CPU gives the same bits.

use std::f64::consts::PI;
use std::sync::OnceLock;

use fearless_simd::{f32x8, f32x16, f64x4, prelude::*};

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
        vectorized!(simd => {
            // The even samples go up the real parts, and the odd ones down the imaginary parts.
            let parts = groups_mut(&mut data.real[..half]).zip(groups_mut(&mut data.imaginary[..half]).rev());
            for (samples, (real, imaginary)) in signal.as_chunks().0.iter().zip(parts) {
                let (early, late) = f32x16::load_array_ref(simd, samples).split();
                early.unzip_low(late).store_array(real);
                early.unzip_high(late).reverse().store_array(imaginary);
            }
            rotate(data, &plan.outer);
            for (number, turns) in plan.passes.iter().enumerate() {
                match 1 << number {
                    group if half == LANES => plain_pass(data, turns, group, spare),
                    1 => narrow_pass::<_, 1>(simd, data, turns, spare),
                    2 => narrow_pass::<_, 2>(simd, data, turns, spare),
                    4 => narrow_pass::<_, 4>(simd, data, turns, spare),
                    group => wide_pass(simd, data, turns, group, spare),
                }
                std::mem::swap(&mut data, &mut spare);
            }
            rotate(data, &plan.outer);
            let parts = vectors(simd, &data.real[..half]).zip(vectors(simd, &data.imaginary[..half]).rev());
            for (samples, (real, imaginary)) in signal.as_chunks_mut().0.iter_mut().zip(parts) {
                interleaved::<_, 1>(real, -imaginary.reverse()).store_array(samples);
            }
        });
    }
}

#[inline(always)]
fn groups_mut(numbers: &mut [f32]) -> std::slice::IterMut<'_, [f32; LANES]> {
    numbers.as_chunks_mut().0.iter_mut()
}

#[inline(always)]
fn vectors<S: Simd>(simd: S, numbers: &[f32]) -> impl DoubleEndedIterator<Item = f32x8<S>> {
    numbers.as_chunks().0.iter().map(move |group| f32x8::load_array_ref(simd, group))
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

/// A pass of Stockham's FFT, which needs no reordering at its end. Butterflies pair the first half of the input with the
/// second, and the output has `group` sums and `group` turned differences in turn.
fn plain_pass(input: &Complexes, turns: &Complexes, group: usize, output: &mut Complexes) {
    let count = turns.real.len();
    for early in 0..count {
        let late = early + count;
        let at = early + early / group * group;
        let real = input.real[early] - input.real[late];
        let imaginary = input.imaginary[early] - input.imaginary[late];
        output.real[at] = input.real[early] + input.real[late];
        output.imaginary[at] = input.imaginary[early] + input.imaginary[late];
        output.real[at + group] = real * turns.real[early] - imaginary * turns.imaginary[early];
        output.imaginary[at + group] = real * turns.imaginary[early] + imaginary * turns.real[early];
    }
}

/// Real and imaginary parts.
struct Butterflies<S: Simd> {
    sums: [f32x8<S>; 2],
    differences: [f32x8<S>; 2],
}

/// Calls `store(number, butterflies)` for each [`LANES`] of a pass.
#[inline(always)]
fn butterflies<S: Simd>(simd: S, input: &Complexes, turns: &Complexes, mut store: impl FnMut(usize, Butterflies<S>)) {
    let count = turns.real.len();
    let parts = [
        &input.real[..],
        &input.imaginary,
        &input.real[count..],
        &input.imaginary[count..],
        &turns.real,
        &turns.imaginary,
    ];
    let [early_real, early_imaginary, late_real, late_imaginary, cos, sin] =
        parts.map(|part| &part.as_chunks().0[..count / LANES]);
    for number in 0..count / LANES {
        macro_rules! load {
            ($groups:ident) => {
                f32x8::load_array_ref(simd, &$groups[number])
            };
        }
        let real = load!(early_real) - load!(late_real);
        let imaginary = load!(early_imaginary) - load!(late_imaginary);
        let sums = [load!(early_real) + load!(late_real), load!(early_imaginary) + load!(late_imaginary)];
        let differences = [real * load!(cos) - imaginary * load!(sin), real * load!(sin) + imaginary * load!(cos)];
        store(number, Butterflies { sums, differences });
    }
}

/// [`plain_pass`] for groups of whole vectors.
#[inline(always)]
fn wide_pass<S: Simd>(simd: S, input: &Complexes, turns: &Complexes, group: usize, output: &mut Complexes) {
    let group = group / LANES;
    let real = output.real.as_chunks_mut().0;
    let imaginary = &mut output.imaginary.as_chunks_mut().0[..real.len()];
    butterflies(
        simd,
        input,
        turns,
        #[inline(always)]
        |number, Butterflies { sums, differences }| {
            let at = number + (number & !(group - 1));
            sums[0].store_array(&mut real[at]);
            sums[1].store_array(&mut imaginary[at]);
            differences[0].store_array(&mut real[at + group]);
            differences[1].store_array(&mut imaginary[at + group]);
        },
    );
}

/// [`plain_pass`] for groups within a vector.
#[inline(always)]
fn narrow_pass<S: Simd, const GROUP: usize>(simd: S, input: &Complexes, turns: &Complexes, output: &mut Complexes) {
    let real = output.real.as_chunks_mut().0;
    let imaginary = &mut output.imaginary.as_chunks_mut().0[..real.len()];
    butterflies(
        simd,
        input,
        turns,
        #[inline(always)]
        |number, Butterflies { sums, differences }| {
            interleaved::<S, GROUP>(sums[0], differences[0]).store_array(&mut real[number]);
            interleaved::<S, GROUP>(sums[1], differences[1]).store_array(&mut imaginary[number]);
        },
    );
}

/// `GROUP` lanes of each in turn.
#[inline(always)]
fn interleaved<S: Simd, const GROUP: usize>(a: f32x8<S>, b: f32x8<S>) -> f32x16<S> {
    match GROUP {
        1 => a.zip_low(b).combine(a.zip_high(b)),
        2 => {
            let a = a.bitcast::<f64x4<S>>();
            let b = b.bitcast::<f64x4<S>>();
            a.zip_low(b).combine(a.zip_high(b)).bitcast()
        }
        _ => a.split().0.combine(b.split().0).combine(a.split().1.combine(b.split().1)),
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
