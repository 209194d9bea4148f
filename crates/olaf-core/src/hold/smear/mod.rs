//! Smear: a *wash*, which is a moment of sound made endless, in place of the loop that Freeze and Repeat play.
//!
//! One block is too short to tell the notes of a chord apart, so a wash is made of the memory. For Repeat that is the
//! audio before the loss. For Freeze it is the recording from the catch on, which plays as it is until all is there.

mod partials;
mod wash;

use std::ops::Range;

use super::memory::{self, Memory, length_of};
use super::recording::Recording;
use crate::Format;
use crate::config::HoldConfig;
use crate::level::smoothstep;
use crate::simd::Aligned;
use wash::{FEWEST_POINTS, Wash};

/// A gain this near to its target has arrived.
const SETTLED: f32 = 1e-4;
/// A short loop can lie in the trough of a bass note. Freeze's wash is never further under the note than this: 2.7 dB.
const LEAST_FROZEN_LEVEL: f32 = 0.73;

#[derive(Clone, Copy, PartialEq)]
struct Gains {
    plain: f32,
    smeared: f32,
    /// Brings the wash to the level of the loop.
    level: f32,
}

impl Gains {
    const PLAIN: Self = Self { plain: 1.0, smeared: 0.0, level: 1.0 };

    /// The loop and the wash are unrelated, so it is their powers that add up.
    fn blending(smear_share: f32) -> Self {
        Self { plain: (1.0 - smear_share).sqrt(), smeared: smear_share.sqrt(), level: 1.0 }
    }

    fn towards(self, target: Self, share: f32) -> Self {
        let step = |from: f32, to: f32| if (to - from).abs() < SETTLED { to } else { from + share * (to - from) };
        Self {
            plain: step(self.plain, target.plain),
            smeared: step(self.smeared, target.smeared),
            level: step(self.level, target.level),
        }
    }
}

pub(super) struct Smear {
    fade_frames: usize,
    wash: Wash,
    /// The frame of the memory at which the wash's source ends.
    made_at: Option<u64>,
    gains: Gains,
    /// Whether the next hop starts with the gains that it would otherwise fade to.
    is_hurried: bool,
    /// The wash, with the recording laid over it.
    smeared: Vec<Aligned<f32>>,
}

impl Smear {
    pub fn new(format: Format) -> Self {
        Self {
            fade_frames: memory::fade_frames(format),
            wash: Wash::new(format, memory::source_frames(format)),
            made_at: None,
            gains: Gains::PLAIN,
            is_hurried: false,
            smeared: format.aligned_blocks(),
        }
    }

    pub fn restart(&mut self) {
        self.made_at = None;
        self.gains = Gains::PLAIN;
        self.is_hurried = false;
    }

    pub fn hurry(&mut self) {
        self.is_hurried = true;
    }

    pub fn is_heard(&self) -> bool {
        self.gains.smeared > 0.0
    }

    /// Mixes the wash into `frames` of audio. While that audio is a loop that is to be smeared, `loop_power` is its mean
    /// square, summed over the channels. Otherwise the wash fades out.
    pub fn process(
        &mut self,
        audio: &mut [Aligned<f32>],
        frames: usize,
        loop_power: Option<f32>,
        memory: &Memory,
        recording: Option<&Recording>,
        config: &HoldConfig,
    ) {
        let frames_before_wash = recording.map_or(0, |recording| recording.frames_to_play().min(frames));
        let target = match loop_power {
            None => Gains { level: self.gains.level, ..Gains::PLAIN },
            Some(_) if frames_before_wash == frames => {
                self.made_at = None;
                Gains::blending(config.smear_share)
            }
            Some(loop_power) => self.prepare_wash(loop_power, memory, recording, config),
        };
        if std::mem::take(&mut self.is_hurried) {
            self.gains = target;
        }
        if self.is_heard() || target.smeared > 0.0 {
            self.play_wash(frames_before_wash..frames, target, config.seed);
            if let Some(recording) = recording {
                self.play_recording(recording, memory, frames);
            }
            self.mix(audio, frames, target);
        }
        self.gains = self.gains.towards(target, (frames as f32 / self.fade_frames as f32).min(1.0));
    }

