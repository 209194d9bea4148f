//! Loading a preset from the host's own browser. `discovery.rs` tells the host which there are.

use std::ffi::{CStr, CString, c_char};
use std::path::Path;

use clap_sys::ext::params::CLAP_PARAM_RESCAN_VALUES;
use clap_sys::ext::preset_load::{
    CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT, clap_host_preset_load, clap_plugin_preset_load,
};
use clap_sys::factory::preset_discovery::{CLAP_PRESET_DISCOVERY_LOCATION_FILE, CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN};
use clap_sys::plugin::clap_plugin;
use olaf_core::Preset;

use super::of_plugin;

/// For the errors that are not the operating system's.
pub const NO_SYSTEM_ERROR: i32 = 0;

pub static EXTENSION: clap_plugin_preset_load = clap_plugin_preset_load { from_location: Some(load) };

/// Where presets are.
#[derive(Clone, Copy)]
pub enum Location<'a> {
    /// The factory presets. Each one's load key is its name.
    Plugin,
    File(&'a Path),
}

impl<'a> Location<'a> {
    pub unsafe fn new(kind: u32, path: *const c_char) -> Result<Self, String> {
        match kind {
            CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => Ok(Self::Plugin),
            CLAP_PRESET_DISCOVERY_LOCATION_FILE => {
                let path = unsafe { from_host(path) }.ok_or("the preset file's path is missing, or is not UTF-8")?;
                Ok(Self::File(Path::new(path)))
            }
            _ => Err(format!("Olaf keeps no presets in a location of kind {kind}")),
        }
    }
}

unsafe fn from_host<'a>(text: *const c_char) -> Option<&'a str> {
    if text.is_null() { None } else { unsafe { CStr::from_ptr(text) }.to_str().ok() }
}

pub fn to_host(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

fn find(location: Location, load_key: Option<&str>) -> Result<Preset, String> {
    match location {
        Location::Plugin => {
            let name = load_key.ok_or("no factory preset is named")?;
            Preset::named(name).ok_or_else(|| format!("there is no factory preset called {name:?}"))
        }
        Location::File(path) => olaf_presets::load(path),
    }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, kind: u32, path: *const c_char, load_key: *const c_char) -> bool {
    let instance = unsafe { of_plugin(plugin) };
    let ids = [CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT];
    let browser = ids.into_iter().find_map(|id| unsafe { instance.host_extension::<clap_host_preset_load>(id) });
    let found =
        unsafe { Location::new(kind, path) }.and_then(|location| find(location, unsafe { from_host(load_key) }));
    let preset = match found {
        Ok(preset) => preset,
        Err(cause) => {
            if let Some(on_error) = browser.and_then(|browser| browser.on_error) {
                unsafe { on_error(instance.host, kind, path, load_key, NO_SYSTEM_ERROR, to_host(&cause).as_ptr()) };
            }
            return false;
        }
    };

    crate::state::load_preset(preset, &instance.shared.params);
    if let Some(rescan) = unsafe { instance.params.get().as_ref() }.and_then(|params| params.rescan) {
        unsafe { rescan(instance.host, CLAP_PARAM_RESCAN_VALUES) };
    }
    instance.ask_for_new_latency();
    instance.wake_if_tail_changed();
    if let Some(loaded) = browser.and_then(|browser| browser.loaded) {
        unsafe { loaded(instance.host, kind, path, load_key) };
    }
    true
}
