//! The factory presets and the user's, for a host to index. It does so without an instance of the plugin.
//!
//! The factory presets are offered as files, one to a preset. clap-validator 0.4.1 deadlocks on the second preset of any
//! one location, as the plugin's own would be. That serves only where the files cannot be written.
//!
//! Every function here is called by the host, with pointers that are valid for the length of the call.

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::null;

use clap_sys::factory::preset_discovery::{
    CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT, CLAP_PRESET_DISCOVERY_IS_USER_CONTENT,
    CLAP_PRESET_DISCOVERY_LOCATION_FILE, CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN,
    clap_preset_discovery_factory as Factory, clap_preset_discovery_filetype as FileType,
    clap_preset_discovery_indexer as Indexer, clap_preset_discovery_location as Place,
    clap_preset_discovery_metadata_receiver as Receiver, clap_preset_discovery_provider as Provider,
    clap_preset_discovery_provider_descriptor as Descriptor,
};
use clap_sys::plugin_features::CLAP_PLUGIN_FEATURE_AUDIO_EFFECT;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::{ClapPlugin, Plugin};
use olaf_core::Preset;

use super::presets::{Location, NO_SYSTEM_ERROR, to_host};
use crate::Olaf;

const PROVIDER_ID: &CStr = c"audio.olaf.olaf.presets";

pub static FACTORY: Factory = Factory { count: Some(count), get_descriptor: Some(descriptor), create: Some(create) };

static DESCRIPTOR: Descriptor = Descriptor {
    clap_version: CLAP_VERSION,
    id: PROVIDER_ID.as_ptr(),
    name: c"Olaf presets".as_ptr(),
    vendor: c"Olaf".as_ptr(),
};

extern "C" fn count(_: *const Factory) -> u32 {
    1
}

extern "C" fn descriptor(_: *const Factory, index: u32) -> *const Descriptor {
    if index == 0 { &DESCRIPTOR } else { null() }
}

unsafe extern "C" fn create(_: *const Factory, indexer: *const Indexer, id: *const c_char) -> *const Provider {
    if indexer.is_null() || id.is_null() || unsafe { CStr::from_ptr(id) } != PROVIDER_ID {
        return null();
    }
    Box::into_raw(Box::new(Provider {
        desc: &DESCRIPTOR,
        provider_data: indexer.cast_mut().cast(),
        init: Some(declare),
        destroy: Some(destroy),
        get_metadata: Some(describe),
        get_extension: Some(no_extension),
    }))
}

unsafe extern "C" fn destroy(provider: *const Provider) {
    drop(unsafe { Box::from_raw(provider.cast_mut()) });
}

extern "C" fn no_extension(_: *const Provider, _: *const c_char) -> *const c_void {
    null()
}

/// A host may ask only once, and takes a missing folder for an error. So it is made here, before any preset is saved.
fn user_folder() -> Option<CString> {
    let folder = std::path::absolute(olaf_presets::user_folder()).ok()?;
    std::fs::create_dir_all(&folder).ok()?;
    folder.to_str().map(to_host)
}

/// Tells the host where presets are, and which files hold one.
unsafe extern "C" fn declare(provider: *const Provider) -> bool {
    let indexer = unsafe { &*(*provider).provider_data.cast::<Indexer>() };
    let (Some(declare_file_type), Some(declare_place)) = (indexer.declare_filetype, indexer.declare_location) else {
        return false;
    };
    for extension in olaf_presets::EXTENSIONS.map(to_host) {
        let name = c"Olaf preset".as_ptr();
        unsafe {
            declare_file_type(indexer, &FileType { name, description: name, file_extension: extension.as_ptr() })
        };
    }
    let factory_folder = olaf_presets::write_factory_folder().ok().and_then(|folder| folder.to_str().map(to_host));
    let mut factory = Place {
        flags: CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT,
        name: c"Olaf factory presets".as_ptr(),
        kind: CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN,
        location: null(),
    };
    if let Some(folder) = &factory_folder {
        factory.kind = CLAP_PRESET_DISCOVERY_LOCATION_FILE;
        factory.location = folder.as_ptr();
    }
    unsafe { declare_place(indexer, &factory) };
    if let Some(folder) = user_folder() {
        let own = Place {
            flags: CLAP_PRESET_DISCOVERY_IS_USER_CONTENT,
            name: c"My Olaf presets".as_ptr(),
            kind: CLAP_PRESET_DISCOVERY_LOCATION_FILE,
            location: folder.as_ptr(),
        };
        unsafe { declare_place(indexer, &own) };
    }
    true
}

/// Tells the host of the presets in one location.
unsafe extern "C" fn describe(_: *const Provider, kind: u32, path: *const c_char, receiver: *const Receiver) -> bool {
    let Some(receiver) = (unsafe { receiver.as_ref() }) else { return false };
    let outcome = unsafe { Location::new(kind, path) }.and_then(|location| unsafe { tell_of_all(location, receiver) });
    if let (Err(cause), Some(on_error)) = (&outcome, receiver.on_error) {
        unsafe { on_error(receiver, NO_SYSTEM_ERROR, to_host(cause).as_ptr()) };
    }
    outcome.is_ok()
}

unsafe fn tell_of_all(location: Location, receiver: &Receiver) -> Result<(), String> {
    match location {
        Location::Plugin => {
            for preset in Preset::factory() {
                if !unsafe { tell_of(&preset, location, receiver) } {
                    break;
                }
            }
        }
        Location::File(path) if olaf_presets::is_hidden(path) => {}
        Location::File(path) => {
            unsafe { tell_of(&olaf_presets::load(path)?, location, receiver) };
        }
    }
    Ok(())
}

/// Returns whether the host wants to hear of more.
unsafe fn tell_of(preset: &Preset, location: Location, receiver: &Receiver) -> bool {
    let name = to_host(&preset.name);
    let (load_key, is_factory) = match location {
        Location::Plugin => (name.as_ptr(), true),
        Location::File(path) => (null(), path.parent() == olaf_presets::factory_folder().as_deref()),
    };
    if !receiver.begin_preset.is_some_and(|begin| unsafe { begin(receiver, name.as_ptr(), load_key) }) {
        return false;
    }
    if let Some(add_plugin_id) = receiver.add_plugin_id {
        let id = to_host(Olaf::CLAP_ID);
        unsafe { add_plugin_id(receiver, &clap_universal_plugin_id { abi: c"clap".as_ptr(), id: id.as_ptr() }) };
    }
    if let Some(add_feature) = receiver.add_feature {
        unsafe { add_feature(receiver, CLAP_PLUGIN_FEATURE_AUDIO_EFFECT.as_ptr()) };
    }
    if let Some(add_creator) = receiver.add_creator.filter(|_| is_factory) {
        unsafe { add_creator(receiver, to_host(Olaf::VENDOR).as_ptr()) };
    }
    if let Some(set_description) = receiver.set_description.filter(|_| !preset.description.is_empty()) {
        unsafe { set_description(receiver, to_host(&preset.description).as_ptr()) };
    }
    true
}
