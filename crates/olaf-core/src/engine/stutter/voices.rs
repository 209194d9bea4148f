//! What Sync plays, and the fades from one thing to the next.

use std::ops::Range;

use super::tape::{Offsets, Tape, rise};
use crate::level::limited;
use crate::simd::Aligned;

/// A steady sound stays within this many times the peak that it has just had. What rises further is an attack.
const STEADY_HEADROOM: f32 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Voice {
    Live,
    Silence,
    /// The tape's held take, which is `frames` long.
    Replay {
        cursor: usize,
        frames: usize,
        peak_limit: f32,
        offsets: Offsets,
    },
}

/// A voice, and the level above which it is switched and not faded.
#[derive(Clone, Copy)]
struct Part {
    voice: Voice,
    steady_peak: f32,
}

pub(super) struct Voices {
    fade_frames: usize,
    new: Part,
    old: Part,
    fade_frames_left: usize,
}

impl Voices {
    pub fn new(fade_frames: usize) -> Self {
        let live = Part { voice: Voice::Live, steady_peak: f32::INFINITY };
        Self { fade_frames, new: live, old: live, fade_frames_left: 0 }
    }

    pub fn current(&self) -> Voice {
        self.new.voice
    }

    pub fn fade_frames_left(&self) -> usize {
        self.fade_frames_left
    }

    /// The most that what is being repeated may peak at.
    pub fn peak_limit(&self) -> f32 {
        let limit = |part: Part| if let Voice::Replay { peak_limit, .. } = part.voice { peak_limit } else { 0.0 };
        limit(self.new).max(if self.fade_frames_left > 0 { limit(self.old) } else { 0.0 })
    }

    pub fn cut_to(&mut self, voice: Voice) {
        self.new.voice = voice;
        self.fade_frames_left = 0;
    }

    /// A fade that `is_late` lies over its line, and would blunt the attack there. So only the sound that was there
    /// before is faded, and what rises above it is switched at once. That makes no step, as nothing has risen yet.
    pub fn fade_to(&mut self, voice: Voice, is_late: bool, tape: &Tape) {
        let part = |voice| {
            let peak = match voice {
                _ if !is_late => f32::INFINITY,
                Voice::Live => tape.recent_peak(),
                Voice::Silence => 0.0,
                Voice::Replay { cursor, .. } => tape.held_peak_before(cursor.max(self.fade_frames)),
            };
            Part { voice, steady_peak: STEADY_HEADROOM * peak }
        };
        self.old = part(self.new.voice);
        self.new = part(voice);
        self.fade_frames_left = if self.old.voice == voice { 0 } else { self.fade_frames };
    }

    /// Replaces `frames` of live audio with what is heard.
    pub fn play(&mut self, audio: &mut [Aligned<f32>], frames: Range<usize>, tape: &Tape) {
        if self.fade_frames_left > 0 || self.new.voice != Voice::Live {
            for (channel, samples) in audio.iter_mut().enumerate() {
                self.play_channel(&mut samples[frames.clone()], channel, tape);
            }
        }
        self.fade_frames_left = self.fade_frames_left.saturating_sub(frames.len());
        for part in [&mut self.new, &mut self.old] {
            if let Voice::Replay { cursor, .. } = &mut part.voice {
                *cursor = cursor.saturating_add(frames.len());
            }
        }
    }

    fn play_channel(&self, samples: &mut [f32], channel: usize, tape: &Tape) {
        let take = tape.held_audio(channel);
        let sample_of = |voice: &Voice, frame: usize, live: f32| match voice {
            Voice::Live => live,
            Voice::Silence => 0.0,
            Voice::Replay { cursor, frames, offsets, .. } => {
                // A take that does not fill its step has a faded end of its own.
                let index = cursor.saturating_add(frame);
                let gain = rise(index.min(frames.saturating_sub(index)), self.fade_frames);
                take.get(index).map_or(0.0, |sample| gain * (sample - offsets[channel]))
            }
        };
        for (frame, sample) in samples.iter_mut().enumerate() {
            let live = *sample;
            *sample = sample_of(&self.new.voice, frame, live);
            let frames_left = self.fade_frames_left.saturating_sub(frame);
            if frames_left > 0 {
                let steady_old = limited(sample_of(&self.old.voice, frame, live), self.old.steady_peak);
                let steady_new = limited(*sample, self.new.steady_peak);
                *sample += rise(frames_left, self.fade_frames) * (steady_old - steady_new);
            }
        }
    }
}
