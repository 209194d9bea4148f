//! The user's presets, as files in a folder.

use std::path::PathBuf;

use olaf_core::{Preset, Settings};
use olaf_editor::{PresetEntry, PresetStore};

use super::browser::Browser;

pub struct PresetFolder {
    folder: PathBuf,
    browser: Browser,
}

impl PresetFolder {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, browser: Browser::default() }
    }
}

impl PresetStore for PresetFolder {
    fn list(&self) -> Vec<PresetEntry> {
        olaf_presets::list(&self.folder).files.iter().map(|path| olaf_presets::load(path)).collect()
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
        let preset = olaf_presets::save(&self.folder, name, settings).map_err(|error| error.to_string())?;
        Ok((preset, olaf_presets::path_for(&self.folder, name).display().to_string()))
    }

    fn pick(&mut self, load_button: &egui::Response) -> Option<PresetEntry> {
        self.browser.show(load_button, &self.folder).map(|path| olaf_presets::load(&path))
    }
}
