//! A complex FFT for lengths that are powers of two.
//!
//! Every sum has one fixed order and no fused multiply-add, so every CPU gives the same bits.

use std::f64::consts::PI;
use std::sync::OnceLock;

use fearless_simd::{f32x8, f32x16, f64x4, prelude::*};

use crate::simd::Aligned;

/// The butterflies that are done side by side.
pub(crate) const LANES: usize = 8;
pub(crate) const MOST_POINTS: usize = 1 << 14;
const PLAN_COUNT: usize = (MOST_POINTS / LANES).ilog2() as usize + 1;

/// Complex numbers, with their parts apart so that they vectorize.
pub(crate) struct Complexes {
    pub real: Aligned<f32>,
    pub imaginary: Aligned<f32>,
}

impl Complexes {
    pub fn new(count: usize) -> Self {
        Self { real: Aligned::new(count), imaginary: Aligned::new(count) }
    }

    /// Points on a circle, clockwise.
    pub fn turns(count: usize, radius: f64, radians: impl Fn(usize) -> f64) -> Self {
        let mut turns = Self::new(count);
        for index in 0..count {
            let (sin, cos) = libm::sincos(radians(index));
            turns.real[index] = (radius * cos) as f32;
            turns.imaginary[index] = (-radius * sin) as f32;
        }
        turns
    }
}

/// The factors for one length: one for each butterfly of each pass. All instances share them.
pub(crate) struct Fft {
    passes: Vec<Complexes>,
}

impl Fft {
    /// For [`LANES`] to [`MOST_POINTS`]. The first call for a length allocates.
    pub fn shared(points: usize) -> &'static Self {
        static PLANS: [OnceLock<Fft>; PLAN_COUNT] = [const { OnceLock::new() }; PLAN_COUNT];
        PLANS[(points / LANES).ilog2() as usize].get_or_init(|| Self::new(points))
    }

    fn new(points: usize) -> Self {
        let butterflies = points / 2;
        let pass = |number: u32| {
            let first_of_group = |index: usize| index >> number << number;
            Complexes::turns(butterflies, 1.0, |index| PI * first_of_group(index) as f64 / butterflies as f64)
        };
        Self { passes: (0..points.ilog2()).map(pass).collect() }
    }

    /// Transforms the start of `data`, without scaling. `spare` is as long, and the two may change places.
    #[inline(always)]
    pub fn transform<S: Simd>(&self, simd: S, data: &mut Complexes, spare: &mut Complexes) {
        for (number, turns) in self.passes.iter().enumerate() {
            match 1 << number {
                group if turns.real.len() < LANES => plain_pass(data, turns, group, spare),
                1 => narrow_pass::<_, 1>(simd, data, turns, spare),
                2 => narrow_pass::<_, 2>(simd, data, turns, spare),
                4 => narrow_pass::<_, 4>(simd, data, turns, spare),
                group => wide_pass(simd, data, turns, group, spare),
            }
            std::mem::swap(data, spare);
        }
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
pub(crate) fn interleaved<S: Simd, const GROUP: usize>(a: f32x8<S>, b: f32x8<S>) -> f32x16<S> {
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
