//! What Smear saves of a frozen sound: where the lead lies in the memory, and then the memory.

use super::{FADE_DIVISOR, Smear, memory_frames, source_frames};
use crate::Format;
use crate::engine::frozen::Resampler;

const COUNT_BYTES: usize = size_of::<u16>();

/// Of what [`Smear::save`] writes.
pub(in crate::engine) fn max_saved_bytes(format: Format) -> usize {
    2 * COUNT_BYTES + size_of::<f32>() * format.channels() * memory_frames(format)
}

/// The lead's start and its end, as frames before the memory's end. Both are 0 where there is no lead.
#[derive(Clone, Copy)]
struct Lead {
    before_start: usize,
    before_end: usize,
}

impl Lead {
    fn write(self, bytes: &mut Vec<u8>) {
        bytes.extend((self.before_start as u16).to_le_bytes());
        bytes.extend((self.before_end as u16).to_le_bytes());
    }

    /// With the bytes that follow.
    fn read(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (counts, rest) = bytes.split_first_chunk::<{ 2 * COUNT_BYTES }>()?;
        let [before_start, before_end] = [0, 2].map(|at| usize::from(u16::from_le_bytes([counts[at], counts[at + 1]])));
        Some((Self { before_start, before_end }, rest))
    }
}

impl Smear {
    /// Appends nothing while the memory is still filling, as it is of no use then.
    pub fn save(&self, bytes: &mut Vec<u8>) {
        if self.is_listening() {
            return;
        }
        let end = self.memory.frames().end;
        let lead = self.lead.clone().unwrap_or(end..end);
        Lead { before_start: end - lead.start, before_end: end - lead.end }.write(bytes);
        self.memory.save(bytes);
    }

    /// Starts again from what [`Self::save`] wrote.
    pub fn restore(&mut self, bytes: &[u8]) {
        self.restart();
        let Some((Lead { before_start, before_end }, samples)) = Lead::read(bytes) else { return };
        self.memory.restore(samples);
        let frames = self.memory.frames();
        if before_end == self.fade_frames && (before_end..=frames.len()).contains(&before_start) {
            self.cursor = frames.end - before_start;
            self.lead = Some(self.cursor..frames.end - before_end);
        }
    }
}

/// Appends what [`Smear::save`] would have written at the rate of `format`.
///
/// The leads end together. The memory is filled up with silence, so that the wash can be made of as many frames.
pub(in crate::engine) fn resample_saved(saved: &[u8], resampler: Resampler, format: Format, bytes: &mut Vec<u8>) {
    let Some((old_lead, samples)) = Lead::read(saved) else { return };
    let samples = samples.as_chunks().0;
    let old_frames = samples.len() / format.channels();
    if old_frames == 0 {
        return;
    }
    let before_end = if old_lead.before_end == 0 { 0 } else { source_frames(format) / FADE_DIVISOR };
    let lead_frames = old_lead.before_start.saturating_sub(old_lead.before_end) as f64 / resampler.step;
    Lead { before_start: before_end + source_frames(format).min(lead_frames as usize), before_end }.write(bytes);

    let old_end = old_frames as f64 - old_lead.before_end as f64;
    let end = (memory_frames(format) - before_end) as f64;
    for channel in samples.chunks_exact(old_frames).take(format.channels()) {
        let old = |frame: i64| {
            usize::try_from(frame)
                .ok()
                .and_then(|frame| channel.get(frame))
                .map_or(0.0, |&sample| f32::from_le_bytes(sample))
        };
        for frame in 0..memory_frames(format) {
            bytes.extend(resampler.at(old_end + (frame as f64 - end) * resampler.step, old).to_le_bytes());
        }
    }
}
