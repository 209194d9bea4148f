//! An eighth-order Chebyshev low-pass of type II: flat below the cut, 3 dB down at it, and 60 dB down from 1.49 times it.
//!
//! It is four state-variable filters in a row, which stay stable however the cut jumps.

use std::ops::{Add, Mul, Range, Sub};

use fearless_simd::{f64x2, f64x8, prelude::*};

const SECTIONS: usize = 4;

/// One section of the analogue prototype, `(1 + notch × s²) / (1 + damping × s + s²)`.
struct Prototype {
    /// Where `s` is 1, as a multiple of the cut.
    frequency: f64,
    damping: f64,
    notch: f64,
}

const PROTOTYPES: [Prototype; SECTIONS] = [
    Prototype { frequency: 1.33056, damping: 1.93141, notch: 0.03051 },
    Prototype { frequency: 1.20614, damping: 1.48426, notch: 0.20335 },
    Prototype { frequency: 1.07789, damping: 0.8863, notch: 0.36375 },
    Prototype { frequency: 1.00849, damping: 0.29119, notch: 0.44305 },
];

/// Ringing counts as over after it has fallen by this many nepers: 65 dB.
const SETTLED_NEPERS: f64 = 7.5;
/// Added to the input with alternating signs. It keeps the integrators from becoming denormal, which is slow.
const BIAS: f64 = 1e-20;

/// The frames that a caller should filter at a time: many, and yet few enough for the stack.
pub(super) const STRETCH: usize = 128;

/// A sample of each of two channels.
pub(super) type SamplePair = [f64; 2];

#[derive(Clone, Copy)]
struct Section<T> {
    gain: T,
    feedback: T,
    scale: T,
    notch: T,
}

impl Section<f64> {
    #[inline(always)]
    fn map<T>(self, widen: impl Fn(f64) -> T) -> Section<T> {
        Section {
            gain: widen(self.gain),
            feedback: widen(self.feedback),
            scale: widen(self.scale),
            notch: widen(self.notch),
        }
    }
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Section<T> {
    #[inline(always)]
    fn next(&self, [band_state, low_state]: &mut [T; 2], signal: T) -> T {
        let high = (signal - *low_state - *band_state * self.feedback) * self.scale;
        let band_rise = high * self.gain;
        let band = *band_state + band_rise;
        let low_rise = band * self.gain;
        let low = *low_state + low_rise;
        *band_state = band + band_rise;
        *low_state = low + low_rise;
        low + high * self.notch
    }
}

/// The integrators of two channels, which are filtered side by side.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    bands: [SamplePair; SECTIONS],
    lows: [SamplePair; SECTIONS],
}

impl State {
    /// As it is once the input has stood at `samples` for long.
    pub fn settled_at(samples: SamplePair) -> Self {
        Self { bands: Default::default(), lows: [samples; SECTIONS] }
    }

    /// Whether little more than the bias is left in it.
    pub fn is_idle(&self) -> bool {
        self.bands.iter().chain(&self.lows).flatten().all(|value| value.abs() < 1000.0 * BIAS)
    }
}

/// The channels in twos. A last one without a partner stands for both.
pub(super) fn in_twos(channels: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..channels).step_by(2).map(move |first| [first, (first + 1).min(channels - 1)])
}

pub(super) struct LowPass([Section<f64>; SECTIONS]);

impl LowPass {
    /// `warped_cut` is `tan(π × cut / rate)`.
    pub fn new(warped_cut: f64) -> Self {
        Self(PROTOTYPES.map(|prototype| {
            let gain = prototype.frequency * warped_cut;
            let feedback = prototype.damping + gain;
            Section { gain, feedback, scale: 1.0 / (1.0 + gain * feedback), notch: prototype.notch }
        }))
    }

    /// How long the filter rings. The last section does so longest.
    pub fn settling_frames(&self) -> usize {
        let gain = self.0[SECTIONS - 1].gain;
        let nepers_per_frame = PROTOTYPES[SECTIONS - 1].damping * gain / (1.0 + gain * gain);
        (SETTLED_NEPERS / nepers_per_frame) as usize
    }

