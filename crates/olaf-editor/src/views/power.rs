//! The power at each frequency of the newest audio.

use std::f32::consts::TAU;

use olaf_core::Format;
use realfft::RealFftPlanner;

use super::plot::Frequencies;
use crate::monitor::Monitor;

pub struct PowerMeter(RealFftPlanner<f32>);

impl Default for PowerMeter {
    fn default() -> Self {
        Self(RealFftPlanner::new())
    }
}

impl PowerMeter {
    /// The mean of all channels, at even places along the [`Frequencies`]. A full-scale sine has a power of 1.
    ///
    /// `signal` makes a sample of the input's and the output's. `fft_frames` is for rates up to 48 kHz.
    pub fn powers<const POINTS: usize>(
        &mut self,
        monitor: &Monitor,
        format: Format,
        fft_frames: usize,
        signal: impl Fn(f32, f32) -> f32,
    ) -> [f32; POINTS] {
        let size = format.scaled(fft_frames);
        let fft = self.0.plan_fft_forward(size);
        let window: Vec<_> =
            (0..size).map(|n| (1.0 - (TAU * n as f32 / size as f32).cos()) * 2.0 / size as f32).collect();
        let mut bins = vec![0.0; size / 2 + 1];
        let mut spectrum = fft.make_output_vec();
        for channel in 0..format.channels() {
            let samples = monitor.aligned(channel, size).map(|(input, output)| signal(input, output));
            let mut windowed: Vec<_> = samples.zip(&window).map(|(sample, weight)| weight * sample).collect();
            if fft.process(&mut windowed, &mut spectrum).is_ok() {
                for (bin, value) in bins.iter_mut().zip(&spectrum) {
                    *bin += value.norm_sqr() / format.channels() as f32;
                }
            }
        }

        let bin_at = |point: f32| {
            Frequencies::new(format).hz(point / (POINTS - 1) as f32) * size as f32 / format.sample_rate() as f32
        };
        std::array::from_fn(|point| {
            let [low, centre, high] =
                [-0.5, 0.0, 0.5].map(|offset| bin_at(point as f32 + offset).min((size / 2 - 1) as f32));
            let below = centre as usize;
            let span = &bins[low.round() as usize..=high.round() as usize];
            if high - low < 1.0 {
                egui::lerp(bins[below]..=bins[below + 1], centre.fract())
            } else {
                span.iter().sum::<f32>() / span.len() as f32
            }
        })
    }
}
