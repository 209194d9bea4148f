//! Buttons that set a switch or a choice.

use egui::{Rect, vec2};
use olaf_core::Setting;
use olaf_core::inspect::Transform;

use super::canvas::Canvas;
use super::controller::Controller;
use super::knob::{explain, modulation_mark};

/// A button for each of a setting's values.
pub fn choice(
    canvas: &Canvas,
    areas: impl IntoIterator<Item = Rect>,
    labels: &[&str],
    setting: Setting,
    controller: &mut Controller,
) {
    for (index, (area, label)) in areas.into_iter().zip(labels).enumerate() {
        let value = index as f32;
        let name = format!("{}: {label}", setting.spec().name);
        let response = canvas.button(area, label, &name, Some(controller.settings.get(setting) == value));
        if explain(response, setting, controller).clicked() {
            controller.set(setting, value);
        }
        if controller.modulation(setting) == Some(value) {
            mark_corner(canvas, area, setting, value);
        }
    }
}

/// Haar, Olaf and Cosine as one choice, though hosts see two parameters.
pub fn transform(canvas: &Canvas, areas: impl IntoIterator<Item = Rect>, controller: &mut Controller) {
    for (area, transform) in areas.into_iter().zip(Transform::ALL) {
        let (setting, value) = match transform {
            Transform::Cosine => (Setting::Cosine, 1.0),
            wavelet => (Setting::Transform, f32::from(wavelet == Transform::Olaf)),
        };
        let name = format!("Transform: {}", transform.name());
        let is_chosen = Transform::of(&controller.settings) == transform;
        if explain(canvas.button(area, transform.name(), &name, Some(is_chosen)), setting, controller).clicked() {
            controller.set_all(&transform.applied_to(controller.settings));
        }
        if controller.modulation(setting) == Some(value) {
            mark_corner(canvas, area, setting, value);
        }
    }
}

pub fn switch(canvas: &Canvas, area: Rect, setting: Setting, controller: &mut Controller) {
    let is_on = controller.settings.is_on(setting);
    let response = canvas.button(area, &setting.text(is_on.into()), setting.spec().name, Some(is_on));
    if explain(response, setting, controller).clicked() {
        controller.set(setting, (!is_on).into());
    }
    if let Some(modulated) = controller.modulation(setting) {
        mark_corner(canvas, area, setting, modulated);
    }
}

fn mark_corner(canvas: &Canvas, button: Rect, setting: Setting, modulated: f32) {
    modulation_mark(canvas, button.right_top() + vec2(-6.0, 6.0), 2.7, setting, modulated);
}