    /// Makes a wash if a new one is due, and returns the gains for it.
    fn prepare_wash(
        &mut self,
        loop_power: f32,
        memory: &Memory,
        recording: Option<&Recording>,
        config: &HoldConfig,
    ) -> Gains {
        let end = recording.map_or(memory.frames().end, |recording| recording.frames.end);
        // Short losses come too often for each to have a wash of its own.
        let least_new_frames = if config.is_frozen { 1 } else { self.wash.points() / partials::OVERLAP };
        let was_silent = self.made_at.is_none() || !self.is_heard();
        if self.made_at.is_none_or(|made_at| end.abs_diff(made_at) >= least_new_frames as u64) {
            self.made_at = source_before(end, memory).map(|source| {
                self.wash.analyse(memory, source);
                end
            });
            if was_silent && self.made_at.is_some() {
                self.wash.start(config.seed);
            }
        }
        if self.made_at.is_none() || self.wash.power() == 0.0 {
            return Gains::PLAIN;
        }
        let least_level = if recording.is_some() { LEAST_FROZEN_LEVEL } else { 0.0 };
        let level = (loop_power / self.wash.power()).sqrt().max(least_level);
        if was_silent {
            self.gains.level = level;
        }
        Gains { level, ..Gains::blending(config.smear_share) }
    }

    fn play_wash(&mut self, frames: Range<usize>, target: Gains, seed: u64) {
        if self.made_at.is_none() {
            return self.smeared.iter_mut().for_each(|samples| samples[frames.clone()].fill(0.0));
        }
        self.wash.play(&mut self.smeared, frames.clone(), seed);
        for samples in &mut self.smeared {
            for frame in frames.clone() {
                samples[frame] *=
                    self.gains.level + progress(frame, self.fade_frames) * (target.level - self.gains.level);
            }
        }
    }

    /// Lays the recording over the wash, and fades from the one to the other at its end.
    fn play_recording(&mut self, recording: &Recording, memory: &Memory, frames: usize) {
        let end = recording.frames.end;
        let heard = recording.cursor..(recording.cursor + frames as u64).min(end + memory.fade_frames());
        for (channel, samples) in self.smeared.iter_mut().enumerate() {
            let recorded = memory.samples(channel, heard.clone()).chain(std::iter::repeat(0.0));
            for ((sample, old), frame) in samples.iter_mut().zip(recorded).zip(heard.clone()) {
                let Some(beyond) = frame.checked_sub(end) else {
                    *sample = old;
                    continue;
                };
                *sample = old + smoothstep(progress(beyond as usize, self.fade_frames)) * (*sample - old);
            }
        }
    }

    fn mix(&self, audio: &mut [Aligned<f32>], frames: usize, target: Gains) {
        for (samples, smeared) in audio.iter_mut().zip(&self.smeared) {
            for (frame, (sample, smeared)) in samples[..frames].iter_mut().zip(smeared).enumerate() {
                let gains = self.gains.towards(target, progress(frame, self.fade_frames));
                *sample = gains.plain * *sample + gains.smeared * smeared;
            }
        }
    }
}

/// The memory's last frames with sound in them before `end`, in a number that an FFT takes.
fn source_before(end: u64, memory: &Memory) -> Option<Range<u64>> {
    let start = memory.frames().start.max(end.saturating_sub(memory.source_frames()));
    let sounding = memory.sounding(start..end);
    // A little silence at the ends lies under the window's own.
    let most_points = (length_of(&sounding) as u64 * 4 / 3).min(end.saturating_sub(start));
    let points = 1 << most_points.checked_ilog2()?;
    let source_end = sounding.end.max(start + points);
    (points >= FEWEST_POINTS as u64).then(|| source_end - points..source_end)
}

/// How far a fade has come at one of its frames, from 0 to 1.
fn progress(frame: usize, fade_frames: usize) -> f32 {
    (frame + 1).min(fade_frames) as f32 / fade_frames as f32
}
