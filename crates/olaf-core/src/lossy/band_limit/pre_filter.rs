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
use super::low_pass::{LowPass, State};
use crate::Format;
use crate::level::{peak, sanitized};
use crate::lossy::InputBlock;
use crate::simd::Aligned;

/// The predictor's taps are spaced so that about this many span a cycle of the cut.
const TAPS_PER_CYCLE: f64 = 16.0;
const PREDICTION_HEADROOM: f32 = 2.0;

pub(in crate::lossy) struct PreFilter {
    most_predicted_frames: usize,
    extrapolator: Extrapolator,
    /// One channel's block and what follows it.
    extended: Vec<f32>,
    blocks: Vec<Aligned<f32>>,
}

impl PreFilter {
    pub fn new(format: Format) -> Self {
        let latency = format.latency();
        Self {
            most_predicted_frames: latency,
            extrapolator: Extrapolator::new(latency / 2, latency),
            extended: vec![0.0; 2 * latency],
            blocks: format.aligned_blocks(),
        }
    }

    /// The frames of input that a block of `size` needs.
    pub fn reach(size: usize, cut: Cut, latency_frames: usize) -> usize {
        latency_frames.min(size + LowPass::new(cut.warped()).settling_frames())
    }

    /// Whether it can run with this much latency.
    pub fn suits(&self, cut: Cut, latency_frames: usize) -> bool {
        latency_frames >= self.most_predicted_frames.min(LowPass::new(cut.warped()).settling_frames())
    }

    /// Filters a block whose channels hold [`Self::reach`] frames.
    pub fn filter(&mut self, input: InputBlock<'_>, known_frames: usize, cut: Cut) -> InputBlock<'_> {
        let size = input.span.size;
        let low_pass = LowPass::new(cut.warped());
        let spacing = (PI / cut.warped() / TAPS_PER_CYCLE) as usize;
        let extended = &mut self.extended[..size + self.most_predicted_frames.min(low_pass.settling_frames())];
        for (samples, block) in input.channels.iter().zip(&mut self.blocks) {
            let (known, unknown) = extended.split_at_mut(known_frames);
            known.copy_from_slice(&samples[..known_frames]);
            if !unknown.is_empty() {
                self.extrapolator.extend(known, unknown, spacing, PREDICTION_HEADROOM * input.peak);
            }
            let mut state = State::default();
            for (frame, sample) in extended.iter_mut().enumerate().rev() {
                *sample = sanitized(low_pass.next(&mut state, frame, *sample) as f32);
            }
            block[..size].copy_from_slice(&extended[..size]);
        }
        let peak = self.blocks.iter().map(|block| peak(&block[..size])).fold(0.0, f32::max);
        InputBlock { span: input.span, channels: &self.blocks, peak }
    }
}
