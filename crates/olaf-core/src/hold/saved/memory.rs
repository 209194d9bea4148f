//! The last part of a frozen sound: where Freeze's recording lies in the memory, and then the memory.

use super::Resampler;
use crate::Format;
use crate::hold::memory::{Memory, capacity_frames, fade_frames, length_of, source_frames};
use crate::hold::recording::Recording;

const COUNT_BYTES: usize = size_of::<u16>();

/// The most that [`write_memory`] appends.
pub(super) fn max_memory_bytes(format: Format) -> usize {
    2 * COUNT_BYTES + size_of::<f32>() * format.channels() * capacity_frames(format)
}

/// The recording's start and its end, as frames before the memory's end. Both are 0 where there is no recording.
#[derive(Clone, Copy)]
struct Bounds {
    before_start: usize,
    before_end: usize,
}

impl Bounds {
    fn write(self, bytes: &mut Vec<u8>) {
        bytes.extend((self.before_start as u16).to_le_bytes());
        bytes.extend((self.before_end as u16).to_le_bytes());
    }

    /// Returns the bounds, and the bytes that follow them.
    fn read(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (counts, rest) = bytes.split_first_chunk::<{ 2 * COUNT_BYTES }>()?;
        let [before_start, before_end] = [0, 2].map(|at| usize::from(u16::from_le_bytes([counts[at], counts[at + 1]])));
        Some((Self { before_start, before_end }, rest))
    }
}

/// Appends nothing while the recording is incomplete, as it is of no use then.
pub(in crate::hold) fn write_memory(memory: &Memory, recording: Option<&Recording>, bytes: &mut Vec<u8>) {
    if recording.is_some_and(|recording| !recording.is_complete(memory)) {
        return;
    }
    let end = memory.frames().end;
    let frames = recording.map_or(end..end, |recording| recording.frames.clone());
    Bounds { before_start: length_of(&(frames.start..end)), before_end: length_of(&(frames.end..end)) }.write(bytes);
    memory.save(bytes);
}

/// Fills an empty `memory` with what [`write_memory`] wrote, and returns the recording in it.
pub(in crate::hold) fn read_memory(bytes: &[u8], memory: &mut Memory) -> Option<Recording> {
    let (Bounds { before_start, before_end }, samples) = Bounds::read(bytes)?;
    memory.restore(samples);
    let frames = memory.frames();
    let [before_start, before_end] = [before_start, before_end].map(|count| count as u64);
    let is_held = (before_end..=frames.end - frames.start).contains(&before_start);
    let is_complete = before_end == memory.fade_frames() && is_held;
    is_complete.then(|| Recording::of(frames.end - before_start..frames.end - before_end))
}

/// Appends what [`write_memory`] would have written at the rate of `format`.
///
/// The recordings end together. The memory is filled up with silence, so that the wash can be made of as many frames.
pub(in crate::hold) fn resample_memory(saved: &[u8], resampler: Resampler, format: Format, bytes: &mut Vec<u8>) {
    let Some((old_bounds, samples)) = Bounds::read(saved) else { return };
    let samples = samples.as_chunks().0;
    let old_frames = samples.len() / format.channels();
    if old_frames == 0 {
        return;
    }
    let before_end = if old_bounds.before_end == 0 { 0 } else { fade_frames(format) };
    let recorded_frames = old_bounds.before_start.saturating_sub(old_bounds.before_end) as f64 / resampler.step;
    Bounds { before_start: before_end + source_frames(format).min(recorded_frames as usize), before_end }.write(bytes);

    let old_end = old_frames as f64 - old_bounds.before_end as f64;
    let end = (capacity_frames(format) - before_end) as f64;
    for channel in samples.chunks_exact(old_frames).take(format.channels()) {
        let old = |frame: i64| {
            usize::try_from(frame)
                .ok()
                .and_then(|frame| channel.get(frame))
                .map_or(0.0, |&sample| f32::from_le_bytes(sample))
        };
        for frame in 0..capacity_frames(format) {
            bytes.extend(resampler.at(old_end + (frame as f64 - end) * resampler.step, old).to_le_bytes());
        }
    }
}