    /// Filters one frame, which is this one of a block.
    #[inline(always)]
    pub fn next<S: Simd>(&self, simd: S, state: &mut State, frame: usize, samples: SamplePair) -> SamplePair {
        self.through(simd, state, 0..SECTIONS, biased(samples, frame))
    }

    #[inline(always)]
    fn through<S: Simd>(
        &self,
        simd: S,
        state: &mut State,
        sections: Range<usize>,
        mut samples: SamplePair,
    ) -> SamplePair {
        for index in sections {
            let mut integrators = [state.bands[index], state.lows[index]].map(|both| f64x2::load_array(simd, both));
            samples = self.0[index]
                .map(|value| f64x2::splat(simd, value))
                .next(&mut integrators, f64x2::load_array(simd, samples))
                .to_array();
            [state.bands[index], state.lows[index]] = integrators.map(f64x2::to_array);
        }
        samples
    }

    /// [`Self::next`] for frames that follow one another, in place. Each section runs one frame behind the one before
    /// it, so that all can run side by side.
    #[inline(always)]
    pub fn filter<S: Simd>(&self, simd: S, state: &mut State, first_frame: usize, frames: &mut [SamplePair]) {
        const LAG: usize = SECTIONS - 1;
        if frames.len() < LAG {
            for (samples, frame) in frames.iter_mut().zip(first_frame..) {
                *samples = self.next(simd, state, frame, *samples);
            }
            return;
        }
        // What each section has put out last.
        let mut outputs = [[0.0; 2]; SECTIONS];
        for (frame, &samples) in frames[..LAG].iter().enumerate() {
            outputs[LAG - 1 - frame] = self.through(simd, state, 0..LAG - frame, biased(samples, first_frame + frame));
        }

        let wide = |frames: &[SamplePair; SECTIONS]| f64x8::from_slice(simd, frames.as_flattened());
        let side_by_side = |value: fn(Section<f64>) -> f64| wide(&self.0.map(|section| [value(section); 2]));
        let sections = Section {
            gain: side_by_side(|section| section.gain),
            feedback: side_by_side(|section| section.feedback),
            scale: side_by_side(|section| section.scale),
            notch: side_by_side(|section| section.notch),
        };
        let mut integrators = [wide(&state.bands), wide(&state.lows)];
        let mut signals = wide(&outputs);
        for frame in LAG..frames.len() {
            let inputs = wide(&[biased(frames[frame], first_frame + frame); SECTIONS]).slide::<{ 2 * LAG }>(signals);
            signals = sections.next(&mut integrators, inputs);
            frames[frame - LAG] = signals.split().1.split().1.to_array();
        }
        integrators[0].store_slice(state.bands.as_flattened_mut());
        integrators[1].store_slice(state.lows.as_flattened_mut());
        signals.store_slice(outputs.as_flattened_mut());

        for last_done in (0..LAG).rev() {
            frames[frames.len() - 1 - last_done] =
                self.through(simd, state, last_done + 1..SECTIONS, outputs[last_done]);
        }
    }
}

#[inline(always)]
fn biased(samples: SamplePair, frame: usize) -> SamplePair {
    samples.map(|sample| sample + if frame.is_multiple_of(2) { BIAS } else { -BIAS })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{on_every_level, vectorized};

    #[test]
    fn sections_side_by_side_give_the_same_bits_as_one_frame_at_a_time() {
        let mut rng = olaf_signals::Rng::new(33);
        let low_pass = LowPass::new(0.2);
        let mut plain_state = State::default();
        for length in [0, 1, 2, 3, 4, 5, 77] {
            let input: Vec<SamplePair> = (0..length).map(|_| [rng.gaussian().into(), 0.0]).collect();
            let before = plain_state;
            let plain = |(&samples, frame)| vectorized!(simd => low_pass.next(simd, &mut plain_state, frame, samples));
            let expected: Vec<_> = input.iter().zip(length..).map(plain).collect();
            on_every_level(|| {
                let mut state = before;
                let mut frames = input.clone();
                vectorized!(simd => low_pass.filter(simd, &mut state, length, &mut frames));
                assert_eq!((&frames, state.bands, state.lows), (&expected, plain_state.bands, plain_state.lows));
            });
        }
    }
}
