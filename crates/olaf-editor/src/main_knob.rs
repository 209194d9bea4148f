//! The large knob: Threshold, or Bitrate when that is in charge, and what it is doing to the audio.

use egui::{Align2, Rect, Vec2, vec2};
use olaf_core::Setting;
use olaf_core::inspect::Standard;

use super::advice::Advice;
use super::canvas::Canvas;
use super::controller::Controller;
use super::layout::{Cut, GAP, band, columns, rows};
use super::taper::Taper;
use super::{buttons, entry, knob, theme};

const MARGIN: f32 = 4.0;
const SWITCH_HEIGHT: f32 = 28.0;
const ENDS_HEIGHT: f32 = 34.0;
const NOTE_HEIGHT: f32 = 102.0;
const RADIUS: f32 = 86.0;
/// The room around the knob for its marks.
const MARKS_WIDTH: f32 = 20.0;

/// How the knob looks for one of its two settings.
struct Face {
    setting: Setting,
    marks: &'static [f32],
    value_size: f32,
}

const THRESHOLD: Face =
    Face { setting: Setting::Threshold, marks: &[f32::MIN, -50.0, -40.0, -30.0, -20.0, -10.0, 12.0], value_size: 25.0 };
const BITRATE: Face =
    Face { setting: Setting::Bitrate, marks: &[1024.0, 256.0, 128.0, 64.0, 32.0, 16.0, 8.0, 2.0], value_size: 19.0 };

pub fn show(canvas: &mut Canvas, area: Rect, controller: &mut Controller, advice: &Advice) {
    canvas.panel(area);
    let mut rest = area.shrink(GAP);
    note(canvas, rest.cut_bottom(NOTE_HEIGHT), advice);
    show_dial(canvas, rest, controller);
}

/// For a surface that is too low to have the note under the knob.
pub fn show_apart(canvas: &mut Canvas, knob_area: Rect, note_area: Rect, controller: &mut Controller, advice: &Advice) {
    canvas.panel(note_area);
    note(canvas, band(note_area.shrink(GAP), NOTE_HEIGHT), advice);
    canvas.panel(knob_area);
    show_dial(canvas, knob_area.shrink(GAP), controller);
}

fn show_dial(canvas: &mut Canvas, area: Rect, controller: &mut Controller) {
    let is_standard = Standard::of(&controller.settings).is_some();
    let face = if is_standard || controller.is_bitrate_in_charge() { BITRATE } else { THRESHOLD };
    canvas.dimmed(controller.matters(face.setting), |canvas| dial(canvas, area.shrink(MARGIN), &face, controller));
}

fn dial(canvas: &mut Canvas, mut area: Rect, face: &Face, controller: &mut Controller) {
    let switch = area.cut_top(SWITCH_HEIGHT);
    if controller.sound().uses(Setting::Control) {
        buttons::choice(canvas, columns(switch, 2, MARGIN), &["Threshold", "Bitrate"], Setting::Control, controller);
    } else {
        canvas.text(switch.center(), Align2::CENTER_CENTER, face.setting.spec().name, 15.0, theme::TEXT);
    }

    // The knob's arc is open at the bottom, where the words for its ends go.
    let centre = area.center();
    let radius = RADIUS.min(area.height() / 2.0 - MARKS_WIDTH);
    if Standard::of(&controller.settings).is_some_and(|standard| !standard.follows_bitrate()) {
        canvas.circle(centre, radius - MARKS_WIDTH / 2.0, theme::RAISED);
        canvas.label(centre, Align2::CENTER_CENTER, "Fixed", THRESHOLD.value_size, theme::TEXT);
        return;
    }
    let mark = |&value: &f32| {
        let text = face.setting.text(value);
        let number = text.split(' ').next().unwrap_or_default().trim_end_matches(".0");
        (Taper::of(face.setting).place_of(face.setting.nearest(value)), number.to_owned())
    };
    knob::ticks(canvas, centre, radius, face.marks.iter().map(mark));
    knob::show(canvas, centre, radius, face.setting, controller);
    entry::show(canvas, Rect::from_center_size(centre, vec2(108.0, 32.0)), face.value_size, face.setting, controller);
    // The first click on the value has opened its field, which takes the second.
    if canvas.is_double_clicked(canvas.on_screen(Rect::from_center_size(centre, Vec2::splat(2.0 * radius)))) {
        entry::cancel(canvas, face.setting);
        controller.set(face.setting, face.setting.spec().default);
    }

    let ends = area.with_min_y(centre.y + radius).cut_top(ENDS_HEIGHT);
    canvas.text(ends.left_center(), Align2::LEFT_CENTER, "larger, cleaner", 12.5, theme::DIM);
    canvas.text(ends.right_center(), Align2::RIGHT_CENTER, "smaller, rougher", 12.5, theme::DIM);
}

fn note(canvas: &Canvas, area: Rect, advice: &Advice) {
    canvas.fill(area, 6.0, theme::WELL);
    if advice.is_urgent {
        canvas.outline(area, 6.0, canvas.accent);
    }
    let mut figures = area.shrink(8.0);
    let lines_area = figures.cut_top(0.45 * figures.height());
    let colours = [if advice.is_urgent { canvas.accent } else { theme::TEXT }, theme::DIM];
    for ((line, text), colour) in rows(lines_area, 2, 0.0).zip(&advice.lines).zip(colours) {
        let size = canvas.size_to_fit(text, 13.5, line.width());
        canvas.label(line.center(), Align2::CENTER_CENTER, text, size, colour);
    }
    for (mut cell, (name, figure)) in columns(figures, 2, 0.0).zip(&advice.figures) {
        canvas.text(cell.cut_bottom(14.0).center(), Align2::CENTER_CENTER, name, 12.0, theme::DIM);
        canvas.label(cell.center(), Align2::CENTER_CENTER, figure.as_deref().unwrap_or("–"), 18.0, canvas.accent);
    }
}
