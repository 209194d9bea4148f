//! Sync: whole steps of the song's grid are lost, and the last one that arrived stands in for them.
//!
//! Packets do not end on the grid, so this works on the decoded audio. It runs one fade ahead of the song: each fade is
//! over when its step begins, so that an attack on the beat is either whole or gone.

mod steps;
mod tape;

use std::ops::Range;

use super::loss::Loss;
use super::receiver::PacketStatus;
use super::song::SongClock;
use crate::Format;
use crate::config::{Concealment, Config};
use crate::level::smoothstep;
use crate::simd::Aligned;
use steps::Step;
use tape::Tape;

const FADE_SECONDS: f32 = 0.004;

/// How long repeated steps can outlast the sound: a beat until its silence is believed, and then one more step.
pub(crate) fn tail_frames(format: Format) -> usize {
    2 * tape::LONGEST_SECONDS * format.sample_rate() as usize
}

/// What is heard.
#[derive(Clone, Copy, PartialEq)]
enum Voice {
    Live,
    Silence,
    /// The tape's held take, which is `frames` long. The cursor is negative before its start.
    Replay {
        cursor: isize,
        frames: usize,
        peak_limit: f32,
    },
}

pub(super) struct Stutter {
    fade_frames: usize,
    loss: Loss,
    tape: Tape,
    /// Where the song will be if it runs on; `None` with Sync off.
    step: Option<Step>,
    is_lost: bool,
    /// A step has begun, and waits for the last fade to end.
    is_change_due: bool,
    /// Nothing has been heard yet, so there is nothing to fade from.
    is_unheard: bool,
    voice: Voice,
    fading_voice: Voice,
    fade_frames_left: usize,
    /// For which the decoded audio has been digital silence.
    silent_frames: usize,
}

impl Stutter {
    pub fn new(format: Format) -> Self {
        let fade_frames = (FADE_SECONDS * format.sample_rate() as f32) as usize;
        Self {
            fade_frames,
            loss: Loss::default(),
            tape: Tape::new(format, fade_frames),
            step: None,
            is_lost: false,
            is_change_due: false,
            is_unheard: true,
            voice: Voice::Live,
            fading_voice: Voice::Live,
            fade_frames_left: 0,
            silent_frames: 0,
        }
    }

    pub fn restart(&mut self) {
        self.tape.forget();
        self.step = None;
        self.is_lost = false;
        self.is_change_due = false;
        self.is_unheard = true;
        self.voice = Voice::Live;
        self.fade_frames_left = 0;
        self.silent_frames = 0;
    }

    /// What a packet counts as: in a step that is lost, it is lost too.
    pub fn status_of(&self, status: PacketStatus) -> PacketStatus {
        if self.is_lost { PacketStatus::Lost } else { status }
    }

    /// The most that what is being repeated may peak at.
    pub fn peak_limit(&self) -> f32 {
        let limit = |voice| if let Voice::Replay { peak_limit, .. } = voice { peak_limit } else { 0.0 };
        limit(self.voice).max(if self.fade_frames_left > 0 { limit(self.fading_voice) } else { 0.0 })
    }

    /// Decides what is heard from `position` on, and returns the frames for which that holds.
    pub fn prepare(&mut self, song: &SongClock, position: u64, config: &Config) -> usize {
        let mut steady_for = usize::MAX;
        let mut beat_frames = 0;
        match config.link.beats_per_step {
            Some(beats_per_step) => {
                let pulse = song.pulse_at(position + self.fade_frames as u64);
                let step = Step::at(pulse, beats_per_step);
                self.enter(step, config);
                steady_for = pulse.steady_for.min(step.frames_left());
                beat_frames = pulse.frames_per_beat as usize;
            }
            None => {
                self.is_change_due |= self.step.take().is_some();
                self.is_lost = false;
            }
        }
        if self.is_change_due && self.fade_frames_left == 0 {
            self.change_voice(config.receiver.concealment, beat_frames);
        }
        self.is_unheard = false;
        if self.fade_frames_left > 0 { steady_for.min(self.fade_frames_left) } else { steady_for }
    }

    /// A step's fate is settled when it begins, or when the song jumps into it.
    fn enter(&mut self, step: Step, config: &Config) {
        let slack_frames = 2 * self.fade_frames;
        let expected = self.step.filter(|&expected| step.frames_from(expected) <= slack_frames as f64);
        match expected {
            // A change of tempo can move the song back over the line that it has just crossed.
            Some(expected) if step.number < expected.number => return,
            Some(expected) if step.number == expected.number => {}
            _ => self.is_change_due = true,
        }
        // Automation that is drawn on the line comes one fade after the step has begun here.
        if self.is_change_due || step.phase <= slack_frames {
            let is_lost = self.loss.is_lost(step.number, &config.link);
            self.is_change_due |= is_lost != self.is_lost;
            self.is_lost = is_lost;
        }
        self.step = Some(step);
    }

