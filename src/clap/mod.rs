//! Olaf as a CLAP: nice-plug's wrapper, with these corrections between it and the host.
//!
//! - The wrapper takes the host's GUI extension for granted. Here it always finds one.
//! - It tells a host a parameter's value with the modulation added, which makes the host's own knob jump.
//! - Its tail is 0 until audio has run, and it tells no host of a new one.
//! - It answers a new latency in an activation by asking for another.
//! - It does not tell the plugin its host's name, nor of a change to Latency while no audio runs.
//! - It tells the plugin of an offline render only after a restart, which it asks for.
//! - It does not name the speakers of a surround layout, and takes a new layout while it is active.
//! - It aborts at a buffer before the activation and at a parameter's index that is one too high. It writes past the end
//!   of a buffer for an event that is stamped there, and overwrites an input that is another channel's output.
//! - It offers no presets to the host's browser.
//! - The editor's requests reach the main thread only through `request_callback`, which Qtractor 0.9 ignores. Here a
//!   timer serves too.
//!
//! This module can go, for `nice_export_clap!(Olaf)`, once nice-plug has mended those.
//!
//! Every function here is called by the host or by the wrapper, with a pointer to the `plugin` or the `proxy` of an
//! [`Instance`] that is alive. That is the argument for each `unsafe`.

#![allow(clippy::undocumented_unsafe_blocks, reason = "the module's comment is the argument for each")]

mod discovery;
mod editor;
mod entry;
mod events;
mod host;
mod latency;
mod params;
mod ports;
mod presets;
mod process;
mod render;
mod tail;

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::mem::{offset_of, zeroed};
use std::ptr::null;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32};

use clap_sys::ext::audio_ports::{CLAP_EXT_AUDIO_PORTS, clap_plugin_audio_ports};
use clap_sys::ext::audio_ports_config::{CLAP_EXT_AUDIO_PORTS_CONFIG, clap_plugin_audio_ports_config};
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui, clap_plugin_gui};
use clap_sys::ext::latency::CLAP_EXT_LATENCY;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params, clap_plugin_params};
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT};
use clap_sys::ext::render::CLAP_EXT_RENDER;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::surround::{CLAP_EXT_SURROUND, CLAP_EXT_SURROUND_COMPAT};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::thread_check::clap_host_thread_check;
use clap_sys::ext::timer_support::CLAP_EXT_TIMER_SUPPORT;
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;

use crate::editor::Window;
use crate::{Olaf, Shared};

/// One of the wrapper's tables of functions, and the corrected one that the host gets.
struct Extension<T> {
    wrapped: T,
    corrected: T,
}

impl<T: Copy> Extension<T> {
    /// `id` must be that of a `T`. If the wrapper lacks it, both tables are empty.
    unsafe fn new(plugin: &clap_plugin, id: &CStr, correct: fn(T) -> T) -> Self {
        let table = plugin.get_extension.map_or(null(), |get| unsafe { get(plugin, id.as_ptr()) });
        match unsafe { table.cast::<T>().as_ref() } {
            Some(&wrapped) => Self { wrapped, corrected: correct(wrapped) },
            None => unsafe { zeroed() },
        }
    }

    fn for_host(&self) -> *const c_void {
        (&raw const self.corrected).cast()
    }
}

/// What stands between one wrapper and its host.
struct Instance {
    /// What the host sees. The wrapper's functions work on it too, as they only read its `plugin_data`.
    plugin: clap_plugin,
    wrapped: clap_plugin,
    params_extension: Extension<clap_plugin_params>,
    state_extension: Extension<clap_plugin_state>,
    ports_extension: Extension<clap_plugin_audio_ports>,
    layouts_extension: Extension<clap_plugin_audio_ports_config>,
    gui_extension: Extension<clap_plugin_gui>,
    /// While the editor is open. For the main thread.
    timer: Cell<Option<u32>>,
    /// At the last activation. For the main thread.
    announced_latency_frames: Cell<u32>,
    announced_tail_frames: AtomicU32,
    /// The host's extension. It is set only while no audio runs.
    tail: Cell<Option<clap_host_tail>>,
    /// From the end of an activation to the start of the deactivation.
    is_active: AtomicBool,
    /// What the wrapper sees.
    proxy: clap_host,
    host: *const clap_host,
    /// Found while the wrapper initializes, and only read after that. Null where the host has none.
    gui: Cell<*const clap_host_gui>,
    params: Cell<*const clap_host_params>,
    thread_check: Cell<*const clap_host_thread_check>,
    shared: Arc<Shared>,
}

