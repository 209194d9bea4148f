//! Olaf as a CLAP: nice-plug's wrapper, with five corrections between it and the host.
//!
//! - The wrapper takes the host's GUI extension for granted. Here it always finds one.
//! - It tells a host a parameter's value with the modulation added, which makes the host's own knob jump.
//! - Its tail is 0 until audio has run.
//! - It does not tell the plugin its host's name.
//! - The editor's requests reach the main thread only through `request_callback`, which Qtractor 0.9 ignores. Here a
//!   timer serves too.
//!
//! This module can go, for `nice_export_clap!(Olaf)`, once nice-plug has mended those.
//!
//! Every function here is called by the host or by the wrapper, with a pointer to the `plugin` or the `proxy` of an
//! [`Instance`] that is alive. That is the argument for each `unsafe`.

#![allow(clippy::undocumented_unsafe_blocks, reason = "the module's comment is the argument for each")]

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::mem::offset_of;
use std::ptr::null;
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui, clap_plugin_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params, clap_plugin_params};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::thread_check::{CLAP_EXT_THREAD_CHECK, clap_host_thread_check};
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_host_timer_support, clap_plugin_timer_support};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use crate::params::setting_with_host_id;
use crate::{Olaf, Shared};

const TIMER_MILLIS: u32 = 30;

/// What stands between one wrapper and its host.
struct Instance {
    /// What the host sees. The wrapper's functions work on it too, as they only read its `plugin_data`.
    plugin: clap_plugin,
    wrapped: clap_plugin,
    params_extension: clap_plugin_params,
    gui_extension: clap_plugin_gui,
    wrapped_gui: clap_plugin_gui,
    /// While the editor is open. For the main thread.
    timer: Cell<Option<u32>>,
    /// What the wrapper sees.
    proxy: clap_host,
    host: *const clap_host,
    /// Found while the wrapper initializes, and only read after that. Null where the host has none.
    gui: Cell<*const clap_host_gui>,
    latency: Cell<*const clap_host_latency>,
    params: Cell<*const clap_host_params>,
    thread_check: Cell<*const clap_host_thread_check>,
    shared: Arc<Shared>,
}

unsafe fn of_plugin<'a>(plugin: *const clap_plugin) -> &'a Instance {
    unsafe { &*plugin.byte_sub(offset_of!(Instance, plugin)).cast() }
}

unsafe fn of_proxy<'a>(proxy: *const clap_host) -> &'a Instance {
    unsafe { &*proxy.byte_sub(offset_of!(Instance, proxy)).cast() }
}

/// A function for the proxy that calls the same one of the host's, if the host has it.
macro_rules! forward {
    ($table:expr, $function:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?) => {{
        unsafe extern "C" fn forwarded(proxy: *const clap_host, $($argument: $type),*) $(-> $result)? {
            let instance = unsafe { of_proxy(proxy) };
            let table: fn(&Instance) -> *const _ = $table;
            match unsafe { table(instance).as_ref() }.and_then(|table| table.$function) {
                Some(function) => unsafe { function(instance.host, $($argument),*) },
                None => Default::default(),
            }
        }
        Some(forwarded)
    }};
}

static GUI: clap_host_gui = clap_host_gui {
    resize_hints_changed: forward!(|own| own.gui.get(), resize_hints_changed()),
    request_resize: forward!(|own| own.gui.get(), request_resize(width: u32, height: u32) -> bool),
    request_show: forward!(|own| own.gui.get(), request_show() -> bool),
    request_hide: forward!(|own| own.gui.get(), request_hide() -> bool),
    closed: forward!(|own| own.gui.get(), closed(was_destroyed: bool)),
};
static LATENCY: clap_host_latency = clap_host_latency { changed: forward!(|own| own.latency.get(), changed()) };
static PARAMS: clap_host_params = clap_host_params {
    rescan: forward!(|own| own.params.get(), rescan(flags: u32)),
    clear: forward!(|own| own.params.get(), clear(id: u32, flags: u32)),
    request_flush: forward!(|own| own.params.get(), request_flush()),
};
static THREAD_CHECK: clap_host_thread_check = clap_host_thread_check {
    is_main_thread: forward!(|own| own.thread_check.get(), is_main_thread() -> bool),
    is_audio_thread: forward!(|own| own.thread_check.get(), is_audio_thread() -> bool),
};