    fn change_voice(&mut self, concealment: Concealment, beat_frames: usize) {
        self.is_change_due = false;
        let phase = self.step.map_or(0, |step| step.phase);
        let is_arriving = self.step.is_some() && !self.is_lost;
        // A loop that jumps from one line to another does not interrupt the take.
        if is_arriving && self.tape.running().is_some_and(|take| phase > 0 && take.first_phase + take.frames == phase) {
            return;
        }
        self.tape.end_take();
        // However many steps are lost, a track that has stopped falls silent. With Sync off, nothing is kept.
        if self.silent_frames >= beat_frames.min(self.tape.most_frames()) {
            self.tape.forget();
        }
        if is_arriving {
            self.tape.start_take(phase);
        }
        self.fading_voice = self.voice;
        self.voice = match concealment {
            _ if !self.is_lost => Voice::Live,
            Concealment::Silence => Voice::Silence,
            Concealment::Repeat => self.replay_from(phase),
        };
        self.fade_frames_left = if self.is_unheard { 0 } else { self.fade_frames };
    }

    fn replay_from(&self, phase: usize) -> Voice {
        let Some(take) = self.tape.held() else { return Voice::Silence };
        let cursor = phase as isize - take.first_phase as isize;
        let has_ended = phase + self.fade_frames >= take.first_phase + take.frames;
        if has_ended {
            Voice::Silence
        } else {
            Voice::Replay { cursor, frames: take.frames, peak_limit: take.peak_limit }
        }
    }

    /// Replaces `frames` of decoded audio with what is heard. They are no more than [`Self::prepare`] allowed.
    pub fn process(&mut self, audio: &mut [Aligned<f32>], frames: Range<usize>, peak_limit: f32) {
        if let Some(step) = &mut self.step {
            step.phase += frames.len();
            self.count_silence(audio, frames.clone());
            self.tape.record(audio, frames.clone(), peak_limit);
        }
        let is_fading = self.fade_frames_left > 0 && self.fading_voice != self.voice;
        if is_fading || self.voice != Voice::Live {
            for (channel, samples) in audio.iter_mut().enumerate() {
                self.play(&mut samples[frames.clone()], self.tape.held_audio(channel));
            }
        }
        self.fade_frames_left = self.fade_frames_left.saturating_sub(frames.len());
        for voice in [&mut self.voice, &mut self.fading_voice] {
            if let Voice::Replay { cursor, .. } = voice {
                *cursor += frames.len() as isize;
            }
        }
    }

    fn count_silence(&mut self, audio: &[Aligned<f32>], frames: Range<usize>) {
        let last_sound = |samples: &Aligned<f32>| samples[frames.clone()].iter().rposition(|&sample| sample != 0.0);
        self.silent_frames = match audio.iter().filter_map(last_sound).max() {
            Some(frame) => frames.len() - 1 - frame,
            None => self.silent_frames.saturating_add(frames.len()),
        };
    }

    fn play(&self, samples: &mut [f32], take: &[f32]) {
        for (frame, sample) in samples.iter_mut().enumerate() {
            let new = self.sample_of(self.voice, frame, *sample, take);
            *sample = match self.fade_frames_left.saturating_sub(frame) {
                0 => new,
                left => new + self.rise(left) * (self.sample_of(self.fading_voice, frame, *sample, take) - new),
            };
        }
    }

    fn sample_of(&self, voice: Voice, frame: usize, live: f32, take: &[f32]) -> f32 {
        match voice {
            Voice::Live => live,
            Voice::Silence => 0.0,
            Voice::Replay { cursor, frames, .. } => {
                // A take that does not fill its step has faded ends of its own.
                let index = usize::try_from(cursor + frame as isize).ok().filter(|&index| index < frames);
                let sample = |index: usize| Some(take.get(index)? * self.rise(index.min(frames - index)));
                index.and_then(sample).unwrap_or(0.0)
            }
        }
    }

    /// The gain, this far into a fade from silence.
    fn rise(&self, frames: usize) -> f32 {
        smoothstep(frames.min(self.fade_frames) as f32 / self.fade_frames as f32)
    }
}
