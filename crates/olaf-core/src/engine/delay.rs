//! The delay that both paths read their blocks from.

use std::ops::{DerefMut, Range};

use crate::Format;
use crate::level::{sanitized, trailing_silence};

/// The last `latency` frames of input. A block is coded when its first frame is due out, and by
/// then all of it is here.
pub(super) struct Delay {
    /// They have room for the longest latency.
    rings: Vec<Vec<f32>>,
    length: usize,
    /// Frames taken since the reset.
    taken: u64,
    /// The newest frames that are zero in every channel.
    silent_frames: usize,
}

impl Delay {
    /// With room for the latency of so many generations.
    pub fn new(format: Format, generations: usize) -> Self {
        let rings = vec![vec![0.0; generations * format.latency()]; format.channels()];
        Self { rings, length: format.latency(), taken: 0, silent_frames: 0 }
    }

    /// Starts a stream, with this many frames of delay.
    pub fn reset(&mut self, length: usize) {
        self.length = length;
        self.taken = 0;
        self.silent_frames = 0;
    }

    pub fn taken(&self) -> u64 {
        self.taken
    }

    /// Whether all that it holds is zero.
    pub fn is_silent(&self) -> bool {
        self.silent_frames >= self.length
    }

    /// The most frames that one call of [`Self::write`] takes.
    pub fn room(&self) -> usize {
        self.length - self.oldest()
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// The place of the oldest frame, which the next input overwrites.
    fn oldest(&self) -> usize {
        (self.taken % self.length as u64) as usize
    }

    /// The oldest frame's position in the input, once the delay has filled.
    pub fn position(&self) -> Option<u64> {
        self.taken.checked_sub(self.length as u64)
    }

    /// Copies the oldest `size` frames.
    pub fn read(&self, size: usize, blocks: &mut [impl DerefMut<Target = [f32]>]) {
        for (ring, block) in self.rings.iter().zip(blocks) {
            let (newer, older) = ring[..self.length].split_at(self.oldest());
            let first = older.len().min(size);
            block[..first].copy_from_slice(&older[..first]);
            block[first..size].copy_from_slice(&newer[..size - first]);
        }
    }

    /// The peak of those of `frames` that it holds. They count from the oldest.
    pub fn peak(&self, frames: Range<usize>) -> f32 {
        let channel_peak = |ring: &Vec<f32>| {
            let (newer, older) = ring[..self.length].split_at(self.oldest());
            let samples = older.iter().chain(newer).take(frames.end).skip(frames.start);
            samples.fold(0.0f32, |peak, &sample| peak.max(sanitized(sample).abs()))
        };
        self.rings.iter().map(channel_peak).fold(0.0, f32::max)
    }

    /// Takes frames that fit before the end of the ring. A channel that is not given is silent.
    pub fn write(&mut self, channels: &[impl AsRef<[f32]>], range: Range<usize>) {
        let at = self.oldest();
        let frames = range.len();
        let was_silent = self.is_silent();
        let part_of = |index: usize| channels.get(index).map(|samples| &samples.as_ref()[range.clone()]);
        let count_zeros = || (0..channels.len()).filter_map(part_of).map(trailing_silence).fold(frames, usize::min);
        self.taken += frames as u64;
        if was_silent && count_zeros() == frames {
            return;
        }
        for (index, ring) in self.rings.iter_mut().enumerate() {
            match part_of(index) {
                Some(samples) => ring[at..][..frames].copy_from_slice(samples),
                None => ring[at..][..frames].fill(0.0),
            }
        }
        // By now the copy has brought the host's samples into the cache.
        let zeros = count_zeros();
        self.silent_frames = if zeros == frames { self.length.min(self.silent_frames + frames) } else { zeros };
    }
}
