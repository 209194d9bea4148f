//! Saving the state, and loading whatever a host hands back.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{Params, PluginState};
use olaf_core::inspect::Form;
use olaf_core::{Preset, Setting};

use crate::locked;
use crate::params::OlafParams;

/// The saved value of a setting, in its range; the default if there is none.
fn saved_value(state: &PluginState, setting: Setting) -> f32 {
    let value = match state.params.get(setting.spec().id) {
        Some(ParamValue::F32(value)) => Some(*value),
        Some(ParamValue::I32(value)) => Some(*value as f32),
        Some(ParamValue::Bool(value)) => Some((*value).into()),
        Some(ParamValue::String(text)) => setting.typed_value(text),
        None => None,
    };
    let value = value.filter(|value| !value.is_nan()).unwrap_or(setting.spec().default);
    let (min, max) = setting.range();
    match setting.form() {
        Form::Switch | Form::Steps => setting.nearest(value),
        // Not rounded: a host expects to read back exactly what it set.
        Form::Continuous { .. } => value.clamp(min, max),
    }
}

/// Each setting's id, with the value that `value_of` gives, in the type of its parameter.
fn typed_values(value_of: impl Fn(Setting) -> f32) -> BTreeMap<String, ParamValue> {
    let entry = |&setting: &Setting| {
        let value = match setting.form() {
            Form::Switch => ParamValue::Bool(value_of(setting) != 0.0),
            Form::Steps => ParamValue::I32(value_of(setting) as i32),
            Form::Continuous { .. } => ParamValue::F32(value_of(setting)),
        };
        (setting.spec().id.to_owned(), value)
    };
    Setting::ALL.iter().map(entry).collect()
}

/// Leaves exactly one value for each parameter, of its type and in its range. nice-plug checks neither.
pub fn clean(state: &mut PluginState) {
    state.params = typed_values(|setting| saved_value(state, setting));
}

pub fn save(params: &OlafParams) -> PluginState {
    PluginState {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        params: typed_values(|setting| params.value(setting)),
        fields: params.serialize_fields(),
    }
}

pub fn load(state: PluginState, params: &OlafParams) {
    for &setting in Setting::ALL {
        params.store_value(setting, saved_value(&state, setting));
    }
    params.deserialize_fields(&state.fields);
}

/// For a preset that is chosen in the host's own browser. It sets the whole sound, and nothing else: Bypass is the
/// host's own switch, Latency the track's, and the editor's lock holds here too. The caller tells the host of the new values.
pub fn load_preset(preset: Preset, params: &OlafParams) {
    let mut editor_state = locked(&params.editor_state);
    for &setting in Setting::ALL {
        if setting != Setting::Bypass && !setting.is_setup() && !editor_state.locks(setting) {
            params.store_value(setting, preset.settings.get(setting));
        }
    }
    editor_state.sides.preset = Some(preset);
}
