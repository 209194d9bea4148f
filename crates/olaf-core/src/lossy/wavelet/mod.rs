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
mod pair;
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
use super::{BandLimit, BlockMap, FULL_SCALE, FULL_SCALE_BITS, SATURATION, Version};
use crate::Format;
use crate::config::{CodecConfig, TransformKind};
use crate::entropy::{BitReader, PacketBuffer};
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
    band_limit: Option<BandLimit>,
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
            band_limit: None,
            packer: Packer::new(format),
            synthesis: Synthesis::new(format),
        }
    }
}

impl BlockEncoder for WaveletEncoder {
    fn analyse(&mut self, block: InputBlock<'_>, band_limit: Option<BandLimit>, config: &CodecConfig) {
        self.band_limit = band_limit;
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
        let estimate = self.estimator.estimate(&self.quantizer, self.analysis.spectra(), self.frame.coder, threshold);
        let band_limit = self.band_limit.filter(|_| estimate.value_bits > 0.0);
        Estimate { side_bits: estimate.side_bits + BandLimit::bits(band_limit) as f32, ..estimate }
    }

    fn pack(&mut self, threshold: f32, packet: &mut PacketBuffer) -> usize {
        let kept = self.quantizer.quantize(self.analysis.spectra(), threshold, &mut self.frame);
        self.packer.pack(&self.frame, self.band_limit, packet);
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
    pub fn new(format: Format, version: Version) -> Self {
        Self { unpacker: Unpacker::new(format, version), synthesis: Synthesis::new(format) }
    }
}

impl BlockDecoder for WaveletDecoder {
    fn decode(&mut self, reader: &mut BitReader<'_>, block: &mut DecodedBlock) {
        self.synthesis.decode(self.unpacker.unpack(reader), block);
    }
}

/// Adds the symbols that the Adaptive coder writes for one packet.
#[cfg(feature = "training")]
pub(crate) fn count_symbols(format: Format, payload: &[u8], counts: &mut crate::training::Counts) {
    let mut reader = BitReader::new(payload);
    BandLimit::read(&mut reader);
    for channel in &Unpacker::new(format, Version::LATEST).unpack(&mut reader).channels {
        let values = &channel.values[..channel.end];
        crate::entropy::Model::Coefficients.count(packet::tracker_start(values), values, counts);
    }
}
