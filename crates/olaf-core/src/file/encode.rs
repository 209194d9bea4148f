//! One thread's share of encoding a file.

use std::ops::Range;

use super::Samples;
use super::header::Header;
use crate::config::CodecConfig;
use crate::lossless;
use crate::lossy::{self, Span};
use crate::simd::Aligned;

enum Codec {
    Lossless { encoder: Box<lossless::Encoder>, blocks: Vec<Vec<f32>>, layers: usize },
    Lossy { encoder: lossy::Encoder, blocks: Vec<Aligned<f32>> },
}

pub(super) struct Worker {
    codec: Codec,
    /// The packets of the last segment.
    pub bytes: Vec<u8>,
    /// For each of its blocks: where its packets end in `bytes`, and its frames.
    pub blocks: Vec<(usize, usize)>,
}

/// The span of every block in a file.
pub(super) fn block_span(header: Header, config: &CodecConfig) -> Span {
    if header.lossless {
        Span { size: header.source.format.latency(), overlap: 0 }
    } else {
        Span::new(config.block_frames, config)
    }
}

impl Worker {
    pub fn new(header: Header) -> Self {
        let format = header.source.format;
        let codec = if header.lossless {
            let layers = header.source.sample_type.layers();
            Codec::Lossless { encoder: Box::new(lossless::Encoder::new(format)), blocks: format.blocks(), layers }
        } else {
            Codec::Lossy { encoder: lossy::Encoder::new(format), blocks: format.aligned_blocks() }
        };
        Self { codec, bytes: Vec::new(), blocks: Vec::new() }
    }

    /// Encodes the blocks that start in `segment`. `samples` holds the frames in `held`.
    pub fn encode(
        &mut self,
        samples: &Samples,
        held: Range<u64>,
        segment: Range<u64>,
        span: Span,
        config: &CodecConfig,
    ) {
        self.bytes.clear();
        self.blocks.clear();
        let hop = span.hop();
        for position in (segment.start.next_multiple_of(hop as u64)..segment.end.min(held.end)).step_by(hop) {
            let first = (position - held.start) as usize;
            let frames = hop.min((held.end - position) as usize);
            match &mut self.codec {
                Codec::Lossless { encoder, blocks, layers } => {
                    for layer in 0..*layers {
                        samples.read_layer(layer, first, frames, blocks);
                        encoder.encode(blocks, frames, config.coder);
                        self.bytes.extend_from_slice(encoder.buffer.packet());
                    }
                }
                Codec::Lossy { encoder, blocks } => {
                    samples.read_nearest(first, span.size, blocks);
                    encoder.encode(blocks, span, position, config);
                    self.bytes.extend_from_slice(encoder.packet().packet());
                }
            }
            self.blocks.push((self.bytes.len(), frames));
        }
    }
}
