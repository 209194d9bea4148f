//! The output over the input, sample by sample.

use egui::{Pos2, Rect, Role, Sense, vec2};
use olaf_core::Format;

use super::plot::{Mark, Plot, legend};
use crate::canvas::{self, Canvas};
use crate::layout::columns;
use crate::monitor::Monitor;
use crate::theme;

/// The picture changes this often, so that it can be looked at.
const PICTURE_SECONDS: f64 = 0.2;
/// The widest zoom shows this many frames, up to 48 kHz.
const WIDEST_FRAMES: usize = 2048;
/// Each zoom's name, and the part of those frames that it shows.
const ZOOMS: [(&str, usize); 3] = [("16×", 16), ("4×", 4), ("1×", 1)];

pub struct Waveform {
    /// The input and output of the first channel, or of one that is much louder.
    samples: Vec<(f32, f32)>,
    channel_name: &'static str,
    clock: f64,
    zoom: usize,
    is_held: bool,
}

impl Default for Waveform {
    fn default() -> Self {
        Self { samples: Vec::new(), channel_name: "", clock: f64::MIN, zoom: 1, is_held: false }
    }
}

/// A channel's name, as the start of a sentence.
fn channel_name(channel: usize, format: Format) -> &'static str {
    let names: &[&str] = match format.channels() {
        1 => &[],
        4 => &["Left. ", "Right. ", "Left rear. ", "Right rear. "],
        _ => &["Left. ", "Right. ", "Centre. ", "LFE. ", "Left rear. ", "Right rear. ", "Left side. ", "Right side. "],
    };
    names.get(channel).copied().unwrap_or_default()
}

impl Waveform {
    pub fn show(&mut self, canvas: &mut Canvas, area: Rect, key: Pos2, monitor: &Monitor, format: Format) {
        if !self.is_held && monitor.clock - self.clock >= PICTURE_SECONDS {
            let samples = |channel: usize| monitor.aligned(channel, format.scaled(WIDEST_FRAMES));
            let level = |channel: usize| samples(channel).map(|(input, _)| input.abs()).sum::<f32>();
            let louder = |best: usize, next: usize| if level(next) > 2.0 * level(best) { next } else { best };
            let channel = (1..format.channels()).fold(0, louder);
            self.channel_name = channel_name(channel, format);
            self.samples = samples(channel).collect();
            self.clock = monitor.clock;
        }
        let samples = &self.samples[..self.samples.len() / ZOOMS[self.zoom].1];
        let peak =
            samples.iter().fold(1.0f32 / 1024.0, |peak, (input, output)| peak.max(input.abs()).max(output.abs()));
        let top = peak.log2().ceil().exp2();

        let plot = Plot::new(canvas, area);
        let millis = 1000.0 * samples.len() as f32 / format.sample_rate() as f32;
        let step =
            [0.5, 1.0, 2.0, 5.0, 10.0, 50.0, 100.0].into_iter().find(|step| millis / step < 9.0).unwrap_or(500.0);
        plot.x_axis(
            canvas,
            (0..9u8)
                .map(|index| step * f32::from(index))
                .filter(|&at| at < millis)
                .map(|at| (at / millis, format!("{at} ms"))),
        );
        plot.y_axis(
            canvas,
            [-1.0, 0.0, 1.0].map(|side: f32| {
                (0.5 + 0.4 * side, if side == 0.0 { "0".to_owned() } else { format!("{:+.3}", side * top) })
            }),
        );
        let place = |index: usize, sample: f32| plot.at(index as f32 / samples.len() as f32, 0.5 + 0.4 * sample / top);
        canvas.clipped(plot.0, |canvas| {
            // Segments, because the joins of a path spike where samples turn sharply.
            for (index, pair) in samples.windows(2).enumerate() {
                canvas.line(
                    [place(index, pair[0].0), place(index + 1, pair[1].0)],
                    3.2,
                    theme::WELL.lerp_to_gamma(theme::INPUT, 0.55),
                );
            }
            for (index, pair) in samples.windows(2).enumerate() {
                canvas.line([place(index, pair[0].1), place(index + 1, pair[1].1)], 1.3, canvas.accent);
            }
        });

        let response = canvas.interact(plot.0, "Hold", Sense::click());
        canvas::name(&response, Role::Button, "Hold the waveform");
        canvas.focus_ring(&response, plot.0);
        self.is_held ^= response.clicked();
        let advice = if self.is_held { "Held. Click to go on." } else { "Click to hold." };
        plot.note(canvas, &format!("{}{advice}", self.channel_name));
        let zooms = Rect::from_min_size(plot.0.min + vec2(4.0, 4.0), vec2(120.0, 20.0));
        for (index, (button, (name, _))) in columns(zooms, ZOOMS.len(), 3.0).zip(ZOOMS).enumerate() {
            if canvas
                .button(button, name, &format!("Zoom: {name}"), Some(self.zoom == index))
                .on_hover_text("How much time the picture shows.")
                .clicked()
            {
                self.zoom = index;
            }
        }
        legend(canvas, key, &[(Mark::Faint, theme::INPUT, "Input"), (Mark::Line, canvas.accent, "Output")]);
    }
}
