//! How a host finds the plugin in the library.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::LazyLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::factory::preset_discovery::{CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::PluginDescriptor;

use super::{create, discovery};
use crate::Olaf;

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
    const PRESET_FACTORY_IDS: [&CStr; 2] = [CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT];
    match (!id.is_null()).then(|| unsafe { CStr::from_ptr(id) }) {
        Some(id) if id == CLAP_PLUGIN_FACTORY_ID => (&raw const FACTORY).cast(),
        Some(id) if PRESET_FACTORY_IDS.contains(&id) => (&raw const discovery::FACTORY).cast(),
        _ => null(),
    }
}

extern "C" fn enter(_: *const c_char) -> bool {
    crate::library::enter();
    true
}

extern "C" fn exit() {}

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry =
    clap_plugin_entry { clap_version: CLAP_VERSION, init: Some(enter), deinit: Some(exit), get_factory: Some(factory) };
