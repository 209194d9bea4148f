//! Continues a signal beyond its last known sample, by linear prediction.
//!
//! The predictor is fitted by Burg's method, which needs no window, and so carries a steady tone on without decay.

use crate::level::limited;
use crate::prediction::mirror_update;
use crate::simd::vectorized;

const ORDER: usize = 16;
const LANES: usize = 8;
/// The fit stops once this share of the power is left, as further stages would only model rounding.
const FLOOR: f64 = 1e-13;
/// The taps reach back over at most this part of the frames that they are fitted to.
const REACH_DIVISOR: usize = 4;
/// The fit takes at most this many frames for each frame between taps, which keeps a high cut cheap.
const FRAMES_PER_SPACING: usize = 256;

pub(super) struct Extrapolator {
    forward_errors: Vec<f64>,
    backward_errors: Vec<f64>,
    /// The last known frames, and then the predicted ones.
    signal: Vec<f64>,
}

impl Extrapolator {
    pub fn new(most_fitted_frames: usize, most_predicted_frames: usize) -> Self {
        Self {
            forward_errors: vec![0.0; most_fitted_frames],
            backward_errors: vec![0.0; most_fitted_frames],
            signal: vec![0.0; most_fitted_frames + most_predicted_frames],
        }
    }

    /// Fills `unknown`, within `±limit`. Taps that lie `spacing` frames apart predict the bass better.
    pub fn extend(&mut self, known: &[f32], unknown: &mut [f32], spacing: usize, limit: f32) {
        let fitted_frames = self.forward_errors.len().min(known.len()).min(FRAMES_PER_SPACING * spacing.max(1));
        let spacing = spacing.clamp(1, fitted_frames / REACH_DIVISOR / ORDER);
        for (wide, &sample) in self.signal.iter_mut().zip(&known[known.len() - fitted_frames..]) {
            *wide = sample.into();
        }
        let taps = self.fit(fitted_frames, spacing);
        for (sample, frame) in unknown.iter_mut().zip(fitted_frames..) {
            let past: [f64; ORDER] = std::array::from_fn(|back| self.signal[frame - (back + 1) * spacing]);
            let prediction = dot(&taps, &past);
            // This also ends a decay before it is denormal.
            let is_plausible = (FLOOR..1.0 / FLOOR).contains(&prediction.abs());
            self.signal[frame] = if is_plausible { prediction } else { 0.0 };
            *sample = limited(self.signal[frame] as f32, limit);
        }
    }

    /// `taps[j]` weighs the sample `j + 1` spacings before the predicted one.
    fn fit(&mut self, frames: usize, spacing: usize) -> [f64; ORDER] {
        let known = &self.signal[..frames];
        self.forward_errors[..frames].copy_from_slice(known);
        self.backward_errors[..frames].copy_from_slice(known);
        let least_energy = FLOOR * dot(known, known);
        let mut taps = [0.0; ORDER];
        vectorized!(_ => for stage in 0..ORDER {
            let forward = &mut self.forward_errors[(stage + 1) * spacing..frames];
            let backward = &mut self.backward_errors[..forward.len()];
            let energy = dot(forward, forward) + dot(backward, backward);
            if energy <= least_energy {
                break;
            }
            let reflection = 2.0 * dot(forward, backward) / energy;
            for (forward, backward) in forward.iter_mut().zip(backward) {
                let old_forward = *forward;
                *forward -= reflection * *backward;
                *backward -= reflection * old_forward;
            }
            mirror_update(&mut taps[..stage], |tap, mirror| tap - reflection * mirror);
            taps[stage] = reflection;
        });
        taps
    }
}

/// Summed in lanes, so that it vectorizes in one fixed order.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_lanes, a_rest) = a.as_chunks::<LANES>();
    let (b_lanes, b_rest) = b.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    sums.iter().sum::<f64>() + rest
}
