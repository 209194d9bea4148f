//! One thread's share of encoding a file.

use std::ops::Range;

use super::Samples;
use super::header::Header;
use crate::config::CodecConfig;
use crate::lossy::blocks::{Framer, Sender};
use crate::simd::Aligned;
use crate::{Format, lossless};

enum Codec {
    Lossless {
        encoder: Box<lossless::Encoder>,
        blocks: Vec<Vec<f32>>,
        layers: usize,
    },
    /// `first_block` is where the next segment's first block starts.
    Lossy {
        sender: Box<Sender>,
        blocks: Vec<Aligned<f32>>,
        first_block: u64,
    },
}

/// A worker's part of the audio.
pub(super) struct Segment<'a> {
    /// Its blocks start within these.
    pub frames: Range<u64>,
    /// The frames in `held`, which reach beyond it unless the file ends.
    pub samples: &'a Samples,
    pub held: Range<u64>,
}

/// Goes through the segments in their order, and encodes nothing. It finds the state that a sender would have at the
/// start of each, so that workers can encode them side by side.
pub(super) struct Scout {
    framer: Framer,
    next_block: u64,
}

impl Scout {
    pub fn new(format: Format) -> Self {
        Self { framer: Framer::new(format), next_block: 0 }
    }

    /// Gets `worker` ready for `segment`, and moves on to the next one.
    pub fn prepare(&mut self, worker: &mut Worker, segment: &Segment<'_>, config: &CodecConfig) {
        let Codec::Lossy { sender, blocks, first_block } = &mut worker.codec else { return };
        sender.framer = self.framer.clone();
        *first_block = self.next_block;
        while self.next_block < segment.frames.end {
            let place = self.framer.next(self.next_block as i64, config);
            if config.follows_level {
                let first = (self.next_block - segment.held.start) as usize;
                segment.samples.read_nearest(first, place.span.hop(), blocks);
                self.framer.target(blocks, place, config);
            }
            self.next_block += place.span.hop() as u64;
        }
    }
}

/// The packets of some blocks in a row.
#[derive(Default)]
pub(super) struct Packets {
    pub bytes: Vec<u8>,
    /// For each block: where its packets end in `bytes`, and its frames.
    pub blocks: Vec<(usize, usize)>,
}

pub(super) struct Worker {
    codec: Codec,
    /// Those of the last segment.
    pub packets: Packets,
}

impl Worker {
    pub fn new(header: Header) -> Self {
        let format = header.source.format;
        let codec = if header.lossless {
            let layers = header.source.sample_type.layers();
            Codec::Lossless { encoder: Box::new(lossless::Encoder::new(format)), blocks: format.blocks(), layers }
        } else {
            Codec::Lossy { sender: Box::new(Sender::new(format)), blocks: format.aligned_blocks(), first_block: 0 }
        };
        Self { codec, packets: Packets::default() }
    }

    /// Encodes the blocks that start in `segment`, once the [`Scout`] has prepared it.
    pub fn encode(&mut self, segment: &Segment<'_>, config: &CodecConfig) {
        let Segment { samples, held, frames: segment } = segment;
        self.packets.bytes.clear();
        self.packets.blocks.clear();
        let mut position = match self.codec {
            Codec::Lossless { .. } => segment.start,
            Codec::Lossy { first_block, .. } => first_block,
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
                        self.packets.bytes.extend_from_slice(encoder.buffer.packet());
                    }
                    frames
                }
                Codec::Lossy { sender, blocks, .. } => {
                    let plan = sender.plan(position as i64, config);
                    samples.read_nearest(first, plan.input_frames, blocks);
                    sender.send(plan.input(blocks), config);
                    self.packets.bytes.extend_from_slice(sender.packet().bytes);
                    plan.span.hop().min(frames_left)
                }
            };
            self.packets.blocks.push((self.packets.bytes.len(), frames));
            position += frames as u64;
        }
    }
}
