//! What choosing a preset does to the parameters, in the editor and in a host's own browser.

use olaf_core::{Preset, Setting, Settings};

use crate::{OlafParams, locked};

/// A preset leaves Latency alone, and Bypass unless it names it. It leaves the seed alone unless it has its own, so that
/// two tracks keep their own dropouts.
pub fn settings_of(preset: &Preset, now: &Settings) -> Settings {
    let mut settings = preset.settings.with(Setting::Latency, now.get(Setting::Latency));
    if !preset.sets_bypass() {
        settings.set(Setting::Bypass, now.get(Setting::Bypass));
    }
    if preset.settings.get(Setting::Seed) == 0.0 {
        settings.set(Setting::Seed, now.get(Setting::Seed));
    }
    settings
}

/// For a preset that the host has chosen. Bypass is the host's own switch, so here no preset moves it. The caller tells
/// the host of the new values.
pub fn load(preset: Preset, params: &OlafParams) {
    let settings = settings_of(&preset, &params.settings());
    for &setting in Setting::ALL {
        if setting != Setting::Bypass && !setting.is_setup() {
            params.store_value(setting, settings.get(setting));
        }
    }
    locked(&params.editor_state).preset = Some(preset);
}
