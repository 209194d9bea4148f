//! The layouts. The wrapper leaves the speakers of the surround ones unnamed.

use std::ffi::c_char;
use std::mem::zeroed;
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::audio_ports::{clap_audio_port_info, clap_plugin_audio_ports};
use clap_sys::ext::audio_ports_config::{clap_audio_ports_config, clap_plugin_audio_ports_config};
use clap_sys::ext::surround::{CLAP_PORT_SURROUND, clap_plugin_surround};
use clap_sys::id::{CLAP_INVALID_ID, clap_id};
use clap_sys::plugin::clap_plugin;

use super::of_plugin;
use crate::layout::Layout;

pub static SURROUND: clap_plugin_surround =
    clap_plugin_surround { is_channel_mask_supported: Some(has_speakers), get_channel_map: Some(channel_map) };

pub fn corrected(wrapped: clap_plugin_audio_ports) -> clap_plugin_audio_ports {
    clap_plugin_audio_ports { get: Some(port), ..wrapped }
}

pub fn corrected_layouts(wrapped: clap_plugin_audio_ports_config) -> clap_plugin_audio_ports_config {
    clap_plugin_audio_ports_config { get: Some(layout), select: Some(select), ..wrapped }
}

/// The wrapper gives only mono and stereo a type.
fn typed(port_type: *const c_char) -> *const c_char {
    if port_type.is_null() { CLAP_PORT_SURROUND.as_ptr() } else { port_type }
}

unsafe fn wrapped_port(plugin: *const clap_plugin, index: u32, is_input: bool) -> Option<clap_audio_port_info> {
    let get = unsafe { of_plugin(plugin) }.ports_extension.wrapped.get?;
    let mut info = unsafe { zeroed() };
    unsafe { get(plugin, index, is_input, &mut info) }.then_some(info)
}

unsafe extern "C" fn port(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    out: *mut clap_audio_port_info,
) -> bool {
    let Some(mut info) = unsafe { wrapped_port(plugin, index, is_input) }.filter(|_| !out.is_null()) else {
        return false;
    };
    info.port_type = typed(info.port_type);
    // Ports of two widths cannot share their buffers.
    if unsafe { wrapped_port(plugin, index, !is_input) }.is_none_or(|other| other.channel_count != info.channel_count) {
        info.in_place_pair = CLAP_INVALID_ID;
    }
    unsafe { out.write(info) };
    true
}

unsafe extern "C" fn layout(plugin: *const clap_plugin, index: u32, out: *mut clap_audio_ports_config) -> bool {
    let wrapped = unsafe { of_plugin(plugin) }.layouts_extension.wrapped;
    let is_given = wrapped.get.is_some_and(|get| unsafe { get(plugin, index, out) });
    if is_given && let Some(layout) = unsafe { out.as_mut() } {
        layout.main_input_port_type = typed(layout.main_input_port_type);
        layout.main_output_port_type = typed(layout.main_output_port_type);
    }
    is_given
}

/// A layout takes an activation.
unsafe extern "C" fn select(plugin: *const clap_plugin, id: clap_id) -> bool {
    let instance = unsafe { of_plugin(plugin) };
    let select = instance.layouts_extension.wrapped.select;
    !instance.is_active.load(Relaxed) && select.is_some_and(|select| unsafe { select(plugin, id) })
}

unsafe extern "C" fn has_speakers(_: *const clap_plugin, mask: u64) -> bool {
    Layout::ALL.iter().any(|layout| u64::from(layout.channel_mask) == mask)
}

unsafe extern "C" fn channel_map(
    plugin: *const clap_plugin,
    is_input: bool,
    index: u32,
    map: *mut u8,
    room: u32,
) -> u32 {
    let Some(info) = unsafe { wrapped_port(plugin, index, is_input) }.filter(|_| !map.is_null()) else { return 0 };
    let Some(layout) = Layout::with_channels(info.channel_count, info.channel_count) else { return 0 };
    let speakers = (0..u32::BITS as u8).filter(|speaker| layout.channel_mask >> speaker & 1 == 1);
    for (channel, speaker) in speakers.take(room as usize).enumerate() {
        unsafe { map.add(channel).write(speaker) };
    }
    info.channel_count.min(room)
}
