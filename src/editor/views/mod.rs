//! The display, one tab at a time.

mod coefficients;
mod planes;
mod plot;
mod spectrum;
mod waveform;

use egui::{Align2, Rect, vec2};
use olaf_core::Setting;

use super::canvas::Canvas;
use super::controller::Controller;
use super::layout::columns;
use super::monitor::{Activity, Monitor};
use super::theme;
use crate::editor_state::Tab;

const TABS: [(Tab, &str, &str); 4] = [
    (Tab::Spectrum, "Spectrum", "The level at each frequency, before and after the codec, and of what it changed."),
    (Tab::Coefficients, "Coefficients", "The pieces that the codec splits the audio into, and which of them it keeps."),
    (Tab::Waveform, "Waveform", "The output over the input, close enough to see steps and block edges."),
    (Tab::Planes, "Bit planes", "What each binary digit of the samples costs in the lossless codec."),
];

#[derive(Default)]
pub struct Views {
    spectrum: spectrum::Spectrum,
    coefficients: coefficients::Coefficients,
    waveform: waveform::Waveform,
    planes: planes::Planes,
}

impl Views {
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        tab: &mut Tab,
        monitor: &Monitor,
        controller: &mut Controller,
    ) {
        canvas.panel(area);
        let (bar, body) = area.shrink(10.0).split_top_bottom_at_y(area.top() + 36.0);
        for (button, (own, name, help)) in columns(bar.with_max_x(bar.left() + 380.0), TABS.len(), 3.0).zip(TABS) {
            if canvas.button(button, name, name, Some(*tab == own)).on_hover_text(help).clicked() {
                *tab = own;
            }
        }
        let legend = bar.right_center() - vec2(4.0, 0.0);
        let body = body.with_min_y(body.top() + 8.0);
        let notice = match monitor.format().filter(|_| monitor.activity != Activity::Stopped || monitor.clock > 0.0) {
            None => Some("No audio yet. Press play in your host."),
            Some(_) if *tab == Tab::Coefficients && controller.settings.is_on(Setting::Bypass) => {
                Some("The lossless codec has no coefficients to drop. See Bit planes.")
            }
            Some(format) => {
                match tab {
                    Tab::Spectrum => self.spectrum.show(canvas, body, legend, monitor, format),
                    Tab::Coefficients => self.coefficients.show(canvas, body, legend, monitor, format, controller),
                    Tab::Waveform => self.waveform.show(canvas, body, legend, monitor, format),
                    Tab::Planes => self.planes.show(canvas, body, legend, monitor, format, &controller.settings),
                }
                None
            }
        };
        if let Some(notice) = notice {
            canvas.fill(body, 6.0, theme::WELL);
            canvas.label(body.center(), Align2::CENTER_CENTER, notice, 15.0, theme::DIM);
        }
    }
}
