//! The things that happen in a song, each with the law that it tries.

mod changes;
mod passages;
mod placing;
mod projects;
mod transport;

use olaf_core::{Setting, Settings};

use crate::measures::at_least;
use crate::sounds::Kind;
use crate::{Law, Measure, Sound};

/// By how much two levels may differ.
const SAME_LEVEL_DB: f64 = 3.0;
/// By how much the treble may peak above its peak without the event.
const CLICK_DB: f64 = 10.0;
/// Treble under this is no click.
const FAINTEST_CLICK_DB: f64 = -70.0;
/// This far under the input, next to nothing of a sound is left. Levels below that all count as the same.
const GONE_DB: f64 = -20.0;

pub struct Scene {
    pub law: Law,
    pub name: &'static str,
    pub(crate) suits: fn(&Sound) -> bool,
    pub(crate) play: fn(&Settings, &Sound) -> Vec<Measure>,
}

pub const SCENES: &[Scene] = &[
    Scene { law: Law::Level, name: "a mono track", suits: any, play: placing::mono_track },
    Scene { law: Law::Level, name: "hard left", suits: any, play: placing::hard_left },
    Scene { law: Law::Level, name: "other rates", suits: Sound::is_generated, play: placing::other_rates },
    Scene { law: Law::Level, name: "short Latency", suits: any, play: placing::short_latency },
    Scene { law: Law::Level, name: "Mix at a short Latency", suits: is_bass, play: placing::mix_at_a_short_latency },
    Scene {
        law: Law::Level,
        name: "Freeze at a short Latency",
        suits: is_tonal,
        play: projects::frozen_at_a_short_latency,
    },
    Scene { law: Law::Image, name: "panned", suits: any, play: placing::panned },
    Scene { law: Law::NoGaps, name: "few bits", suits: any, play: passages::few_bits },
    Scene { law: Law::NoGaps, name: "a fill from nothing", suits: is_band, play: transport::fill_from_nothing },
    Scene { law: Law::NoClicks, name: "a loop", suits: is_tonal, play: transport::seamless_loop },
    Scene { law: Law::NoClicks, name: "changes of preset", suits: is_chord, play: changes::of_preset },
    Scene { law: Law::NoClicks, name: "changes of a control", suits: is_chord, play: changes::of_each_control },
    Scene { law: Law::NoClicks, name: "back to a frozen sound", suits: is_chord, play: changes::to_a_frozen_sound },
    Scene { law: Law::NoClicks, name: "a held bass", suits: is_bass, play: passages::held_bass },
    Scene { law: Law::NoPumping, name: "a build-up and drop", suits: is_wide, play: passages::build_up_and_drop },
    Scene { law: Law::NoPumping, name: "verse and chorus", suits: is_wide, play: passages::verse_and_chorus },
    Scene { law: Law::NoPumping, name: "a stop and jump", suits: is_wide, play: transport::stop_and_jump },
    Scene { law: Law::InTime, name: "a fill after an odd bar", suits: is_band, play: transport::fill_after_an_odd_bar },
    Scene { law: Law::Stops, name: "a stop inside a fill", suits: is_wide, play: transport::stop_inside_a_fill },
    Scene { law: Law::Stays, name: "an export", suits: is_wide, play: projects::export },
    Scene { law: Law::Stays, name: "reopened frozen", suits: is_chord, play: projects::reopened_frozen },
];

fn any(_: &Sound) -> bool {
    true
}

fn is_bass(sound: &Sound) -> bool {
    sound.kind == Kind::Bass
}

fn is_chord(sound: &Sound) -> bool {
    sound.kind == Kind::Chord
}

fn is_band(sound: &Sound) -> bool {
    sound.kind == Kind::Band
}

fn is_tonal(sound: &Sound) -> bool {
    is_bass(sound) || is_chord(sound)
}

fn is_wide(sound: &Sound) -> bool {
    !is_tonal(sound)
}

fn measure(what: impl Into<String>, figure: f64, most: f64) -> Measure {
    Measure { what: what.into(), figure, most }
}

/// How far two levels of the output are apart, for input at `input_db`.
fn apart_db(first_db: f64, second_db: f64, input_db: f64) -> f64 {
    (at_least(first_db, input_db + GONE_DB) - at_least(second_db, input_db + GONE_DB)).abs()
}

/// For where chance would decide the figure, as when blocks or rates differ and other packets are lost.
fn undamaged(settings: &Settings) -> Settings {
    settings.with(Setting::PacketLoss, 0.0).with(Setting::Corruption, 0.0)
}

/// `settings` with a choice, by the words that a user sees.
fn choosing(settings: &Settings, setting: Setting, text: &str) -> Settings {
    settings.with(setting, setting.parse(text).expect("one of the setting's values"))
}

/// `settings` with each Latency that is shorter than the usual one.
fn short_latencies(settings: &Settings) -> impl Iterator<Item = (String, Settings)> {
    let choices = (0..Setting::Latency.spec().default as u8).map(f32::from);
    choices
        .map(|choice| (format!("Latency {}", Setting::Latency.text(choice)), settings.with(Setting::Latency, choice)))
}
