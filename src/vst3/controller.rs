//! The parameters, as a host lists, shows and sets them. A share is a value's place in its range, from 0 to 1.

use std::ffi::CStr;

use olaf_core::{Kind, Setting};

use super::com::ComRef;
use super::sdk::Vst::{
    IComponentHandler, IEditControllerHostEditingTrait, IEditControllerTrait, ParameterInfo,
    ParameterInfo_::ParameterFlags_, String128, TChar,
};
use super::sdk::{FIDString, IBStream, IPlugView, kInvalidArgument, kResultFalse, kResultOk, tresult};
use super::units::unit_id;
use super::{Instance, give, text, view};
use crate::editor::Window;
use crate::params::{host_id, setting_with_host_id};

impl Instance {
    fn parameter_info(&self, setting: Setting) -> ParameterInfo {
        let spec = setting.spec();
        let bypass_flag = if setting == Setting::Bypass { ParameterFlags_::kIsBypass } else { 0 };
        let automation_flag = if setting.changes_latency() { 0 } else { ParameterFlags_::kCanAutomate };
        let list_flag = if matches!(spec.kind, Kind::Choice(_)) { ParameterFlags_::kIsList } else { 0 };
        ParameterInfo {
            id: host_id(setting),
            title: text::to_host(spec.name),
            shortTitle: text::to_host(spec.name),
            // The text of a value has its unit.
            units: text::to_host(""),
            stepCount: self.params.steps(setting).unwrap_or(0) as i32,
            defaultNormalizedValue: setting.travel_of(spec.default).into(),
            unitId: unit_id(spec.group),
            flags: automation_flag | bypass_flag | list_flag,
        }
    }
}

impl IEditControllerTrait for Instance {
    // The component's state is all the state there is, and this object has already been given it.

    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> i32 {
        Setting::ALL.len() as i32
    }

    unsafe fn getParameterInfo(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        let parameter = Setting::ALL.get(index as usize).map(|&setting| self.parameter_info(setting));
        // SAFETY: the host's pointer.
        unsafe { give(info, parameter) }
    }

    unsafe fn getParamStringByValue(&self, id: u32, share: f64, string: *mut String128) -> tresult {
        let shown = setting_with_host_id(id).map(|setting| setting.text(setting.value_at(share as f32)));
        // SAFETY: the host's pointer.
        unsafe { give(string, shown.as_deref().map(text::to_host)) }
    }

    unsafe fn getParamValueByString(&self, id: u32, string: *mut TChar, share: *mut f64) -> tresult {
        // SAFETY: the host's string.
        let typed = unsafe { text::from_host(string) };
        let Some((setting, typed)) = setting_with_host_id(id).zip(typed) else { return kInvalidArgument };
        let Some(value) = setting.typed_value(&typed) else { return kResultFalse };
        // SAFETY: the host's pointer.
        unsafe { give(share, Some(setting.travel_of(value).into())) }
    }

    unsafe fn normalizedParamToPlain(&self, id: u32, share: f64) -> f64 {
        setting_with_host_id(id).map_or(share, |setting| setting.exact_value_at(share as f32).into())
    }

    unsafe fn plainParamToNormalized(&self, id: u32, value: f64) -> f64 {
        setting_with_host_id(id).map_or(value, |setting| setting.travel_of(value as f32).into())
    }

    unsafe fn getParamNormalized(&self, id: u32) -> f64 {
        setting_with_host_id(id).map_or(0.0, |setting| self.params.share(setting).into())
    }

    unsafe fn setParamNormalized(&self, id: u32, share: f64) -> tresult {
        let Some(setting) = setting_with_host_id(id).filter(|_| share.is_finite()) else { return kInvalidArgument };
        self.params.store_share(setting, share as f32);
        if setting.changes_latency() {
            self.edits.tell_if_latency_changed();
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's pointer.
        let handler = unsafe { ComRef::from_raw(handler) };
        self.edits.set_handler(handler.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the host's string.
        let is_for_editor = name.is_null() || unsafe { CStr::from_ptr(name) } == c"editor";
        if !is_for_editor || !Window::can_open() {
            return std::ptr::null_mut();
        }
        view::create(self.window.clone(), self.edits.clone(), self.shared.is_like_ardour())
    }
}

/// Without this, a host's own panel leaves out the parameters that are not automated.
impl IEditControllerHostEditingTrait for Instance {
    unsafe fn beginEditFromHost(&self, _: u32) -> tresult {
        kResultOk
    }

    unsafe fn endEditFromHost(&self, _: u32) -> tresult {
        kResultOk
    }
}
