//! Adaptive lossless coding: linear prediction, also across a pair, then the residual's bit planes.
//!
//! What is predicted is `32 x - weight × partner`, which is exact, so the partner's help adds no
//! rounding noise. The decoder uses integers only.

use super::report::PlaneReport;
use super::residuals;
use crate::DamagedPacket;
use crate::entropy::{self, BitReader, BitWriter, unzigzag, zigzag};
use crate::prediction::{Correlator, Filter, Fit, MAX_ORDER, Precision};
use crate::simd::{lane_sum, vectorized};

const PRECISION: Precision = Precision([8, 6, 5, 5]);
const OLD_PRECISION: Precision = Precision([7, 7, 6, 5]);
/// A little under a half: the smaller index takes fewer bits, which is worth more than it loses.
const INDEX_ROUNDING: f64 = 0.44;
const ORDER_BITS: u32 = 6;
/// The partner's weight is in 32nds, from -2 to just under 2. With samples of 25 bits, the
/// weighted difference then fits in 32.
const WEIGHT_SHIFT: u32 = 5;
const WEIGHT_BITS: u32 = 7;
const LOW_BITS: i32 = (1 << WEIGHT_SHIFT) - 1;

#[inline(always)]
fn difference(sample: i32, weighted_partner: i32) -> i32 {
    (sample << WEIGHT_SHIFT).wrapping_sub(weighted_partner)
}

#[inline(always)]
fn predicted_sample(predicted_difference: i32, weighted_partner: i32) -> i32 {
    predicted_difference.wrapping_add(weighted_partner.wrapping_add(1 << (WEIGHT_SHIFT - 1))) >> WEIGHT_SHIFT
}

/// The difference of a sample whose predicted difference is 0.
#[inline(always)]
fn offset(residual: i32, weighted_partner: i32) -> i32 {
    difference(residual.wrapping_add(predicted_sample(0, weighted_partner)), weighted_partner)
}

/// `difference(residual + predicted_sample(predicted_difference, weighted_partner), weighted_partner)` has the low bits of
/// the [`offset`], and above them those of `predicted_difference` plus this. The offset's low bits are all that the
/// rounding needs of the partner.
#[inline(always)]
fn addend(offset: i32) -> i32 {
    let rounding = (1i32 << (WEIGHT_SHIFT - 1)).wrapping_sub(offset) & LOW_BITS;
    offset & !LOW_BITS | rounding
}

pub(super) struct Encoder {
    correlator: Correlator,
    values: entropy::Encoder,
    differences: Vec<i32>,
    predictions: Vec<i32>,
    /// Those of the channel written last, as is `filter`.
    residuals: Vec<i32>,
    filter: Filter,
}

impl Encoder {
    pub fn new(max_frames: usize) -> Self {
        Self {
            correlator: Correlator::new(max_frames),
            values: entropy::Encoder::new(max_frames),
            differences: vec![0; max_frames],
            predictions: vec![0; max_frames],
            residuals: vec![0; max_frames],
            filter: Filter::default(),
        }
    }

    /// Writes one channel. `partner` is the channel written just before, if this is the second of a pair.
    pub fn write(
        &mut self,
        samples: &[i32],
        partner: Option<&[i32]>,
        writer: &mut BitWriter<'_>,
        report: Option<&mut PlaneReport>,
    ) {
        let weight = partner.map_or(0, |partner| self.best_weight(samples, partner));
        if partner.is_some() {
            writer.write(zigzag(weight).into(), WEIGHT_BITS);
        }
        self.find_residuals(samples, partner.unwrap_or(samples), weight);
        writer.write(self.filter.order() as u64, ORDER_BITS);
        self.filter.write(writer);
        residuals::write(&self.residuals[..samples.len()], &mut self.values, writer, report);
    }

    /// Regression falls short where both channels hold the same signal, each with its own noise. The plain
    /// difference then predicts better, so a quick fit chooses between the two.
    fn best_weight(&mut self, samples: &[i32], partner: &[i32]) -> i32 {
        const QUICK_ORDER: usize = 8;
        let regressed = self.regressed_weight(samples);
        let whole = regressed.signum() << WEIGHT_SHIFT;
        if regressed == whole {
            return whole;
        }
        let order = QUICK_ORDER.min(samples.len() / 2);
        let [own, plain] = [regressed, whole].map(|weight| self.fit(samples, partner, weight, order).errors[order]);
        if plain < own { whole } else { regressed }
    }