/// Keeps the host's extension in `slot`, and returns the one that forwards to it.
fn stand_in<T>(slot: &Cell<*const T>, hosts: *const c_void, ours: &'static T) -> *const c_void {
    slot.set(hosts.cast());
    std::ptr::from_ref(ours).cast()
}

unsafe extern "C" fn host_extension(proxy: *const clap_host, id: *const c_char) -> *const c_void {
    let instance = unsafe { of_proxy(proxy) };
    let hosts = unsafe { (*instance.host).get_extension.map_or(null(), |get| get(instance.host, id)) };
    match unsafe { CStr::from_ptr(id) } {
        id if id == CLAP_EXT_GUI => stand_in(&instance.gui, hosts, &GUI),
        _ if hosts.is_null() => null(),
        id if id == CLAP_EXT_LATENCY => stand_in(&instance.latency, hosts, &LATENCY),
        id if id == CLAP_EXT_PARAMS => stand_in(&instance.params, hosts, &PARAMS),
        id if id == CLAP_EXT_THREAD_CHECK => stand_in(&instance.thread_check, hosts, &THREAD_CHECK),
        // Olaf has no use for the others.
        _ => null(),
    }
}

unsafe extern "C" fn plugin_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
    static TIMER: clap_plugin_timer_support = clap_plugin_timer_support { on_timer: Some(on_timer) };
    let instance = unsafe { of_plugin(plugin) };
    match (!id.is_null()).then(|| unsafe { CStr::from_ptr(id) }) {
        Some(id) if id == CLAP_EXT_TAIL => (&raw const TAIL).cast(),
        Some(id) if id == CLAP_EXT_TIMER_SUPPORT => (&raw const TIMER).cast(),
        Some(id) if id == CLAP_EXT_GUI => (&raw const instance.gui_extension).cast(),
        Some(id) if id == CLAP_EXT_PARAMS => (&raw const instance.params_extension).cast(),
        _ => instance.wrapped.get_extension.map_or(null(), |get| unsafe { get(plugin, id) }),
    }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    unsafe { of_plugin(plugin) }.shared.tail_frames()
}

/// A stepped parameter's value is the number of its step, and any other's is its share of the range.
unsafe extern "C" fn unmodulated_value(plugin: *const clap_plugin, id: u32, value: *mut f64) -> bool {
    let params = &unsafe { of_plugin(plugin) }.shared.params;
    let Some(setting) = setting_with_host_id(id).filter(|_| !value.is_null()) else { return false };
    let share = f64::from(params.share(setting));
    unsafe { value.write(params.steps(setting).map_or(share, |steps| (share * steps as f64).round())) };
    true
}

impl Instance {
    fn host_timers(&self) -> Option<&clap_host_timer_support> {
        let get_extension = unsafe { (*self.host).get_extension }?;
        unsafe { get_extension(self.host, CLAP_EXT_TIMER_SUPPORT.as_ptr()).cast::<clap_host_timer_support>().as_ref() }
    }

    fn start_timer(&self) {
        let mut id = 0;
        let register = self.host_timers().and_then(|timers| timers.register_timer);
        let is_started = register.is_some_and(|register| unsafe { register(self.host, TIMER_MILLIS, &mut id) });
        self.timer.set(is_started.then_some(id));
    }

    fn stop_timer(&self) {
        let Some(id) = self.timer.take() else { return };
        if let Some(unregister) = self.host_timers().and_then(|timers| timers.unregister_timer) {
            unsafe { unregister(self.host, id) };
        }
    }
}

