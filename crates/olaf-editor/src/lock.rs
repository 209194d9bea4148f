//! The lock that keeps Mix and Output as they are while presets are tried.

use std::f32::consts::PI;

use egui::{Align2, Color32, Pos2, Rect, Vec2, vec2};

use crate::canvas::Canvas;
use crate::theme;

pub const SMALL_WIDTH: f32 = 26.0;
const HELP: &str = "While this is locked, choosing a preset leaves Mix and Output as they are.";

/// Only the padlock.
pub fn small(canvas: &Canvas, area: Rect, is_locked: &mut bool) {
    let ink = toggle(canvas, area, "Lock Mix and Output", is_locked);
    padlock(canvas, area.center(), *is_locked, ink);
}

/// The padlock, with words beside it.
pub fn worded(canvas: &Canvas, area: Rect, is_locked: &mut bool) {
    const TEXT: &str = "Keep Mix and Output";
    let ink = toggle(canvas, area, TEXT, is_locked);
    padlock(canvas, area.left_center() + vec2(16.0, 0.0), *is_locked, ink);
    canvas.text(area.left_center() + vec2(30.0, 0.0), Align2::LEFT_CENTER, TEXT, 13.0, ink);
}

/// Returns the colour to draw on the button with.
fn toggle(canvas: &Canvas, area: Rect, name: &str, is_locked: &mut bool) -> Color32 {
    *is_locked ^= canvas.button(area, "", name, Some(*is_locked)).on_hover_text(HELP).clicked();
    if *is_locked { canvas.accent } else { theme::DIM }
}

/// An open one has its shackle swung to the side.
fn padlock(canvas: &Canvas, centre: Pos2, is_locked: bool, colour: Color32) {
    const RADIUS: f32 = 2.8;
    let body = Rect::from_center_size(centre + vec2(0.0, 2.6), vec2(9.0, 6.4));
    let middle = centre + vec2(if is_locked { 0.0 } else { 2.0 * RADIUS }, -2.6);
    let bow = (0..=8u8).map(|step| middle + RADIUS * Vec2::angled(PI + PI * f32::from(step) / 8.0));
    let foot = |side: f32| [middle + vec2(side * RADIUS, 2.2)];
    canvas.line(foot(-1.0).into_iter().chain(bow).chain(foot(1.0)), 1.3, colour);
    canvas.fill(body, 1.2, colour);
}
