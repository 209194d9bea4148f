//! A block played over and over, for Repeat and Freeze.
//!
//! The loop has the block's own length and phase. So neither Block Size nor a jump in the song can break it.

use crate::Format;
use crate::fixed_point::to_float;
use crate::line::{DecodedBlock, Overlap};
use crate::simd::{Aligned, lane_sum};

/// A loop is matched with live audio over this many frames, at this distance from one another.
pub(super) const MATCHED_FRAMES: usize = 32;
const MATCHED_SPACING: usize = 4;

/// The longest loop. A block that was caught at 8 kHz takes this many frames at 48 kHz.
pub(super) fn most_frames(format: Format) -> usize {
    6 * format.longest_block()
}

pub(super) struct Looper {
    /// One period of each channel: the block with its end faded into its start, and without its mean.
    periods: Vec<Aligned<i32>>,
    period_frames: usize,
    power: f32,
    /// The place in the period at which the next block starts. It is `None` until a loop has been made.
    phase: Option<usize>,
    seam: Overlap,
}

impl Looper {
    pub fn new(format: Format) -> Self {
        let periods = (0..format.channels()).map(|_| Aligned::new(most_frames(format))).collect();
        Self { periods, period_frames: 1, power: 0.0, phase: None, seam: Overlap::new(format) }
    }

    /// The next call of [`Self::prepare`] starts a new loop.
    pub fn stop(&mut self) {
        self.phase = None;
    }

    /// The mean square of the loop that is playing, summed over the channels. The mean that was taken out counts as
    /// the crest of a bass note.
    pub fn power(&self) -> f32 {
        self.power
    }

    /// Makes the loop of `block`, unless one is playing.
    pub fn prepare(&mut self, block: &DecodedBlock) {
        if self.phase.is_none() {
            self.make_loop(block);
            self.phase = Some(0);
        }
    }

    /// One period of each channel.
    pub fn periods(&self) -> impl Iterator<Item = &[i32]> {
        self.periods.iter().map(|period| &period[..self.period_frames])
    }

    /// Starts a loop of `frames`, whose samples `sample_at` gives by their channel and their frame.
    pub fn load(&mut self, frames: usize, power: f32, sample_at: impl Fn(usize, usize) -> i32) {
        for (channel, period) in self.periods.iter_mut().enumerate() {
            period[..frames].iter_mut().enumerate().for_each(|(frame, sample)| *sample = sample_at(channel, frame));
        }
        self.period_frames = frames;
        self.power = power;
        self.phase = Some(0);
    }

    /// Moves to where the loop is most like the start of `live`, which it is to take over from.
    pub fn take_over_from(&mut self, live: impl Fn(usize, usize) -> f32) {
        let distance = |phase: &usize| {
            let mut sum = 0.0;
            for (channel, period) in self.periods.iter().enumerate() {
                for frame in (0..MATCHED_FRAMES).step_by(MATCHED_SPACING) {
                    let error = to_float(period[(phase + frame) % self.period_frames]) - live(channel, frame);
                    sum += error * error;
                }
            }
            // Positive floats have the order of their bits.
            f32::to_bits(sum)
        };
        self.phase = (0..self.period_frames).min_by_key(distance);
    }

    /// Writes the next `size` frames of a loop that has been prepared or loaded, and moves on by `hop`.
    pub fn play(&mut self, size: usize, hop: usize, output: &mut [Aligned<i32>]) {
        let phase = self.phase.unwrap_or(0);
        for (output, period) in output.iter_mut().zip(&self.periods) {
            let (earlier, later) = period[..self.period_frames].split_at(phase);
            for (out, &sample) in output[..size].iter_mut().zip(later.iter().chain(earlier).cycle()) {
                *out = sample;
            }
        }
        self.phase = Some((phase + hop) % self.period_frames);
    }

    fn make_loop(&mut self, block: &DecodedBlock) {
        // Joined to itself, the block's second turn has the seam.
        self.seam.restart();
        for _ in 0..2 {
            self.seam.join(block, &mut self.periods, |sample| sample);
        }
        self.period_frames = block.span.hop();
        self.power = 0.0;
        // A block that is shorter than a cycle of the bass is mostly offset, which repeating would make into DC.
        for period in &mut self.periods {
            let period = &mut period[..self.period_frames];
            let sum: i64 = period.iter().map(|&sample| i64::from(sample)).sum();
            let mean = (sum / period.len() as i64) as i32;
            period.iter_mut().for_each(|sample| *sample = sample.saturating_sub(mean));
            self.power += lane_sum(period, period, |a, b| to_float(a) * to_float(b)) / period.len() as f32;
            self.power += 0.5 * to_float(mean) * to_float(mean);
        }
    }
}
