//! The host as the wrapper sees it: a proxy that always has the GUI extension.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::mem::offset_of;
use std::ptr::null;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params};
use clap_sys::ext::thread_check::{CLAP_EXT_THREAD_CHECK, clap_host_thread_check};
use clap_sys::host::clap_host;

use super::Instance;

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
        id if id == CLAP_EXT_PARAMS => stand_in(&instance.params, hosts, &PARAMS),
        id if id == CLAP_EXT_THREAD_CHECK => stand_in(&instance.thread_check, hosts, &THREAD_CHECK),
        // Olaf has no use for the others.
        _ => null(),
    }
}

pub fn proxy_for(host: &clap_host) -> clap_host {
    clap_host {
        get_extension: Some(host_extension),
        request_restart: forward!(|own| own.host, request_restart()),
        request_process: forward!(|own| own.host, request_process()),
        request_callback: forward!(|own| own.host, request_callback()),
        ..*host
    }
}
