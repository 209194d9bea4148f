//! A and B: two sets of settings to switch between.

use egui::Rect;
use olaf_core::Setting;

use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::host::Host;
use crate::layout::{BUTTON_GAP, Cut, columns};
use crate::state::{OtherSide, Sides};

pub const WIDTH: f32 = 110.0;
const COPY_WIDTH: f32 = 48.0;

pub fn show(canvas: &mut Canvas, mut area: Rect, controller: &mut Controller, sides: &mut Sides, host: &dyn Host) {
    let copy_area = area.cut_right(COPY_WIDTH);
    area.cut_right(BUTTON_GAP);
    for (button, (name, is_b)) in columns(area, 2, BUTTON_GAP).zip([("A", false), ("B", true)]) {
        let is_playing = sides.is_on_b == is_b;
        let response = canvas.button(button, name, &format!("Settings {name}"), Some(is_playing));
        if response.on_hover_text("Switches between two sets of settings, to compare them.").clicked() && !is_playing {
            swap(controller, sides, host);
        }
    }
    let copy = canvas.button(copy_area, "Copy", "Copy to the other settings", None);
    if copy.on_hover_text(if sides.is_on_b { "Copies B to A." } else { "Copies A to B." }).clicked() {
        sides.other_side = Some(playing_side(controller, sides, host));
        canvas.report_success(if sides.is_on_b { "Copied B to A." } else { "Copied A to B." }.to_owned());
    }
}

fn playing_side(controller: &Controller, sides: &Sides, host: &dyn Host) -> OtherSide {
    OtherSide { settings: controller.sound(), preset: sides.preset.clone(), frozen_sound: host.frozen_sound() }
}

/// A side that has never been used starts as a copy.
fn swap(controller: &mut Controller, sides: &mut Sides, host: &dyn Host) {
    let playing = playing_side(controller, sides, host);
    let held = playing.frozen_sound.clone();
    let other = sides.other_side.replace(playing.clone()).unwrap_or(playing);
    controller.set_all(&other.settings.with(Setting::Bypass, controller.settings.get(Setting::Bypass)));
    controller.bring_back(other.frozen_sound, held.as_ref());
    sides.preset = other.preset;
    sides.is_on_b = !sides.is_on_b;
}
