//! The plugin's library, laid out as each system's hosts expect a CLAP and a VST3.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::tools::{Run, command, copy_all, remove};

pub const BUNDLES: [&str; 2] = ["Olaf.clap", "Olaf.vst3"];

/// In the words of `std::env::consts`.
#[derive(Clone, Copy)]
pub struct Platform<'a> {
    pub system: &'a str,
    pub architecture: &'a str,
}

impl<'a> Platform<'a> {
    pub const OWN: Self = Self { system: std::env::consts::OS, architecture: std::env::consts::ARCH };

    pub fn of_triple(triple: &'a str) -> Self {
        let parts: Vec<_> = triple.split('-').collect();
        let system = match () {
            () if parts.contains(&"windows") => "windows",
            () if parts.contains(&"darwin") => "macos",
            () => "linux",
        };
        Self { system, architecture: if parts[0] == "i686" { "x86" } else { parts[0] } }
    }

    /// As Cargo names it.
    pub fn library_name(self) -> &'static str {
        match self.system {
            "windows" => "olaf_plugin.dll",
            "macos" => "libolaf_plugin.dylib",
            _ => "libolaf_plugin.so",
        }
    }

    /// Where the library goes, for each of [`BUNDLES`].
    pub fn library_places(self) -> [String; 2] {
        let vst3 = match (self.system, self.architecture) {
            ("macos", _) => return BUNDLES.map(|bundle| format!("{bundle}/Contents/MacOS/Olaf")),
            ("windows", "aarch64") => "arm64-win/Olaf.vst3".to_owned(),
            ("windows", architecture) => format!("{architecture}-win/Olaf.vst3"),
            (_, "x86") => "i386-linux/Olaf.so".to_owned(),
            (_, architecture) => format!("{architecture}-linux/Olaf.so"),
        };
        ["Olaf.clap".to_owned(), format!("Olaf.vst3/Contents/{vst3}")]
    }
}

/// Makes both bundles in `folder`, in place of any that are there.
pub fn make(library: &Path, platform: Platform, folder: &Path) -> Result<[PathBuf; 2]> {
    let bundles = lay_out(library, platform, folder)?;
    if platform.system == "macos" {
        bundles.iter().try_for_each(|bundle| sign(bundle))?;
    }
    Ok(bundles)
}

fn lay_out(library: &Path, platform: Platform, folder: &Path) -> Result<[PathBuf; 2]> {
    let bundles = BUNDLES.map(|name| folder.join(name));
    for (bundle, place) in bundles.iter().zip(platform.library_places()) {
        remove(bundle)?;
        let place = folder.join(place);
        fs::create_dir_all(place.parent().context("no folder")?)?;
        copy_all(library, &place)?;
        if platform.system == "macos" {
            let format = bundle.extension().unwrap_or_default().to_string_lossy();
            fs::write(bundle.join("Contents/Info.plist"), property_list(&format))?;
            fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
        }
    }
    Ok(bundles)
}

/// Apple silicon loads nothing without a signature. This one is ad hoc: it names no developer.
pub fn sign(path: &Path) -> Result<()> {
    let signed = command!("codesign", "--force", "--sign", "-", path).bytes();
    signed.map(drop).with_context(|| format!("cannot sign {}, and macOS would refuse it", path.display()))
}

/// The two formats need different identifiers, as a host may load both.
fn property_list(format: &str) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let entries = [
        ("CFBundleExecutable", "Olaf"),
        ("CFBundleIdentifier", &format!("audio.olaf.olaf.{format}")),
        ("CFBundleName", "Olaf"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
    ];
    let mut list = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\">\n<dict>\n".to_owned();
    list.extend(entries.map(|(key, value)| format!("  <key>{key}</key><string>{value}</string>\n")));
    list + "</dict>\n</plist>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    fn laid_out(triple: &str) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        let library = folder.path().join("library");
        fs::write(&library, "code").unwrap();
        lay_out(&library, Platform::of_triple(triple), folder.path()).unwrap();
        folder
    }

    #[test]
    fn each_system_has_the_library_where_its_hosts_look() {
        for (triple, place) in [
            ("x86_64-pc-windows-msvc", "Olaf.vst3/Contents/x86_64-win/Olaf.vst3"),
            ("aarch64-pc-windows-msvc", "Olaf.vst3/Contents/arm64-win/Olaf.vst3"),
            ("aarch64-pc-windows-msvc", "Olaf.clap"),
            ("aarch64-unknown-linux-gnu", "Olaf.vst3/Contents/aarch64-linux/Olaf.so"),
            ("aarch64-apple-darwin", "Olaf.clap/Contents/MacOS/Olaf"),
        ] {
            assert_eq!(fs::read(laid_out(triple).path().join(place)).unwrap(), b"code");
        }
    }

    #[test]
    fn a_mac_bundle_has_our_identifier_and_a_failure_to_sign_is_an_error() {
        let folder = laid_out("aarch64-apple-darwin");
        let list = fs::read_to_string(folder.path().join("Olaf.vst3/Contents/Info.plist")).unwrap();
        assert!(list.contains("<string>audio.olaf.olaf.vst3</string>"));
        assert!(sign(&folder.path().join("missing")).unwrap_err().to_string().contains("cannot sign"));
    }
}
