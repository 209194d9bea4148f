//! Sync: whole steps of the song's grid are lost, and the last one that arrived stands in for them.
//!
//! Packets do not end on the grid, so this works on the decoded audio. It runs one fade ahead of the song: each fade is
//! over when its step begins, so that an attack on the beat is either whole or gone.
//!
//! Many hosts send automation only once for each buffer, and so up to a buffer late. A step is therefore *open* for a
//! while after its line, and a change in that time counts for all of it. Where the change is still in the delay, the
//! engine brings it forward. Where it is not, the step changes its fate late.
//!
//! Whether a step holds anything to repeat is judged by the track's own sound. The decoded audio would not do, as the
//! codec's pre-echo reaches into a rest.

mod steps;
mod tape;
mod voices;

use std::cmp::Ordering;
use std::ops::Range;

use super::delay::Delay;
use super::loss::Loss;
use super::song::SongClock;
use crate::config::{Concealment, Config};
use crate::hold::PacketStatus;
use crate::level::ENDED_SHARE;
use crate::simd::Aligned;
use crate::{Format, Setting};
use steps::Step;
use tape::{Tape, peak_of};
use voices::{Voice, Voices};

/// Those that decide a step's fate.
pub(super) const STEP_SETTINGS: [Setting; 5] =
    [Setting::Sync, Setting::PacketLoss, Setting::Burst, Setting::Conceal, Setting::Seed];

/// A change may be late by a host's buffer of this length, up to 48 kHz.
const LATEST_CHANGE_FRAMES: usize = 2048;
const FADE_SECONDS: f32 = 0.004;
/// A take that peaks under this, −70 dBFS, holds nothing to repeat.
const FAINT_PEAK: f32 = 3e-4;

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Arrived,
    Lost(Concealment),
}

/// How the position lies to the lines of a grid.
pub(super) struct Opening {
    /// Changes that are due within this many frames count for the step. It is 0 once the step has closed.
    pub frames_left: usize,
    /// The frames until the next step can open.
    pub steady_for: usize,
}

pub(super) struct Stutter {
    fade_frames: usize,
    late_frames: usize,
    loss: Loss,
    tape: Tape,
    voices: Voices,
    /// Where the song will be if it runs on; `None` with Sync off.
    step: Option<Step>,
    fate: Fate,
    /// A step has begun, and waits for the last fade to end.
    is_change_due: bool,
    /// Nothing has been heard yet, so there is nothing to fade from.
    is_unheard: bool,
    /// The running take's step is open for this many frames, and had this fate.
    take_step: (usize, Fate),
    /// Whether the held take still stands for what the track is playing.
    can_repeat: bool,
    /// For which the track has been far under the held take.
    quiet_frames: usize,
    /// Of the track, since the voice last changed.
    live_peak: f32,
}

impl Stutter {
    pub fn new(format: Format) -> Self {
        let fade_frames = (FADE_SECONDS * format.sample_rate() as f32) as usize;
        Self {
            fade_frames,
            late_frames: format.scaled(LATEST_CHANGE_FRAMES),
            loss: Loss::default(),
            tape: Tape::new(format, fade_frames),
            voices: Voices::new(fade_frames),
            step: None,
            fate: Fate::Arrived,
            is_change_due: false,
            is_unheard: true,
            take_step: (0, Fate::Arrived),
            can_repeat: false,
            quiet_frames: 0,
            live_peak: 0.0,
        }
    }

    pub fn restart(&mut self) {
        self.tape.restart();
        self.voices.cut_to(Voice::Live);
        self.step = None;
        self.fate = Fate::Arrived;
        self.is_change_due = false;
        self.is_unheard = true;
        self.can_repeat = false;
    }

    /// What a packet counts as: in a step that is not heard, it is lost too.
    pub fn status_of(&self, status: PacketStatus) -> PacketStatus {
        if self.voices.current() == Voice::Live { status } else { PacketStatus::Lost }
    }

    /// The most that what is being repeated may peak at.
    pub fn peak_limit(&self) -> f32 {
        self.voices.peak_limit()
    }

    pub fn opening(&self, song: &SongClock, position: u64, beats_per_step: f64) -> Opening {
        let (step, steady_for) = self.step_at(song, position, beats_per_step);
        Opening { frames_left: self.open_frames(step).saturating_sub(step.phase), steady_for }
    }

    /// With the frames for which it lasts.
    fn step_at(&self, song: &SongClock, position: u64, beats_per_step: f64) -> (Step, usize) {
        let pulse = song.pulse_at(position + self.fade_frames as u64);
        let step = Step::at(pulse, beats_per_step);
        (step, pulse.steady_for.min(step.frames_left()))
    }

    /// A change near a step's end is meant for the next one.
    fn open_frames(&self, step: Step) -> usize {
        (self.fade_frames + self.late_frames).min(step.frames * 7 / 8)
    }

    /// Decides what is heard from `position` on, and returns the frames for which that holds.
    pub fn prepare(&mut self, song: &SongClock, position: u64, delay: &Delay, config: &Config) -> usize {
        let mut steady_for = usize::MAX;
        match config.link.beats_per_step {
            Some(beats_per_step) => {
                let step;
                (step, steady_for) = self.step_at(song, position, beats_per_step);
                self.enter(step, config);
            }
            None => {
                self.is_change_due |= self.step.take().is_some();
                self.fate = Fate::Arrived;
            }
        }
        if self.is_change_due && self.voices.fade_frames_left() == 0 {
            self.is_change_due = false;
            self.change_voice((!config.hold.is_frozen).then_some(delay));
        }
        self.is_unheard = false;
        match self.voices.fade_frames_left() {
            0 => steady_for,
            fade_frames_left => steady_for.min(fade_frames_left),
        }
    }

