#![allow(clippy::float_arithmetic, clippy::disallowed_types, reason = "the worked values are fractions")]

use super::Transform;
use crate::fixed_point::{FULL_SCALE, SATURATION};
use crate::simd::on_every_level;
use olaf_signals::Rng;

/// 8192 samples, split down to single ones.
const MAX_LEVELS: u32 = 13;

fn plain_predictions(a: &[i32], haar: bool) -> Vec<i32> {
    let n = a.len();
    if haar || n == 1 {
        return vec![0; n];
    }
    let padded = [&[2 * a[0] - a[1]], a, &[2 * a[n - 1] - a[n - 2]]].concat();
    padded.windows(3).map(|w| (w[0] - w[2] + 4) >> 3).collect()
}

/// The transform as published: averages in the left half, details in the right, and both again.
fn plain_forward(x: &[i32], levels: u32, haar: bool) -> Vec<i32> {
    if levels == 0 {
        return x.to_vec();
    }
    let a: Vec<_> = x.chunks(2).map(|x| (x[0] + x[1]) >> 1 | (x[0] + x[1]) & 1).collect();
    let p = plain_predictions(&a, haar);
    let d: Vec<_> = (0..a.len()).map(|i| x[2 * i] - a[i] - p[i]).collect();
    [plain_forward(&a, levels - 1, haar), plain_forward(&d, levels - 1, haar)].concat()
}

fn plain_inverse(c: &[i32], levels: u32, haar: bool) -> Vec<i32> {
    if levels == 0 {
        return c.to_vec();
    }
    let (a, d) = c.split_at(c.len() / 2);
    let a = plain_inverse(a, levels - 1, haar);
    let d = plain_inverse(d, levels - 1, haar);
    let p = plain_predictions(&a, haar);
    (0..a.len()).flat_map(|i| [a[i] + p[i] + d[i], a[i] - p[i] - d[i]]).collect()
}

fn in_frequency_order(c: &[i32], levels: u32) -> Vec<i32> {
    let bands: Vec<_> = c.chunks(c.len() >> levels).collect();
    (0..bands.len()).flat_map(|k| bands[k ^ (k >> 1)]).copied().collect()
}

fn fixed(values: &[f64]) -> Vec<i32> {
    values.iter().map(|value| (value * f64::from(FULL_SCALE)) as i32).collect()
}

#[test]
fn the_plain_twin_gives_the_worked_values() {
    let x = fixed(&[0., 2., 3., 2., 0., -2., -3., -2.]);
    let averages = fixed(&[1., 2.5, -1., -2.5]);
    let level = |details: &[f64]| [averages.clone(), fixed(details)].concat();
    assert_eq!(plain_forward(&x, 1, true), level(&[-1., 0.5, 1., -0.5]));
    assert_eq!(plain_predictions(&averages, false), fixed(&[-0.375, 0.25, 0.625, 0.375]));
    assert_eq!(plain_forward(&x, 1, false), level(&[-0.625, 0.25, 0.375, -0.875]));
    assert_eq!(plain_inverse(&level(&[0.; 4]), 1, true), fixed(&[1., 1., 2.5, 2.5, -1., -1., -2.5, -2.5]));
    assert_eq!(
        plain_inverse(&level(&[0.; 4]), 1, false),
        fixed(&[0.625, 1.375, 2.75, 2.25, -0.375, -1.625, -2.125, -2.875])
    );
    assert_eq!(plain_forward(&x, 3, true), fixed(&[0., 1.75, 0., -0.75, 0., -0.25, 0., -0.75]));
    assert_eq!(plain_forward(&x, 3, false), fixed(&[0., 1.75, -0.875, -0.75, -0.21875, 0.03125, 0.078125, -0.53125]));
}

