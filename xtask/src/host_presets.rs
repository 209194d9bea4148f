//! The factory presets as `.vstpreset` files, which VST3 hosts list in their own browsers.
//!
//! A host saves the user's presets in the same folder, and those are never touched.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::tools::{Run, command, copy_all, remove};
use crate::workspace::{cargo, target};

/// Within a folder of presets, hosts look under the vendor's name and then the plugin's.
pub const SUBFOLDER: &str = "Olaf/Olaf";

/// The state in each of our files starts with this, straight after the header. One that a host has saved does not.
const FIRST_LINE: &[u8] = include_bytes!("../vstpresets/first-line.txt");
const HEADER_BYTES: usize = 48;

/// Writes them all into `folder`, which is made if it is missing.
pub fn write(folder: &Path) -> Result<()> {
    // Built alone, the writer would have the core compiled a second time, with other features.
    cargo().args(["build", "--quiet", "--release", "-p", "olaf-plugin", "-p", "olaf-vstpresets"]).run()?;
    command!(target()?.join("release/olaf-vstpresets"), folder).run()
}

/// Where this user's hosts look.
pub fn user_folder() -> Result<PathBuf> {
    let (base, folder) = match std::env::consts::OS {
        "macos" => (dirs::home_dir(), "Library/Audio/Presets"),
        "windows" => (dirs::document_dir(), "VST3 Presets"),
        _ => (dirs::home_dir(), ".vst3/presets"),
    };
    Ok(base.context("cannot find your folder of VST3 presets")?.join(folder).join(SUBFOLDER))
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

fn is_factory_preset(file: &Path) -> bool {
    fs::read(file).is_ok_and(|bytes| bytes.get(HEADER_BYTES..).is_some_and(|state| state.starts_with(FIRST_LINE)))
}

/// Puts the files of `source` in place of the factory presets in `folder`. Returns the user's own that had one's name.
pub fn install(source: &Path, folder: &Path) -> Result<Vec<PathBuf>> {
    uninstall(folder)?;
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let mut kept = Vec::new();
    for file in files_in(source) {
        let place = folder.join(file.file_name().context("no name")?);
        if place.exists() {
            kept.push(place);
        } else {
            copy_all(&file, &place)?;
        }
    }
    Ok(kept)
}

/// Removes the factory presets from `folder`, and returns their number.
pub fn uninstall(folder: &Path) -> Result<usize> {
    let files: Vec<_> = files_in(folder).into_iter().filter(|file| is_factory_preset(file)).collect();
    for file in &files {
        remove(file)?;
    }
    Ok(files.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_users_own_presets_outlast_an_install_and_an_uninstall() {
        let [source, folder] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let [source, folder] = [source.path(), folder.path()];
        let factory = |text: &str| [&[0; HEADER_BYTES], FIRST_LINE, text.as_bytes()].concat();
        let own = [&[0; HEADER_BYTES][..], b"{\"version\""].concat();
        for name in ["Robot", "Swirl"] {
            fs::write(source.join(name), factory("new")).unwrap();
        }
        for (name, bytes) in [("Robot", &own), ("Mine", &own), ("Swirl", &factory("old")), ("Gone", &factory("old"))] {
            fs::write(folder.join(name), bytes).unwrap();
        }
        let contents = || ["Robot", "Mine", "Swirl", "Gone"].map(|name| fs::read(folder.join(name)).ok());

        assert_eq!(install(source, folder).unwrap(), [folder.join("Robot")]);
        assert_eq!(contents(), [Some(own.clone()), Some(own.clone()), Some(factory("new")), None]);
        assert_eq!(uninstall(folder).unwrap(), 1);
        assert_eq!(contents(), [Some(own.clone()), Some(own), None, None]);
    }
}
