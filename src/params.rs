//! The host's parameters, made from the core's table of settings.

use std::sync::{Arc, Mutex};

use nice_plug::params::InternalParamMut;
use nice_plug::prelude::*;
use olaf_core::inspect::Form;
use olaf_core::{Setting, Settings};
use olaf_editor::{EditorState, Fields};

use crate::frozen::FrozenSlot;
use crate::latency::{Grant, Latency};
use crate::locked;
use crate::passes::PassSlot;
use crate::window_size::WindowSize;

const FROZEN_FIELD: &str = "frozen";

enum Parameter {
    Switch(BoolParam),
    Steps(IntParam),
    Continuous(FloatParam),
}

macro_rules! with_param {
    ($parameter:expr, $param:ident => $body:expr) => {
        match $parameter {
            Parameter::Switch($param) => $body,
            Parameter::Steps($param) => $body,
            Parameter::Continuous($param) => $body,
        }
    };
}

/// The number that hosts know a parameter by, and store automation under: nice-plug's hash of its id.
pub(crate) fn host_id(setting: Setting) -> u32 {
    let hash = setting.spec().id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    // VST3 keeps the top bit for the host's own parameters.
    hash & (u32::MAX >> 1)
}

pub(crate) fn setting_with_host_id(id: u32) -> Option<Setting> {
    Setting::ALL.iter().copied().find(|&setting| host_id(setting) == id)
}

impl Parameter {
    fn new(setting: Setting) -> Self {
        let spec = setting.spec();
        let (min, max) = setting.range();
        let parse = move |text: &str| setting.typed_value(text);
        match setting.form() {
            Form::Switch => {
                let param = BoolParam::new(spec.name, spec.default != 0.0)
                    .with_value_to_string(Arc::new(move |on| setting.text(on.into())))
                    .with_string_to_value(Arc::new(move |text| parse(text).map(|value| value != 0.0)));
                Self::Switch(if setting == Setting::Bypass { param.make_bypass() } else { param })
            }
            Form::Steps => {
                let range = IntRange::Linear { min: min as i32, max: max as i32 };
                let param = IntParam::new(spec.name, spec.default as i32, range)
                    .with_value_to_string(Arc::new(move |value| setting.text(value as f32)))
                    .with_string_to_value(Arc::new(move |text| parse(text).map(|value| value as i32)));
                Self::Steps(if setting.changes_latency() { param.non_automatable() } else { param })
            }
            Form::Continuous { skew } => {
                let range = match skew {
                    Some(factor) => FloatRange::Skewed { min, max, factor },
                    None => FloatRange::Linear { min, max },
                };
                let param = FloatParam::new(spec.name, spec.default, range)
                    .with_value_to_string(Arc::new(move |value| setting.text(value)));
                Self::Continuous(param.with_string_to_value(Arc::new(parse)))
            }
        }
    }
}

pub struct OlafParams {
    /// In the order of `Setting::ALL`.
    parameters: Box<[Parameter]>,
    pub(crate) window_size: WindowSize,
    /// The audio thread never takes this lock.
    pub(crate) editor_state: Mutex<EditorState>,
    pub(crate) frozen: FrozenSlot,
    pub(crate) latency: Latency,
    pub(crate) passes: PassSlot,
}

impl Default for OlafParams {
    fn default() -> Self {
        Self {
            parameters: Setting::ALL.iter().map(|&setting| Parameter::new(setting)).collect(),
            window_size: WindowSize::default(),
            editor_state: Mutex::default(),
            frozen: FrozenSlot::default(),
            latency: Latency::default(),
            passes: PassSlot::default(),
        }
    }
}

impl OlafParams {
    fn parameter(&self, setting: Setting) -> &Parameter {
        &self.parameters[setting as usize]
    }

    /// The parameter's own value, before rounding to the setting's steps.
    pub(crate) fn value(&self, setting: Setting) -> f32 {
        match self.parameter(setting) {
            Parameter::Switch(param) => param.unmodulated_plain_value().into(),
            Parameter::Steps(param) => param.unmodulated_plain_value() as f32,
            Parameter::Continuous(param) => param.unmodulated_plain_value(),
        }
    }

    /// The value that the audio follows: the parameter's own, with a CLAP host's modulation.
    pub(crate) fn modulated_value(&self, setting: Setting) -> f32 {
        match self.parameter(setting) {
            Parameter::Switch(param) => param.value().into(),
            Parameter::Steps(param) => param.value() as f32,
            Parameter::Continuous(param) => param.value(),
        }
    }

    pub(crate) fn read_modulated(&self, settings: &mut Settings) {
        for &setting in Setting::ALL {
            settings.set(setting, self.modulated_value(setting));
        }
    }

    /// The parameters' own values: what knobs show, and what presets and A/B keep.
    pub fn settings(&self) -> Settings {
        Setting::ALL.iter().fold(Settings::default(), |settings, &setting| settings.with(setting, self.value(setting)))
    }

    /// The sound that Freeze holds, as the state has it.
    pub(crate) fn frozen_text(&self) -> Option<String> {
        if self.value(Setting::Freeze) == 0.0 { None } else { self.frozen.text() }
    }