    /// Regresses on the partner after both have been whitened by the partner's filter: the raw
    /// signals would agree on the bass, which prediction removes anyway.
    fn regressed_weight(&mut self, samples: &[i32]) -> i32 {
        let length = samples.len();
        let own = &mut self.differences[..length];
        let predictions = &mut self.predictions[..length];
        vectorized!(_ => own.iter_mut().zip(samples).for_each(|(own, &sample)| *own = difference(sample, 0)));
        self.filter.predict(own, predictions);
        let steady = self.filter.order().min(length / 2)..length;
        let (cross, power) = vectorized!(_ => {
            for (own, (&sample, &prediction)) in own.iter_mut().zip(samples.iter().zip(predictions.iter())) {
                *own = sample.wrapping_sub(predicted_sample(prediction, 0));
            }
            let own = &own[steady.clone()];
            let other = &self.residuals[steady];
            (lane_sum(own, other, |a, b| a as f32 * b as f32), lane_sum(other, other, |a, b| a as f32 * b as f32))
        });
        let limit = 1 << (WEIGHT_BITS - 1);
        ((cross / (power + 1e-6) * (1 << WEIGHT_SHIFT) as f32).round() as i32).clamp(-limit, limit - 1)
    }

    /// Fills `self.differences`, and fits a predictor to them.
    fn fit(&mut self, samples: &[i32], partner: &[i32], weight: i32, max_order: usize) -> Fit {
        let length = samples.len();
        let differences = &mut self.differences[..length];
        vectorized!(_ => for (out, (&sample, &other)) in differences.iter_mut().zip(samples.iter().zip(partner)) {
            *out = difference(sample, other.wrapping_mul(weight));
        });
        let mut lags = self.correlator.lags(differences, length / 5, max_order);
        // A floor far below one step of the samples keeps the fit finite on pure tones and silence.
        lags[0] = lags[0] * (1.0 + 1e-14) + 1.0;
        Fit::new(&lags, max_order)
    }

    fn find_residuals(&mut self, samples: &[i32], partner: &[i32], weight: i32) {
        let length = samples.len();
        let max_order = MAX_ORDER.min(samples.len() / 2);
        let fit = self.fit(samples, partner, weight, max_order);
        self.filter = fit.filter_rounded(best_order(&fit, max_order, length), PRECISION, INDEX_ROUNDING);
        self.filter.predict(&mut self.differences[..length], &mut self.predictions[..length]);
        let inputs = samples.iter().zip(partner).zip(&self.predictions);
        vectorized!(_ => for (out, ((&sample, &other), &prediction)) in self.residuals.iter_mut().zip(inputs) {
            *out = sample.wrapping_sub(predicted_sample(prediction, other.wrapping_mul(weight)));
        });
    }
}

/// The order that gives the fewest bits, counting its coefficients.
fn best_order(fit: &Fit, max_order: usize, length: usize) -> usize {
    // Half of log2(error) per sample and this much per coefficient, compared without logarithms.
    const COEFFICIENT_BITS: f64 = 5.0;
    let penalty = libm::exp2(2.0 * COEFFICIENT_BITS / length as f64);
    let mut best = 0;
    let mut lowest = f64::INFINITY;
    let mut factor = 1.0;
    for (order, error) in fit.errors[..=max_order].iter().enumerate() {
        if error * factor < lowest {
            best = order;
            lowest = error * factor;
        }
        factor *= penalty;
    }
    best
}

/// Reads one channel. `is_old` is for the form that version 1 has.
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
pub(super) fn read(
    reader: &mut BitReader<'_>,
    partner: Option<&[i32]>,
    is_old: bool,
    samples: &mut [i32],
) -> Result<(), DamagedPacket> {
    let weight = partner.map_or(0, |_| unzigzag(reader.read(WEIGHT_BITS) as u32));
    let order = (reader.read(ORDER_BITS) as usize).min(MAX_ORDER);
    let filter = Filter::read(reader, order, if is_old { OLD_PRECISION } else { PRECISION });
    if is_old {
        residuals::read_singly(reader, samples);
    } else {
        residuals::read(reader, samples)?;
    }
    match partner {
        Some(partner) => vectorized!(_ => for (residual, other) in samples.iter_mut().zip(partner) {
            *residual = offset(*residual, other.wrapping_mul(weight));
        }),
        None => vectorized!(_ => samples.iter_mut().for_each(|residual| *residual = offset(*residual, 0))),
    }
    filter.restore::<LOW_BITS>(samples, addend);
    match partner {
        Some(partner) => vectorized!(_ => for (sample, other) in samples.iter_mut().zip(partner) {
            *sample = sample.wrapping_add(other.wrapping_mul(weight)) >> WEIGHT_SHIFT;
        }),
        None => vectorized!(_ => samples.iter_mut().for_each(|sample| *sample >>= WEIGHT_SHIFT)),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_way_to_a_difference_agrees_with_the_plain_one() {
        let mut rng = olaf_signals::Rng::new(23);
        for _ in 0..10_000 {
            let [residual, prediction, partner] = [(); 3].map(|()| rng.bits() as i32 >> rng.below(32));
            let plain = difference(residual.wrapping_add(predicted_sample(prediction, partner)), partner);
            let offset = offset(residual, partner);
            assert_eq!(addend(offset).wrapping_add(prediction) & !LOW_BITS | offset & LOW_BITS, plain);
        }
    }
}
