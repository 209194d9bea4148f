//! Brings a block's input to the codec's rate, one packet at a time.

use super::codec::Samples;
use super::resampler::{LANES, Resampler};
use super::stream::Layout;
use crate::Format;
use crate::fixed_point::LOSSY_CEILING;
use crate::level::{limited, smoothstep};
use crate::simd::Aligned;

pub(super) struct Sender {
    resampler: Resampler,
    /// Each channel has room for what came before the block, and then holds the block's input.
    windows: Vec<Aligned<f32>>,
    past_frames: usize,
    /// The last packet's samples and their blend.
    samples: Vec<Aligned<f32>>,
    blend: Vec<f32>,
    has_blend: bool,
}

impl Sender {
    pub fn new(format: Format, most_codec_frames: usize) -> Self {
        let past_frames = 2 * format.longest_block();
        let buffers = |frames: usize| (0..format.channels()).map(|_| Aligned::new(frames)).collect();
        Self {
            resampler: Resampler::new(format.longest_block()),
            windows: buffers(past_frames + format.longest_block() + LANES),
            past_frames,
            samples: buffers(most_codec_frames),
            blend: vec![0.0; most_codec_frames],
            has_blend: false,
        }
    }

    /// Takes the `frames` of a block's input.
    pub fn take(&mut self, input: &Samples, frames: usize) {
        for (window, samples) in self.windows.iter_mut().zip(input) {
            let own = &mut window[self.past_frames..][..frames];
            own.iter_mut().zip(samples).for_each(|(own, &sample)| *own = limited(sample, LOSSY_CEILING));
        }
    }

    /// Starts a stream, in which the first `last_hop` frames that were last taken come before the next block. As many
    /// of them as the lead-in codes are faded in, so that the codec meets no edge.
    pub fn start(&mut self, layout: &Layout, last_hop: usize, lead_in_frames: usize) {
        self.resampler.tune(layout.to_codec);
        self.has_blend = false;
        let fade_frames = last_hop.min(lead_in_frames);
        let start = self.past_frames - fade_frames;
        for window in &mut self.windows {
            window.copy_within(start + last_hop..self.past_frames + last_hop, start);
            window[..start].fill(0.0);
            for (frame, sample) in window[start..][..fade_frames].iter_mut().enumerate() {
                *sample *= smoothstep(frame as f32 / fade_frames as f32);
            }
        }
    }

    /// The samples of a packet, from the input of the block that starts at this host frame.
    pub fn packet_samples(&mut self, layout: &Layout, number: i64, block_start: i64) -> &Samples {
        let frames = layout.stream.packet_frames;
        let window_start = block_start - self.past_frames as i64;
        let blend = &mut self.blend[..layout.blend_frames];
        for (samples, window) in self.samples.iter_mut().zip(&self.windows) {
            let samples = &mut samples[..frames + blend.len()];
            blend.copy_from_slice(&samples[frames..]);
            self.resampler.convert(window, window_start, layout.packet_start(number), samples);
            for (frame, (sample, old)) in samples.iter_mut().zip(&*blend).enumerate().filter(|_| self.has_blend) {
                *sample = old + (*sample - old) * smoothstep((frame as f32 + 0.5) / blend.len() as f32);
            }
        }
        self.has_blend = true;
        &self.samples
    }
}
