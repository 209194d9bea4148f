//! The top bar: presets, A/B, and the switch between the two codecs.

mod compare;
mod presets;
mod save_form;

use egui::{Align2, Rect, pos2, vec2};
use olaf_core::Setting;

use super::canvas::Canvas;
use super::controller::Controller;
use super::layout::{Cut, band};
use super::{buttons, theme};
use crate::host::PresetStore;
use crate::state::EditorState;
pub use presets::Presets;

const LOGO_WIDTH: f32 = 260.0;
const BUTTON_HEIGHT: f32 = 28.0;
/// The gaps between buttons that belong together, and between those that do not.
const BUTTON_GAP: f32 = 3.0;
const PART_GAP: f32 = 16.0;

pub fn show(
    canvas: &Canvas,
    mut area: Rect,
    presets: &mut Presets,
    store: &mut dyn PresetStore,
    controller: &mut Controller,
    state: &mut EditorState,
) {
    logo(canvas, area.cut_left(LOGO_WIDTH));
    presets.show(canvas, band(area.cut_left(presets::WIDTH), BUTTON_HEIGHT), store, controller, &mut state.preset);
    area.cut_left(PART_GAP);
    compare::show(canvas, band(area.cut_left(compare::WIDTH), BUTTON_HEIGHT), controller, state);
    bypass_switch(canvas, band(area, BUTTON_HEIGHT + 4.0), controller);
}

fn bypass_switch(canvas: &Canvas, mut area: Rect, controller: &mut Controller) {
    let lossless = area.cut_right(140.0);
    area.cut_right(BUTTON_GAP);
    let lossy = area.cut_right(95.0);
    buttons::choice(canvas, [lossy, lossless], &["Lossy", "Lossless bypass"], Setting::Bypass, controller);
}

/// A wave that turns into steps, and the name.
fn logo(canvas: &Canvas, area: Rect) {
    let origin = area.left_center() + vec2(8.0, 0.0);
    let wave = |x: f32| origin + vec2(x, -10.0 * (x / 36.0 * std::f32::consts::TAU).sin());
    let steps = [(18.0, 24.0, 21.0), (24.0, 30.0, 27.0), (30.0, 36.0, 33.0)]
        .map(|(from, to, at)| [from, to].map(|x| pos2(origin.x + x, wave(at).y)));
    canvas.line((0..=18u8).map(|x| wave(x.into())).chain(steps.into_iter().flatten()), 2.2, canvas.accent);
    let name = canvas.strong(origin + vec2(46.0, -1.0), Align2::LEFT_CENTER, "Olaf", 26.0, theme::TEXT);
    canvas.text(
        pos2(name.right() + 10.0, origin.y + 3.0),
        Align2::LEFT_CENTER,
        "hear what a codec does",
        12.5,
        theme::DIM,
    );
}
