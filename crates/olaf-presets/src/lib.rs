//! The user's preset files, for the editor and the command.
#![forbid(unsafe_code)]

mod change;
mod factory;

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use olaf_core::{Preset, Settings};

// Not part of the stable API.
#[doc(hidden)]
pub use {
    change::{overwrite, rename},
    factory::{factory_folder, write_factory_folder},
};

/// The extensions of preset files. Text editors like to add `.txt`. Not part of the stable API.
#[doc(hidden)]
pub const EXTENSIONS: [&str; 2] = [Preset::EXTENSION, "txt"];

/// Where the editor saves presets, unless `OLAF_PRESETS` names another folder.
pub fn user_folder() -> PathBuf {
    let usual = || dirs::config_dir().unwrap_or_else(std::env::temp_dir).join("olaf").join("presets");
    std::env::var_os("OLAF_PRESETS").filter(|folder| !folder.is_empty()).map_or_else(usual, PathBuf::from)
}

/// The last part of a path, for showing.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether lists leave this file out, as they must those that macOS leaves beside a copy. Not part of the stable API.
#[doc(hidden)]
pub fn is_hidden(path: &Path) -> bool {
    file_name(path).starts_with('.')
}

/// A file that gives no name is called after itself.
pub fn load(path: &Path) -> Result<Preset, String> {
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(Preset::MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
    let parsed =
        read.map_err(|error| error.to_string()).and_then(|_| Preset::parse(&bytes).map_err(|error| error.to_string()));
    let mut preset = parsed.map_err(|cause| format!("{}: {cause}", file_name(path)))?;
    if preset.name.is_empty() {
        preset.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    Ok(preset)
}

/// What is in a folder, each kind by name.
#[derive(Default)]
pub struct Listing {
    pub folders: Vec<PathBuf>,
    pub files: Vec<PathBuf>,
}

/// The folders and the preset files in `folder`.
pub fn list(folder: &Path) -> Listing {
    let is_preset = |path: &Path| {
        path.is_file()
            && path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
    };
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = paths.filter(|path| !is_hidden(path) && (path.is_dir() || is_preset(path))).collect();
    paths.sort_by_cached_key(|path| sort_key(&file_name(path)));
    let (folders, files) = paths.into_iter().partition(|path| path.is_dir());
    Listing { folders, files }
}

/// Ignores case, and pads each number so that Take 2 comes before Take 10.
fn sort_key(name: &str) -> String {
    let letters: Vec<_> = name.to_lowercase().chars().collect();
    let padded = |run: &[char]| {
        let text: String = run.iter().collect();
        if run[0].is_ascii_digit() { format!("{text:0>20}") } else { text }
    };
    letters.chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit()).map(padded).collect()
}

/// Where a preset of this name goes. What some file system would refuse becomes a hyphen.
pub fn path_for(folder: &Path, name: &str) -> PathBuf {
    let stem = name.trim().trim_start_matches('.').replace(|c: char| c.is_control() || r#"<>:"/\|?*"#.contains(c), "-");
    let prefix = if stem.is_empty() || is_device_name(&stem) { "-" } else { "" };
    folder.join(format!("{prefix}{stem}.{}", Preset::EXTENSION))
}

/// Whether Windows takes a file of this name for a device, as it does `CON` and `nul.txt`.
pub fn is_device_name(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number));
    is_port || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
}

/// The first of "My Preset 1", "My Preset 2"… that is free.
pub fn free_name(folder: &Path) -> String {
    (1..10_000)
        .map(|number| format!("My Preset {number}"))
        .find(|name| !path_for(folder, name).exists())
        .unwrap_or_default()
}

/// Writes the whole file or nothing.
pub fn save(folder: &Path, name: &str, settings: Settings) -> io::Result<Preset> {
    let preset = Preset::new(name.trim(), settings);
    write(folder, &preset).map(|()| preset)
}

fn write(folder: &Path, preset: &Preset) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    write_whole(&path_for(folder, &preset.name), &preset.to_string())
}

fn write_whole(place: &Path, text: &str) -> io::Result<()> {
    let temporary = place.with_file_name(format!(".saving-{}", std::process::id()));
    let result = fs::write(&temporary, text).and_then(|()| fs::rename(&temporary, place));
    result.inspect_err(|_| drop(fs::remove_file(&temporary)))
}

/// The preset in `folder` with this name, or in a file of this name, ignoring case, spaces and hyphens.
pub fn find(folder: &Path, name: &str) -> Option<Result<Preset, String>> {
    list(folder).files.iter().find_map(|path| {
        let loaded = load(path);
        let has_name = loaded.as_ref().is_ok_and(|preset| preset.is_named(name));
        let by_file_name = Preset::new(&path.file_stem()?.to_string_lossy(), Settings::default());
        (has_name || by_file_name.is_named(name)).then_some(loaded)
    })
}

/// Has the readme's example compiled as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_sorted_as_people_count() {
        assert!(["a", "B", "take 2", "Take 10", "take 10 b", "Take b"].is_sorted_by_key(|name| sort_key(name)));
    }
}
