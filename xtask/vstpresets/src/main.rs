//! `olaf-vstpresets FOLDER` writes the factory presets into that folder.

use std::path::PathBuf;
use std::{fs, io};

use olaf_core::Preset;

fn main() -> io::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or_else(|| io::Error::other("no folder is given"))?);
    fs::create_dir_all(&folder)?;
    for preset in Preset::factory() {
        let path = olaf_presets::path_for(&folder, &preset.name).with_extension("vstpreset");
        fs::write(path, olaf_vstpresets::file_of(&preset))?;
    }
    Ok(())
}
