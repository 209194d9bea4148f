//! The parameters' own values, and the ways in which they change without audio.

use std::sync::atomic::Ordering::Acquire;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::params::{CLAP_PARAM_IS_ENUM, clap_param_info, clap_plugin_params};
use clap_sys::ext::state::clap_plugin_state;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::clap_istream;
use olaf_core::{Kind, Setting};

use super::of_plugin;
use crate::params::setting_with_host_id;

pub fn corrected(wrapped: clap_plugin_params) -> clap_plugin_params {
    clap_plugin_params { get_info: Some(info), get_value: Some(unmodulated_value), flush: Some(flush), ..wrapped }
}

pub fn corrected_state(wrapped: clap_plugin_state) -> clap_plugin_state {
    clap_plugin_state { load: Some(load), ..wrapped }
}

/// The wrapper would abort at the first index past the end.
unsafe extern "C" fn info(plugin: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    let Some(setting) = Setting::ALL.get(index as usize) else { return false };
    let wrapped = unsafe { of_plugin(plugin) }.params_extension.wrapped;
    let is_given = wrapped.get_info.is_some_and(|get_info| unsafe { get_info(plugin, index, info) });
    if is_given && matches!(setting.spec().kind, Kind::Choice(_)) {
        unsafe { (*info).flags |= CLAP_PARAM_IS_ENUM };
    }
    is_given
}

/// A stepped parameter's value is the number of its step, and any other's is its share of the range.
unsafe extern "C" fn unmodulated_value(plugin: *const clap_plugin, id: u32, value: *mut f64) -> bool {
    let params = &unsafe { of_plugin(plugin) }.shared.params;
    let Some(setting) = setting_with_host_id(id).filter(|_| !value.is_null()) else { return false };
    let share = f64::from(params.share(setting));
    unsafe { value.write(params.steps(setting).map_or(share, |steps| (share * steps as f64).round())) };
    true
}

pub unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    let instance = unsafe { of_plugin(plugin) };
    if let Some(flush) = instance.params_extension.wrapped.flush {
        unsafe { flush(plugin, input, output) };
    }
    instance.ask_for_new_latency();
    // An active plugin is flushed on the audio thread.
    if instance.is_active.load(Acquire) {
        instance.tell_if_tail_changed(instance.shared.tail_frames());
    }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    let instance = unsafe { of_plugin(plugin) };
    let is_loaded = instance.state_extension.wrapped.load.is_some_and(|load| unsafe { load(plugin, stream) });
    instance.ask_for_new_latency();
    instance.wake_if_tail_changed();
    is_loaded
}
