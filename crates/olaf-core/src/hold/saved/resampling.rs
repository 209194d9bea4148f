//! Reads audio between its samples, through a windowed sinc. It is plain and slow, for a sound that is converted once.

use std::f64::consts::PI;

/// The sinc reaches over this many of its zeros to each side.
const ZEROS: f64 = 24.0;
/// It is 6 dB down at this share of the lower rate's highest frequency.
const CUT_SHARE: f64 = 0.92;

#[derive(Clone, Copy)]
pub(in crate::hold) struct Resampler {
    /// The old frames that one new frame takes.
    pub step: f64,
}

impl Resampler {
    /// The audio at `place`, which is counted in old frames.
    pub fn at(self, place: f64, old: impl Fn(i64) -> f32) -> f32 {
        let cut = CUT_SHARE / self.step.max(1.0);
        let reach = ZEROS / cut;
        let mut sum = 0.0;
        for frame in (place - reach).ceil() as i64..=(place + reach).floor() as i64 {
            let angle = PI * cut * (frame as f64 - place);
            let sinc = if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle };
            let hann = 0.5 + 0.5 * libm::cos(angle / ZEROS);
            sum += f64::from(old(frame)) * sinc * hann * hann;
        }
        (cut * sum) as f32
    }
}
