//! The phase of Bandwidth's low-pass, without its cut.
//!
//! Where a short Latency leaves the decoder's half to work alone, that turns the phase. Added to the plain input, it
//! would cancel it at some frequencies. So the input that is mixed with it passes through this.

use super::Cut;
use crate::Format;
use crate::level::sanitized;
use crate::simd::Aligned;

/// Each section's frequency, as a multiple of the cut, and its damping. By a least-squares fit, their phase is the
/// low-pass's within 1°, wherever that lets anything through.
const SECTIONS: [(f64, f64); 2] = [(1.171_62, 1.748_05), (1.049_32, 0.441_37)];
/// Keeps the integrators from becoming denormal.
const BIAS: f64 = 1e-20;

/// The integrators of a state-variable filter.
#[derive(Clone, Copy, Default)]
struct State {
    band: f64,
    low: f64,
}

impl State {
    fn next(&mut self, sample: f64, gain: f64, damping: f64) -> f64 {
        let high = (sample + BIAS - (damping + gain) * self.band - self.low) / (1.0 + gain * (damping + gain));
        let band = self.band + gain * high;
        self.band = band + gain * high;
        self.low += 2.0 * gain * band;
        sample - 2.0 * damping * band
    }
}

pub(crate) struct AllPass {
    states: Vec<[State; SECTIONS.len()]>,
}

impl AllPass {
    pub fn new(format: Format) -> Self {
        Self { states: vec![Default::default(); format.channels()] }
    }

    pub fn restart(&mut self) {
        self.states.fill(Default::default());
    }

    /// Filters the next `frames` of `input`.
    pub fn filter(&mut self, cut: Cut, input: &[Aligned<f32>], output: &mut [Aligned<f32>], frames: usize) {
        let sections = SECTIONS.map(|(frequency, damping)| (frequency * cut.warped(), damping));
        for ((input, output), states) in input.iter().zip(output).zip(&mut self.states) {
            for (out, &sample) in output[..frames].iter_mut().zip(input.iter()) {
                let mut sample = f64::from(sample);
                for (state, (gain, damping)) in states.iter_mut().zip(sections) {
                    sample = state.next(sample, gain, damping);
                }
                *out = sanitized(sample as f32);
            }
        }
    }
}
