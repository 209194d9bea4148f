//! Auto Gain: matches the decoded signal's loudness to the input's, K-weighted as in ITU-R BS.1770.

use std::f64::consts::PI;

use crate::Format;
use crate::level::{limited, peak};
use crate::lossy::{SATURATION, to_float};
use crate::simd::Aligned;

const MEMORY_SECONDS: f32 = 3.0;
const GLIDE_SECONDS: f32 = 0.05;
const LOWEST_GAIN: f32 = 0.5;
const HIGHEST_GAIN: f32 = 4.0;
/// Input with a lower mean square than this, -70 dBFS, leaves the gain as it is.
const GATE: f64 = 1e-7;

/// `[b0, b1, b2, a1, a2]`.
type Biquad = [f64; 5];
/// The two delays of the shelf and of the high-pass.
type Delays = [[f64; 2]; 2];

pub(super) struct AutoGain {
    sample_rate: f32,
    weighting: [Biquad; 2],
    /// Per channel, for the input and the decoded signal.
    delays: Vec<[Delays; 2]>,
    energies: [f64; 2],
    gain: f32,
}

pub(crate) fn k_weighting(rate: f64) -> [Biquad; 2] {
    let poles = |hz: f64, q: f64| {
        let k = libm::tan(PI * hz.min(0.4 * rate) / rate);
        let a0 = 1.0 + k / q + k * k;
        (k, a0, 2.0 * (k * k - 1.0) / a0, (1.0 - k / q + k * k) / a0)
    };
    let (high, middle, q) = (1.584_865, 1.258_721, 0.707_175);
    let (k, a0, a1, a2) = poles(1_681.974, q);
    let shelf =
        [(high + middle * k / q + k * k) / a0, 2.0 * (k * k - high) / a0, (high - middle * k / q + k * k) / a0, a1, a2];
    let (_, _, a1, a2) = poles(38.135, 0.500_327);
    [shelf, [1.0, -2.0, 1.0, a1, a2]]
}

#[inline(always)]
pub(crate) fn weighted(weighting: &[Biquad; 2], delays: &mut Delays, sample: f32) -> f64 {
    // The offset, which the high-pass removes, keeps the delays from becoming denormal.
    weighting.iter().zip(delays).fold(f64::from(sample) + 1e-20, |x, ([b0, b1, b2, a1, a2], delays)| {
        let y = b0 * x + delays[0];
        *delays = [b1 * x + delays[1] - a1 * y, b2 * x - a2 * y];
        y
    })
}

impl AutoGain {
    pub fn new(format: Format) -> Self {
        Self {
            sample_rate: format.sample_rate() as f32,
            weighting: k_weighting(format.sample_rate().into()),
            delays: vec![Default::default(); format.channels()],
            energies: [0.0; 2],
            gain: 1.0,
        }
    }

    pub fn restart(&mut self) {
        self.delays.fill(Default::default());
        (self.energies, self.gain) = ([0.0; 2], 1.0);
    }

    /// Scales the first `frames` of `wet`, keeping them within `limit`. Only blocks that `count` move the gain.
    pub fn apply(
        &mut self,
        is_on: bool,
        counts: bool,
        limit: f32,
        dry: &[Aligned<f32>],
        wet: &mut [Aligned<f32>],
        frames: usize,
    ) {
        if !is_on && (self.gain - 1.0).abs() < 1e-4 {
            return self.restart();
        }
        let seconds = frames as f32 / self.sample_rate;
        let mut target = 1.0;
        if is_on {
            let energies = self.measure(dry, wet, frames);
            if counts && energies[0] > GATE * frames as f64 {
                let kept = f64::from(libm::expf(-seconds / MEMORY_SECONDS));
                self.energies = [0, 1].map(|signal| self.energies[signal] * kept + energies[signal]);
            }
            target = (((self.energies[0] + GATE) / (self.energies[1] + GATE)).sqrt() as f32)
                .clamp(LOWEST_GAIN, HIGHEST_GAIN);
        }
        let wet_peak = wet.iter().map(|wet| peak(&wet[..frames])).fold(0.0, f32::max);
        let from = self.gain;
        self.gain += (target - from) * (1.0 - libm::expf(-seconds / GLIDE_SECONDS));
        if self.gain * wet_peak > limit {
            self.gain = limit / wet_peak;
        }
        let slope = (self.gain - from) / frames as f32;
        for wet in wet {
            for (sample, index) in wet[..frames].iter_mut().zip(1..=frames as i32) {
                *sample = limited(*sample * (from + slope * index as f32), limit);
            }
        }
    }

    fn measure(&mut self, dry: &[Aligned<f32>], wet: &[Aligned<f32>], frames: usize) -> [f64; 2] {
        let mut energies = [0.0; 2];
        for ((dry, wet), stored) in dry.iter().zip(wet).zip(&mut self.delays) {
            let mut delays = *stored;
            for (&dry, &wet) in dry[..frames].iter().zip(wet) {
                // One absurd sample would otherwise outweigh minutes of music.
                let dry = limited(dry, to_float(SATURATION));
                let (dry, wet) =
                    (weighted(&self.weighting, &mut delays[0], dry), weighted(&self.weighting, &mut delays[1], wet));
                energies = [energies[0] + dry * dry, energies[1] + wet * wet];
            }
            *stored = delays;
        }
        energies
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weighting_has_the_coefficients_of_the_standard_at_48_khz() {
        let standard =
            [[1.535_125, -2.691_696, 1.198_393, -1.690_659, 0.732_481], [1.0, -2.0, 1.0, -1.990_047, 0.990_072]];
        for (ours, theirs) in k_weighting(48_000.0).as_flattened().iter().zip(standard.as_flattened()) {
            assert!((ours - theirs).abs() < 1e-5, "{ours} against {theirs}");
        }
    }
}
