//! Buttons that set a switch or a choice.

use egui::{Rect, vec2};
use olaf_core::Setting;
use olaf_core::inspect::{Codec, Standard, Transform};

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

/// What a codec is like, in a sentence.
fn description(codec: Codec) -> &'static str {
    match codec {
        Codec::Own(Transform::Haar) => "A wavelet that rebuilds missing detail as stair-steps.",
        Codec::Own(Transform::Olaf) => "A wavelet that rebuilds missing detail as smooth slopes.",
        Codec::Own(Transform::Cosine) => "The transform of MP3, which leaves holes where a wavelet adds noise.",
        Codec::Standard(Standard::G711) => "The landline telephone: 8 bits a sample, at 8 kHz.",
        Codec::Standard(Standard::Gsm) => "The early mobile phone: a model of speech, at 13.2 kbit/s.",
        Codec::Standard(Standard::Adpcm) => "Old samplers and games: 4 bits a sample. Bitrate sets the sample rate.",
        Codec::Standard(Standard::Opus) => "Voice chat and video sites. It follows Bitrate, and narrows as that falls.",
    }
}

/// The seven codecs as one choice, though hosts see three parameters.
pub fn codec(canvas: &Canvas, areas: impl IntoIterator<Item = Rect>, controller: &mut Controller) {
    for (area, codec) in areas.into_iter().zip(Codec::ALL) {
        let name = format!("Codec: {}", codec.name());
        let is_chosen = Codec::of(&controller.settings) == codec;
        if canvas.button(area, codec.name(), &name, Some(is_chosen)).on_hover_text(description(codec)).clicked() {
            controller.set_all(&codec.applied_to(controller.settings));
        }
        let setting = match codec {
            Codec::Own(Transform::Cosine) => Setting::Cosine,
            Codec::Own(_) => Setting::Transform,
            Codec::Standard(_) => Setting::Codec,
        };
        let value = codec.applied_to(controller.settings).get(setting);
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
