//! Frames into blocks of fixed-point samples.

use super::contents::Channel;
use super::{Contents, Transform};
use crate::Format;
use crate::fixed_point::SATURATION;
use crate::format::MIN_BLOCK_FRAMES;
use crate::line::{DecodedBlock, Span};
use crate::lossy::blocks::pair::finish_pair;
use crate::prediction::restore_pair;
use crate::simd::{Aligned, vectorized};

/// No coefficient of a saturated block is larger.
const MAX_COEFFICIENT: u32 = 2 * SATURATION as u32;

pub(super) struct Synthesis {
    format: Format,
    transform: Transform,
    coefficients: Aligned<i32>,
}

#[inline(always)]
fn dequantize(values: &[i32], step: u32, out: &mut [i32]) {
    let most = (MAX_COEFFICIENT / step).max(1) as i32;
    out.iter_mut().zip(values).for_each(|(out, &value)| *out = value.max(-most).min(most).wrapping_mul(step as i32));
}

impl Synthesis {
    pub fn new(format: Format) -> Self {
        let size = format.longest_block();
        Self { format, transform: Transform::new(size), coefficients: Aligned::new(size) }
    }

    pub fn decode(&mut self, contents: &Contents, decoded: &mut DecodedBlock) {
        let size = contents.shape.size;
        decoded.span = Span::faded(size, contents.shape.overlap);
        decoded.is_silent = contents.is_silent();
        for (channel, block) in contents.channels.iter().zip(&mut decoded.channels) {
            self.decode_channel(contents, channel, &mut block[..size]);
        }
        decoded.ceiling = if decoded.is_silent { 0 } else { contents.ceiling.magnitude() };
        for (blocks, channels) in
            decoded.channels[..contents.channels.len()].chunks_mut(2).zip(contents.channels.chunks(2))
        {
            apply_envelopes(blocks, channels, &mut self.coefficients[..size]);
            finish_pair(blocks, channels[0].joint, size, decoded.ceiling);
        }
    }

    fn decode_channel(&mut self, contents: &Contents, channel: &Channel, block: &mut [i32]) {
        let shape = contents.shape;
        if channel.values.is_empty() {
            return block.fill(0);
        }
        let is_full_depth = shape.size == 1 << shape.levels;
        let count =
            if is_full_depth { channel.values.end.next_power_of_two().max(MIN_BLOCK_FRAMES) } else { shape.size };
        let coefficients = &mut self.coefficients[..count];
        for (run, octaves) in
            shape.runs(self.format, contents.tilt != 0).take_while(|(run, _)| run.start < channel.values.end)
        {
            let step = channel.coefficient_step(shape.levels, contents.tilt, octaves);
            vectorized!(_ => dequantize(&channel.values.numbers[run.clone()], step, &mut coefficients[run.start..]));
        }
        coefficients[channel.values.end..].fill(0);
        if is_full_depth {
            self.transform.inverse_of_lowest(coefficients, shape.haar, block);
        } else {
            self.transform.inverse(coefficients, shape.levels, shape.haar, block);
        }
        for (place, step) in channel.warmup_steps().enumerate() {
            dequantize(&channel.warmup[place..=place], step, &mut block[place..]);
        }
    }
}

/// A channel without a partner is paired with `spare`.
fn apply_envelopes(blocks: &mut [Aligned<i32>], channels: &[Channel], spare: &mut [i32]) {
    let envelope = |index| {
        channels.get(index).filter(|channel: &&Channel| !channel.values.is_empty()).map(|channel| channel.envelope)
    };
    let envelopes = [0, 1].map(|index| envelope(index).unwrap_or_default());
    let size = spare.len();
    if envelopes.iter().any(|envelope| envelope.order() > 0) {
        let (first, second) = blocks.split_at_mut(1);
        restore_pair(
            envelopes.each_ref(),
            [&mut first[0][..size], second.first_mut().map_or(spare, |block| &mut block[..size])],
        );
    }
}
