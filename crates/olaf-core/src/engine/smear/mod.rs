//! Smear: a wash in place of the loop that Freeze and Repeat play.
//!
//! One block is too short to tell the notes of a chord apart. So a wash is made of two of the longest blocks: for
//! Repeat those before the loss, and for Freeze those from the catch on, which play as they are until all is there.

mod memory;
mod partials;
mod saving;
mod wash;

pub(super) use saving::{max_saved_bytes, resample_saved};

use std::ops::Range;

use crate::Format;
use crate::config::ReceiverConfig;
use crate::level::smoothstep;
use crate::line::DecodedBlock;
use crate::simd::Aligned;
use memory::Memory;
use wash::{FEWEST_POINTS, Wash};

/// A wash is made of this many frames up to 48 kHz: 85 ms, which tell the notes of a chord apart.
const SOURCE_FRAMES: usize = 4096;
/// A fade lasts this part of a wash's source: about 5 ms.
const FADE_DIVISOR: usize = 16;
/// A gain this near to its target has arrived.
const SETTLED: f32 = 1e-4;
/// A short loop can lie in the trough of a bass note. Freeze's wash is never further under the note than this: 2.7 dB.
const LEAST_FROZEN_LEVEL: f32 = 0.73;

fn source_frames(format: Format) -> usize {
    format.scaled(SOURCE_FRAMES)
}

fn memory_frames(format: Format) -> usize {
    source_frames(format) + source_frames(format) / FADE_DIVISOR
}

#[derive(Clone, Copy, PartialEq)]
struct Gains {
    plain: f32,
    smeared: f32,
    /// Brings the wash to the level of the loop.
    level: f32,
}

impl Gains {
    const PLAIN: Self = Self { plain: 1.0, smeared: 0.0, level: 1.0 };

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
    source_frames: usize,
    fade_frames: usize,
    memory: Memory,
    /// The frames from Freeze's catch on, which end the source. The memory goes on for one fade after them.
    lead: Option<Range<usize>>,
    /// The next of the memory's frames to play; beyond the lead, the wash plays.
    cursor: usize,
    wash: Wash,
    /// The end of the source that the wash was made of.
    made_at: Option<usize>,
    gains: Gains,
    scratch: Vec<Aligned<f32>>,
}

impl Smear {
    pub fn new(format: Format) -> Self {
        Self {
            source_frames: source_frames(format),
            fade_frames: source_frames(format) / FADE_DIVISOR,
            memory: Memory::new(format, memory_frames(format)),
            lead: None,
            cursor: 0,
            wash: Wash::new(format, source_frames(format)),
            made_at: None,
            gains: Gains::PLAIN,
            scratch: format.aligned_blocks(),
        }
    }

    pub fn restart(&mut self) {
        self.memory.forget();
        self.lead = None;
        self.made_at = None;
        self.gains = Gains::PLAIN;
    }

    /// Hears a block that has arrived. Freeze listens whatever Smear is, as that may be turned up later.
    pub fn hear(&mut self, block: &DecodedBlock, config: &ReceiverConfig) {
        let start = self.memory.frames().end;
        if config.is_frozen && !block.is_silent {
            self.lead = Some(start..start + self.source_frames);
            self.cursor = start;
            self.listen(block, false);
        } else if config.smear_share > 0.0 || self.gains.smeared > 0.0 {
            self.memory.hear(block, usize::MAX, &mut self.scratch);
        } else {
            self.restart();
        }
    }

    /// Whether it is not heard, and remembers no sound.
    pub fn is_at_rest(&self) -> bool {
        self.gains.smeared == 0.0 && self.memory.is_silent()
    }

    /// Whether Freeze wants more of the blocks that follow its catch.
    pub fn is_listening(&self) -> bool {
        self.lead.as_ref().is_some_and(|lead| self.memory.frames().end < lead.end + self.fade_frames)
    }

    /// How many frames it has heard from Freeze's catch on, before the sound ended.
    pub fn caught_frames(&self) -> usize {
        self.lead.as_ref().map_or(0, |lead| self.memory.frames().end.min(lead.end) - lead.start)
    }

    /// One channel of those frames.
    pub fn caught(&self, channel: usize) -> impl Iterator<Item = f32> {
        let start = self.lead.as_ref().map_or(0, |lead| lead.start);
        self.memory.samples(channel, start..start + self.caught_frames())
    }

    /// Hears a block that follows the catch. If the sound `has_ended`, the source is what came before.
    pub fn listen(&mut self, block: &DecodedBlock, has_ended: bool) {
        let Some(lead) = &mut self.lead else { return };
        if has_ended {
            lead.end = lead.end.min(self.memory.frames().end);
        }
        self.memory.hear(block, lead.end + self.fade_frames, &mut self.scratch);
    }

