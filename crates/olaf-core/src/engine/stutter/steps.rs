//! The song's grid, cut into steps.

use crate::engine::song::Pulse;

/// A moment within a step.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// From the song's start.
    pub number: i64,
    /// The frames of it that have passed.
    pub phase: usize,
    pub frames: usize,
}

impl Step {
    pub fn at(pulse: Pulse, beats_per_step: f64) -> Self {
        let exact_frames = pulse.frames_per_beat * beats_per_step;
        let start_of = |number: i64| (number as f64 * exact_frames).round() as i64;
        let guess = (pulse.frame as f64 / exact_frames).floor() as i64;
        // Starts are rounded to whole frames, which can bring the next one forward.
        let number = guess + i64::from(start_of(guess + 1) <= pulse.frame);
        let phase = (pulse.frame - start_of(number)).max(0) as usize;
        let frames_left = (start_of(number + 1) - pulse.frame).max(1) as usize;
        Self { number, phase, frames: phase + frames_left }
    }

    pub fn frames_left(self) -> usize {
        self.frames - self.phase
    }

    /// How far it is from `other`, whatever their tempos.
    pub fn frames_from(self, other: Self) -> f64 {
        let share = |step: Self| step.phase as f64 / step.frames as f64;
        let steps = (self.number - other.number) as f64 + share(self) - share(other);
        steps.abs() * self.frames as f64
    }
}
