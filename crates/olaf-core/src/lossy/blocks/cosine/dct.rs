//! The orthonormal DCT-IV, which is its own inverse, by a complex FFT of half its length.
//!
//! Every sum has one fixed order and no fused multiply-add, so every CPU gives the same bits.

use std::f64::consts::PI;
use std::sync::OnceLock;

use fearless_simd::{f32x8, f32x16, prelude::*};

use crate::Format;
use crate::fft::{Complexes, Fft, LANES, interleaved};
use crate::simd::vectorized;

const FEWEST_POINTS: usize = 16;
const PLAN_COUNT: usize = 9;

/// The factors for one length. All instances share them.
struct Plan {
    /// Before the FFT and after it.
    outer: Complexes,
    fft: &'static Fft,
}

impl Plan {
    fn shared(index: usize) -> &'static Self {
        static PLANS: [OnceLock<Plan>; PLAN_COUNT] = [const { OnceLock::new() }; PLAN_COUNT];
        PLANS[index].get_or_init(|| Self::new(FEWEST_POINTS << index))
    }

    fn new(points: usize) -> Self {
        let radius = (2.0 / points as f64).sqrt().sqrt();
        Self {
            outer: Complexes::turns(points / 2, radius, |index| PI * (index as f64 + 0.125) / points as f64),
            fft: Fft::shared(points / 2),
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
        let most_points = format.longest_block() / 2;
        Self {
            plans: (0..=(most_points / FEWEST_POINTS).ilog2() as usize).map(Plan::shared).collect(),
            data: Complexes::new(most_points / 2),
            spare: Complexes::new(most_points / 2),
        }
    }

    /// In place. The length is a power of two, from 16 to half the longest block.
    pub fn transform(&mut self, signal: &mut [f32]) {
        let plan = self.plans[(signal.len() / FEWEST_POINTS).ilog2() as usize];
        let half = signal.len() / 2;
        let data = &mut self.data;
        let spare = &mut self.spare;
        vectorized!(simd => {
            // The even samples go up the real parts, and the odd ones down the imaginary parts.
            let parts = groups_mut(&mut data.real[..half]).zip(groups_mut(&mut data.imaginary[..half]).rev());
            for (samples, (real, imaginary)) in signal.as_chunks().0.iter().zip(parts) {
                let (early, late) = f32x16::load_array_ref(simd, samples).split();
                early.unzip_low(late).store_array(real);
                early.unzip_high(late).reverse().store_array(imaginary);
            }
            rotate(data, &plan.outer);
            plan.fft.transform(simd, data, spare);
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
