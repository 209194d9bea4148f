//! The receiving end of a stream that loses nothing: packets in, joined audio out.
//!
//! Bandwidth's filter is left to the caller. It remembers all that came before, and so cannot run on a file's threads.

use super::decoder::Decoder;
use crate::Format;
use crate::band_limit::HopLimit;
use crate::fixed_point::to_float;
use crate::line::{DecodedBlock, Overlap};
use crate::simd::Aligned;
use crate::version::Version;

pub(crate) struct Receiver {
    decoder: Decoder,
    block: DecodedBlock,
    overlap: Overlap,
    joined: Vec<Aligned<f32>>,
}

impl Receiver {
    pub fn new(format: Format, version: Version) -> Self {
        Self {
            decoder: Decoder::new(format, version),
            block: DecodedBlock::new(format),
            overlap: Overlap::new(format),
            joined: format.aligned_blocks(),
        }
    }

    /// The next packet starts a stream.
    pub fn restart(&mut self) {
        self.overlap.restart();
    }

    /// Returns the hop that this payload completes, and its channels.
    pub fn receive(&mut self, payload: &[u8]) -> (HopLimit, &mut [Aligned<f32>]) {
        self.decoder.decode(payload, &mut self.block);
        self.overlap.join(&self.block, &mut self.joined, to_float);
        (self.block.hop_limit(), &mut self.joined)
    }
}