impl Instance {
    /// `id` must be that of a `T`.
    unsafe fn host_extension<T>(&self, id: &CStr) -> Option<&T> {
        let get_extension = unsafe { (*self.host).get_extension }?;
        unsafe { get_extension(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }
}

unsafe fn of_plugin<'a>(plugin: *const clap_plugin) -> &'a Instance {
    unsafe { &*plugin.byte_sub(offset_of!(Instance, plugin)).cast() }
}

unsafe extern "C" fn plugin_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    let instance = unsafe { of_plugin(plugin) };
    match (!id.is_null()).then(|| unsafe { CStr::from_ptr(id) }) {
        Some(id) if id == CLAP_EXT_TAIL => (&raw const tail::EXTENSION).cast(),
        Some(id) if id == CLAP_EXT_LATENCY => (&raw const latency::EXTENSION).cast(),
        Some(id) if id == CLAP_EXT_RENDER => (&raw const render::EXTENSION).cast(),
        Some(id) if id == CLAP_EXT_TIMER_SUPPORT => (&raw const editor::TIMER).cast(),
        Some(id) if id == CLAP_EXT_GUI && !Window::can_open() => null(),
        Some(id) if id == CLAP_EXT_GUI => instance.gui_extension.for_host(),
        Some(id) if id == CLAP_EXT_PARAMS => instance.params_extension.for_host(),
        Some(id) if id == CLAP_EXT_STATE => instance.state_extension.for_host(),
        Some(id) if id == CLAP_EXT_AUDIO_PORTS => instance.ports_extension.for_host(),
        Some(id) if id == CLAP_EXT_AUDIO_PORTS_CONFIG => instance.layouts_extension.for_host(),
        Some(id) if id == CLAP_EXT_SURROUND || id == CLAP_EXT_SURROUND_COMPAT => (&raw const ports::SURROUND).cast(),
        Some(id) if id == CLAP_EXT_PRESET_LOAD || id == CLAP_EXT_PRESET_LOAD_COMPAT => {
            (&raw const presets::EXTENSION).cast()
        }
        _ => instance.wrapped.get_extension.map_or(null(), |get| unsafe { get(plugin, id) }),
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    let instance = unsafe { of_plugin(plugin) };
    instance.stop_timer();
    if let Some(destroy) = instance.wrapped.destroy {
        unsafe { destroy(plugin) };
    }
    drop(unsafe { Box::from_raw(plugin.byte_sub(offset_of!(Instance, plugin)).cast::<Instance>().cast_mut()) });
}

unsafe fn create(host: *const clap_host) -> *const clap_plugin {
    let shared = Arc::<Shared>::default();
    if let Some(name) = unsafe { (*host).name.as_ref() } {
        shared.meet_host(&unsafe { CStr::from_ptr(name) }.to_string_lossy());
    }
    let proxy = host::proxy_for(unsafe { &*host });
    // The wrapper needs the proxy's address, so what comes from the wrapper is filled in afterwards.
    let instance = Box::into_raw(Box::new(Instance {
        plugin: unsafe { zeroed() },
        wrapped: unsafe { zeroed() },
        params_extension: unsafe { zeroed() },
        ports_extension: unsafe { zeroed() },
        layouts_extension: unsafe { zeroed() },
        gui_extension: unsafe { zeroed() },
        state_extension: unsafe { zeroed() },
        timer: Cell::new(None),
        announced_latency_frames: Cell::new(0),
        announced_tail_frames: AtomicU32::new(0),
        tail: Cell::new(None),
        is_active: AtomicBool::new(false),
        proxy,
        host,
        gui: Cell::new(null()),
        params: Cell::new(null()),
        thread_check: Cell::new(null()),
        shared: shared.clone(),
    }));
    unsafe {
        let wrapper = Olaf::made_with(shared, || Wrapper::<Olaf>::new(&raw const (*instance).proxy));
        // The wrapper's `destroy` takes this reference back.
        let wrapped = *(*Arc::into_raw(wrapper)).clap_plugin.as_ptr();
        (*instance).gui_extension = Extension::new(&wrapped, CLAP_EXT_GUI, editor::corrected);
        (*instance).params_extension = Extension::new(&wrapped, CLAP_EXT_PARAMS, params::corrected);
        (*instance).state_extension = Extension::new(&wrapped, CLAP_EXT_STATE, params::corrected_state);
        (*instance).ports_extension = Extension::new(&wrapped, CLAP_EXT_AUDIO_PORTS, ports::corrected);
        (*instance).layouts_extension = Extension::new(&wrapped, CLAP_EXT_AUDIO_PORTS_CONFIG, ports::corrected_layouts);
        (*instance).wrapped = wrapped;
        (*instance).plugin = clap_plugin {
            get_extension: Some(plugin_extension),
            destroy: Some(destroy),
            process: Some(process::process),
            activate: Some(process::activate),
            deactivate: Some(process::deactivate),
            ..wrapped
        };
        &raw const (*instance).plugin
    }
}
