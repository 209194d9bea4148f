//! The song's grid, cut into steps. Each bar starts a step, so a bar's last one may be short.

use crate::engine::song::Pulse;

/// A bar that starts within this part of a step of a whole number of steps is taken to start there.
const ROUNDING_STEPS: f64 = 1e-6;

/// A moment within a step.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// About the steps since the song's start. It decides whether this one is lost.
    pub number: i64,
    /// The frames of it that have passed.
    pub phase: usize,
    pub frames: usize,
    start_beat: f64,
    beats_per_step: f64,
    frames_per_beat: f64,
}

impl Step {
    pub fn at(pulse: Pulse, beats_per_step: f64) -> Self {
        let bars = pulse.bars;
        let bar_beat = bars.start_beat + bars.beats * whole_spans(pulse, bars.start_beat, bars.beats);
        let index = whole_spans(pulse, bar_beat, beats_per_step).max(0.0);
        let start_beat = bar_beat + index * beats_per_step;
        let end_beat = bar_beat + bars.beats.min((index + 1.0) * beats_per_step);
        let phase = (pulse.frame - pulse.frame_of(start_beat)).max(0) as usize;
        let frames_left = (pulse.frame_of(end_beat) - pulse.frame).max(1) as usize;
        Self {
            number: ((bar_beat / beats_per_step - ROUNDING_STEPS).ceil() + index) as i64,
            phase,
            frames: phase + frames_left,
            start_beat,
            beats_per_step,
            frames_per_beat: pulse.frames_per_beat,
        }
    }

    pub fn frames_left(self) -> usize {
        self.frames - self.phase
    }

    pub fn beat_frames(self) -> usize {
        self.frames_per_beat as usize
    }

    /// How far this moment is from `other`, whatever their tempos.
    pub fn frames_from(self, other: Self) -> f64 {
        let beat = |step: Self| step.start_beat + step.phase as f64 / step.frames_per_beat;
        (beat(self) - beat(other)).abs() * self.frames_per_beat
    }

    /// Whether this is the step of `other`, or an earlier or a later one. `None` if it is of another grid.
    pub fn order(self, other: Self) -> Option<std::cmp::Ordering> {
        let frames_later = ((self.start_beat - other.start_beat) * self.frames_per_beat) as i64;
        (self.beats_per_step == other.beats_per_step).then(|| frames_later.cmp(&0))
    }
}

/// How many spans of `beats` have ended between `first_beat` and the pulse.
fn whole_spans(pulse: Pulse, first_beat: f64, beats: f64) -> f64 {
    let spans = ((pulse.frame as f64 / pulse.frames_per_beat - first_beat) / beats).floor();
    // Lines are rounded to whole frames, which can bring the next one forward.
    let has_next_ended = pulse.frame_of(first_beat + (spans + 1.0) * beats) <= pulse.frame;
    spans + f64::from(has_next_ended)
}
