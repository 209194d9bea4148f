//! Low Cut: a Linkwitz-Riley high-pass of the fourth order, which is 6 dB down at its frequency.
//!
//! No Latency is long enough to filter the bass without turning its phase. But this high-pass has exactly the phase of
//! an all-pass, and what it leaves of that all-pass is a clean low-pass. So the input that Mix and Listen take goes
//! through the all-pass.

use std::f64::consts::{PI, SQRT_2};
use std::ops::Range;

use crate::Format;
use crate::level::{sanitized, smoothstep};
use crate::simd::Aligned;

const HIGHEST_SHARE_OF_RATE: f64 = 0.45;
const FADE_SECONDS: f32 = 0.015;
/// A new frequency is reached through two lags of this length, and so without a corner.
const GLIDE_SECONDS: f64 = 0.004;
/// The ringing fades out over this much silence, up to 48 kHz, so that silence in ends in exact zeros out.
const RINGING_FRAMES: usize = 1024;
/// Added to the input with alternating signs. It keeps the integrators from becoming denormal.
const BIAS: f64 = 1e-20;

/// Which of the filter's two outputs is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Response {
    HighPass,
    AllPass,
}

/// The integrators of a Butterworth state-variable filter.
#[derive(Clone, Copy, Default)]
struct Section {
    band: f64,
    low: f64,
}

impl Section {
    /// Returns the high-pass and the all-pass.
    #[inline(always)]
    fn next(&mut self, sample: f64, gain: f64, scale: f64) -> (f64, f64) {
        let high = (sample - (SQRT_2 + gain) * self.band - self.low) * scale;
        let band = self.band + gain * high;
        self.band = band + gain * high;
        self.low += 2.0 * gain * band;
        (high, sample - 2.0 * SQRT_2 * band)
    }
}

#[derive(Clone, Copy, Default)]
struct Channel {
    sections: [Section; 2],
    is_bias_negative: bool,
    /// The frames of silence that it can still ring for.
    ringing_frames: usize,
}

pub(crate) struct LowCut {
    response: Response,
    sample_rate: f64,
    ringing_frames: usize,
    channels: Vec<Channel>,
    /// The fourth root of the integrators' gain, which moves nearly as a pitch does: its target, and after each lag.
    roots: [f64; 3],
    /// How much of the filter is heard, from 0 to 1. `None` before a stream's first frame.
    share: Option<f32>,
}

impl LowCut {
    pub fn new(format: Format, response: Response) -> Self {
        Self {
            response,
            sample_rate: format.sample_rate().into(),
            ringing_frames: format.scaled(RINGING_FRAMES),
            channels: vec![Channel::default(); format.channels()],
            roots: [0.0; 3],
            share: None,
        }
    }

    pub fn restart(&mut self) {
        self.share = None;
    }

    /// Filters the next `frames`, and glides or fades to `hz` as it goes. Returns false, and writes nothing, if it is
    /// not heard in them.
    pub fn filter(
        &mut self,
        hz: Option<f32>,
        input: &[Aligned<f32>],
        output: &mut [Aligned<f32>],
        frames: Range<usize>,
    ) -> bool {
        let was_heard = self.share.is_some_and(|share| share > 0.0);
        let mut share = *self.share.get_or_insert(hz.is_some().into());
        match hz {
            Some(hz) => self.aim(hz, was_heard),
            None if !was_heard => return false,
            None => {}
        }
        let slope = if hz.is_some() { 1.0 } else { -1.0 } / (FADE_SECONDS * self.sample_rate as f32);
        let lag_share = 1.0 / (GLIDE_SECONDS * self.sample_rate);
        for frame in frames {
            share = (share + slope).clamp(0.0, 1.0);
            let [target, first, second] = &mut self.roots;
            *first += lag_share * (*target - *first);
            *second += lag_share * (*first - *second);
            let gain = (*second * *second) * (*second * *second);
            let scale = 1.0 / (1.0 + gain * (SQRT_2 + gain));
            for ((channel, input), output) in self.channels.iter_mut().zip(input).zip(&mut *output) {
                let plain = input[frame];
                let filtered = channel.next(plain, gain, scale, self.response, self.ringing_frames);
                output[frame] = sanitized(filtered + (1.0 - smoothstep(share)) * (plain - filtered));
            }
        }
        self.share = Some(share);
        true
    }

    fn aim(&mut self, hz: f32, was_heard: bool) {
        let gain = libm::tan(PI * (f64::from(hz) / self.sample_rate).min(HIGHEST_SHARE_OF_RATE));
        self.roots[0] = gain.sqrt().sqrt();
        if !was_heard {
            self.roots = [self.roots[0]; 3];
            self.channels.fill(Channel::default());
        }
    }
}

impl Channel {
    #[inline(always)]
    fn next(&mut self, sample: f32, gain: f64, scale: f64, response: Response, most_ringing_frames: usize) -> f32 {
        if sample != 0.0 {
            self.ringing_frames = most_ringing_frames;
        } else if self.ringing_frames <= 1 {
            *self = Self::default();
            return 0.0;
        } else {
            // One after another, these make a straight fade.
            let kept = 1.0 - 1.0 / self.ringing_frames as f64;
            self.sections = self.sections.map(|own| Section { band: kept * own.band, low: kept * own.low });
            self.ringing_frames -= 1;
        }
        self.is_bias_negative ^= true;
        let biased = f64::from(sample) + if self.is_bias_negative { -BIAS } else { BIAS };
        let (high, turned) = self.sections[0].next(biased, gain, scale);
        match response {
            Response::HighPass => self.sections[1].next(high, gain, scale).0 as f32,
            Response::AllPass => turned as f32,
        }
    }
}