    /// A step's fate is settled while it is open, or when the song jumps into it.
    fn enter(&mut self, step: Step, config: &Config) {
        let expected = self.step.filter(|&expected| step.frames_from(expected) <= (2 * self.fade_frames) as f64);
        match expected.and_then(|expected| step.order(expected)) {
            // A change of tempo can move the song back over the line that it has just crossed.
            Some(Ordering::Less) => return,
            Some(Ordering::Equal) => {}
            _ => self.is_change_due = true,
        }
        if self.is_change_due || step.phase <= self.open_frames(step) {
            let is_lost = self.loss.is_lost(step.number, &config.link);
            let fate = if is_lost { Fate::Lost(config.hold.concealment) } else { Fate::Arrived };
            self.is_change_due |= fate != self.fate;
            self.fate = fate;
        }
        self.step = Some(step);
    }

    /// `coming` holds the track's sound from here on, unless Freeze has taken its place.
    fn change_voice(&mut self, coming: Option<&Delay>) {
        let Some(step) = self.step else {
            self.voices.fade_to(Voice::Live, true, &self.tape);
            self.can_repeat = false;
            return self.tape.forget();
        };
        // A loop that jumps from one line to another does not interrupt the take.
        let is_in_take = step.phase > 0 && self.tape.running().is_some_and(|take| take.frames == step.phase);
        if is_in_take && self.voice_at(step) == Voice::Live {
            return;
        }
        self.let_go_if_over(step);
        self.end_take();
        if let Some(delay) = coming {
            self.let_go_if_starting(step, delay);
        }
        let voice = self.voice_at(step);
        if voice == Voice::Live {
            self.tape.start_take(step.phase);
            self.take_step = (self.open_frames(step), self.fate);
        }
        if self.is_unheard {
            self.voices.cut_to(voice);
        } else {
            self.voices.fade_to(voice, step.phase > 0, &self.tape);
        }
    }

    /// However many steps are lost, a track that has stopped is not repeated, and one that starts is not muted.
    fn let_go_if_over(&mut self, step: Step) {
        let has_stopped = self.quiet_frames >= step.beat_frames().min(self.tape.most_frames());
        let has_started = ENDED_SHARE * std::mem::take(&mut self.live_peak) > self.held_peak();
        self.can_repeat &= !has_stopped && !has_started;
    }

    /// A rest is not repeated over the downbeat that ends it, as far as the delay shows that downbeat.
    fn let_go_if_starting(&mut self, step: Step, delay: &Delay) {
        if self.can_repeat && self.fate == Fate::Lost(Concealment::Repeat) {
            let from_its_line = self.fade_frames.saturating_sub(step.phase)..step.frames_left();
            self.can_repeat = ENDED_SHARE * delay.peak(from_its_line) <= self.held_peak();
        }
    }

    fn held_peak(&self) -> f32 {
        self.tape.held().map_or(0.0, |take| take.peak)
    }

    fn end_take(&mut self) {
        let Some(take) = self.tape.running() else { return };
        let (open_frames, fate) = self.take_step;
        // What is left after the music has stopped must not take its place for the rest of a fill.
        let is_wanted = fate == Fate::Arrived || take.peak > ENDED_SHARE * self.held_peak();
        let is_kept = take.frames > open_frames && is_wanted;
        self.tape.end_take(is_kept);
        if is_kept {
            self.can_repeat = take.peak > FAINT_PEAK;
            self.quiet_frames = 0;
        }
    }

    /// With nothing to repeat, a lost step plays, and is then repeated.
    fn voice_at(&self, step: Step) -> Voice {
        match (self.fate, self.tape.held().filter(|_| self.can_repeat)) {
            (Fate::Arrived, _) | (Fate::Lost(Concealment::Repeat), None) => Voice::Live,
            (Fate::Lost(Concealment::Repeat), Some(take)) => Voice::Replay {
                cursor: step.phase,
                frames: take.frames,
                peak_limit: take.peak_limit,
                offsets: self.tape.held_offsets(step.frames),
            },
            (Fate::Lost(Concealment::Silence), _) => Voice::Silence,
        }
    }

    /// Replaces `frames` of decoded audio with what is heard. They are no more than [`Self::prepare`] allowed.
    /// `input` is what they were made of, unless Freeze plays.
    pub fn process(
        &mut self,
        audio: &mut [Aligned<f32>],
        input: Option<&[Aligned<f32>]>,
        frames: Range<usize>,
        peak_limit: f32,
    ) {
        if let Some(step) = &mut self.step {
            step.phase += frames.len();
            self.listen(input.unwrap_or(audio), frames.clone());
        }
        self.tape.record(audio, input.unwrap_or(audio), frames.clone(), peak_limit);
        self.voices.play(audio, frames, &self.tape);
    }

    fn listen(&mut self, sound: &[Aligned<f32>], frames: Range<usize>) {
        self.live_peak = self.live_peak.max(peak_of(sound, frames.clone()));
        let least = ENDED_SHARE * self.held_peak();
        let last_sound =
            |samples: &Aligned<f32>| samples[frames.clone()].iter().rposition(|sample| sample.abs() > least);
        self.quiet_frames = match sound.iter().filter_map(last_sound).max() {
            Some(frame) => frames.len() - 1 - frame,
            None => self.quiet_frames.saturating_add(frames.len()),
        };
    }
}
