//! Whether the host renders offline.

use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::render::{CLAP_RENDER_OFFLINE, clap_plugin_render, clap_plugin_render_mode};
use clap_sys::plugin::clap_plugin;

use super::of_plugin;

pub static EXTENSION: clap_plugin_render =
    clap_plugin_render { has_hard_realtime_requirement: Some(needs_real_time), set: Some(set_mode) };

unsafe extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_mode(plugin: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    unsafe { of_plugin(plugin) }.shared.is_offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
    true
}
