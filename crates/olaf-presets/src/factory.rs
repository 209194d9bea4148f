//! The factory presets as files, for CLAP hosts to index.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use olaf_core::Preset;

use crate::{path_for, write};

/// Where they go. `cargo xtask uninstall` knows this folder too.
pub fn factory_folder() -> Option<PathBuf> {
    Some(dirs::data_local_dir()?.join("olaf").join("factory-presets"))
}

/// Brings that folder up to date, and returns it. Files that are right stay untouched, since hosts watch them.
pub fn write_factory_folder() -> io::Result<PathBuf> {
    /// A host may index on several threads, which would share one temporary file.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);

    let folder = factory_folder().ok_or(io::ErrorKind::NotFound)?;
    for preset in &Preset::factory() {
        let is_right = fs::read_to_string(path_for(&folder, &preset.name)).is_ok_and(|text| text == preset.to_string());
        if !is_right {
            write(&folder, preset)?;
        }
    }
    Ok(folder)
}
