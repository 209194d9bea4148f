//! Mono: each left and its right become one channel ahead of a line, and two alike after it.

use super::{DecodedBlock, InputBlock};
use crate::Format;
use crate::level::{peak, sanitized};
use crate::simd::{Aligned, vectorized};
use crate::speakers::Pairs;

pub(crate) struct Fold {
    blocks: Vec<Aligned<f32>>,
}

impl Fold {
    pub fn new(format: Format) -> Self {
        Self { blocks: format.aligned_blocks() }
    }

    /// The first `frames` of `input`, with the mean of each pair in the place of both.
    pub fn apply<'a>(&'a mut self, input: InputBlock<'a>, frames: usize, pairs: Pairs) -> InputBlock<'a> {
        if pairs == Pairs::NONE {
            return input;
        }
        let groups = pairs.groups(input.channels.len());
        let blocks = &mut self.blocks[..groups.clone().count()];
        let mut highest = 0.0f32;
        for (block, group) in blocks.iter_mut().zip(groups) {
            let sides = input.channels[group.start].iter().zip(&input.channels[group.end - 1]);
            let block = &mut block[..frames];
            vectorized!(_ => {
                block.iter_mut().zip(sides).for_each(|(out, (left, right))| *out = sanitized(0.5 * (left + right)));
                highest = highest.max(peak(block));
            });
        }
        InputBlock { span: input.span, channels: blocks, peak: highest }
    }
}

/// Spreads the channels that a line has decoded over all of the block's.
pub(crate) fn unfold(block: &mut DecodedBlock, pairs: Pairs) {
    if pairs == Pairs::NONE {
        return;
    }
    let size = block.span.size;
    // From the last on, so that no channel is overwritten before it has been read.
    for channel in (1..block.channels.len()).rev() {
        let (earlier, own) = block.channels.split_at_mut(channel);
        if let Some(coded) = earlier.get(pairs.group_of(channel)) {
            own[0][..size].copy_from_slice(&coded[..size]);
        }
    }
}