    /// The Latency and the Generations that the parameters ask for.
    pub(crate) fn wanted_latency(&self) -> Grant {
        Grant::of(|setting| self.value(setting))
    }

    /// Puts those in force. This is for a host that has asked for it. It allocates for more generations, unless they
    /// have been prepared.
    pub(crate) fn grant_latency(&self) {
        let wanted = self.wanted_latency();
        self.passes.prepare(wanted.generations.into());
        self.latency.grant(wanted);
    }

    /// Whether the host is now to be asked for a restart, since the latency has changed.
    pub(crate) fn take_restart_request(&self) -> bool {
        self.latency.take_request(self.wanted_latency())
    }

    /// Where the parameter stands in its range, from 0 to 1.
    pub(crate) fn share(&self, setting: Setting) -> f32 {
        with_param!(self.parameter(setting), param => param.unmodulated_normalized_value())
    }

    /// The steps from one end of the range to the other, unless it is continuous.
    pub(crate) fn steps(&self, setting: Setting) -> Option<usize> {
        with_param!(self.parameter(setting), param => param.step_count())
    }

    pub(crate) fn setting_of(&self, pointer: ParamPtr) -> Option<Setting> {
        Setting::ALL.iter().copied().find(|&setting| self.pointer(setting) == pointer)
    }

    fn pointer(&self, setting: Setting) -> ParamPtr {
        with_param!(self.parameter(setting), param => param.as_ptr())
    }

    /// Changes a parameter without telling the host.
    pub(crate) fn store_share(&self, setting: Setting, share: f32) {
        // SAFETY: the parameter is a part of `self`, and its value is atomic.
        unsafe { self.pointer(setting)._internal_set_normalized_value(share.clamp(0.0, 1.0)) };
    }

    /// As [`Self::store_share`]. A share would not give every value back exactly.
    pub(crate) fn store_value(&self, setting: Setting, value: f32) {
        // SAFETY: the values are atomic.
        unsafe {
            match self.parameter(setting) {
                Parameter::Switch(param) => param._internal_set_plain_value(value != 0.0),
                Parameter::Steps(param) => param._internal_set_plain_value(value as i32),
                Parameter::Continuous(param) => param._internal_set_plain_value(value),
            }
        };
    }

    pub(crate) fn begin(&self, setting: Setting, setter: &ParamSetter) {
        with_param!(self.parameter(setting), param => setter.begin_set_parameter(param));
    }

    pub(crate) fn set(&self, setting: Setting, value: f32, setter: &ParamSetter) {
        let share = setting.travel_of(value);
        with_param!(self.parameter(setting), param => setter.set_parameter_normalized(param, share));
    }

    pub(crate) fn end(&self, setting: Setting, setter: &ParamSetter) {
        with_param!(self.parameter(setting), param => setter.end_set_parameter(param));
    }

    pub(crate) fn add_to_page(&self, setting: Setting, page: &mut impl RemoteControlsPage) {
        with_param!(self.parameter(setting), param => page.add_param(param));
    }
}

// SAFETY: the pointers lead into a boxed slice that is never changed, so they are valid for as long as `self` is.
unsafe impl Params for OlafParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |&setting: &Setting| {
            (setting.spec().id.to_owned(), self.pointer(setting), setting.spec().group.name().to_owned())
        };
        Setting::ALL.iter().map(entry).collect()
    }

    fn serialize_fields(&self) -> Fields {
        let mut fields = Fields::new();
        self.window_size.write_fields(&mut fields);
        locked(&self.editor_state).write_fields(&mut fields);
        if let Some(text) = self.frozen_text() {
            fields.insert(FROZEN_FIELD.to_owned(), text);
        }
        fields
    }

    fn deserialize_fields(&self, fields: &Fields) {
        self.window_size.read_fields(fields);
        *locked(&self.editor_state) = EditorState::from_fields(fields);
        self.frozen.load(fields.get(FROZEN_FIELD).map(String::as_str));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Releases 1 and 2 gave hosts nice-plug's travel, and the CLAP still does.
    #[test]
    fn the_cores_travel_is_the_one_that_hosts_have_stored_to_the_bit() {
        const POINTS: u32 = 100_000;
        for &setting in Setting::ALL {
            let parameter = Parameter::new(setting);
            for travel in (0..=POINTS).map(|point| point as f32 / POINTS as f32).chain([-1.0, 2.0]) {
                let value = setting.value_at(travel);
                let theirs = match &parameter {
                    Parameter::Switch(param) => {
                        (param.preview_plain(travel).into(), param.preview_normalized(value != 0.0))
                    }
                    Parameter::Steps(param) => {
                        (param.preview_plain(travel) as f32, param.preview_normalized(value as i32))
                    }
                    Parameter::Continuous(param) => (param.preview_plain(travel), param.preview_normalized(value)),
                };
                assert_eq!((setting.exact_value_at(travel), setting.travel_of(value)), theirs, "{setting:?}");
            }
        }
    }
}
