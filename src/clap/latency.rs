//! The latency. It changes only during an activation, so a new one needs a restart.

use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::plugin::clap_plugin;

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

    /// For an activation.
    pub(super) fn tell_if_latency_changed(&self) {
        let frames = self.shared.params.latency.frames();
        if self.announced_latency_frames.replace(frames) != frames
            && let Some(latency) = unsafe { self.host_extension::<clap_host_latency>(CLAP_EXT_LATENCY) }
            && let Some(changed) = latency.changed
        {
            unsafe { changed(self.host) };
        }
    }
}
