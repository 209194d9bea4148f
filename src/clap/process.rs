//! Activation, and buffers.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::events::Events;
use super::{Instance, of_plugin, params};
use crate::channels::{self, Channels};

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
    let Some(buffer) = (unsafe { buffer.as_ref() }) else { return CLAP_PROCESS_ERROR };
    let inputs = unsafe { main_port(buffer.audio_inputs, buffer.audio_inputs_count) };
    let outputs = unsafe { main_port(buffer.audio_outputs, buffer.audio_outputs_count) };
    let channels = unsafe { Channels::new(inputs, outputs, buffer.frames_count as usize) };
    if !instance.is_active.load(Acquire) {
        channels.write_silence();
        return CLAP_PROCESS_CONTINUE;
    }

    // The wrapper would play on to a late event, past the end of the host's memory.
    let [events, late_events] = unsafe { Events::split(buffer.in_events, buffer.frames_count) };
    let mut status = CLAP_PROCESS_CONTINUE;
    if buffer.frames_count > 0 {
        status = unsafe { instance.play(&clap_process { in_events: &events.as_list(), ..*buffer }, channels) };
    }
    if status == CLAP_PROCESS_ERROR {
        channels.write_silence();
    }
    if buffer.frames_count == 0 || !late_events.is_empty() {
        unsafe { params::flush(plugin, &late_events.as_list(), buffer.out_events) };
    }
    status
}

impl Instance {
    unsafe fn play(&self, buffer: &clap_process, channels: Channels) -> clap_process_status {
        let Some(process) = self.wrapped.process else { return CLAP_PROCESS_ERROR };
        let status = if channels.are_crossed() {
            channels.copy_inputs();
            // The outputs now hold the inputs.
            unsafe { process(&self.plugin, &clap_process { audio_inputs: buffer.audio_outputs, ..*buffer }) }
        } else {
            unsafe { process(&self.plugin, buffer) }
        };
        self.ask_for_new_latency();
        self.tell_if_tail_changed(self.shared.played_tail_frames.load(Relaxed));
        status
    }
}

/// The channels of the first of `count` ports.
unsafe fn main_port<'a>(ports: *const clap_audio_buffer, count: u32) -> &'a [*mut f32] {
    let port = if count == 0 { None } else { unsafe { ports.as_ref() } };
    port.map_or(&[], |port| unsafe { channels::list(port.data32, port.channel_count as usize) })
}
