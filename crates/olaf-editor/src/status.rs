//! The line of text along the bottom of the window.

use egui::{Align2, Color32, Rect};

use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::theme;

const TEXT_SIZE: f32 = 13.0;

#[derive(Default)]
pub struct StatusLine {
    /// How the last action went. It shows until the next click.
    outcome: Option<(String, Color32)>,
}

impl StatusLine {
    /// Shows the first of these that there is: how the last action went, what waits for the host, what the codec
    /// lacks, how to use what the pointer is over, and what the preset is. Call it after all other widgets.
    pub fn show(&mut self, canvas: &mut Canvas, area: Rect, controller: &Controller, preset_note: Option<String>) {
        if canvas.outcome.is_some() || canvas.ui.input(|input| input.pointer.any_pressed()) {
            self.outcome = canvas.outcome.take();
        }
        let notice = controller.latency_notice(canvas.wording).map(|text| (text, theme::TEXT));
        let shortfall = controller.shortfall_notice().map(|text| (text, theme::ALARM));
        let plain = canvas.hint.map(str::to_owned).or(preset_note).unwrap_or_default();
        let (text, colour) = self.outcome.clone().or(notice).or(shortfall).unwrap_or((plain, theme::DIM));
        let text = canvas.shortened(&text, TEXT_SIZE, area.width());
        canvas.label(area.left_center(), Align2::LEFT_CENTER, &text, TEXT_SIZE, colour);
    }
}
