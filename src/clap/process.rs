//! Activation, and buffers.

use std::sync::atomic::Ordering::{Relaxed, Release};

use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::of_plugin;

pub unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, fewest_frames: u32, most_frames: u32) -> bool {
    let instance = unsafe { of_plugin(plugin) };
    let is_active =
        instance.wrapped.activate.is_some_and(|activate| unsafe { activate(plugin, rate, fewest_frames, most_frames) });
    if is_active {
        instance.start_tail();
        instance.tell_if_latency_changed();
    }
    instance.is_active.store(is_active, Release);
    is_active
}

pub unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    let instance = unsafe { of_plugin(plugin) };
    instance.is_active.store(false, Release);
    if let Some(deactivate) = instance.wrapped.deactivate {
        unsafe { deactivate(plugin) };
    }
}

pub unsafe extern "C" fn process(plugin: *const clap_plugin, buffer: *const clap_process) -> clap_process_status {
    let instance = unsafe { of_plugin(plugin) };
    let status = instance.wrapped.process.map_or(CLAP_PROCESS_ERROR, |process| unsafe { process(plugin, buffer) });
    instance.ask_for_new_latency();
    // Without frames, the wrapper only takes the events.
    let has_played = unsafe { buffer.as_ref() }.is_some_and(|buffer| buffer.frames_count > 0);
    let shared = &instance.shared;
    instance.tell_if_tail_changed(if has_played {
        shared.played_tail_frames.load(Relaxed)
    } else {
        shared.tail_frames()
    });
    status
}
