//! The display, one tab at a time.

mod coefficients;
mod map;
mod packets;
mod planes;
mod plot;
mod power;
mod spectrum;
mod waveform;

use egui::{Align2, Rect, vec2};
use olaf_core::Setting;
use olaf_core::inspect::Standard;

use super::canvas::Canvas;
use super::controller::Controller;
use super::layout::{Cut, columns};
use super::monitor::{Activity, Monitor};
use super::theme;
use crate::state::Tab;

pub use packets::khz_text;

const TABS: [(Tab, &str, &str); 4] = [
    (Tab::Spectrum, "Spectrum", "The level at each frequency, before and after the codec, and of what it changed."),
    (Tab::Coefficients, "Coefficients", "The pieces that the codec splits the audio into, and which of them it keeps."),
    (Tab::Waveform, "Waveform", "The output over the input, close enough to see steps and block edges."),
    (Tab::Planes, "Bit planes", "What each binary digit of the samples costs in the lossless codec."),
];
/// The name and the help of the Coefficients tab with a standard codec.
const PACKETS_TAB: (&str, &str) = ("Packets", "The band that the codec lets through, its losses, and what it sends.");

const TABS_WIDTH: f32 = 420.0;
const TEST_WIDTH: f32 = 56.0;
const TAB_GAP: f32 = 3.0;

#[derive(Default)]
pub struct Views {
    spectrum: spectrum::Spectrum,
    coefficients: coefficients::Coefficients,
    packets: packets::Packets,
    waveform: waveform::Waveform,
    planes: planes::Planes,
    /// Not a [`Tab`], as a test leaves nothing in the saved state.
    pub is_test_open: bool,
}

impl Views {
    /// Returns the area for the blind test, if its tab is open.
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        tab: &mut Tab,
        monitor: &Monitor,
        controller: &mut Controller,
    ) -> Option<Rect> {
        canvas.panel(area);
        let (bar, body) = area.shrink(10.0).split_top_bottom_at_y(area.top() + 36.0);
        let is_standard = Standard::of(&controller.modulated).is_some();
        self.tab_buttons(canvas, bar.with_max_x(bar.left() + TABS_WIDTH), tab, is_standard);
        let legend = bar.right_center() - vec2(4.0, 0.0);
        let body = body.with_min_y(body.top() + 8.0);
        if self.is_test_open {
            return Some(body);
        }
        let notice = match monitor.format().filter(|_| monitor.activity != Activity::Stopped || monitor.clock > 0.0) {
            None => Some(format!("No audio yet. {}", canvas.wording.press_play)),
            Some(_) if *tab == Tab::Coefficients && controller.settings.is_on(Setting::Bypass) => {
                Some("The lossless codec has no coefficients to drop. See Bit planes.".to_owned())
            }
            Some(_) if *tab == Tab::Coefficients && controller.stream.is_err() => controller.shortfall_notice(),
            Some(format) => {
                match tab {
                    Tab::Coefficients if let Ok(Some(stream)) = controller.stream => {
                        self.packets.show(canvas, body, legend, monitor, format, stream)
                    }
                    Tab::Spectrum => self.spectrum.show(canvas, body, legend, monitor, format, &controller.modulated),
                    Tab::Coefficients => self.coefficients.show(canvas, body, legend, monitor, format, controller),
                    Tab::Waveform => self.waveform.show(canvas, body, legend, monitor, format),
                    Tab::Planes => self.planes.show(canvas, body, legend, monitor, format, &controller.settings),
                }
                None
            }
        };
        if let Some(notice) = notice {
            canvas.fill(body, 6.0, theme::WELL);
            canvas.label(body.center(), Align2::CENTER_CENTER, &notice, 15.0, theme::DIM);
        }
        None
    }

    fn tab_buttons(&mut self, canvas: &Canvas, mut area: Rect, tab: &mut Tab, is_standard: bool) {
        let test_area = area.cut_right(TEST_WIDTH);
        area.cut_right(TAB_GAP);
        for (button, (own, name, help)) in columns(area, TABS.len(), TAB_GAP).zip(TABS) {
            let (name, help) = if is_standard && own == Tab::Coefficients { PACKETS_TAB } else { (name, help) };
            if canvas.button(button, name, name, Some(*tab == own && !self.is_test_open)).on_hover_text(help).clicked()
            {
                *tab = own;
                self.is_test_open = false;
            }
        }
        let test = canvas.button(test_area, "Test", "Test", Some(self.is_test_open));
        self.is_test_open |=
            test.on_hover_text("Finds out, blind, whether you hear the codec, or can tell A from B.").clicked();
    }
}
