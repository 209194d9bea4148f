//! Indexes a CLAP's presets, as a host's browser does.

use std::ffi::{CStr, CString};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clack_extensions::preset_discovery::prelude::*;
use clack_host::prelude::*;

/// A preset in a host's browser.
#[derive(Clone, Debug, Default)]
pub struct ListedPreset {
    pub name: String,
    pub description: String,
    pub plugin_id: String,
    pub is_factory: bool,
    /// `None` for one that is inside the plugin.
    pub file: Option<PathBuf>,
    pub load_key: Option<String>,
}

/// What a host finds.
#[derive(Debug, Default)]
pub struct Index {
    pub presets: Vec<ListedPreset>,
    pub errors: Vec<String>,
}

fn text(text: &CStr) -> String {
    text.to_string_lossy().into_owned()
}

/// Runs `work` with the location of a file, or with that of the plugin itself.
pub fn at_location<T>(file: Option<&Path>, work: impl FnOnce(Location) -> T) -> Result<T> {
    let path = file.map(|file| CString::new(file.to_string_lossy().as_bytes())).transpose()?;
    Ok(work(path.as_deref().map_or(Location::Plugin, |path| Location::File { path })))
}

impl Index {
    /// Loads the CLAP at `path`, which runs its code, and asks it for its presets.
    pub fn of_clap(path: &Path) -> Result<Self> {
        // SAFETY: the callers load only the plugin that this workspace has built.
        let entry = unsafe { PluginEntry::load(path) }?;
        let factory = entry.get_factory::<PresetDiscoveryFactory>().context("the plugin offers no presets")?;
        let id = factory.get_provider_descriptor(0).and_then(|provider| provider.id()).context("no provider")?;
        let info = HostInfo::new("Olaf test host", "Olaf", "", env!("CARGO_PKG_VERSION"))?;
        let mut provider = Provider::instantiate(Declarations::default(), &entry, id, &info)?;

        let mut receiver = Receiver::default();
        for place in provider.indexer().places()? {
            receiver.place = place.clone();
            at_location(place.file.as_deref(), |location| provider.get_metadata(location, &mut receiver))?;
        }
        Ok(receiver.index)
    }
}

#[derive(Default)]
struct Declarations {
    extensions: Vec<String>,
    /// Each as a preset of which only the place is known. Its file is a folder.
    locations: Vec<ListedPreset>,
}

impl Declarations {
    /// The locations, with each folder's preset files in its place.
    fn places(&self) -> Result<Vec<ListedPreset>> {
        let mut places = Vec::new();
        for location in &self.locations {
            let Some(folder) = &location.file else {
                places.push(location.clone());
                continue;
            };
            let mut files: Vec<_> = std::fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
            files
                .retain(|file| file.extension().is_some_and(|own| self.extensions.iter().any(|known| **known == *own)));
            files.sort();
            places.extend(files.into_iter().map(|file| ListedPreset { file: Some(file), ..location.clone() }));
        }
        Ok(places)
    }
}

impl IndexerImpl for Declarations {
    fn declare_filetype(&mut self, file_type: FileType) -> Result<(), HostError> {
        self.extensions.extend(file_type.file_extension.map(text));
        Ok(())
    }

    fn declare_location(&mut self, info: LocationInfo) -> Result<(), HostError> {
        let file = match info.location {
            Location::Plugin => None,
            Location::File { path } => Some(text(path).into()),
        };
        let is_factory = info.flags.contains(Flags::IS_FACTORY_CONTENT);
        self.locations.push(ListedPreset { file, is_factory, ..ListedPreset::default() });
        Ok(())
    }

    fn declare_soundpack(&mut self, _: Soundpack) -> Result<(), HostError> {
        Ok(())
    }
}

#[derive(Default)]
struct Receiver {
    /// The one that is being read.
    place: ListedPreset,
    index: Index,
}

impl MetadataReceiverImpl for Receiver {
    fn on_error(&mut self, _: i32, message: Option<&CStr>) {
        self.index.errors.push(message.map(text).unwrap_or_default());
    }

    fn begin_preset(&mut self, name: Option<&CStr>, load_key: Option<&CStr>) -> Result<(), HostError> {
        let name = name.map(text).unwrap_or_default();
        self.index.presets.push(ListedPreset { name, load_key: load_key.map(text), ..self.place.clone() });
        Ok(())
    }

    fn add_plugin_id(&mut self, plugin_id: UniversalPluginId) {
        if let Some(preset) = self.index.presets.last_mut() {
            preset.plugin_id = text(plugin_id.id);
        }
    }

    fn set_description(&mut self, description: &CStr) {
        if let Some(preset) = self.index.presets.last_mut() {
            preset.description = text(description);
        }
    }

    // This browser shows none of the rest.

    fn set_soundpack_id(&mut self, _: &CStr) {}

    fn set_flags(&mut self, _: Flags) {}

    fn add_creator(&mut self, _: &CStr) {}

    fn set_timestamps(&mut self, _: Option<Timestamp>, _: Option<Timestamp>) {}

    fn add_feature(&mut self, _: &CStr) {}

    fn add_extra_info(&mut self, _: &CStr, _: &CStr) {}
}
