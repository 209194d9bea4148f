//! The editor on a phone: the large knob, the meter's figures and the bypass. The page around it has the presets.

use egui::{Rect, Vec2, vec2};

use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::layout::{BUTTON_GAP, Cut, GAP, METER_HEIGHT, columns};
use crate::monitor::Monitor;
use crate::{advice, buttons, main_knob, meter};

const UPRIGHT_SIZE: Vec2 = vec2(300.0, 584.0);
const SIDEWAYS_SIZE: Vec2 = vec2(560.0, 310.0);
/// Enough for a finger.
const SWITCH_HEIGHT: f32 = 44.0;
const METER_AND_SWITCH_HEIGHT: f32 = METER_HEIGHT + GAP + SWITCH_HEIGHT;

fn is_upright(size: Vec2) -> bool {
    size.y > size.x
}

/// The least size in the design's units, for a surface of this shape.
pub fn design_size(surface_size: Vec2) -> Vec2 {
    if is_upright(surface_size) { UPRIGHT_SIZE } else { SIDEWAYS_SIZE }
}

pub fn show(canvas: &mut Canvas, size: Vec2, monitor: &mut Monitor, controller: &mut Controller) {
    let mut rest = Rect::from_min_size(Default::default(), size);
    let advice = advice::advice(controller, monitor.shown(), false).without_other_controls();
    if is_upright(size) {
        let meter_area = rest.cut_bottom(METER_AND_SWITCH_HEIGHT);
        rest.cut_bottom(GAP);
        main_knob::show(canvas, rest, controller, &advice);
        meter_and_switch(canvas, meter_area, monitor, controller);
    } else {
        let knob_area = rest.cut_left((size.x - GAP) / 2.0);
        rest.cut_left(GAP);
        let meter_area = rest.cut_top(METER_AND_SWITCH_HEIGHT);
        rest.cut_top(GAP);
        main_knob::show_apart(canvas, knob_area, rest, controller, &advice);
        meter_and_switch(canvas, meter_area, monitor, controller);
    }
}

fn meter_and_switch(canvas: &mut Canvas, mut area: Rect, monitor: &mut Monitor, controller: &mut Controller) {
    meter::show_figures(canvas, area.cut_top(METER_HEIGHT), monitor, controller);
    buttons::bypass(canvas, columns(area.cut_bottom(SWITCH_HEIGHT), 2, BUTTON_GAP), controller);
}
