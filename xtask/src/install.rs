//! The folders of plugins and presets that hosts search.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xtask::tools::{copy_all, remove};
use xtask::{build, bundle, host_presets};

const NEEDS_RIGHTS: &str = "run this again in a terminal that was started as administrator, \
    or add --user for a folder that needs no rights, but that some hosts do not search";

fn places_in(base: &Path, folders: [&str; 2]) -> Result<[PathBuf; 2]> {
    let bundles = bundle::file_names(&bundle::name()?);
    Ok([0, 1].map(|index| base.join(folders[index]).join(&bundles[index])))
}

/// Where the CLAP and the VST3 go for this user alone.
fn user_places() -> Result<[PathBuf; 2]> {
    let (base, folders) = match std::env::consts::OS {
        "macos" => (dirs::home_dir(), ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]),
        "windows" => (dirs::data_local_dir(), [r"Programs\Common\CLAP", r"Programs\Common\VST3"]),
        _ => (dirs::home_dir(), [".clap", ".vst3"]),
    };
    places_in(&base.context("cannot find your home folder")?, folders)
}

/// Only on Windows. The user's folders there are meant for development, and some hosts do not search them.
fn system_places() -> Result<Option<[PathBuf; 2]>> {
    let base = std::env::var_os("CommonProgramFiles").filter(|_| cfg!(windows));
    base.map(|base| places_in(Path::new(&base), ["CLAP", "VST3"])).transpose()
}

/// Writing over a library would crash a host that has it loaded, so a whole new copy takes its name.
fn put(bundle: &Path, place: &Path, advice: &str) -> Result<()> {
    let folder = place.parent().context("no folder")?;
    let staging = fs::create_dir_all(folder).and_then(|()| tempfile::tempdir_in(folder));
    let staging = staging.with_context(|| format!("cannot write in {}; {advice}", folder.display()))?;
    let copy = staging.path().join("new");
    copy_all(bundle, &copy)?;
    remove(place)?;
    Ok(fs::rename(copy, place)?)
}

pub fn install(is_for_user: bool) -> Result<()> {
    let own_places = user_places()?;
    let (places, advice) = match system_places()?.filter(|_| !is_for_user) {
        Some(places) => (places, NEEDS_RIGHTS),
        None => (own_places.clone(), "check its permissions"),
    };
    for ((bundle, place), own_place) in build::bundles()?.iter().zip(places).zip(own_places) {
        put(bundle, &place, advice)?;
        println!("Installed {}", place.display());
        // Hosts would take that copy first.
        if own_place != place && remove(&own_place)? {
            println!("Removed the older {}", own_place.display());
        }
    }
    install_presets()?;
    println!("Rescan plugins in your host, and look for Olaf among the effects.");
    Ok(())
}

fn install_presets() -> Result<()> {
    let source = tempfile::tempdir()?;
    host_presets::write(source.path())?;
    let folder = host_presets::user_folder()?;
    for own in host_presets::install(source.path(), &folder)? {
        println!("Kept your own {}, in place of the factory preset of that name", own.display());
    }
    println!("Installed the VST3's presets in {}", folder.display());
    Ok(())
}

pub fn uninstall() -> Result<()> {
    let say = |was_there, place: &Path| {
        println!("{} {}", if was_there { "Removed" } else { "Not installed:" }, place.display())
    };
    for place in user_places()? {
        say(remove(&place)?, &place);
    }
    for place in system_places()?.into_iter().flatten() {
        say(remove(&place).context("that folder needs a terminal that was started as administrator")?, &place);
    }
    let presets = host_presets::user_folder()?;
    println!("Removed {} factory presets from {}", host_presets::uninstall(&presets)?, presets.display());
    // The CLAP writes these when a host asks for its presets.
    if let Some(place) = dirs::data_local_dir().map(|base| base.join("olaf/factory-presets"))
        && remove(&place)?
    {
        say(true, &place);
    }
    Ok(())
}