#[test]
fn every_size_depth_and_instruction_set_agrees_with_the_plain_twin() {
    let mut rng = Rng::new(2);
    let mut transform = Transform::new(1 << MAX_LEVELS);
    for size_bits in 5..=MAX_LEVELS {
        for (levels, haar) in (1..=size_bits).flat_map(|levels| [(levels, false), (levels, true)]) {
            let x: Vec<_> = (0..1 << size_bits).map(|_| rng.bits() as i32 % SATURATION).collect();
            let plain = plain_forward(&x, levels, haar);
            let restored = plain_inverse(&plain, levels, haar);
            let expected = in_frequency_order(&plain, levels);
            on_every_level(|| {
                let mut block = x.clone();
                let mut coefficients = vec![0; x.len()];
                transform.forward(&mut block, levels, haar, &mut coefficients);
                assert!(coefficients == expected, "forward: 2^{size_bits}, {levels} levels");
                transform.inverse(&mut coefficients, levels, haar, &mut block);
                assert!(block == restored, "inverse: 2^{size_bits}, {levels} levels");
            });
            let worst = x.iter().zip(&restored).map(|(x, y)| (x - y).abs()).max().unwrap();
            assert!(worst < 16 << levels.div_ceil(2), "a peak error of {worst} grows faster than chance would");
        }
    }
}

#[test]
fn the_lowest_coefficients_alone_give_what_they_do_with_zeros_above_them() {
    let mut rng = Rng::new(34);
    let mut transform = Transform::new(1 << MAX_LEVELS);
    for levels in 5..=MAX_LEVELS {
        for (count, haar) in (5..=levels).flat_map(|bits| [(1 << bits, false), (1 << bits, true)]) {
            // A damaged packet may hold any numbers, which wrap.
            let lowest: Vec<_> = (0..count).map(|_| rng.bits() as i32).collect();
            let mut all = lowest.clone();
            all.resize(1 << levels, 0);
            let mut expected = vec![0; all.len()];
            transform.inverse(&mut all, levels, haar, &mut expected);
            on_every_level(|| {
                let mut block = vec![1; expected.len()];
                transform.inverse_of_lowest(&mut lowest.clone(), haar, &mut block);
                assert!(block == expected, "{count} of 2^{levels}");
            });
        }
    }
}

/// The plain twin panics on overflow. Saturated square waves of every period, and the signs of
/// basis functions, drive the sums and differences to their largest.
#[test]
fn saturated_input_does_not_overflow() {
    let size = 1 << MAX_LEVELS;
    let mut rng = Rng::new(3);
    let mut signs: Vec<Vec<bool>> =
        (0..=MAX_LEVELS).map(|bit| (0..size).map(|i| i >> bit & 1 == 0).collect()).collect();
    for _ in 0..40 {
        let mut unit = vec![0; size];
        unit[rng.below(size)] = FULL_SCALE;
        signs.push(plain_inverse(&unit, MAX_LEVELS, false).iter().map(|&x| x > 0).collect());
    }
    for signs in signs {
        let x: Vec<_> = signs.iter().map(|&up| if up { SATURATION } else { -SATURATION }).collect();
        let peak = plain_forward(&x, MAX_LEVELS, false).iter().map(|c| c.abs()).max().unwrap();
        assert!(peak < SATURATION / 2 * 3, "a coefficient of {peak}");
    }
}

#[test]
fn a_tone_lands_at_its_frequency() {
    let mut transform = Transform::new(1024);
    for band in [3, 40, 200, 700, 1000] {
        let phase = |i: usize| std::f64::consts::PI * (band as f64 + 0.5) * i as f64 / 1024.0;
        let mut block = fixed(&(0..1024).map(|i| phase(i).sin()).collect::<Vec<_>>());
        let mut coefficients = [0; 1024];
        transform.forward(&mut block, 10, false, &mut coefficients);
        let strongest = (0..1024).max_by_key(|&k| coefficients[k].abs()).unwrap();
        assert!(strongest.abs_diff(band) <= 1 + band / 50, "{band} landed at {strongest}");
    }
}
