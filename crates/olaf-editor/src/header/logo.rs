//! The logo, and its menu: the version, a short help, and sizes for the window.

use std::f32::consts::TAU;

use egui::{Align2, CursorIcon, Popup, PopupCloseBehavior, Pos2, Rect, Role, Sense, Vec2, pos2, vec2};

use crate::canvas::{self, Canvas};
use crate::layout::{BUTTON_GAP, Cut, DESIGN_SIZE, GAP, columns};
use crate::theme;

const HELP_SIZE: Vec2 = vec2(600.0, 348.0);
const RULE_HEIGHT: f32 = 26.0;
const LINE_HEIGHT: f32 = 32.0;
const TOPIC_WIDTH: f32 = 86.0;
const HELP: [(&str, &str); 8] = [
    ("Start", "Play your track, and turn the large knob right until you hear the codec."),
    ("Sounds", "Choose a codec below, or click the preset's name to see all presets."),
    ("Meter", "It counts the bytes of the real packets that make the sound."),
    ("Bypass", "Lossless bypass gives the track back bit for bit, and checks that."),
    ("Knobs", "Drag or scroll. Shift is finer, and a double-click resets."),
    ("Values", "Click a value to type one. A dimmed control has no effect for now."),
    ("Compare", "A and B hold two settings. The Test tab lets you compare them blind."),
    ("More", "Rest the pointer on any control to read what it does."),
];
/// As shares of the usual size.
const SIZES: [(f32, &str); 5] = [(0.85, "85 %"), (1.0, "Default"), (1.25, "125 %"), (1.5, "150 %"), (2.0, "200 %")];

/// Returns the size that the user has chosen for the window, in logical pixels.
pub fn show(canvas: &mut Canvas, area: Rect, has_window: bool) -> Option<Vec2> {
    let button = area.shrink2(vec2(0.0, 7.0)).with_max_x(area.right() - GAP);
    let response = canvas.interact(button, "Logo", Sense::click()).on_hover_cursor(CursorIcon::PointingHand);
    canvas::name(&response, Role::Button, "Olaf menu");
    if response.hovered() {
        canvas.fill(button, 6.0, theme::PANEL);
        canvas.hint = Some(match has_window {
            true => "Click for a short help, the version, and sizes for the window.",
            false => "Click for a short help, and the version.",
        });
    }
    canvas.focus_ring(&response, button);
    let origin = area.left_center() + vec2(8.0, 0.0);
    wave(canvas, origin);
    let name = canvas.strong(origin + vec2(46.0, -1.0), Align2::LEFT_CENTER, "Olaf", 26.0, theme::TEXT);
    canvas.chevron(pos2(name.right() + 11.0, origin.y + 2.0), Vec2::Y, theme::DIM);

    let popup = Popup::from_toggle_button_response(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let size = HELP_SIZE + vec2(0.0, if has_window { RULE_HEIGHT + LINE_HEIGHT } else { 0.0 });
    let menu_area = Rect::from_min_size(area.left_bottom(), size);
    canvas.popup(popup, menu_area, |canvas| {
        let mut rest = menu_area.shrink2(vec2(18.0, 14.0));
        help(canvas, &mut rest);
        has_window.then(|| window_sizes(canvas, rest))?
    })?
}

/// A wave that turns into steps.
fn wave(canvas: &Canvas, origin: Pos2) {
    let wave = |x: f32| origin + vec2(x, -10.0 * (x / 36.0 * TAU).sin());
    let steps = [(18.0, 24.0, 21.0), (24.0, 30.0, 27.0), (30.0, 36.0, 33.0)]
        .map(|(from, to, at)| [from, to].map(|x| pos2(origin.x + x, wave(at).y)));
    canvas.line((0..=18u8).map(|x| wave(x.into())).chain(steps.into_iter().flatten()), 2.2, canvas.accent);
}

fn help(canvas: &mut Canvas, area: &mut Rect) {
    let title = area.cut_top(36.0);
    let version = format!("Olaf {}", env!("CARGO_PKG_VERSION"));
    let version = canvas.label(title.left_center(), Align2::LEFT_CENTER, &version, 21.0, theme::TEXT);
    let motto = version.right_center() + vec2(12.0, 2.0);
    canvas.text(motto, Align2::LEFT_CENTER, "Hear what a codec does.", 14.0, theme::DIM);
    rule(canvas, area);
    for (name, sentence) in HELP {
        let line = topic(canvas, area.cut_top(LINE_HEIGHT), name);
        let size = canvas.size_to_fit(sentence, 14.0, line.width());
        canvas.label(line.left_center(), Align2::LEFT_CENTER, sentence, size, theme::TEXT);
    }
}

fn window_sizes(canvas: &Canvas, mut area: Rect) -> Option<Vec2> {
    rule(canvas, &mut area);
    let sizes = topic(canvas, area.cut_bottom(LINE_HEIGHT), "Window");
    size_buttons(canvas, sizes)
}

fn rule(canvas: &Canvas, area: &mut Rect) {
    let strip = area.cut_top(RULE_HEIGHT);
    canvas.line([strip.left_center(), strip.right_center()], 1.0, theme::RAISED);
}

/// Names a line, and returns the rest of it.
fn topic(canvas: &Canvas, mut line: Rect, name: &str) -> Rect {
    canvas.strong(line.cut_left(TOPIC_WIDTH).left_center(), Align2::LEFT_CENTER, name, 14.0, canvas.accent);
    line
}

fn size_buttons(canvas: &Canvas, area: Rect) -> Option<Vec2> {
    let mut chosen = None;
    for (place, (share, text)) in columns(area, SIZES.len(), BUTTON_GAP).zip(SIZES) {
        let size = (DESIGN_SIZE * share).round();
        let is_current = (canvas.logical_size - size).abs().max_elem() <= 1.0;
        let response = canvas.button(place, text, &format!("Window size: {text}"), Some(is_current));
        if response.on_hover_text(format!("{} × {}", size.x, size.y)).clicked() {
            chosen = Some(size);
            canvas.ui.close();
        }
    }
    chosen
}
