//! What a lossy codec must implement: a [`BlockEncoder`] and a [`BlockDecoder`]. `wavelet` is one.
//!
//! A codec sees one block at a time, and each of its packets must decode on its own. It knows nothing of bitrate
//! targets, of loss and concealment, or of files. Only its constructors may allocate, and it must give the same bits
//! on every CPU.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{BandLimit, BlockMap};
use crate::Format;
use crate::config::CodecConfig;
use crate::entropy::{BitReader, PacketBuffer};
use crate::simd::Aligned;

/// A block's length, and how it meets the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub size: usize,
    /// The frames at its end that the next block also holds; at most three quarters of it.
    pub overlap: usize,
}

impl Span {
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

/// What a packet decodes to. Where it overlaps its neighbours, they are crossfaded.
pub(crate) struct DecodedBlock {
    pub span: Span,
    /// In fixed point, with 1.0 at [`FULL_SCALE`](super::FULL_SCALE).
    pub channels: Vec<Aligned<i32>>,
    pub is_silent: bool,
    /// What the audio is to pass through once the blocks are joined.
    pub band_limit: Option<BandLimit>,
}

impl DecodedBlock {
    pub fn new(format: Format) -> Self {
        let span = Span { size: format.latency(), overlap: 0 };
        Self { span, channels: format.aligned_blocks(), is_silent: true, band_limit: None }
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
}

/// Each block is analysed once, and then packed one or more times. The last packet counts.
///
/// Thresholds are in octaves above full scale, on the Threshold knob's scale. Minus infinity is Off.
pub(crate) trait BlockEncoder: Send + Sync + RefUnwindSafe + UnwindSafe {
    /// Does all that does not depend on the threshold. Each packet is to start with `band_limit`, or with none if it is
    /// silent.
    fn analyse(&mut self, block: InputBlock<'_>, band_limit: Option<BandLimit>, config: &CodecConfig);

    /// Gets ready for [`Self::estimate`], which only rate control calls.
    fn prepare_estimates(&mut self);

    /// The size at a threshold on the grid of [`OCTAVE`]. It must not grow as the threshold rises.
    fn estimate(&self, threshold: i32) -> Estimate;

    /// Makes the block's packet, and returns the number of coefficients that survive.
    fn pack(&mut self, threshold: f32, packet: &mut PacketBuffer) -> usize;

    /// Gives exactly what the decoder would make of the last packet, without the cost of parsing it.
    fn decode_locally(&mut self, block: &mut DecodedBlock);

    /// The last packet's coefficients against its threshold, for the editor.
    fn picture(&self, threshold_db: f32) -> BlockMap;
}

pub(crate) trait BlockDecoder: Send + Sync + RefUnwindSafe + UnwindSafe {
    /// Reads whatever follows the band limit as some block, in a time that the longest block bounds.
    fn decode(&mut self, reader: &mut BitReader<'_>, block: &mut DecodedBlock);
}
