//! Only on Linux is drawing in software usual. Elsewhere the window keeps to the framework's ordinary path.

use egui::Context;
use nice_plug_egui::Frame;

pub fn install(_: &Context, _: &Frame) -> bool {
    false
}

pub fn check_picture(_: &Context, _: &Frame) {}
