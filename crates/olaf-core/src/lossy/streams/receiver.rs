//! Brings the decoded packets back to the host's rate, one block at a time.

use super::codec::Samples;
use super::resampler::{LANES, Resampler};
use super::stream::Layout;
use crate::Format;
use crate::fixed_point::to_fixed;
use crate::level::integer_peak;
use crate::line::{DecodedBlock, Span};
use crate::simd::{Aligned, vectorized};

pub(super) struct Receiver {
    resampler: Resampler,
    /// Where the decoder writes a packet.
    packet: Vec<Aligned<f32>>,
    /// For each channel, the newest `kept_frames` that were decoded. The last packet is at their end.
    decoded: Vec<Aligned<f32>>,
    kept_frames: usize,
    converted: Aligned<f32>,
}

impl Receiver {
    pub fn new(format: Format, most_codec_frames: usize) -> Self {
        let buffers = |frames: usize| (0..format.channels()).map(|_| Aligned::new(frames)).collect();
        Self {
            resampler: Resampler::new(format.longest_block()),
            packet: buffers(most_codec_frames),
            decoded: buffers(most_codec_frames + LANES),
            kept_frames: 0,
            converted: Aligned::new(format.longest_block()),
        }
    }

    pub fn start(&mut self, layout: &Layout) {
        self.resampler.tune(layout.to_host);
        let overlap_frames = layout.to_codec.result_frame(layout.overlap_frames as i64) as usize;
        self.kept_frames = layout.stream.packet_frames + overlap_frames + 2 * layout.to_host.reach_frames();
        self.decoded.iter_mut().for_each(|samples| samples[..self.kept_frames + LANES].fill(0.0));
    }

    /// Adds the packet that `decode` writes.
    pub fn add(&mut self, layout: &Layout, decode: impl FnOnce(&mut Samples)) {
        decode(&mut self.packet);
        let frames = layout.stream.packet_frames;
        for (decoded, packet) in self.decoded.iter_mut().zip(&self.packet) {
            decoded.copy_within(frames..self.kept_frames, 0);
            decoded[self.kept_frames - frames..self.kept_frames].copy_from_slice(&packet[..frames]);
        }
    }

    /// Makes the block that starts at this host frame. The last packet was that of this number. A channel that is not
    /// heard is zeros.
    pub fn play(
        &mut self,
        layout: &Layout,
        number: i64,
        block_start: i64,
        span: Span,
        is_heard: impl Fn(usize) -> bool,
        block: &mut DecodedBlock,
    ) {
        let decoded_start = layout.packet_start(number + 1) - (self.kept_frames + layout.stream.delay_frames) as i64;
        let converted = &mut self.converted[..span.size];
        let mut peak = 0;
        for (channel, (samples, decoded)) in block.channels.iter_mut().zip(&self.decoded).enumerate() {
            let samples = &mut samples[..span.size];
            if !is_heard(channel) {
                samples.fill(0);
                continue;
            }
            self.resampler.convert(decoded, decoded_start, block_start, converted);
            vectorized!(_ => {
                samples.iter_mut().zip(&*converted).for_each(|(out, &sample)| *out = to_fixed(sample));
                peak = peak.max(integer_peak(samples));
            });
        }
        block.span = span;
        block.ceiling = peak as i32;
        block.is_silent = peak == 0;
    }
}
