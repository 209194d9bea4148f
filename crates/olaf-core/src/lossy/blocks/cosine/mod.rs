//! The cosine codec: an MDCT, with a step for each band.
//!
//! ```text
//! block → mid, side → fold → DCT → turn → contour out → TNS → threshold, quantize → Contents ⇄ packet
//! block ← left, right ← unfold ← DCT ← turn back ← contour in ← TNS ← Fill ← dequantize ← Contents
//! ```
//! Only a pair with Fill is turned. The encoder then makes its mid and side after the DCT, once it knows that they pay.

mod analysis;
mod attack;
mod bands;
mod contents;
mod dct;
mod direction;
mod envelope;
mod fill;
mod folding;
mod guide;
mod headroom;
mod noise;
mod packet;
mod picture;
mod quantize;
mod steering;
mod synthesis;
mod tns;

use super::codec::{BlockDecoder, BlockEncoder, Estimate, Task};
use super::packet::{Packer, Preamble};
use super::values::{Coarseness, ValueReader, tilt_code};
use crate::Format;
use crate::config::CodecConfig;
use crate::entropy::BitReader;
use crate::fixed_point::Ceiling;
use crate::level::DB_PER_OCTAVE;
use crate::line::{BlockMap, DecodedBlock};
use crate::version::Version;
use analysis::Analysis;
use bands::Bands;
use contents::{Contents, FILL_UNITS, MASKING_UNITS};
use quantize::{Quantizer, SILENT_ESTIMATE};
use synthesis::Synthesis;

pub(super) struct CosineEncoder {
    format: Format,
    analysis: Analysis,
    quantizer: Quantizer,
    /// What the last packet holds.
    contents: Contents,
    preamble: Preamble,
    /// As it is set, in [`FILL_UNITS`]. A packet may have less.
    fill: u32,
    input: headroom::Input,
    synthesis: Synthesis,
}

impl CosineEncoder {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            analysis: Analysis::new(format),
            quantizer: Quantizer::new(format),
            contents: Contents::new(format, Version::LATEST),
            preamble: Preamble::default(),
            fill: 0,
            input: headroom::Input::default(),
            synthesis: Synthesis::new(format),
        }
    }
}

impl BlockEncoder for CosineEncoder {
    fn analyse(&mut self, task: Task<'_>, config: &CodecConfig) {
        self.preamble = task.preamble;
        self.quantizer.coarseness = Coarseness(config.quantize_share);
        self.contents.coder = config.coder;
        self.contents.contour.masking = (config.masking_share * MASKING_UNITS as f32).round() as i32;
        self.contents.contour.tilt = tilt_code(config.tilt_db_per_octave / DB_PER_OCTAVE);
        self.fill = (config.fill_share * FILL_UNITS as f32).round() as u32;
        self.contents.fill = self.fill;
        self.input = headroom::Input { peak: task.block.peak, band_limit: task.preamble.band_limit };
        self.analysis.analyse(task, config, &mut self.contents);
    }

    fn prepare_estimates(&mut self) {
        self.quantizer.prepare_estimates(&self.analysis);
    }

    fn estimate(&self, threshold: i32) -> Estimate {
        let Some(estimate) = self.quantizer.estimate(&self.analysis, &self.contents, threshold) else {
            return SILENT_ESTIMATE;
        };
        Estimate { side_bits: estimate.side_bits + self.preamble.bits() as f32, ..estimate }
    }

    fn pack(&mut self, threshold: f32, packer: &mut Packer) -> usize {
        self.contents.fill = self.fill;
        self.contents.ceiling = Ceiling::above(self.input.peak);
        let kept = self.quantizer.quantize(&self.analysis, threshold, &mut self.contents);
        if self.fill > 0 && self.input.is_at_risk(&self.analysis, &self.contents, threshold) {
            self.input.make_room(&mut self.contents, &mut self.synthesis);
        }
        packet::write(&mut self.contents, self.analysis.bands(), self.preamble, self.format, packer);
        kept
    }

    fn decode_locally(&mut self, block: &mut DecodedBlock) {
        self.synthesis.decode(&self.contents, block);
    }

    fn picture(&self, threshold_db: f32) -> BlockMap {
        picture::draw(&self.analysis, &self.contents, self.format, threshold_db)
    }
}

pub(super) struct CosineDecoder {
    format: Format,
    bands: Bands,
    contents: Contents,
    synthesis: Synthesis,
}

impl CosineDecoder {
    pub fn new(format: Format, version: Version) -> Self {
        Self {
            format,
            bands: Bands::new(format),
            contents: Contents::new(format, version),
            synthesis: Synthesis::new(format),
        }
    }
}

impl BlockDecoder for CosineDecoder {
    fn decode(&mut self, reader: &mut BitReader<'_>, values: &mut ValueReader, block: &mut DecodedBlock) {
        packet::read(&mut self.contents, &mut self.bands, self.format, reader, values);
        self.synthesis.decode(&self.contents, block);
    }
}
