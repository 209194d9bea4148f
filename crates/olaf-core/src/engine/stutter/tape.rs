//! The recording of the last step that arrived.
//!
//! A take goes to a short buffer first, and replaces the held one only when it has outgrown that. So the held take can
//! fade out while the next begins, and a sliver of a step before a jump does not erase it.

use std::ops::Range;

use crate::Format;
use crate::simd::Aligned;

/// A quarter note at 30 beats a minute. Of a longer step, only this much is repeated.
pub(super) const LONGEST_SECONDS: usize = 2;

/// What is known of a take.
#[derive(Clone, Copy, Default)]
pub(super) struct Take {
    /// Where in its step it began.
    pub first_phase: usize,
    pub frames: usize,
    /// The most that the output was allowed to peak at meanwhile.
    pub peak_limit: f32,
}

pub(super) struct Tape {
    fade_frames: usize,
    most_frames: usize,
    /// Both are reserved and not written, so that they take no memory until Sync is used.
    opening: Vec<Vec<f32>>,
    held_audio: Vec<Vec<f32>>,
    /// The take that is being recorded.
    running: Option<Take>,
    /// A take that has ended. Its last frames are those over which it fades out, and may be still to come.
    held: Option<Take>,
}

impl Tape {
    pub fn new(format: Format, fade_frames: usize) -> Self {
        let most_frames = LONGEST_SECONDS * format.sample_rate() as usize;
        let reserve = |frames| (0..format.channels()).map(|_| Vec::with_capacity(frames)).collect();
        Self {
            fade_frames,
            most_frames,
            opening: reserve(2 * fade_frames),
            held_audio: reserve(most_frames + fade_frames),
            running: None,
            held: None,
        }
    }

    fn opening_frames(&self) -> usize {
        2 * self.fade_frames
    }

    pub fn most_frames(&self) -> usize {
        self.most_frames
    }

    pub fn running(&self) -> Option<Take> {
        self.running
    }

    pub fn held(&self) -> Option<Take> {
        self.held
    }

    /// One channel of the held take.
    pub fn held_audio(&self, channel: usize) -> &[f32] {
        &self.held_audio[channel]
    }

    pub fn forget(&mut self) {
        self.running = None;
        self.held = None;
    }

    pub fn start_take(&mut self, first_phase: usize) {
        self.running = Some(Take { first_phase, ..Take::default() });
        self.opening.iter_mut().for_each(Vec::clear);
    }

    pub fn end_take(&mut self) {
        if let Some(take) = self.running.take().filter(|take| take.frames > self.opening_frames()) {
            self.held = Some(Take { frames: take.frames.min(self.most_frames) + self.fade_frames, ..take });
        }
    }

    /// Hears the next frames of decoded audio.
    pub fn record(&mut self, audio: &[Aligned<f32>], frames: Range<usize>, peak_limit: f32) {
        if let Some(held) = self.held {
            append(&mut self.held_audio, audio, frames.clone(), held.frames);
        }
        let opening_frames = self.opening_frames();
        let Some(take) = &mut self.running else { return };
        let in_opening = opening_frames.saturating_sub(take.frames).min(frames.len());
        let outgrows_opening = take.frames <= opening_frames && in_opening < frames.len();
        take.frames += frames.len();
        take.peak_limit = take.peak_limit.max(peak_limit);
        append(&mut self.opening, audio, frames.clone(), opening_frames);
        if outgrows_opening {
            self.held = None;
            self.held_audio.iter_mut().zip(&self.opening).for_each(|(held, opening)| held.clone_from(opening));
        }
        if take.frames > opening_frames {
            let rest = frames.start + in_opening..frames.end;
            append(&mut self.held_audio, audio, rest, self.most_frames + self.fade_frames);
        }
    }
}

/// Adds as many of `frames` as leave `recording` within `most_frames`.
fn append(recording: &mut [Vec<f32>], audio: &[Aligned<f32>], frames: Range<usize>, most_frames: usize) {
    for (recorded, samples) in recording.iter_mut().zip(audio) {
        let count = frames.len().min(most_frames.saturating_sub(recorded.len()));
        recorded.extend_from_slice(&samples[frames.start..][..count]);
    }
}
