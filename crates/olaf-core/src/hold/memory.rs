//! The newest decoded audio, which Freeze records and a wash is made of. Frames are numbered from the stream's start,
//! in 64 bits: a browser's `usize` has 32, which last for a day.

use std::ops::Range;

use crate::Format;
use crate::fixed_point::{LOSSY_CEILING, to_float};
use crate::level::{limited, sanitized};
use crate::line::{DecodedBlock, Overlap};
use crate::simd::Aligned;

/// A wash is made of this many frames up to 48 kHz: 85 ms, which tell the notes of a chord apart.
const SOURCE_FRAMES: usize = 4096;
/// Smear's fades last this many: about 5 ms.
const FADE_FRAMES: usize = 256;
/// A sound starts and ends where it is this far under its peak: 40 dB.
const EDGE_SHARE: f32 = 0.01;

pub(super) fn source_frames(format: Format) -> usize {
    format.scaled(SOURCE_FRAMES)
}

pub(super) fn fade_frames(format: Format) -> usize {
    format.scaled(FADE_FRAMES)
}

/// The memory has room for a wash's source, and for the fade that follows it.
pub(super) fn capacity_frames(format: Format) -> usize {
    source_frames(format) + fade_frames(format)
}

/// The number of frames in a stretch that is about as short as the memory.
pub(super) fn length_of(frames: &Range<u64>) -> usize {
    frames.end.saturating_sub(frames.start) as usize
}

/// Where a frame lies in a ring.
fn place_of(frame: u64, ring: &[f32]) -> usize {
    (frame % ring.len() as u64) as usize
}

pub(super) struct Memory {
    format: Format,
    overlap: Overlap,
    joined: Vec<Aligned<f32>>,
    rings: Vec<Vec<f32>>,
    frames: Range<u64>,
}

impl Memory {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            overlap: Overlap::new(format),
            joined: format.aligned_blocks(),
            rings: vec![vec![0.0; capacity_frames(format)]; format.channels()],
            frames: 0..0,
        }
    }

    pub fn source_frames(&self) -> u64 {
        source_frames(self.format) as u64
    }

    pub fn fade_frames(&self) -> u64 {
        fade_frames(self.format) as u64
    }

    /// The frames that it holds.
    pub fn frames(&self) -> Range<u64> {
        self.frames.clone()
    }

    pub fn is_silent(&self) -> bool {
        (0..self.rings.len()).all(|channel| self.samples(channel, self.frames()).all(|sample| sample == 0.0))
    }

    pub fn forget(&mut self) {
        self.overlap.restart();
        self.frames.start = self.frames.end;
    }

    /// Adds a block's hop.
    pub fn add_block(&mut self, block: &DecodedBlock) {
        self.add_block_until(block, u64::MAX);
    }

    /// Adds a block's hop, as far as the frame before `end`.
    pub fn add_block_until(&mut self, block: &DecodedBlock, end: u64) {
        let mut joined = std::mem::take(&mut self.joined);
        self.overlap.join(block, &mut joined, to_float);
        let count = (end - self.frames.end).min(block.span.hop() as u64) as usize;
        self.add(count, |channel, frame| joined[channel][frame]);
        self.joined = joined;
    }

    fn add(&mut self, count: usize, sample: impl Fn(usize, usize) -> f32) {
        let length = self.rings[0].len() as u64;
        for (channel, ring) in self.rings.iter_mut().enumerate() {
            let next = place_of(self.frames.end, ring);
            let (later, sooner) = ring.split_at_mut(next);
            for (frame, place) in sooner.iter_mut().chain(later).take(count).enumerate() {
                *place = sample(channel, frame);
            }
        }
        self.frames.end += count as u64;
        self.frames.start = self.frames.start.max(self.frames.end.saturating_sub(length));
    }

    /// One channel of `frames`, as far as the memory goes. There are no samples if it does not hold the first frame.
    pub fn samples(&self, channel: usize, frames: Range<u64>) -> impl Iterator<Item = f32> + Clone {
        let ring = &self.rings[channel];
        let (later, sooner) = ring.split_at(place_of(frames.start, ring));
        let held = frames.start..frames.end.min(self.frames.end);
        let count = if self.frames.contains(&frames.start) { length_of(&held) } else { 0 };
        sooner.iter().chain(later).take(count).copied()
    }

    /// `frames` without the silence at their ends.
    pub fn sounding(&self, frames: Range<u64>) -> Range<u64> {
        let channels = (0..self.rings.len()).map(|channel| self.samples(channel, frames.clone()));
        let peak = channels.clone().flatten().fold(0, |peak, sample| peak.max(sample.abs().to_bits()));
        let least = EDGE_SHARE * f32::from_bits(peak);
        let is_sounding = |&frame: &u64| self.rings.iter().any(|ring| ring[place_of(frame, ring)].abs() > least);
        let start = frames.clone().find(is_sounding).unwrap_or(frames.end);
        let last = frames.clone().rfind(is_sounding);
        start..last.map_or(start, |last| last + 1)
    }

    /// Writes each channel in turn.
    pub fn save(&self, bytes: &mut Vec<u8>) {
        for channel in 0..self.rings.len() {
            bytes.extend(self.samples(channel, self.frames()).flat_map(f32::to_le_bytes));
        }
    }

    /// Holds what [`Self::save`] wrote, or nothing if that is too long.
    pub fn restore(&mut self, bytes: &[u8]) {
        self.forget();
        let samples = bytes.as_chunks().0;
        let count = samples.len() / self.rings.len();
        let sample = |channel: usize, frame: usize| sanitized(f32::from_le_bytes(samples[channel * count + frame]));
        if count <= self.rings[0].len() {
            self.add(count, |channel, frame| limited(sample(channel, frame), 2.0 * LOSSY_CEILING));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_are_found_again_beyond_32_bits() {
        let mut memory = Memory::new(Format::USUAL);
        let start = u64::from(u32::MAX) - 100;
        memory.frames = start..start;
        memory.add(300, |_, frame| frame as f32);
        let samples: Vec<_> = memory.samples(1, start + 99..start + 103).collect();
        assert_eq!(samples, [99.0, 100.0, 101.0, 102.0]);
    }
}
