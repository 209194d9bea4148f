//! Runs a codec over the blocks of a stream, at a threshold or at a bitrate.

use super::codec::BlockEncoder;
use super::rate::{RateControl, Request};
use super::{BlockMap, DecodedBlock, InputBlock, Miss, Place};
use crate::Format;
use crate::config::{CodecConfig, Target};
use crate::entropy::PacketBuffer;
use crate::level::{DB_PER_OCTAVE, peak, sanitized};
use crate::simd::{Aligned, vectorized};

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
    codec: Box<dyn BlockEncoder>,
    rate_control: RateControl,
    packet: PacketBuffer,
}

impl Encoder {
    pub fn new(format: Format) -> Self {
        Self {
            codec: super::new_encoder(format),
            rate_control: RateControl::new(format),
            packet: PacketBuffer::new(super::max_payload_bytes(format)),
        }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.rate_control.restart();
    }

    /// Encodes a block. Its samples are made finite in place.
    pub fn encode(&mut self, channels: &mut [Aligned<f32>], place: Place, config: &CodecConfig) -> Outcome {
        let span = place.span;
        let peak = sanitize(channels, span.size);
        self.codec.analyse(InputBlock { span, channels, peak }, config);
        let threshold_db = match config.target {
            Target::KeepAll => f32::NEG_INFINITY,
            Target::Threshold { db } => db,
            Target::Bitrate { kbps } => {
                let request = Request { kbps, song_frame: place.song_frame, span, coder: config.coder };
                let choice = self.rate_control.steer(request, &mut *self.codec, &mut self.packet);
                let threshold_db = choice.threshold * DB_PER_OCTAVE;
                return Outcome { threshold_db, miss: choice.miss, kept: choice.kept, peak };
            }
        };
        self.rate_control.restart();
        let kept = self.codec.pack(threshold_db / DB_PER_OCTAVE, &mut self.packet);
        Outcome { threshold_db, miss: None, kept, peak }
    }

    /// Holds the last packet.
    pub fn packet(&self) -> &PacketBuffer {
        &self.packet
    }

    /// What a decoder would make of the last packet.
    pub fn decode_locally(&mut self, block: &mut DecodedBlock) {
        self.codec.decode_locally(block);
    }

    /// A picture of the last block.
    pub fn picture(&self, outcome: Outcome) -> BlockMap {
        self.codec.picture(outcome.threshold_db)
    }
}

/// Makes the first `frames` of each channel safe to compute with, and returns their peak.
fn sanitize(channels: &mut [Aligned<f32>], frames: usize) -> f32 {
    let peaks = channels.iter_mut().map(|samples| {
        let samples = &mut samples[..frames];
        vectorized!(_ => {
            samples.iter_mut().for_each(|sample| *sample = sanitized(*sample));
            peak(samples)
        })
    });
    peaks.fold(0.0, f32::max)
}
