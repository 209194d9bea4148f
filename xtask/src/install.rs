//! The user's own plugin folders.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::build::{self, BUNDLES};
use crate::tools::copy_all;

/// Where the CLAP and the VST3 go.
fn places() -> Result<[PathBuf; 2]> {
    let (base, folders) = match std::env::consts::OS {
        "macos" => (dirs::home_dir(), ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]),
        "windows" => (dirs::data_local_dir(), [r"Programs\Common\CLAP", r"Programs\Common\VST3"]),
        _ => (dirs::home_dir(), [".clap", ".vst3"]),
    };
    let base = base.context("cannot find your home folder")?;
    Ok([0, 1].map(|index| base.join(folders[index]).join(BUNDLES[index])))
}

/// Returns whether there was anything to remove. A link is removed, not followed.
fn remove(path: &Path) -> Result<bool> {
    let Ok(metadata) = path.symlink_metadata() else { return Ok(false) };
    let result = if metadata.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    result.map(|()| true).with_context(|| format!("cannot remove {}; is a host using it?", path.display()))
}

pub fn install() -> Result<()> {
    for (bundle, place) in build::bundles()?.iter().zip(places()?) {
        // Writing over a library would crash a host that has it loaded, so a whole new copy takes its name.
        let folder = place.parent().context("no folder")?;
        fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        let staging = tempfile::tempdir_in(folder).with_context(|| format!("cannot write in {}", folder.display()))?;
        copy_all(bundle, &staging.path().join("new"))?;
        remove(&place)?;
        fs::rename(staging.path().join("new"), &place)?;
        println!("Installed {}", place.display());
    }
    println!("Rescan plugins in your host, and look for Olaf among the effects.");
    Ok(())
}

pub fn uninstall() -> Result<()> {
    for place in places()? {
        println!("{} {}", if remove(&place)? { "Removed" } else { "Not installed:" }, place.display());
    }
    Ok(())
}
