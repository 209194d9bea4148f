//! The bypass: encode, decode, compare, and play what was decoded.

use super::meter::{History, Tally};
use super::{Delay, Packet};
use crate::simd::vectorized;
use crate::{Format, Settings, lossless};

pub(super) struct Bypass {
    format: Format,
    encoder: lossless::Encoder,
    decoder: lossless::Decoder,
    original: Vec<Vec<f32>>,
    decoded: Vec<Vec<f32>>,
    /// The position after the decoded block.
    end: u64,
    pub history: History,
    pub mismatches: u64,
    /// Flips a bit in the next packet.
    #[cfg(test)]
    pub inject_fault: bool,
}

impl Bypass {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            encoder: lossless::Encoder::new(format),
            decoder: lossless::Decoder::new(format),
            original: format.blocks(),
            decoded: format.blocks(),
            end: 0,
            history: History::new(format),
            mismatches: 0,
            #[cfg(test)]
            inject_fault: false,
        }
    }

    pub fn reset(&mut self) {
        (self.end, self.history) = (0, History::new(self.format));
    }

    /// Codes a block if one is due, and returns the frames that are ready.
    pub fn prepare(&mut self, delay: &Delay, settings: &Settings, observe: &mut dyn FnMut(Packet<'_>)) -> usize {
        let (position, frames) = (delay.position().unwrap_or(0), self.format.latency());
        if position >= self.end {
            delay.read(frames, &mut self.original);
            let depth = self.encoder.encode(&self.original, frames, settings.coder());
            let bytes = self.encoder.buffer.packet();
            observe(Packet { bytes, frames, lossy: None });
            let mut tally = Tally::of_packet(self.format, frames, bytes.len(), depth as u32);
            #[cfg(test)]
            if std::mem::take(&mut self.inject_fault) {
                self.encoder.buffer.payload_mut()[100] ^= 4;
            }
            if self.decoder.decode(self.encoder.buffer.payload(), &mut self.decoded) == Ok(frames) && self.is_exact() {
                tally.verified = 1;
            } else {
                self.mismatches += 1;
                std::mem::swap(&mut self.original, &mut self.decoded);
            }
            self.history.add(position, tally);
            if self.original.iter().flatten().any(|&sample| sample != 0.0) {
                self.history.add_to_average(tally, settings);
            }
            self.end = position + frames as u64;
        }
        (self.end - position) as usize
    }

    fn is_exact(&self) -> bool {
        self.original.iter().zip(&self.decoded).all(|(original, decoded)| {
            vectorized!(_ => original.iter().zip(decoded).fold(0, |any, (a, b)| any | (a.to_bits() ^ b.to_bits())) == 0)
        })
    }

    /// One channel's ready frames from `position` on; none while the bypass is idle.
    pub fn signal(&self, channel: usize, position: u64) -> &[f32] {
        &self.decoded[channel][self.format.latency() - self.end.saturating_sub(position) as usize..]
    }
}
