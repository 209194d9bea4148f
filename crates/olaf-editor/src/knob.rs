//! Knobs.

use std::f32::consts::PI;

use egui::{Align2, CursorIcon, Event, EventFilter, Key, Pos2, Rect, Response, Role, Sense, Vec2, WidgetInfo, vec2};
use olaf_core::Setting;

use super::canvas::{self, Canvas};
use super::controller::Controller;
use super::taper::Taper;
use super::theme;

/// The units of dragging that turn a knob from end to end.
const DRAG_RANGE: f32 = 240.0;
const NOTCH: f32 = 0.01;
const FINE: f32 = 0.1;
const HINT: &str =
    "Drag or scroll. Shift is finer. Double-click resets. Click the value to type one, or to step it with the arrows.";

/// The direction of a knob's pointer.
fn direction(travel: f32) -> Vec2 {
    Vec2::angled(PI * (0.75 + 1.5 * travel))
}

fn fineness(canvas: &Canvas) -> f32 {
    if canvas.ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
}

/// The share of a knob's turn for one notch of the wheel, or one press of an arrow key.
pub fn notch(canvas: &Canvas) -> f32 {
    NOTCH * fineness(canvas)
}

/// Lets `response` change `setting` as every knob does.
fn turn(canvas: &mut Canvas, response: &Response, setting: Setting, controller: &mut Controller) {
    if response.double_clicked() {
        controller.set(setting, setting.spec().default);
    } else if response.dragged() {
        controller.drag(
            Taper::of(setting),
            fineness(canvas) * (response.drag_delta().x - response.drag_delta().y) / (DRAG_RANGE * canvas.scale),
        );
    }
    if response.has_focus() {
        let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
        canvas.ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    }
    let is_hovered = response.hovered();
    let has_focus = response.has_focus();
    let notches = |event: &Event| match event {
        Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } if is_hovered => (delta.x + delta.y) / 20.0,
        Event::MouseWheel { delta, .. } if is_hovered => delta.x + delta.y,
        Event::Key { key: Key::ArrowUp | Key::ArrowRight, pressed: true, .. } if has_focus => 1.0,
        Event::Key { key: Key::ArrowDown | Key::ArrowLeft, pressed: true, .. } if has_focus => -1.0,
        _ => 0.0,
    };
    let notches: f32 = canvas.ui.input(|input| input.events.iter().map(notches).sum());
    if notches != 0.0 {
        controller.nudge(setting, notches * notch(canvas));
    }
    if is_hovered {
        canvas.hint = Some(HINT);
    }
    response.widget_info(|| WidgetInfo::slider(true, controller.settings.get(setting).into(), setting.spec().name));
}

/// Adds a setting's tooltip, which also says when it has no effect.
pub fn explain(response: Response, setting: Setting, controller: &Controller) -> Response {
    explain_with(response, setting.spec().help, setting, controller)
}

/// The same, with other words than the setting's own.
pub fn explain_with(response: Response, help: &str, setting: Setting, controller: &Controller) -> Response {
    let mut lines = vec![help.to_owned()];
    lines.extend(controller.idleness(setting).map(|idleness| idleness.reason().to_owned()));
    let cap = controller.block_size_cap().filter(|_| setting == Setting::BlockSize);
    lines.extend(cap.map(|cap| format!("Latency caps it at {cap}.")));
    response.on_hover_text(lines.join("\n"))
}

pub fn show(canvas: &mut Canvas, centre: Pos2, radius: f32, setting: Setting, controller: &mut Controller) {
    let area = Rect::from_center_size(centre, Vec2::splat(2.0 * radius + 4.0));
    let response = canvas.interact(area, setting, Sense::click_and_drag()).on_hover_cursor(CursorIcon::ResizeVertical);
    turn(canvas, &response, setting, controller);
    let response = explain(response, setting, controller);

    let taper = Taper::of(setting);
    let travel = taper.place_of(controller.settings.get(setting));
    let rest = if matches!(setting, Setting::Tilt | Setting::Output) { taper.place_of(0.0) } else { 0.0 };
    let width = (radius * 0.085).max(3.0);
    let along = |travel: f32| centre + direction(travel) * (radius - width / 2.0);
    for (from, to, colour) in [(0.0, 1.0, theme::HOVERED), (rest, travel, canvas.accent)] {
        let steps = ((to - from).abs() * 64.0).ceil();
        if steps > 0.0 {
            canvas.line(
                (0..=steps as u8).map(|step| along(from + (to - from) * f32::from(step) / steps)),
                width,
                colour,
            );
        }
        [from, to].into_iter().for_each(|end| canvas.circle(along(end), width / 2.0, colour));
    }
    if let Some(modulated) = controller.modulation(setting) {
        let place = along(taper.place_of(modulated));
        modulation_mark(canvas, place, 0.9 * width, setting, modulated);
    }
    let body = radius - 2.0 * width;
    canvas.circle(centre + vec2(0.0, width * 0.4), body + 0.5, theme::BACKGROUND);
    canvas.circle(centre, body, theme::HOVERED);
    canvas.circle(
        centre + vec2(0.0, 0.6),
        body - 0.8,
        if response.hovered() || response.dragged() { theme::HOVERED } else { theme::RAISED },
    );
    let inner = if radius > 40.0 { 0.8 } else { 0.3 };
    canvas.line([inner, 0.96].map(|share| centre + direction(travel) * body * share), width * 0.6, theme::TEXT);
    canvas.focus_ring(&response, area);
}

/// A dot that shows where the host's modulation has taken a setting.
pub fn modulation_mark(canvas: &Canvas, place: Pos2, radius: f32, setting: Setting, value: f32) {
    canvas.circle(place, radius + 1.2, theme::BACKGROUND);
    canvas.circle(place, radius, theme::MODULATION);
    let area = Rect::from_center_size(place, Vec2::splat(2.0 * radius));
    let name = format!("{} is modulated to {}", setting.spec().name, setting.text(value));
    canvas::name(&canvas.interact(area, (setting, "modulation"), Sense::hover()), Role::Label, &name);
}

/// The marks around a large knob.
pub fn ticks(canvas: &Canvas, centre: Pos2, radius: f32, marks: impl Iterator<Item = (f32, String)>) {
    for (travel, text) in marks {
        canvas.line([3.0, 7.0].map(|beyond| centre + direction(travel) * (radius + beyond)), 1.0, theme::DIM);
        canvas.text(
            centre + direction(travel) * vec2(radius + 21.0, radius + 17.0),
            Align2::CENTER_CENTER,
            &text,
            11.5,
            theme::DIM,
        );
    }
}
