//! The long-term predictor, which repeats the excitation of one pitch period ago. These are sections 4.2.11, 4.2.12
//! and 4.3.2 of the standard.

use std::ops::RangeInclusive;

use super::arithmetic::{dot, mult, mult_r, norm, peak};
use super::frame::SUBFRAME_SAMPLES;

pub(super) type Excitation = [i16; SUBFRAME_SAMPLES];

const LAGS: RangeInclusive<usize> = 40..=LONGEST_LAG;
const LONGEST_LAG: usize = 120;
const GAINS: [i16; 4] = [3277, 11469, 21299, 32767];
/// The highest gain that each code but the last stands for.
const GAIN_BOUNDS: [i16; 3] = [6554, 16384, 26214];

/// The excitation as the decoder has it. The encoder keeps a twin.
#[derive(Clone, Copy)]
pub(super) struct PitchMemory {
    past: [i16; LONGEST_LAG],
    lag: usize,
}

impl Default for PitchMemory {
    fn default() -> Self {
        Self { past: [0; _], lag: *LAGS.start() }
    }
}

impl PitchMemory {
    fn at_lag(&self, lag: usize) -> &[i16] {
        &self.past[LONGEST_LAG - lag..][..SUBFRAME_SAMPLES]
    }

    /// The lag at which the past is most like `wanted`, and the code of the gain for it.
    #[inline(always)]
    pub fn search(&self, wanted: &Excitation) -> (u8, u8) {
        let peak = peak(wanted);
        let shift = if peak == 0 { 6 } else { 6u32.saturating_sub(norm(i32::from(peak) << 16)) };
        let scaled = wanted.map(|sample| sample >> shift);
        let mut best_lag = *LAGS.start();
        let mut best_likeness = 0;
        for lag in LAGS {
            let likeness = dot(&scaled, self.at_lag(lag));
            if likeness > best_likeness {
                best_lag = lag;
                best_likeness = likeness;
            }
        }
        let likeness = (best_likeness << 1) >> (6 - shift);
        let power = 2 * self.at_lag(best_lag).iter().map(|&sample| i32::from(sample >> 3).pow(2)).sum::<i32>();
        (best_lag as u8, gain_code(likeness, power))
    }

    /// A lag that no encoder sends leaves the last one in force.
    pub fn predict(&mut self, lag: u8, gain: u8) -> Excitation {
        if LAGS.contains(&lag.into()) {
            self.lag = lag.into();
        }
        let past = self.at_lag(self.lag);
        std::array::from_fn(|index| mult_r(GAINS[usize::from(gain)], past[index]))
    }

    /// Adds the pulses to the prediction, and remembers the sum.
    pub fn complete(&mut self, prediction: &Excitation, pulses: &Excitation) -> Excitation {
        let sum: Excitation = std::array::from_fn(|index| prediction[index].saturating_add(pulses[index]));
        self.past.copy_within(SUBFRAME_SAMPLES.., 0);
        self.past[LONGEST_LAG - SUBFRAME_SAMPLES..].copy_from_slice(&sum);
        sum
    }
}

/// The gain is `likeness / power`.
fn gain_code(likeness: i32, power: i32) -> u8 {
    if likeness <= 0 {
        return 0;
    }
    if likeness >= power {
        return GAIN_BOUNDS.len() as u8;
    }
    let [likeness, power] = [likeness, power].map(|sum| ((sum << norm(power)) >> 16) as i16);
    GAIN_BOUNDS.iter().take_while(|&&bound| likeness > mult(power, bound)).count() as u8
}
