//! A block is the stretch of audio that one packet stands for.
//!
//! ```text
//! │←────────────── size ─────────────→│
//! │←──────── hop ────────→│← overlap →│
//! ├───────────────────────┼───────────┤
//!                         ├───────────┼───────────────────────┤   the next block
//! ```

use crate::Format;
use crate::band_limit::{BandLimit, HopLimit};
use crate::simd::Aligned;

/// A block's length, and how it meets its neighbours.
///
/// An end is either *faded* or *folded*. Faded ends hold the plain audio, and are crossfaded. Folded ends are an
/// MDCT's: they come with their own window and with aliasing, which the neighbour's cancels when the two are added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The block's frames.
    pub size: usize,
    /// The frames at its end that the next block also holds. They are at most three quarters of the block.
    pub overlap: usize,
    /// The frames at its start that are folded, or 0.
    pub head_fold: usize,
    /// The frames at its end that are folded: `overlap`, or 0.
    pub tail_fold: usize,
}

impl Span {
    /// A block whose last `overlap` frames are crossfaded with the next block.
    pub fn faded(size: usize, overlap: usize) -> Self {
        Self { size, overlap, head_fold: 0, tail_fold: 0 }
    }

    /// The coefficients that a transform makes of one channel. A fold halves its frames.
    pub(crate) fn coefficients(self) -> usize {
        self.size - self.head_fold / 2 - self.tail_fold / 2
    }

    /// The frames from this block's start to the next one's.
    pub fn hop(self) -> usize {
        self.size - self.overlap
    }
}

/// A block to encode.
#[derive(Clone, Copy)]
pub struct InputBlock<'a> {
    /// The block's length and overlap.
    pub span: Span,
    /// The samples are finite. Each channel holds the span, and then any look-ahead. What follows is stale.
    pub channels: &'a [Aligned<f32>],
    /// The largest magnitude in the span and the look-ahead.
    pub peak: f32,
}

/// What a packet decodes to.
pub struct DecodedBlock {
    /// The block's length and overlap.
    pub span: Span,
    /// The samples, in fixed point. Each channel has room for the longest block.
    pub channels: Vec<Aligned<i32>>,
    /// No sample is larger than this.
    pub ceiling: i32,
    /// Whether every sample is zero.
    pub is_silent: bool,
    /// The low-pass that the audio is to go through, once the blocks are joined.
    pub band_limit: Option<BandLimit>,
}

impl DecodedBlock {
    pub(crate) fn new(format: Format) -> Self {
        let span = Span::faded(format.longest_block(), 0);
        Self { span, channels: format.aligned_blocks(), ceiling: 0, is_silent: true, band_limit: None }
    }

    pub(crate) fn fill_with_silence(&mut self, span: Span) {
        self.span = span;
        self.channels.iter_mut().for_each(|samples| samples[..span.size].fill(0));
        self.ceiling = 0;
        self.is_silent = true;
    }

    /// What Bandwidth's filter needs to know of the block's hop.
    pub(crate) fn hop_limit(&self) -> HopLimit {
        HopLimit { frames: self.span.hop(), band_limit: self.band_limit, is_silent: self.is_silent }
    }
}
