//! The user's presets, as files in a folder.

use std::path::PathBuf;

use olaf_core::{Preset, Settings};
use olaf_editor::{PresetEntry, PresetStore, StoredPreset};
use olaf_presets::file_name;

use super::browser::Browser;

pub struct PresetFolder {
    folder: PathBuf,
    browser: Browser,
}

impl PresetFolder {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, browser: Browser::default() }
    }

    /// A preset's key is its file's name as it is shown, which need not be the bytes of that name.
    fn path_of(&self, key: &str) -> Result<PathBuf, String> {
        let files = olaf_presets::list(&self.folder).files;
        files.into_iter().find(|path| file_name(path) == key).ok_or_else(|| format!("{key} is no longer there"))
    }
}

impl PresetStore for PresetFolder {
    fn list(&self) -> Vec<StoredPreset> {
        let stored = |path: &PathBuf| StoredPreset { key: file_name(path), entry: olaf_presets::load(path) };
        olaf_presets::list(&self.folder).files.iter().map(stored).collect()
    }

    fn place(&self) -> String {
        self.folder.display().to_string()
    }

    fn free_name(&self) -> String {
        olaf_presets::free_name(&self.folder)
    }

    fn has(&self, name: &str) -> bool {
        olaf_presets::path_for(&self.folder, name).exists()
    }

    fn save(&mut self, name: &str, settings: Settings) -> Result<(Preset, String), String> {
        let path = olaf_presets::path_for(&self.folder, name);
        // A preset that is saved again keeps its description.
        let preset = if olaf_presets::load(&path).is_ok_and(|old| old.name == name.trim()) {
            olaf_presets::overwrite(&path, settings)?
        } else {
            olaf_presets::save(&self.folder, name, settings).map_err(|error| error.to_string())?
        };
        Ok((preset, path.display().to_string()))
    }

    fn overwrite(&mut self, key: &str, settings: Settings) -> Result<Preset, String> {
        olaf_presets::overwrite(&self.path_of(key)?, settings)
    }

    fn rename(&mut self, key: &str, name: &str) -> Result<Preset, String> {
        olaf_presets::rename(&self.path_of(key)?, name)
    }

    fn delete(&mut self, key: &str) -> Result<(), String> {
        std::fs::remove_file(self.path_of(key)?).map_err(|error| error.to_string())
    }

    fn pick(&mut self, load_button: &egui::Response) -> Option<PresetEntry> {
        self.browser.show(load_button, &self.folder).map(|path| olaf_presets::load(&path))
    }
}