    /// Mixes the wash into `frames` of audio. While that is the loop of a block, `repeated` has the block and the
    /// loop's mean square, summed over the channels.
    pub fn process(
        &mut self,
        audio: &mut [Aligned<f32>],
        frames: usize,
        repeated: Option<(&DecodedBlock, f32)>,
        config: &ReceiverConfig,
    ) {
        let lead_frames = self.lead.as_ref().map_or(0, |lead| lead.end.saturating_sub(self.cursor).min(frames));
        let mut target = Gains { level: self.gains.level, ..Gains::PLAIN };
        if let Some((block, power)) = repeated.filter(|_| config.smear_share > 0.0) {
            if self.memory.frames().is_empty() {
                self.memory.hear(block, usize::MAX, &mut self.scratch);
            }
            target = self.aim(power, lead_frames == frames, config);
        }
        if self.gains.smeared > 0.0 || target.smeared > 0.0 {
            self.play_wash(lead_frames..frames, target, config.seed);
            self.play_lead(frames);
            self.mix(audio, frames, target);
        }
        self.gains = self.gains.towards(target, (frames as f32 / self.fade_frames as f32).min(1.0));
        self.cursor += frames;
        if !config.is_frozen && (self.gains.smeared == 0.0 || repeated.is_some()) {
            self.lead = None;
        }
    }

    /// Makes a wash if a new one is due, and returns the gains for it.
    fn aim(&mut self, loop_power: f32, is_in_lead: bool, config: &ReceiverConfig) -> Gains {
        // The two are unrelated, so it is their powers that add up.
        let gains = Gains { plain: (1.0 - config.smear_share).sqrt(), smeared: config.smear_share.sqrt(), level: 1.0 };
        if is_in_lead {
            self.made_at = None;
            return gains;
        }
        let end = self.lead.as_ref().map_or(self.memory.frames().end, |lead| lead.end);
        // Short losses come too often for each to have its own.
        let least_news = if config.is_frozen { 1 } else { self.wash.points() / partials::OVERLAP };
        let was_silent = self.made_at.is_none() || self.gains.smeared == 0.0;
        if self.made_at.is_none_or(|made_at| end.abs_diff(made_at) >= least_news) {
            self.made_at = self.source_before(end).map(|source| {
                self.wash.analyse(&self.memory, source);
                end
            });
            if was_silent && self.made_at.is_some() {
                self.wash.start(config.seed);
            }
        }
        if self.made_at.is_none() || self.wash.power() == 0.0 {
            return Gains::PLAIN;
        }
        let least_level = if self.lead.is_some() { LEAST_FROZEN_LEVEL } else { 0.0 };
        let level = (loop_power / self.wash.power()).sqrt().max(least_level);
        if was_silent {
            self.gains.level = level;
        }
        Gains { level, ..gains }
    }

    /// The last frames with sound in them, in a number that an FFT takes.
    fn source_before(&self, end: usize) -> Option<Range<usize>> {
        let start = self.memory.frames().start.max(end.saturating_sub(self.source_frames));
        let sounding = self.memory.sounding(start..end);
        // A little silence at the ends lies under the window's own.
        let most_points = (sounding.len() * 4 / 3).min(end.saturating_sub(start));
        let points = 1 << most_points.checked_ilog2()?;
        let source_end = sounding.end.max(start + points);
        (points >= FEWEST_POINTS).then(|| source_end - points..source_end)
    }

    fn play_wash(&mut self, frames: Range<usize>, target: Gains, seed: u64) {
        if self.made_at.is_none() {
            return self.scratch.iter_mut().for_each(|samples| samples[frames.clone()].fill(0.0));
        }
        self.wash.play(&mut self.scratch, frames.clone(), seed);
        for samples in &mut self.scratch {
            for frame in frames.clone() {
                samples[frame] *=
                    self.gains.level + progress(frame, self.fade_frames) * (target.level - self.gains.level);
            }
        }
    }

    /// Lays the lead over the wash, and fades from the one to the other.
    fn play_lead(&mut self, frames: usize) {
        let Some(lead) = &self.lead else { return };
        let heard = self.cursor..(self.cursor + frames).min(lead.end + self.fade_frames);
        for (channel, samples) in self.scratch.iter_mut().enumerate() {
            let remembered = self.memory.samples(channel, heard.clone()).chain(std::iter::repeat(0.0));
            for ((sample, old), frame) in samples.iter_mut().zip(remembered).zip(heard.clone()) {
                let Some(beyond) = frame.checked_sub(lead.end) else {
                    *sample = old;
                    continue;
                };
                *sample = old + smoothstep(progress(beyond, self.fade_frames)) * (*sample - old);
            }
        }
    }

    fn mix(&self, audio: &mut [Aligned<f32>], frames: usize, target: Gains) {
        for (samples, smeared) in audio.iter_mut().zip(&self.scratch) {
            for (frame, (sample, smeared)) in samples[..frames].iter_mut().zip(smeared).enumerate() {
                let gains = self.gains.towards(target, progress(frame, self.fade_frames));
                *sample = gains.plain * *sample + gains.smeared * smeared;
            }
        }
    }
}

/// How far a fade has come at one of its frames, from 0 to 1.
fn progress(frame: usize, fade_frames: usize) -> f32 {
    (frame + 1).min(fade_frames) as f32 / fade_frames as f32
}
