//! The top bar: the logo's menu, undo and redo, presets, A/B, and the switch between the two codecs.

mod compare;
mod logo;

use egui::{Rect, Vec2};

use super::buttons;
use super::canvas::Canvas;
use super::controller::Controller;
use super::history::{Direction, History};
use super::host::{Host, Surface};
use super::layout::{BUTTON_GAP, Cut, Page, band, columns};
use super::presets::{self, Presets};
use super::state::EditorState;

const LOGO_WIDTH: f32 = 137.0;
const HISTORY_WIDTH: f32 = 107.0;
const BUTTON_HEIGHT: f32 = 28.0;
/// The gap between buttons that do not belong together.
const PART_GAP: f32 = 16.0;

/// What the user has asked for, that is done at the end of the frame.
#[derive(Default)]
pub struct Clicks {
    pub history: Option<Direction>,
    pub window_size: Option<Vec2>,
}

pub fn show(
    canvas: &mut Canvas,
    page: &Page,
    history: &History,
    presets: &mut Presets,
    host: &mut dyn Host,
    controller: &mut Controller,
    state: &mut EditorState,
) -> Clicks {
    let mut area = page.header;
    let window_size = logo::show(canvas, area.cut_left(LOGO_WIDTH), host.surface() == Surface::Window);
    let history = history_buttons(canvas, band(area.cut_left(HISTORY_WIDTH), BUTTON_HEIGHT), history);
    area.cut_left(PART_GAP);
    let presets_area = band(area.cut_left(presets::WIDTH), BUTTON_HEIGHT);
    presets.show(canvas, presets_area, page.browser, host.presets(), controller, state);
    area.cut_left(PART_GAP);
    compare::show(canvas, band(area.cut_left(compare::WIDTH), BUTTON_HEIGHT), controller, &mut state.sides, host);
    bypass_switch(canvas, band(area, BUTTON_HEIGHT + 4.0), controller);
    Clicks { history, window_size }
}

fn history_buttons(canvas: &mut Canvas, area: Rect, history: &History) -> Option<Direction> {
    let mut clicked = None;
    let buttons = [(Direction::Undo, "Undo"), (Direction::Redo, "Redo")];
    for (place, (direction, verb)) in columns(area, buttons.len(), BUTTON_GAP).zip(buttons) {
        let step = history.next_name(direction);
        let response = canvas.dimmed(step.is_some(), |canvas| canvas.button(place, verb, verb, None));
        let nothing = || format!("There is nothing to {}.", verb.to_lowercase());
        if response.on_hover_text(step.map_or_else(nothing, |step| format!("{verb} {step}."))).clicked() {
            clicked = Some(direction);
        }
    }
    clicked
}

fn bypass_switch(canvas: &Canvas, mut area: Rect, controller: &mut Controller) {
    let lossless = area.cut_right(140.0);
    area.cut_right(BUTTON_GAP);
    let lossy = area.cut_right(95.0);
    buttons::bypass(canvas, [lossy, lossless], controller);
}
