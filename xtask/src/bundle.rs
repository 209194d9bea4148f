//! The plugin's library, laid out as each system's hosts expect a CLAP and a VST3.
//!
//! It reads `bundler.toml` as nice-plug's bundler does, but it is our own. That one (0.1.1) gives the CLAP and the VST3
//! on macOS one identifier of nice-plug's, only warns if it cannot sign them, and misnames the folder for Windows on
//! ARM.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use toml::de::DeTable;

use crate::tools::{Run, command, copy_all, remove};
use crate::workspace;

const PACKAGE: &str = "olaf-plugin";
const EDITORS_OLDEST_MACOS: &str = "14.0";

/// The name that `bundler.toml` gives the bundles.
pub fn name() -> Result<String> {
    let path = workspace::root().join("bundler.toml");
    let text = fs::read_to_string(&path).map_err(Into::into);
    text.and_then(|text| name_in(&text)).with_context(|| format!("cannot read {}", path.display()))
}

fn name_in(text: &str) -> Result<String> {
    let packages = DeTable::parse(text)?;
    let name = packages.get_ref().get(PACKAGE).and_then(|package| package.get_ref().get("name")?.get_ref().as_str());
    let name = name.with_context(|| format!("it gives [{PACKAGE}] no name"))?;
    ensure!(!name.is_empty() && !name.contains(['/', '\\']), "{name:?} cannot be a file's name");
    Ok(name.to_owned())
}

/// The CLAP's and the VST3's.
pub fn file_names(name: &str) -> [String; 2] {
    ["clap", "vst3"].map(|format| format!("{name}.{format}"))
}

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

    /// Where the library goes in each bundle of this name.
    fn library_places(self, name: &str) -> [String; 2] {
        let [clap, vst3] = file_names(name);
        let in_vst3 = match (self.system, self.architecture) {
            ("macos", _) => return [clap, vst3].map(|bundle| format!("{bundle}/Contents/MacOS/{name}")),
            ("windows", "aarch64") => format!("arm64-win/{vst3}"),
            ("windows", architecture) => format!("{architecture}-win/{vst3}"),
            (_, "x86") => format!("i386-linux/{name}.so"),
            (_, architecture) => format!("{architecture}-linux/{name}.so"),
        };
        [clap, format!("{vst3}/Contents/{in_vst3}")]
    }
}

/// Makes both bundles in `folder`, in place of any that are there.
pub fn make(library: &Path, platform: Platform, folder: &Path) -> Result<[PathBuf; 2]> {
    let bundles = lay_out(library, &name()?, platform, folder)?;
    if platform.system == "macos" {
        bundles.iter().try_for_each(|bundle| sign(bundle))?;
    }
    Ok(bundles)
}

fn lay_out(library: &Path, name: &str, platform: Platform, folder: &Path) -> Result<[PathBuf; 2]> {
    let bundles = file_names(name).map(|bundle| folder.join(bundle));
    for (bundle, place) in bundles.iter().zip(platform.library_places(name)) {
        remove(bundle)?;
        let place = folder.join(place);
        fs::create_dir_all(place.parent().context("no folder")?)?;
        copy_all(library, &place)?;
        if platform.system == "macos" {
            let format = bundle.extension().unwrap_or_default().to_string_lossy();
            fs::write(bundle.join("Contents/Info.plist"), property_list(name, &format))?;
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
fn property_list(name: &str, format: &str) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let entries = [
        ("CFBundleExecutable", name),
        ("CFBundleIdentifier", &format!("audio.olaf.olaf.{format}")),
        ("CFBundleName", name),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
        ("LSMinimumSystemVersion", EDITORS_OLDEST_MACOS),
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
        lay_out(&library, &name().unwrap(), Platform::of_triple(triple), folder.path()).unwrap();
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
    fn the_name_is_the_packages_own_in_bundler_toml() {
        let name = name_in("[other]\nname = 'Other'\n[olaf-plugin]\nname = \"Big Olaf\" # here").unwrap();
        let places = Platform::of_triple("x86_64-unknown-linux-gnu").library_places(&name);
        assert_eq!(places, ["Big Olaf.clap", "Big Olaf.vst3/Contents/x86_64-linux/Big Olaf.so"]);
        for (text, cause) in [("[other]", "no name"), ("[olaf-plugin]\nname = '../x'", "file's name"), ("[", "line 1")]
        {
            assert!(name_in(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }

    #[test]
    fn a_mac_bundle_has_our_identifier_and_its_minimum_and_a_failure_to_sign_is_an_error() {
        let folder = laid_out("aarch64-apple-darwin");
        let list = fs::read_to_string(folder.path().join("Olaf.vst3/Contents/Info.plist")).unwrap();
        assert!(list.contains("<string>audio.olaf.olaf.vst3</string>"));
        assert!(list.contains("<key>LSMinimumSystemVersion</key><string>14.0</string>"));
        assert!(sign(&folder.path().join("missing")).unwrap_err().to_string().contains("cannot sign"));
    }
}
