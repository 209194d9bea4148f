//! The recording of the last whole step that was heard live.
//!
//! A take starts one fade before its line, and ends on the next line. It replaces the held take only when it is over,
//! so a step that turns out to be lost, or that a jump cuts short, erases nothing.

use std::ops::Range;

use crate::Format;
use crate::level::{limited, peak, smoothstep};
use crate::settings::LONGEST_REPEAT_SECONDS;
use crate::simd::{Aligned, lane_sum, vectorized};

/// A repeat may keep this much DC: −44 dBFS. So a step without bass is repeated exactly.
const KEPT_OFFSET: f32 = 0.006;

/// One for each channel.
pub(super) type Offsets = [f32; *Format::CHANNELS.end()];

/// What is known of a take.
#[derive(Clone, Copy, Default)]
pub(super) struct Take {
    pub frames: usize,
    /// That of the track's sound, from the take's line on.
    pub peak: f32,
    /// The most that the output was allowed to peak at meanwhile.
    pub peak_limit: f32,
}

pub(super) struct Tape {
    fade_frames: usize,
    most_frames: usize,
    /// The last two fades of audio, so that a take which starts a little late still has its beginning.
    recent_audio: Vec<Vec<f32>>,
    /// Both are reserved and not written, so that they take no memory until Sync is used.
    running_audio: Vec<Vec<f32>>,
    held_audio: Vec<Vec<f32>>,
    /// The take that is being recorded.
    running: Option<Take>,
    /// A take that has ended. Its last frames are those over which it fades out, and may be still to come.
    held: Option<Take>,
}

impl Tape {
    pub fn new(format: Format, fade_frames: usize) -> Self {
        let most_frames = LONGEST_REPEAT_SECONDS * format.sample_rate() as usize;
        let reserve = || (0..format.channels()).map(|_| Vec::with_capacity(most_frames + fade_frames)).collect();
        Self {
            fade_frames,
            most_frames,
            recent_audio: vec![vec![0.0; 2 * fade_frames]; format.channels()],
            running_audio: reserve(),
            held_audio: reserve(),
            running: None,
            held: None,
        }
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

    /// The DC to take out where the held take is played every `period` frames, as a step cuts a bass note in the middle
    /// of a cycle. There is none before the take's last frames have come in, which is for its first repeat.
    pub fn held_offsets(&self, period: usize) -> Offsets {
        let mut offsets = Offsets::default();
        let Some(take) = self.held else { return offsets };
        let period = period.min(take.frames - self.fade_frames).max(self.fade_frames);
        let fade = self.fade_frames;
        for (offset, samples) in offsets.iter_mut().zip(&self.held_audio) {
            let Some(tail) = samples.get(period..period + fade) else { continue };
            let (head, middle) = samples[..period].split_at(fade);
            let mut sum = vectorized!(_ => lane_sum(middle, middle, |sample, _| sample));
            let mut weights = middle.len() as f32;
            // Each repeat's head is crossfaded with the tail of the one before, and the take has faded ends of its own.
            for frame in 0..fade {
                let head_weight = rise(frame, fade) * rise(frame, fade);
                let tail_weight = rise(fade - frame, fade) * rise(take.frames - period - frame, fade);
                sum += head_weight * head[frame] + tail_weight * tail[frame];
                weights += head_weight + tail_weight;
            }
            let mean = sum / weights;
            *offset = mean - limited(mean, KEPT_OFFSET);
        }
        offsets
    }

    /// The peak of the live audio over the last two fades.
    pub fn recent_peak(&self) -> f32 {
        self.recent_audio.iter().map(|samples| peak(samples)).fold(0.0, f32::max)
    }

    /// The same for the held take, before one of its frames.
    pub fn held_peak_before(&self, frame: usize) -> f32 {
        let frames = frame.saturating_sub(2 * self.fade_frames)..frame;
        let peaks = self.held_audio.iter().map(|samples| samples.get(frames.clone()).map_or(f32::INFINITY, peak));
        peaks.fold(0.0, f32::max)
    }

    /// For a stream that starts anew.
    pub fn restart(&mut self) {
        self.forget();
        self.recent_audio.iter_mut().for_each(|samples| samples.fill(0.0));
    }

    pub fn forget(&mut self) {
        self.running = None;
        self.held = None;
    }

    /// Starts to record a step of which `phase` frames have passed, unless those are gone.
    pub fn start_take(&mut self, phase: usize) {
        self.running = None;
        let Some(first) = (2 * self.fade_frames).checked_sub(phase) else { return };
        self.running = Some(Take { frames: phase, ..Take::default() });
        for (recorded, recent) in self.running_audio.iter_mut().zip(&self.recent_audio) {
            recorded.clear();
            recorded.extend_from_slice(&recent[first..]);
        }
    }

    /// Ends the running take. It becomes the held one if it `is_kept`.
    pub fn end_take(&mut self, is_kept: bool) {
        if let Some(take) = self.running.take().filter(|_| is_kept) {
            self.held = Some(Take { frames: take.frames.min(self.most_frames) + self.fade_frames, ..take });
            std::mem::swap(&mut self.held_audio, &mut self.running_audio);
        }
    }

    /// Hears the next frames of decoded audio, and the same frames of the track's `sound`.
    pub fn record(&mut self, audio: &[Aligned<f32>], sound: &[Aligned<f32>], frames: Range<usize>, peak_limit: f32) {
        for (recent, samples) in self.recent_audio.iter_mut().zip(audio) {
            let count = frames.len().min(recent.len());
            let kept = recent.len() - count;
            recent.copy_within(count.., 0);
            recent[kept..].copy_from_slice(&samples[frames.end - count..frames.end]);
        }
        if let Some(held) = self.held {
            append(&mut self.held_audio, audio, frames.clone(), held.frames);
        }
        if let Some(take) = &mut self.running {
            let before_line = self.fade_frames.saturating_sub(take.frames).min(frames.len());
            take.frames += frames.len();
            take.peak = take.peak.max(peak_of(sound, frames.start + before_line..frames.end));
            take.peak_limit = take.peak_limit.max(peak_limit);
            append(&mut self.running_audio, audio, frames, self.most_frames + self.fade_frames);
        }
    }
}

/// The gain, this many frames into a fade from silence.
pub(super) fn rise(frames: usize, fade_frames: usize) -> f32 {
    smoothstep(frames.min(fade_frames) as f32 / fade_frames as f32)
}

pub(super) fn peak_of(audio: &[Aligned<f32>], frames: Range<usize>) -> f32 {
    audio.iter().map(|samples| vectorized!(_ => peak(&samples[frames.clone()]))).fold(0.0, f32::max)
}

/// Adds as many of `frames` as leave `recording` within `most_frames`.
fn append(recording: &mut [Vec<f32>], audio: &[Aligned<f32>], frames: Range<usize>, most_frames: usize) {
    for (recorded, samples) in recording.iter_mut().zip(audio) {
        let count = frames.len().min(most_frames.saturating_sub(recorded.len()));
        recorded.extend_from_slice(&samples[frames.start..][..count]);
    }
}
