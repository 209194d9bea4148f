//! The spectra of the input, the output and their difference, over the same stretch of time.

use std::f32::consts::TAU;

use egui::{Pos2, Rect};
use olaf_core::Format;
use realfft::RealFftPlanner;

use super::plot::{Frequencies, Levels, Mark, Plot, legend};
use crate::canvas::Canvas;
use crate::monitor::Monitor;
use crate::theme;

/// The length of the FFT, up to 48 kHz.
const FFT_FRAMES: usize = 4096;
const POINTS: usize = 220;
const LEVELS: Levels = Levels(-110.0, 0.0);
const SETTLE_SECONDS: f64 = 0.18;

pub struct Spectrum {
    planner: RealFftPlanner<f32>,
    /// The spectra of the input, the output and the difference. A full-scale sine has a power of 1.
    powers: [[f32; POINTS]; 3],
    clock: f64,
}

impl Default for Spectrum {
    fn default() -> Self {
        Self { planner: RealFftPlanner::new(), powers: [[0.0; POINTS]; 3], clock: f64::MIN }
    }
}

impl Spectrum {
    fn measure(&mut self, monitor: &Monitor, format: Format) {
        let size = format.scaled(FFT_FRAMES);
        let fft = self.planner.plan_fft_forward(size);
        let frames = monitor.aligned(size).collect::<Vec<_>>();
        let window: Vec<_> =
            (0..size).map(|n| (1.0 - (TAU * n as f32 / size as f32).cos()) * 2.0 / size as f32).collect();
        let settled = 1.0 - ((self.clock - monitor.clock) / SETTLE_SECONDS).exp() as f32;
        let bin_at = |point: f32| {
            Frequencies::new(format).hz(point / (POINTS - 1) as f32) * size as f32 / format.sample_rate() as f32
        };
        for (powers, (of_input, of_output)) in self.powers.iter_mut().zip([(1.0, 0.0), (0.0, 1.0), (1.0, -1.0)]) {
            let mut bins = vec![0.0; size / 2 + 1];
            let mut spectrum = fft.make_output_vec();
            for channel in 0..format.channels() {
                let windowed = frames.iter().zip(&window).map(|((input, output), weight)| {
                    weight * (of_input * input[channel] + of_output * output[channel])
                });
                if fft.process(&mut windowed.collect::<Vec<_>>(), &mut spectrum).is_ok() {
                    bins.iter_mut()
                        .zip(&spectrum)
                        .for_each(|(bin, value)| *bin += value.norm_sqr() / format.channels() as f32);
                }
            }
            for (point, power) in powers.iter_mut().enumerate() {
                let [low, centre, high] =
                    [-0.5, 0.0, 0.5].map(|offset| bin_at(point as f32 + offset).min((size / 2 - 1) as f32));
                let below = centre as usize;
                let span = &bins[low.round() as usize..=high.round() as usize];
                let now = if high - low < 1.0 {
                    egui::lerp(bins[below]..=bins[below + 1], centre.fract())
                } else {
                    span.iter().sum::<f32>() / span.len() as f32
                };
                *power += (now - *power) * settled;
            }
        }
        self.clock = monitor.clock;
    }

    pub fn show(&mut self, canvas: &mut Canvas, area: Rect, key: Pos2, monitor: &Monitor, format: Format) {
        if monitor.clock != self.clock {
            self.measure(monitor, format);
        }
        let plot = Plot::new(canvas, area);
        plot.x_axis(canvas, Frequencies::new(format).marks(&[50.0, 100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4, 2e4]));
        plot.y_axis(canvas, LEVELS.marks());
        let [input, output, difference] = self.powers.map(|powers| {
            let place = |(point, power): (usize, &f32)| {
                plot.at(point as f32 / (POINTS - 1) as f32, LEVELS.place(10.0 * (power + 1e-20).log10()))
            };
            powers.iter().enumerate().map(place).collect::<Vec<_>>()
        });
        canvas.clipped(plot.0, |canvas| {
            canvas.under(&input, plot.at(0.0, -0.1).y, theme::INPUT.gamma_multiply(0.5));
            canvas.dashes(&difference, 1.2, theme::REMOVED);
            canvas.line(output, 1.6, canvas.accent);
        });
        legend(
            canvas,
            key,
            &[
                (Mark::Faint, theme::INPUT, "Input"),
                (Mark::Line, canvas.accent, "Output"),
                (Mark::Dashes, theme::REMOVED, "Difference"),
            ],
        );
    }
}
