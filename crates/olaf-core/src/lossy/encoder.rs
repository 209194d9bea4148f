//! Blocks of audio into lossy packets.

use super::analysis::Analysis;
use super::frame::MIN_SIZE;
use super::packet::Packer;
use super::quantize::Quantizer;
use super::rate::RateControl;
use super::{BlockMap, Frame, Miss, Shape};
use crate::entropy::PacketBuffer;
use crate::level::DB_PER_OCTAVE;
use crate::simd::Aligned;
use crate::{Format, Setting, Settings};

/// Block Size in frames at this rate.
pub(crate) fn block_size(format: Format, settings: &Settings) -> usize {
    MIN_SIZE << (settings.get(Setting::BlockSize) as u32 + format.doublings())
}

/// The shape of a block of `size` that is followed by one of the size in `settings`.
pub(crate) fn shape(format: Format, size: usize, settings: &Settings) -> Shape {
    let shorter = size.min(block_size(format, settings));
    Shape {
        size,
        overlap: (settings.share(Setting::Overlap) * shorter as f32 + 0.5) as usize,
        levels: (settings.get(Setting::Depth) as u32 + format.doublings()).min(size.ilog2()),
        haar: !settings.is_on(Setting::Transform),
    }
}

/// How a block was coded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    /// The threshold in force; minus infinity for Off.
    pub threshold_db: f32,
    pub miss: Option<Miss>,
    /// Coefficients that are not zero.
    pub kept: usize,
    /// The largest magnitude in the input.
    pub peak: f32,
}

pub(crate) struct Encoder {
    format: Format,
    analysis: Analysis,
    rate: RateControl,
    packer: Packer,
    /// The block to encode. Encoding makes its samples finite.
    pub input: Vec<Aligned<f32>>,
    /// What the last packet holds.
    pub frame: Frame,
}

impl Encoder {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            analysis: Analysis::new(format),
            rate: RateControl::new(format),
            packer: Packer::new(format),
            input: format.aligned_blocks(),
            frame: Frame::new(format),
        }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.rate.restart();
    }

    /// Encodes `self.input`, which starts `position` frames into the stream.
    pub fn encode(&mut self, shape: Shape, settings: &Settings, position: u64) -> Outcome {
        (self.frame.shape, self.frame.coder) = (shape, settings.coder());
        self.analysis.analyse(&mut self.input, settings, &mut self.frame);
        let (quantizer, spectra) = (Quantizer::new(self.format, shape, settings), &self.analysis.spectra[..]);
        let mut kept = 0;
        let mut pack = |threshold| {
            kept = quantizer.quantize(spectra, threshold, &mut self.frame);
            self.packer.pack(&self.frame);
            8 * self.packer.buffer.packet().len()
        };
        let (threshold_db, miss) = if let Some(kbps) = settings.target_kbps() {
            let (threshold, miss) = self.rate.steer((&quantizer, spectra), (kbps, position), settings.coder(), pack);
            (threshold * DB_PER_OCTAVE, miss)
        } else {
            let threshold_db = settings.threshold_db().unwrap_or(f32::NEG_INFINITY);
            pack(threshold_db / DB_PER_OCTAVE);
            self.rate.restart();
            (threshold_db, None)
        };
        Outcome { threshold_db, miss, kept, peak: self.analysis.peak }
    }

    /// Holds the last packet.
    pub fn buffer(&self) -> &PacketBuffer {
        &self.packer.buffer
    }

    pub fn buffer_mut(&mut self) -> &mut PacketBuffer {
        &mut self.packer.buffer
    }

    /// A picture of the last block.
    pub fn map(&self, settings: &Settings, outcome: Outcome) -> BlockMap {
        let quantizer = Quantizer::new(self.format, self.frame.shape, settings);
        BlockMap::new(&quantizer, &self.analysis.spectra, &self.frame, outcome.threshold_db)
    }
}
