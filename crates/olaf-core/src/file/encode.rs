//! One thread's share of encoding a file.

use std::ops::Range;

use super::Samples;
use super::header::Header;
use crate::lossy::{self, Shape};
use crate::{Settings, lossless};

enum Codec {
    Lossless { encoder: Box<lossless::Encoder>, blocks: Vec<Vec<f32>>, layers: usize },
    Lossy(Box<lossy::Encoder>),
}

pub(super) struct Worker {
    codec: Codec,
    /// The packets of the last segment.
    pub bytes: Vec<u8>,
    /// For each of its blocks: where its packets end in `bytes`, and its frames.
    pub blocks: Vec<(usize, usize)>,
}

/// The shape of every block in a file. Of a lossless one, only the size and the hop count.
pub(super) fn block_shape(header: Header, settings: &Settings) -> Shape {
    let format = header.source.format;
    if header.lossless {
        Shape { size: format.latency(), overlap: 0, ..Shape::usual(format) }
    } else {
        lossy::shape(format, lossy::block_size(format, settings), settings)
    }
}

impl Worker {
    pub fn new(header: Header) -> Self {
        let format = header.source.format;
        let codec = if header.lossless {
            let layers = header.source.sample_type.layers();
            Codec::Lossless { encoder: Box::new(lossless::Encoder::new(format)), blocks: format.blocks(), layers }
        } else {
            Codec::Lossy(Box::new(lossy::Encoder::new(format)))
        };
        Self { codec, bytes: Vec::new(), blocks: Vec::new() }
    }

    /// Encodes the blocks that start in `segment`. `samples` holds the frames in `held`.
    pub fn encode(
        &mut self,
        samples: &Samples,
        held: Range<u64>,
        segment: Range<u64>,
        shape: Shape,
        settings: &Settings,
    ) {
        self.bytes.clear();
        self.blocks.clear();
        let hop = shape.hop();
        for position in (segment.start.next_multiple_of(hop as u64)..segment.end.min(held.end)).step_by(hop) {
            let (first, frames) = ((position - held.start) as usize, hop.min((held.end - position) as usize));
            match &mut self.codec {
                Codec::Lossless { encoder, blocks, layers } => {
                    for layer in 0..*layers {
                        samples.read_layer(layer, first, frames, blocks);
                        encoder.encode(blocks, frames, settings.coder());
                        self.bytes.extend_from_slice(encoder.buffer.packet());
                    }
                }
                Codec::Lossy(encoder) => {
                    samples.read_nearest(first, shape.size, &mut encoder.input);
                    encoder.encode(shape, settings, position);
                    self.bytes.extend_from_slice(encoder.buffer().packet());
                }
            }
            self.blocks.push((self.bytes.len(), frames));
        }
    }
}
