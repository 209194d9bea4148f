//! The wavelet codec, with the Olaf or the Haar transform.
//!
//! ```text
//! block → stereo → envelope → transform → threshold, quantize → Contents ⇄ packet
//! block ← stereo ← envelope ← inverse transform ← dequantize ← Contents
//! ```
//! From packet to integer samples there is no floating point.

mod analysis;
mod estimate;
mod masking;
mod picture;
mod quantize;

#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod contents;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod lifting;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod order;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod packet;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod segments;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod square;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod synthesis;
#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
mod transform;
#[cfg(test)]
mod transform_tests;

use super::codec::{BlockDecoder, BlockEncoder, Estimate, Task};
use super::packet::{Packer, Preamble};
use super::values::ValueReader;
use crate::config::CodecConfig;
use crate::entropy::BitReader;
use crate::fixed_point::FULL_SCALE_BITS;
use crate::line::{BlockMap, DecodedBlock};
use crate::version::Version;
use crate::{Format, settings};
use analysis::Analysis;
use contents::{Contents, Shape};
use estimate::Estimator;
use quantize::Quantizer;
use synthesis::Synthesis;
use transform::Transform;

pub(super) struct WaveletEncoder {
    analysis: Analysis,
    quantizer: Quantizer,
    estimator: Estimator,
    /// What the last packet holds.
    contents: Contents,
    preamble: Preamble,
    synthesis: Synthesis,
}

impl WaveletEncoder {
    pub fn new(format: Format) -> Self {
        Self {
            analysis: Analysis::new(format),
            quantizer: Quantizer::new(format),
            estimator: Estimator::new(format),
            contents: Contents::new(format),
            preamble: Preamble::default(),
            synthesis: Synthesis::new(format),
        }
    }
}

impl BlockEncoder for WaveletEncoder {
    fn analyse(&mut self, Task { block, preamble, .. }: Task<'_>, config: &CodecConfig) {
        self.preamble = preamble;
        self.contents.shape = Shape {
            size: block.span.size,
            overlap: block.span.overlap,
            levels: config.depth.min(block.span.size.ilog2()),
            haar: config.transform == settings::Transform::Haar,
        };
        self.contents.coder = config.coder;
        self.quantizer.configure(self.contents.shape, config);
        self.analysis.analyse(block, config, &mut self.contents);
    }

    fn prepare_estimates(&mut self) {
        self.estimator.measure(&self.quantizer, self.analysis.spectra());
    }

    fn estimate(&self, threshold: i32) -> Estimate {
        let estimate =
            self.estimator.estimate(&self.quantizer, self.analysis.spectra(), self.contents.coder, threshold);
        let preamble_bits = self.preamble.for_packet(estimate.is_silent).bits();
        Estimate { side_bits: estimate.side_bits + preamble_bits as f32, ..estimate }
    }

    fn pack(&mut self, threshold: f32, packer: &mut Packer) -> usize {
        let kept = self.quantizer.quantize(self.analysis.spectra(), threshold, &mut self.contents);
        packet::write(&self.contents, self.preamble, self.quantizer.format, packer);
        kept
    }

    fn decode_locally(&mut self, block: &mut DecodedBlock) {
        self.synthesis.decode(&self.contents, block);
    }

    fn picture(&self, threshold_db: f32) -> BlockMap {
        picture::draw(&self.quantizer, self.analysis.spectra(), &self.contents, threshold_db)
    }
}

pub(super) struct WaveletDecoder {
    format: Format,
    version: Version,
    /// The second is for [`BlockDecoder::decode_two`].
    contents: [Contents; 2],
    synthesis: Synthesis,
}

impl WaveletDecoder {
    pub fn new(format: Format, version: Version) -> Self {
        let contents = [Contents::new(format), Contents::new(format)];
        Self { format, version, contents, synthesis: Synthesis::new(format) }
    }
}

impl BlockDecoder for WaveletDecoder {
    fn decode(&mut self, reader: &mut BitReader<'_>, values: &mut ValueReader, block: &mut DecodedBlock) {
        packet::read(&mut self.contents[0], self.format, self.version, reader, values);
        self.synthesis.decode(&self.contents[0], block);
    }

    fn decode_two(
        &mut self,
        readers: &mut [BitReader<'_>; 2],
        values: &mut ValueReader,
        blocks: &mut [DecodedBlock; 2],
    ) {
        let read_head =
            |index: usize| packet::read_head(&mut self.contents[index], self.format, self.version, &mut readers[index]);
        let layouts = [0, 1].map(read_head);
        values.read_two(self.contents.each_mut().map(|contents| &mut contents.channels[..]), layouts, readers);
        self.contents.iter().zip(blocks).for_each(|(contents, block)| self.synthesis.decode(contents, block));
    }
}

/// Adds the symbols that the Adaptive coder writes for one packet.
#[cfg(feature = "training")]
pub(crate) fn count_symbols(format: Format, payload: &[u8], counts: &mut crate::entropy::Counts) {
    let mut reader = BitReader::new(payload);
    Preamble::read(&mut reader, Version::LATEST);
    let mut contents = Contents::new(format);
    packet::read(&mut contents, format, Version::LATEST, &mut reader, &mut ValueReader::new(format));
    for numbers in contents.channels.iter().map(|channel| channel.values.used()) {
        crate::entropy::Model::Coefficients.count(super::values::tracker_start(numbers), numbers, counts);
    }
}
