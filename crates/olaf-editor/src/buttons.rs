//! Buttons that set a switch or a choice.

use egui::{Align2, Rect, vec2};
use olaf_core::Setting;
use olaf_core::inspect::{Codec, Standard, Transform};

use super::canvas::Canvas;
use super::controller::Controller;
use super::knob::{explain, explain_with, modulation_mark};
use super::theme;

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

/// The switch between the two codecs.
pub fn bypass(canvas: &Canvas, areas: impl IntoIterator<Item = Rect>, controller: &mut Controller) {
    choice(canvas, areas, &["Lossy", "Lossless bypass"], Setting::Bypass, controller);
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

/// What a codec sounds like, in a few words.
fn sound(codec: Codec) -> &'static str {
    match codec {
        Codec::Own(Transform::Haar) => "harsh, stepped grit",
        Codec::Own(Transform::Olaf) => "soft, noisy grit",
        Codec::Own(Transform::Cosine) => "watery, like an MP3",
        Codec::Standard(Standard::G711) => "a landline call",
        Codec::Standard(Standard::Gsm) => "an early mobile",
        Codec::Standard(Standard::Adpcm) => "an old sampler",
        Codec::Standard(Standard::Opus) => "a voice chat",
    }
}

/// What is written on a codec's button.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Words {
    Name,
    NameAndSound,
}

/// The seven codecs as one choice, though hosts see three parameters.
pub fn codec(canvas: &Canvas, areas: impl IntoIterator<Item = Rect>, words: Words, controller: &mut Controller) {
    for (area, codec) in areas.into_iter().zip(Codec::ALL) {
        let name = format!("Codec: {}", codec.name());
        let is_chosen = Codec::of(&controller.settings) == codec;
        let response =
            canvas.button(area, if words == Words::Name { codec.name() } else { "" }, &name, Some(is_chosen));
        if words == Words::NameAndSound {
            name_and_sound(canvas, area, codec, is_chosen);
        }
        if explain_with(response, description(codec), Setting::Codec, controller).clicked() {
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

fn name_and_sound(canvas: &Canvas, button: Rect, codec: Codec, is_chosen: bool) {
    let [name_ink, sound_ink] = if is_chosen { [theme::BACKGROUND; 2] } else { [theme::TEXT, theme::DIM] };
    canvas.strong(button.center() - vec2(0.0, 9.0), Align2::CENTER_CENTER, codec.name(), 16.0, name_ink);
    let place = button.center() + vec2(0.0, 10.0);
    let size = canvas.size_to_fit(sound(codec), 12.5, button.width() - 8.0);
    // Light type on the accent needs its weight.
    let write = if is_chosen { Canvas::strong } else { Canvas::text };
    write(canvas, place, Align2::CENTER_CENTER, sound(codec), size, sound_ink);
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
