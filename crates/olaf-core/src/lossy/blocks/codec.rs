//! What a transform codec on this line must implement: a [`BlockEncoder`] and a [`BlockDecoder`].
//!
//! A codec sees one block at a time, and each of its packets must decode on its own. It knows nothing of bitrate
//! targets, of loss and concealment, or of files. Only its constructors may allocate, and it must give the same bits
//! on every CPU.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::packet::{Packer, Preamble};
use super::values::ValueReader;
use crate::config::CodecConfig;
use crate::entropy::BitReader;
use crate::line::{BlockMap, DecodedBlock, InputBlock};
use crate::simd::Aligned;

/// All that a codec is told of a block.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    /// The block after Bandwidth, and with its ends tapered where they need that.
    pub block: InputBlock<'a>,
    /// The block before those. Where blocks overlap, they see exactly the same samples here.
    pub unfiltered: &'a [Aligned<f32>],
    /// Whether the block's start is folded or tapered.
    pub has_soft_head: bool,
    pub preamble: Preamble,
}

/// Rate control tries thresholds on a grid with this many steps to an octave.
pub(crate) const OCTAVE: i32 = 128;
/// On that grid: low enough to keep all that 16-bit steps can, and high enough to drop everything.
pub(crate) const LOWEST_THRESHOLD: i32 = -24 * OCTAVE;
pub(crate) const HIGHEST_THRESHOLD: i32 = 16 * OCTAVE;

/// A packet's size, guessed without packing it.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    /// The bits of all that the packet holds beside its values.
    pub side_bits: f32,
    /// 0 if no value survives. It need only be in proportion: rate control learns the factor.
    pub value_bits: f32,
    /// Whether the packet would decode to silence.
    pub is_silent: bool,
}

/// Each block is analysed once, and then packed one or more times. The last packet counts.
///
/// Thresholds are in octaves above full scale, on the Threshold knob's scale. Minus infinity is Off.
pub(crate) trait BlockEncoder: Send + Sync + RefUnwindSafe + UnwindSafe {
    /// Does all that does not depend on the threshold.
    fn analyse(&mut self, task: Task<'_>, config: &CodecConfig);

    /// Gets ready for [`Self::estimate`], which only rate control calls.
    fn prepare_estimates(&mut self);

    /// The size at a threshold on the grid of [`OCTAVE`]. It must not grow as the threshold rises.
    fn estimate(&self, threshold: i32) -> Estimate;

    /// Makes the block's packet, and returns the number of coefficients that survive.
    fn pack(&mut self, threshold: f32, packer: &mut Packer) -> usize;

    /// Gives exactly what the decoder would make of the last packet, without the cost of parsing it.
    fn decode_locally(&mut self, block: &mut DecodedBlock);

    /// The last packet's coefficients against its threshold, for the editor.
    fn picture(&self, threshold_db: f32) -> BlockMap;
}

pub(crate) trait BlockDecoder: Send + Sync + RefUnwindSafe + UnwindSafe {
    /// Reads whatever follows the preamble as some block, in a time that the longest block bounds.
    fn decode(&mut self, reader: &mut BitReader<'_>, values: &mut ValueReader, block: &mut DecodedBlock);

    /// [`Self::decode`] for each of two packets, for a codec that is quicker at both together.
    fn decode_two(
        &mut self,
        readers: &mut [BitReader<'_>; 2],
        values: &mut ValueReader,
        blocks: &mut [DecodedBlock; 2],
    ) {
        readers.iter_mut().zip(blocks).for_each(|(reader, block)| self.decode(reader, values, block));
    }
}
