//! One thread's share of encoding a file.

use std::ops::Range;

use super::Samples;
use super::header::Header;
use crate::config::{CodecConfig, Target};
use crate::lossless;
use crate::lossy::blocks::{self, Follower, Grid};
use crate::simd::Aligned;

enum Codec {
    Lossless { encoder: Box<lossless::Encoder>, blocks: Vec<Vec<f32>>, layers: usize },
    Lossy { encoder: Box<blocks::Encoder>, blocks: Vec<Aligned<f32>> },
}

/// A worker's part of the audio.
pub(super) struct Segment<'a> {
    /// Its blocks start within these.
    pub frames: Range<u64>,
    /// The frames in `held`, which reach beyond it unless the file ends.
    pub samples: &'a Samples,
    pub held: Range<u64>,
}

pub(super) struct Worker {
    codec: Codec,
    /// With Follow, the target of each block of the next segment.
    targets: Vec<Target>,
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
            Codec::Lossy { encoder: Box::new(blocks::Encoder::new(format)), blocks: format.aligned_blocks() }
        };
        Self { codec, targets: Vec::new(), bytes: Vec::new(), blocks: Vec::new() }
    }

    /// Finds the targets for [`Self::encode`]. The follower must hear the segments in their order.
    pub fn follow(&mut self, follower: &mut Follower, segment: &Segment<'_>, config: &CodecConfig) {
        let Codec::Lossy { blocks, .. } = &mut self.codec else { return };
        self.targets.clear();
        let (mut position, mut grid) = Grid::resume(segment.frames.start, config);
        while position < segment.frames.end {
            let place = grid.next(position as i64, config);
            segment.samples.read_nearest((position - segment.held.start) as usize, place.span.hop(), blocks);
            self.targets.push(follower.target(blocks, place, config));
            position += place.span.hop() as u64;
        }
    }

    /// Encodes the blocks that start in `segment`.
    pub fn encode(&mut self, segment: &Segment<'_>, config: &CodecConfig) {
        let Segment { samples, held, frames: segment } = segment;
        self.bytes.clear();
        self.blocks.clear();
        let (mut position, mut grid) = match self.codec {
            Codec::Lossless { .. } => (segment.start, Grid::default()),
            Codec::Lossy { .. } => Grid::resume(segment.start, config),
        };
        while position < segment.end {
            let first = (position - held.start) as usize;
            let frames_left = (held.end - position) as usize;
            let frames = match &mut self.codec {
                Codec::Lossless { encoder, blocks, layers } => {
                    let frames = config.latency_frames.min(frames_left);
                    for layer in 0..*layers {
                        samples.read_layer(layer, first, frames, blocks);
                        encoder.encode(blocks, frames, config.coder);
                        self.bytes.extend_from_slice(encoder.buffer.packet());
                    }
                    frames
                }
                Codec::Lossy { encoder, blocks } => {
                    let place = grid.next(position as i64, config);
                    samples.read_nearest(first, blocks::Encoder::reach(place.span, config), blocks);
                    let target = self.targets.get(self.blocks.len()).copied().unwrap_or(config.target);
                    encoder.encode(blocks, place, &CodecConfig { target, ..*config });
                    self.bytes.extend_from_slice(encoder.packet().packet());
                    place.span.hop().min(frames_left)
                }
            };
            self.blocks.push((self.bytes.len(), frames));
            position += frames as u64;
        }
    }
}
