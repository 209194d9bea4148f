//! The bypass: encode, decode, compare, and play what was decoded.

use std::ops::Range;

use super::delay::Delay;
use super::metering::{LosslessPacket, Metering};
use super::observer::{Observer, Packet};
use crate::config::Config;
use crate::simd::vectorized;
use crate::{Format, lossless};

pub(super) struct Bypass {
    encoder: lossless::Encoder,
    decoder: lossless::Decoder,
    original: Vec<Vec<f32>>,
    decoded: Vec<Vec<f32>>,
    /// The positions that the decoded block covers.
    ready: Range<u64>,
    /// Flips a bit in the next packet.
    #[cfg(test)]
    pub inject_fault: bool,
}

impl Bypass {
    pub fn new(format: Format) -> Self {
        Self {
            encoder: lossless::Encoder::new(format),
            decoder: lossless::Decoder::new(format),
            original: format.blocks(),
            decoded: format.blocks(),
            ready: 0..0,
            #[cfg(test)]
            inject_fault: false,
        }
    }

    pub fn reset(&mut self) {
        self.ready = 0..0;
    }

    /// Codes a block if one is due at `position`, and returns the frames that are ready from there.
    pub fn prepare(
        &mut self,
        delay: &Delay,
        position: u64,
        config: &Config,
        metering: &mut Metering,
        observe: Observer<'_>,
    ) -> usize {
        if position >= self.ready.end {
            let frames = config.codec.latency_frames;
            delay.read(frames, &mut self.original);
            let is_silence = self.original.iter().flat_map(|samples| &samples[..frames]).all(|&sample| sample == 0.0);
            let pcm_bits = self.encoder.encode(&self.original, frames, config.codec.coder) as u32;
            observe(Packet { bytes: self.encoder.buffer.packet(), frames, lossy: None });

            let is_exact = self.decodes_exactly(frames);
            if !is_exact {
                std::mem::swap(&mut self.original, &mut self.decoded);
            }
            let bytes = self.encoder.buffer.packet().len();
            let packet = LosslessPacket { frames, bytes, pcm_bits, is_exact, is_silence };
            metering.count_lossless(position, packet, config.codec.coder);
            self.ready = position..position + frames as u64;
        }
        (self.ready.end - position) as usize
    }

    fn decodes_exactly(&mut self, frames: usize) -> bool {
        #[cfg(test)]
        if std::mem::take(&mut self.inject_fault) {
            self.encoder.buffer.payload_mut()[100] ^= 4;
        }
        let decoded_frames = self.decoder.decode(self.encoder.buffer.payload(), &mut self.decoded);
        let mut channels = self.original.iter().zip(&self.decoded);
        decoded_frames == Ok(frames) && channels.all(|(original, decoded)| have_same_bits(&original[..frames], decoded))
    }

    /// One channel's ready frames from `position` on; none while the bypass is idle.
    pub fn signal(&self, channel: usize, position: u64) -> &[f32] {
        let start = (position.min(self.ready.end) - self.ready.start) as usize;
        let end = (self.ready.end - self.ready.start) as usize;
        &self.decoded[channel][start..end]
    }
}

fn have_same_bits(a: &[f32], b: &[f32]) -> bool {
    vectorized!(_ => a.iter().zip(b).fold(0, |differences, (a, b)| differences | (a.to_bits() ^ b.to_bits())) == 0)
}
