//! The encoder's half of Bandwidth, which runs backwards in time.
//!
//! It starts beyond the block's end, in input that the latency already holds. The longest block leaves none of that,
//! and a low cut needs more. What is missing is then predicted.
//!
//! A short Latency holds too little of a low cut's ringing to predict the rest from: the error would be as loud as the
//! music. The decoder's half then works alone, as a plain low-pass.

use std::f64::consts::PI;

use super::Cut;
use super::extrapolation::Extrapolator;
use super::low_pass::{LowPass, STRETCH, State, in_twos};
use crate::Format;
use crate::level::{peak, sanitized};
use crate::simd::{Aligned, vectorized};

/// The predictor's taps are spaced so that about this many span a cycle of the cut.
const TAPS_PER_CYCLE: f64 = 16.0;
/// Up to 48 kHz, the predictor is fitted to at most this many frames, and goes on for at most this many.
const MOST_FITTED_FRAMES: usize = 1024;
const MOST_PREDICTED_FRAMES: usize = 2048;
const PREDICTION_HEADROOM: f32 = 2.0;

pub(crate) struct PreFilter {
    most_predicted_frames: usize,
    extrapolator: Extrapolator,
    /// Two channels' blocks and what follows them.
    extended: [Vec<f32>; 2],
    blocks: Vec<Aligned<f32>>,
}

impl PreFilter {
    pub fn new(format: Format) -> Self {
        let most_predicted_frames = format.scaled(MOST_PREDICTED_FRAMES);
        Self {
            most_predicted_frames,
            extrapolator: Extrapolator::new(format.scaled(MOST_FITTED_FRAMES), most_predicted_frames),
            extended: [(); 2].map(|()| vec![0.0; format.longest_block() + most_predicted_frames]),
            blocks: format.aligned_blocks(),
        }
    }

    /// The frames of input that a block of `size` needs: the block and its look-ahead.
    pub fn input_frames(size: usize, cut: Cut, latency_frames: usize) -> usize {
        latency_frames.min(size + LowPass::new(cut.warped()).settling_frames())
    }

    /// Filters a block of `size`, whose `channels` hold `known_frames` that peak at `input_peak`. Returns the filtered
    /// channels and their peak.
    pub fn filter(
        &mut self,
        channels: &[Aligned<f32>],
        size: usize,
        known_frames: usize,
        input_peak: f32,
        cut: Cut,
    ) -> (&[Aligned<f32>], f32) {
        let low_pass = LowPass::new(cut.warped());
        let spacing = (PI / cut.warped() / TAPS_PER_CYCLE) as usize;
        let frames = size + self.most_predicted_frames.min(low_pass.settling_frames());
        for [first, second] in in_twos(self.blocks.len()) {
            for (channel, extended) in (first..=second).zip(&mut self.extended) {
                let (known, unknown) = extended[..frames].split_at_mut(known_frames);
                known.copy_from_slice(&channels[channel][..known_frames]);
                if !unknown.is_empty() {
                    self.extrapolator.extend(known, unknown, spacing, PREDICTION_HEADROOM * input_peak);
                }
            }
            let [left, right] = &mut self.extended;
            if first == second {
                right[..frames].fill(0.0);
            }
            filter_backwards(&low_pass, &mut left[..frames], &mut right[..frames]);
            for (block, extended) in self.blocks[first..=second].iter_mut().zip(&self.extended) {
                vectorized!(_ => block.iter_mut().zip(&extended[..size]).for_each(|(out, &sample)| *out = sanitized(sample)));
            }
        }
        let peak = vectorized!(_ => self.blocks.iter().map(|block| peak(&block[..size])).fold(0.0, f32::max));
        (&self.blocks, peak)
    }
}

fn filter_backwards(low_pass: &LowPass, first: &mut [f32], second: &mut [f32]) {
    let mut state = State::default();
    let mut frames = [[0.0; 2]; STRETCH];
    // The bias alternates, so only whether this is even counts.
    let last_frame = first.len() - 1;
    vectorized!(simd => for (first, second) in first.rchunks_mut(STRETCH).zip(second.rchunks_mut(STRETCH)) {
        let frames = &mut frames[..first.len()];
        for (frame, (&first, &second)) in frames.iter_mut().zip(first.iter().zip(&*second).rev()) {
            *frame = [first.into(), second.into()];
        }
        low_pass.filter(simd, &mut state, last_frame, frames);
        for (frame, (first, second)) in frames.iter().zip(first.iter_mut().zip(second).rev()) {
            *first = frame[0] as f32;
            *second = frame[1] as f32;
        }
    });
}
