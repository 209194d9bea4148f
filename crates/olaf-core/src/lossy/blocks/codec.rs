//! What a lossy codec must implement: a [`BlockEncoder`] and a [`BlockDecoder`].
//!
//! A codec sees one block at a time, and each of its packets must decode on its own. It knows nothing of bitrate
//! targets, of loss and concealment, or of files. Only its constructors may allocate, and it must give the same bits
//! on every CPU.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::packet::{Packer, Preamble};
use super::values::ValueReader;
use super::{BandLimit, BlockMap};
use crate::Format;
use crate::config::CodecConfig;
use crate::entropy::BitReader;
use crate::simd::Aligned;

/// A block's length, and how it meets its neighbours.
///
/// An end is either *faded* or *folded*. Faded ends hold the plain audio, and are crossfaded. Folded ends come with
/// their own window and a mirror image of the audio, which the neighbour's cancels when the two are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub size: usize,
    /// The frames at its end that the next block also holds; at most three quarters of it.
    pub overlap: usize,
    /// The frames at its start that are folded, or 0.
    pub head_fold: usize,
    /// The same at its end: `overlap`, or 0.
    pub tail_fold: usize,
}

impl Span {
    pub fn faded(size: usize, overlap: usize) -> Self {
        Self { size, overlap, head_fold: 0, tail_fold: 0 }
    }

    /// A fold halves its frames.
    pub fn coefficients(self) -> usize {
        self.size - self.head_fold / 2 - self.tail_fold / 2
    }

    /// The frames from this block's start to the next one's.
    pub fn hop(self) -> usize {
        self.size - self.overlap
    }
}

/// A block to encode.
#[derive(Clone, Copy)]
pub(crate) struct InputBlock<'a> {
    pub span: Span,
    /// Finite, and as long as the span or longer.
    pub channels: &'a [Aligned<f32>],
    /// Their largest magnitude.
    pub peak: f32,
}

/// All that a codec is told of a block.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    /// After Bandwidth, and with its ends tapered where they need that.
    pub block: InputBlock<'a>,
    /// Before it. Where blocks overlap, they see exactly the same samples here.
    pub unfiltered: &'a [Aligned<f32>],
    /// Its start is folded or tapered.
    pub has_soft_head: bool,
    pub preamble: Preamble,
}

/// What a packet decodes to.
pub(crate) struct DecodedBlock {
    pub span: Span,
    /// In fixed point, with 1.0 at [`FULL_SCALE`](super::FULL_SCALE).
    pub channels: Vec<Aligned<i32>>,
    /// No sample is larger.
    pub ceiling: i32,
    pub is_silent: bool,
    /// What the audio is to pass through once the blocks are joined.
    pub band_limit: Option<BandLimit>,
}

impl DecodedBlock {
    pub fn new(format: Format) -> Self {
        let span = Span::faded(format.longest_block(), 0);
        Self { span, channels: format.aligned_blocks(), ceiling: 0, is_silent: true, band_limit: None }
    }
}

/// Rate control tries thresholds on a grid with this many steps to an octave.
pub(crate) const OCTAVE: i32 = 128;
/// On that grid: low enough to keep all that 16-bit steps can, and high enough to drop everything.
pub(crate) const LOWEST_THRESHOLD: i32 = -24 * OCTAVE;
pub(crate) const HIGHEST_THRESHOLD: i32 = 16 * OCTAVE;

/// A packet's size, guessed without packing it.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    /// For what the packet holds beside its values.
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
}
