//! Quantize: the step that survivors are rounded to.

/// At Quantize 100 the threshold is 0.65 of a step: this many octaves below it.
const STEP_ABOVE_THRESHOLD: f32 = 0.6215;
/// Small magnitudes are commoner and cheaper, so at Quantize 100 rounding favours them by this much.
const ROUNDING_BIAS: f32 = 0.08;
/// A step of 16-bit audio, in octaves above a fixed-point step.
pub const FINEST_STEP: f32 = 10.0;
/// Tilt is counted in this many parts of an octave of level per octave of frequency.
pub const TILT_UNITS: i32 = 64;
pub const TILT_PIVOT_HZ: u64 = 1000;

/// The nearest slope that a packet holds, in [`TILT_UNITS`].
pub fn tilt_code(octaves_per_octave: f32) -> i32 {
    ((octaves_per_octave * TILT_UNITS as f32).round() as i32).clamp(1 - TILT_UNITS, TILT_UNITS - 1)
}

/// From 0 for steps of 16-bit audio to 1 for steps about the size of the threshold.
#[derive(Clone, Copy, Default)]
pub struct Coarseness(pub f32);

#[derive(Clone, Copy)]
pub struct StepSize {
    /// Above a fixed-point step.
    pub octaves: f32,
    pub octaves_under_threshold: f32,
}

impl Coarseness {
    pub fn is_full(self) -> bool {
        self.0 == 1.0
    }

    /// Both are in octaves above a fixed-point step.
    pub fn step(self, threshold: f32, finest_step: f32) -> StepSize {
        let octaves = finest_step + self.0 * (threshold + STEP_ABOVE_THRESHOLD - finest_step).max(0.0);
        StepSize { octaves, octaves_under_threshold: threshold - octaves }
    }

    /// What is added to a magnitude, in steps, before it is rounded down.
    pub fn round_up(self) -> f32 {
        0.5 - ROUNDING_BIAS * self.0
    }
}

impl StepSize {
    /// For `step_size`. Rounding the step down keeps every coefficient that reaches the threshold.
    pub fn code(self) -> i32 {
        ((8.0 * self.octaves) as i32).clamp(0, 255)
    }
}
