//! The wavelet codec, with the Olaf or the Haar transform.
//!
//! ```text
//! block → stereo → envelope → transform → threshold, quantize → Frame ⇄ packet
//! block ← stereo ← envelope ← inverse transform ← dequantize ← Frame
//! ```
//! From packet to integer samples there is no floating point.

mod analysis;
mod estimate;
mod masking;
mod picture;
mod quantize;

#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod deflate;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod frame;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod packet;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod synthesis;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod transform;
#[cfg(test)]
mod transform_tests;

pub(super) use packet::max_payload_bytes;

use super::codec::{BlockDecoder, BlockEncoder, DecodedBlock, Estimate, InputBlock};
use super::{BlockMap, FULL_SCALE, FULL_SCALE_BITS, SATURATION};
use crate::Format;
use crate::config::{CodecConfig, TransformKind};
use crate::entropy::PacketBuffer;
use analysis::Analysis;
use estimate::Estimator;
use frame::{Frame, Shape};
use packet::{Packer, Unpacker};
use quantize::Quantizer;
use synthesis::Synthesis;
use transform::Transform;

pub(super) struct WaveletEncoder {
    analysis: Analysis,
    quantizer: Quantizer,
    estimator: Estimator,
    /// What the last packet holds.
    frame: Frame,
    packer: Packer,
    synthesis: Synthesis,
}

impl WaveletEncoder {
    pub fn new(format: Format) -> Self {
        Self {
            analysis: Analysis::new(format),
            quantizer: Quantizer::new(format),
            estimator: Estimator::new(format),
            frame: Frame::new(format),
            packer: Packer::new(format),
            synthesis: Synthesis::new(format),
        }
    }
}

impl BlockEncoder for WaveletEncoder {
    fn analyse(&mut self, block: InputBlock<'_>, config: &CodecConfig) {
        self.frame.shape = Shape {
            size: block.span.size,
            overlap: block.span.overlap,
            levels: config.depth.min(block.span.size.ilog2()),
            haar: config.transform == TransformKind::Haar,
        };
        self.frame.coder = config.coder;
        self.quantizer.configure(self.frame.shape, config);
        self.analysis.analyse(block, config, &mut self.frame);
    }

    fn prepare_estimates(&mut self) {
        self.estimator.measure(&self.quantizer, self.analysis.spectra());
    }

    fn estimate(&self, threshold: i32) -> Estimate {
        self.estimator.estimate(&self.quantizer, self.analysis.spectra(), self.frame.coder, threshold)
    }

    fn pack(&mut self, threshold: f32, packet: &mut PacketBuffer) -> usize {
        let kept = self.quantizer.quantize(self.analysis.spectra(), threshold, &mut self.frame);
        self.packer.pack(&self.frame, packet);
        kept
    }

    fn decode_locally(&mut self, block: &mut DecodedBlock) {
        self.synthesis.decode(&self.frame, block);
    }

    fn picture(&self, threshold_db: f32) -> BlockMap {
        picture::draw(&self.quantizer, self.analysis.spectra(), &self.frame, threshold_db)
    }
}

pub(super) struct WaveletDecoder {
    unpacker: Unpacker,
    synthesis: Synthesis,
}

impl WaveletDecoder {
    pub fn new(format: Format) -> Self {
        Self { unpacker: Unpacker::new(format), synthesis: Synthesis::new(format) }
    }
}

impl BlockDecoder for WaveletDecoder {
    fn decode(&mut self, payload: &[u8], block: &mut DecodedBlock) {
        self.synthesis.decode(self.unpacker.unpack(payload), block);
    }
}

/// Adds the symbols that the Adaptive coder writes for one packet.
#[cfg(feature = "training")]
pub(crate) fn count_symbols(format: Format, payload: &[u8], counts: &mut crate::training::Counts) {
    for channel in &Unpacker::new(format).unpack(payload).channels {
        let values = &channel.values[..channel.end];
        crate::entropy::Model::Coefficients.count(packet::tracker_start(values), values, counts);
    }
}
