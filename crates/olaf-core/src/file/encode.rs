//! One thread's share of encoding a file.

use std::ops::Range;

use super::Samples;
use super::header::Header;
use crate::config::CodecConfig;
use crate::lossless;
use crate::lossy::{self, grid};
use crate::simd::Aligned;

enum Codec {
    Lossless { encoder: Box<lossless::Encoder>, blocks: Vec<Vec<f32>>, layers: usize },
    Lossy { encoder: Box<lossy::Encoder>, blocks: Vec<Aligned<f32>> },
}

pub(super) struct Worker {
    codec: Codec,
    /// The packets of the last segment.
    pub bytes: Vec<u8>,
    /// For each of its blocks: where its packets end in `bytes`, and its frames.
    pub blocks: Vec<(usize, usize)>,
}

impl Worker {
    pub fn new(header: Header) -> Self {
        let format = header.source.format;
        let codec = if header.lossless {
            let layers = header.source.sample_type.layers();
            Codec::Lossless { encoder: Box::new(lossless::Encoder::new(format)), blocks: format.blocks(), layers }
        } else {
            Codec::Lossy { encoder: Box::new(lossy::Encoder::new(format)), blocks: format.aligned_blocks() }
        };
        Self { codec, bytes: Vec::new(), blocks: Vec::new() }
    }

    /// Encodes the blocks that start in `segment`. `samples` holds the frames in `held`.
    pub fn encode(&mut self, samples: &Samples, held: Range<u64>, segment: Range<u64>, config: &CodecConfig) {
        self.bytes.clear();
        self.blocks.clear();
        let mut position = match self.codec {
            Codec::Lossless { .. } => segment.start,
            Codec::Lossy { .. } => grid::first_start(segment.start, config),
        };
        while position < segment.end.min(held.end) {
            let first = (position - held.start) as usize;
            let frames_left = (held.end - position) as usize;
            let frames = match &mut self.codec {
                Codec::Lossless { encoder, blocks, layers } => {
                    let frames = blocks[0].len().min(frames_left);
                    for layer in 0..*layers {
                        samples.read_layer(layer, first, frames, blocks);
                        encoder.encode(blocks, frames, config.coder);
                        self.bytes.extend_from_slice(encoder.buffer.packet());
                    }
                    frames
                }
                Codec::Lossy { encoder, blocks } => {
                    let place = grid::place(position as i64, config);
                    samples.read_nearest(first, encoder.reach(place.span, config), blocks);
                    encoder.encode(blocks, place, config);
                    self.bytes.extend_from_slice(encoder.packet().packet());
                    place.span.hop().min(frames_left)
                }
            };
            self.blocks.push((self.bytes.len(), frames));
            position += frames as u64;
        }
    }
}
