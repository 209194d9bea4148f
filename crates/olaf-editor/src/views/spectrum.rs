//! The spectra of the input, the output and their difference, over the same stretch of time.

use egui::{Pos2, Rect};
use olaf_core::{Format, Setting, Settings};

use super::plot::{Frequencies, Levels, Mark, Plot, legend};
use super::power::PowerMeter;
use crate::canvas::Canvas;
use crate::monitor::Monitor;
use crate::theme;

/// The length of the FFT, up to 48 kHz.
const FFT_FRAMES: usize = 4096;
const POINTS: usize = 220;
const LEVELS: Levels = Levels(-110.0, 0.0);
const SETTLE_SECONDS: f64 = 0.18;

pub struct Spectrum {
    meter: PowerMeter,
    /// The spectra of the input, the output and the difference.
    powers: [[f32; POINTS]; 3],
    clock: f64,
}

impl Default for Spectrum {
    fn default() -> Self {
        Self { meter: PowerMeter::default(), powers: [[0.0; POINTS]; 3], clock: f64::MIN }
    }
}

impl Spectrum {
    fn measure(&mut self, monitor: &Monitor, format: Format) {
        let settled = 1.0 - ((self.clock - monitor.clock) / SETTLE_SECONDS).exp() as f32;
        let signals: [fn(f32, f32) -> f32; 3] = [|input, _| input, |_, output| output, |input, output| input - output];
        for (powers, signal) in self.powers.iter_mut().zip(signals) {
            let newest: [f32; POINTS] = self.meter.powers(monitor, format, FFT_FRAMES, signal);
            powers.iter_mut().zip(newest).for_each(|(power, now)| *power += (now - *power) * settled);
        }
        self.clock = monitor.clock;
    }

    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        key: Pos2,
        monitor: &Monitor,
        format: Format,
        settings: &Settings,
    ) {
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
        // The difference that Listen plays is the output, and so the dashes are not that one.
        let dashes_name = if settings.is_on(Setting::Listen) { "Input minus output" } else { "Difference" };
        legend(
            canvas,
            key,
            &[
                (Mark::Faint, theme::INPUT, "Input"),
                (Mark::Line, canvas.accent, "Output"),
                (Mark::Dashes, theme::REMOVED, dashes_name),
            ],
        );
    }
}
