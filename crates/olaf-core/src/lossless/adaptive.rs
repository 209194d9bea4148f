//! Adaptive lossless coding: linear prediction, also across a pair, then the residual's bit planes.
//!
//! What is predicted is `32 x - weight × partner`, which is exact, so the partner's help adds no
//! rounding noise. The decoder uses integers only.

use super::report::{PlaneCoding, PlaneReport};
use crate::entropy::{self, BitReader, BitWriter, Model, Tracker, unzigzag, zigzag};
use crate::level::rough_log2;
use crate::prediction::{Correlator, Filter, Fit, MAX_ORDER, Precision};
use crate::simd::{lane_sum, vectorized};

const PRECISION: Precision = Precision([7, 7, 6, 5]);
const ORDER_BITS: u32 = 6;
/// The partner's weight is in 32nds, from -2 to just under 2. With samples of 25 bits, the
/// weighted difference then fits in 32.
const WEIGHT_SHIFT: u32 = 5;
const WEIGHT_BITS: u32 = 7;
/// The first residuals have little past to be predicted from. They are stored apart, so that they
/// do not mislead the model.
const WARM_UP: usize = 3;
/// In the order that packets number them.
const MODELS: [Model; 3] = [Model::SteadyResidual, Model::MovingResidual, Model::SpikyResidual];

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

/// `difference(residual + predicted_sample(predicted_difference, weighted_partner), weighted_partner)` in fewer steps,
/// from the [`offset`]. Its low bits are all that the rounding needs of the partner.
#[inline(always)]
fn difference_from(offset: i32, predicted_difference: i32) -> i32 {
    const LOW_BITS: i32 = (1 << WEIGHT_SHIFT) - 1;
    let rounding = (1i32 << (WEIGHT_SHIFT - 1)).wrapping_sub(offset) & LOW_BITS;
    (predicted_difference.wrapping_add(rounding) & !LOW_BITS).wrapping_add(offset)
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

        let (first, rest) = self.residuals[..samples.len()].split_at(WARM_UP.min(samples.len()));
        first.iter().for_each(|&residual| writer.escaped(residual));
        if rest.iter().all(|&residual| residual == 0) {
            return writer.write(MODELS.len() as u64, 2);
        }
        let start = Tracker::start_for(&rest[..rest.len().min(48)]);
        let choice = best_model(rest);
        writer.write(choice as u64, 2);
        writer.write(start.into(), Tracker::START_BITS);
        self.values.push(MODELS[choice], start, rest);
        self.values.finish(MODELS[choice], writer);
        if let Some(report) = report {
            MODELS[choice].plane_costs(start, rest, |plane, literal, cost| {
                report.add(plane, if literal { PlaneCoding::Literal } else { PlaneCoding::Modelled }, cost);
            });
        }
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
        own.iter_mut().zip(samples).for_each(|(own, &sample)| *own = difference(sample, 0));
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
        self.filter = fit.filter(best_order(&fit, max_order, length), PRECISION);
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

/// Goes by the bits a sample that knowing the level of each short stretch would save.
fn best_model(residuals: &[i32]) -> usize {
    const SHORT: usize = 16;
    /// For the second and the third model. Steady Gaussian noise seems to save 0.025 by chance.
    const LEAST_SAVINGS: [f32; 2] = [0.035, 0.08];
    let mut saved = 0.0;
    let mut count = 1e-9;
    vectorized!(_ => for long in residuals.as_chunks::<SHORT>().0.chunks(SHORT) {
        let mut levels = [0.0; SHORT];
        for (level, short) in levels.iter_mut().zip(long) {
            *level = short.iter().fold(4u32, |sum, residual| sum.wrapping_add(residual.unsigned_abs())) as f32 + 1.0;
        }
        let levels = &levels[..long.len()];
        let length = long.len() as f32;
        let cost_together = length * rough_log2(levels.iter().sum::<f32>() / length);
        let cost_apart = levels.iter().map(|&level| rough_log2(level)).sum::<f32>();
        saved += cost_together - cost_apart;
        count += length;
    });
    LEAST_SAVINGS.iter().filter(|&&least| saved / count > least).count()
}

/// Reads one channel.
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
pub(super) fn read(reader: &mut BitReader<'_>, partner: Option<&[i32]>, samples: &mut [i32]) {
    let weight = partner.map_or(0, |_| unzigzag(reader.read(WEIGHT_BITS) as u32));
    let order = (reader.read(ORDER_BITS) as usize).min(MAX_ORDER);
    let filter = Filter::read(reader, order, PRECISION);
    let (first, rest) = samples.split_at_mut(WARM_UP.min(samples.len()));
    first.fill_with(|| reader.escaped());
    match MODELS.get(reader.read(2) as usize) {
        Some(&model) => {
            let start = reader.read(Tracker::START_BITS) as u32;
            entropy::Decoder::new(model, reader).read(reader, start, rest);
        }
        None => rest.fill(0),
    }
    match partner {
        Some(partner) => vectorized!(_ => for (residual, other) in samples.iter_mut().zip(partner) {
            *residual = offset(*residual, other.wrapping_mul(weight));
        }),
        None => vectorized!(_ => samples.iter_mut().for_each(|residual| *residual = offset(*residual, 0))),
    }
    filter.restore(samples, difference_from);
    match partner {
        Some(partner) => vectorized!(_ => for (sample, other) in samples.iter_mut().zip(partner) {
            *sample = sample.wrapping_add(other.wrapping_mul(weight)) >> WEIGHT_SHIFT;
        }),
        None => samples.iter_mut().for_each(|sample| *sample >>= WEIGHT_SHIFT),
    }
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
            assert_eq!(difference_from(offset(residual, partner), prediction), plain);
        }
    }
}
