//! The latency. It changes only during an activation, so a new one needs a restart.

use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::{Instance, of_plugin};

pub static EXTENSION: clap_plugin_latency = clap_plugin_latency { get: Some(frames) };

unsafe extern "C" fn frames(plugin: *const clap_plugin) -> u32 {
    unsafe { of_plugin(plugin) }.shared.params.latency.frames()
}

impl Instance {
    /// CLAP allows this request from any thread.
    pub(super) fn ask_for_new_latency(&self) {
        let params = &self.shared.params;
        if params.latency.is_active()
            && params.take_restart_request()
            && let Some(request_restart) = unsafe { (*self.host).request_restart }
        {
            unsafe { request_restart(self.host) };
        }
    }
}

pub unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, fewest_frames: u32, most_frames: u32) -> bool {
    let instance = unsafe { of_plugin(plugin) };
    let is_active =
        instance.wrapped.activate.is_some_and(|activate| unsafe { activate(plugin, rate, fewest_frames, most_frames) });
    let frames = instance.shared.params.latency.frames();
    if is_active
        && instance.announced_latency_frames.replace(frames) != frames
        && let Some(latency) = unsafe { instance.host_extension::<clap_host_latency>(CLAP_EXT_LATENCY) }
        && let Some(changed) = latency.changed
    {
        unsafe { changed(instance.host) };
    }
    is_active
}

pub unsafe extern "C" fn process(plugin: *const clap_plugin, buffer: *const clap_process) -> clap_process_status {
    let instance = unsafe { of_plugin(plugin) };
    let status = instance.wrapped.process.map_or(CLAP_PROCESS_ERROR, |process| unsafe { process(plugin, buffer) });
    instance.ask_for_new_latency();
    status
}