unsafe extern "C" fn create_editor(plugin: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    let instance = unsafe { of_plugin(plugin) };
    let is_created = instance.wrapped_gui.create.is_some_and(|create| unsafe { create(plugin, api, is_floating) });
    if is_created {
        instance.start_timer();
    }
    is_created
}

unsafe extern "C" fn destroy_editor(plugin: *const clap_plugin) {
    let instance = unsafe { of_plugin(plugin) };
    instance.stop_timer();
    if let Some(destroy) = instance.wrapped_gui.destroy {
        unsafe { destroy(plugin) };
    }
}

unsafe extern "C" fn on_timer(plugin: *const clap_plugin, _: u32) {
    if let Some(on_main_thread) = unsafe { of_plugin(plugin) }.wrapped.on_main_thread {
        unsafe { on_main_thread(plugin) };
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
    let proxy = clap_host {
        get_extension: Some(host_extension),
        request_restart: forward!(|own| own.host, request_restart()),
        request_process: forward!(|own| own.host, request_process()),
        request_callback: forward!(|own| own.host, request_callback()),
        ..unsafe { *host }
    };
    // The wrapper needs the proxy's address, so what comes from the wrapper is filled in afterwards.
    let instance = Box::into_raw(Box::new(Instance {
        plugin: unsafe { std::mem::zeroed() },
        wrapped: unsafe { std::mem::zeroed() },
        params_extension: unsafe { std::mem::zeroed() },
        gui_extension: unsafe { std::mem::zeroed() },
        wrapped_gui: unsafe { std::mem::zeroed() },
        timer: Cell::new(None),
        proxy,
        host,
        gui: Cell::new(null()),
        latency: Cell::new(null()),
        params: Cell::new(null()),
        thread_check: Cell::new(null()),
        shared: shared.clone(),
    }));
    unsafe {
        let wrapper = Olaf::made_with(shared, || Wrapper::<Olaf>::new(&raw const (*instance).proxy));
        // The wrapper's `destroy` takes this reference back.
        let wrapped = *(*Arc::into_raw(wrapper)).clap_plugin.as_ptr();
        let extension = |id: &CStr| wrapped.get_extension.map_or(null(), |get| get(&wrapped, id.as_ptr()));
        if let Some(&gui) = extension(CLAP_EXT_GUI).cast::<clap_plugin_gui>().as_ref() {
            (*instance).wrapped_gui = gui;
            (*instance).gui_extension =
                clap_plugin_gui { create: Some(create_editor), destroy: Some(destroy_editor), ..gui };
        }
        if let Some(&params) = extension(CLAP_EXT_PARAMS).cast::<clap_plugin_params>().as_ref() {
            (*instance).params_extension = clap_plugin_params { get_value: Some(unmodulated_value), ..params };
        }
        (*instance).wrapped = wrapped;
        (*instance).plugin = clap_plugin { get_extension: Some(plugin_extension), destroy: Some(destroy), ..wrapped };
        &raw const (*instance).plugin
    }
}

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Olaf>);

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create_plugin(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    let is_olaf = !id.is_null() && unsafe { CStr::from_ptr(id) } == DESCRIPTOR.clap_id();
    if is_olaf && !host.is_null() { unsafe { create(host) } } else { null() }
}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    static FACTORY: clap_plugin_factory = clap_plugin_factory {
        get_plugin_count: Some(plugin_count),
        get_plugin_descriptor: Some(descriptor),
        create_plugin: Some(create_plugin),
    };
    let is_wanted = !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID;
    if is_wanted { (&raw const FACTORY).cast() } else { null() }
}

extern "C" fn enter(_: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Olaf>();
    true
}

extern "C" fn exit() {}

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry =
    clap_plugin_entry { clap_version: CLAP_VERSION, init: Some(enter), deinit: Some(exit), get_factory: Some(factory) };
