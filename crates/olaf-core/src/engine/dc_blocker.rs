//! Takes out the slow offsets that are left where a loop cuts into the bass.
//!
//! It is a high-pass that is heard only around repeats, so that a stream without them stays exact.

use std::f64::consts::{PI, SQRT_2};

use crate::Format;
use crate::simd::Aligned;

const CORNER_HZ: f64 = 14.0;
/// A standard codec's concealment follows no pitch under 67 Hz, and leaves half waves of a lower one.
const CONCEALMENT_CORNER_HZ: f64 = 20.0;
const FADE_SECONDS: f64 = 0.003;
/// After the last repeat, until the filter's answer to its edge has died away.
const HOLD_SECONDS: f64 = 0.3;
/// It leaves slowly, and comes slowly where a loss is foreseen. A quick change of phase in the bass is an offset itself.
pub(super) const SLOW_FADE_SECONDS: f64 = 0.1;
/// Keeps the integrators from becoming denormal.
const BIAS: f64 = 1e-20;
/// About a fixed-point step. Less counts as none, so that a silent channel ends in exact zeros.
const LEAST_RUMBLE: f64 = 3e-8;

/// The two integrators of a Butterworth state-variable filter.
#[derive(Clone, Copy, Default)]
struct Filter {
    band: f64,
    low: f64,
}

impl Filter {
    /// What the high-pass takes away from `sample`.
    fn rumble(&mut self, sample: f64, gain: f64) -> f64 {
        let high = (sample + BIAS - (SQRT_2 + gain) * self.band - self.low) / (1.0 + gain * (SQRT_2 + gain));
        let band = self.band + gain * high;
        self.band = band + gain * high;
        self.low += 2.0 * gain * band;
        let rumble = sample - high;
        if rumble.abs() < LEAST_RUMBLE { 0.0 } else { rumble }
    }
}

pub(super) struct DcBlocker {
    sample_rate: f64,
    /// The integrators' gain for each corner, and the one in use.
    gains: [f64; 2],
    gain: f64,
    filters: Vec<Filter>,
    /// How much of the filter is heard, from 0 to 1.
    share: f64,
    hold_frames_left: usize,
    is_cut_expected: bool,
    /// The newest audio, in rings. An idle filter does not run, and catches up on these when it is needed.
    history: Vec<Vec<f32>>,
    oldest: usize,
}

impl DcBlocker {
    pub fn new(format: Format) -> Self {
        let sample_rate = f64::from(format.sample_rate());
        let gains = [CORNER_HZ, CONCEALMENT_CORNER_HZ].map(|hz| libm::tan(PI * hz / sample_rate));
        Self {
            sample_rate,
            gains,
            gain: gains[0],
            filters: vec![Filter::default(); format.channels()],
            share: 0.0,
            hold_frames_left: 0,
            is_cut_expected: false,
            history: format.blocks(),
            oldest: 0,
        }
    }

    pub fn restart(&mut self) {
        self.share = 0.0;
        self.hold_frames_left = 0;
        self.history.iter_mut().for_each(|ring| ring.fill(0.0));
    }

    pub fn is_idle(&self) -> bool {
        self.share == 0.0
    }

    pub fn choose_corner(&mut self, is_standard_codec: bool) {
        self.gain = self.gains[usize::from(is_standard_codec)];
    }

    /// Fades in from the next frames on, to be ready for a cut.
    pub fn expect_cut(&mut self) {
        self.is_cut_expected = true;
    }

    /// Filters `frames` of audio in place. In silence it leaves within the latency, so that the output ends in zeros.
    pub fn process(&mut self, audio: &mut [Aligned<f32>], frames: usize, is_cut: bool, is_silence: bool) {
        let is_needed = std::mem::take(&mut self.is_cut_expected) && !is_silence || is_cut;
        if is_needed && self.share == 0.0 {
            self.catch_up();
        }
        self.remember(audio, frames);
        self.hold_frames_left = match (is_needed, is_silence) {
            (true, _) => (HOLD_SECONDS * self.sample_rate) as usize,
            (false, true) => 0,
            (false, false) => self.hold_frames_left.saturating_sub(frames),
        };
        let is_wanted = self.hold_frames_left > 0;
        if !is_wanted && self.share == 0.0 {
            return;
        }
        let slope = match (is_wanted, is_silence) {
            (true, _) => 1.0 / (if is_cut { FADE_SECONDS } else { SLOW_FADE_SECONDS } * self.sample_rate),
            (false, true) => -1.0 / self.history[0].len() as f64,
            (false, false) => -1.0 / (SLOW_FADE_SECONDS * self.sample_rate),
        };
        let share_after = |frames: usize| (self.share + slope * frames as f64).clamp(0.0, 1.0);
        for (samples, filter) in audio.iter_mut().zip(&mut self.filters) {
            for (frame, sample) in samples[..frames].iter_mut().enumerate() {
                let rumble = filter.rumble(f64::from(*sample), self.gain);
                *sample -= (share_after(frame + 1) * rumble) as f32;
            }
        }
        self.share = share_after(frames);
    }

    fn remember(&mut self, audio: &[Aligned<f32>], frames: usize) {
        let length = self.history[0].len();
        let before_end = frames.min(length - self.oldest);
        for (ring, samples) in self.history.iter_mut().zip(audio) {
            ring[self.oldest..][..before_end].copy_from_slice(&samples[..before_end]);
            ring[..frames - before_end].copy_from_slice(&samples[before_end..frames]);
        }
        self.oldest = (self.oldest + frames) % length;
    }

    /// Runs the filter over the history, faded in, as a sudden start would be an offset of its own.
    fn catch_up(&mut self) {
        for (ring, filter) in self.history.iter().zip(&mut self.filters) {
            *filter = Filter::default();
            let (newer, older) = ring.split_at(self.oldest);
            for (frame, &sample) in older.iter().chain(newer).enumerate() {
                let rise = frame as f64 / ring.len() as f64;
                filter.rumble(f64::from(sample) * rise * rise * (3.0 - 2.0 * rise), self.gain);
            }
        }
    }
}
