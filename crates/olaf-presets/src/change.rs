//! Changing a preset file that exists. Each error gives the cause, and leaves the file as it was.

use std::fs;
use std::path::Path;

use olaf_core::{Preset, Settings};

use crate::{file_name, list, load, path_for, write_whole};

/// Gives the preset in a file other settings, and returns it. Its name and its description stay.
pub fn overwrite(path: &Path, settings: Settings) -> Result<Preset, String> {
    let old = load(path)?;
    let mut preset = Preset::new(&old.name, settings);
    preset.description = old.description;
    write_whole(path, &preset.to_string()).map_err(|error| error.to_string())?;
    Ok(preset)
}

/// Gives a preset and its file another name, and returns it. It never replaces another preset.
pub fn rename(path: &Path, name: &str) -> Result<Preset, String> {
    let name = name.trim();
    if name.is_empty() {
        return Err("a preset needs a name".to_owned());
    }
    load(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let new_path = path_for(folder, name);
    // Some file systems ignore case, and a folder of presets may be copied to one.
    let clashes = |other: &Path| {
        let has_file_name = file_name(other).to_lowercase() == file_name(&new_path).to_lowercase();
        has_file_name || load(other).is_ok_and(|preset| preset.name == name)
    };
    if list(folder).files.iter().any(|other| other != path && clashes(other)) {
        return Err(format!("you already have a preset called {name:?}"));
    }

    let text = Preset::renamed_text(&fs::read(path).map_err(|error| error.to_string())?, name);
    let preset = Preset::parse(text.as_bytes()).map_err(|error| error.to_string())?;
    fs::rename(path, &new_path).map_err(|error| error.to_string())?;
    if let Err(error) = write_whole(&new_path, &text) {
        let _ = fs::rename(&new_path, path);
        return Err(error.to_string());
    }
    Ok(preset)
}
