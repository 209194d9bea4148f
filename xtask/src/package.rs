//! The release archive.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::build::{self, BUNDLES};
use crate::tools::{Run, command, copy_all};
use crate::workspace;

const APPLE_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

pub fn run(universal: bool) -> Result<()> {
    let (bundles, olaf) = if universal { build_universal()? } else { (build::bundles()?, build::olaf()?) };
    let architecture = if universal { "universal" } else { std::env::consts::ARCH };
    let name = format!("olaf-{}-{}-{architecture}", env!("CARGO_PKG_VERSION"), std::env::consts::OS);
    let staging = tempfile::tempdir()?;
    let folder = staging.path().join(&name);
    fs::create_dir(&folder)?;
    let own = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "xtask/INSTALL.txt"]
        .map(|name| workspace::root().join(name));
    for path in bundles.iter().chain([&olaf]).chain(&own) {
        copy_all(path, &folder.join(path.file_name().context("no name")?))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), third_party_licences()?)?;

    let archives = workspace::target()?.join("dist");
    fs::create_dir_all(&archives)?;
    let archive = archives.join(format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" }));
    // Windows' own tar writes zip files; the one that comes with Git does not.
    let tar = std::env::var_os("SystemRoot")
        .filter(|_| cfg!(windows))
        .map_or("tar".into(), |root| Path::new(&root).join(r"System32\tar.exe"));
    command!(tar, "-a", "-c", "-f", archive, "-C", staging.path(), name).run()?;
    println!("Wrote {}", archive.display());
    Ok(())
}

fn build_universal() -> Result<([PathBuf; 2], PathBuf)> {
    for triple in APPLE_TARGETS {
        workspace::cargo()
            .args(["build", "--release", "-p", "olaf-plugin", "-p", "olaf-cli", "--target", triple])
            .run()?;
    }
    let folder = build::bundle_built(&["--release".to_owned()], true)?;
    let target = workspace::target()?;
    let olaf = folder.join("olaf");
    command!("lipo", "-create", "-output", olaf)
        .args(APPLE_TARGETS.map(|triple| target.join(triple).join("release/olaf")))
        .run()?;
    Ok((BUNDLES.map(|name| folder.join(name)), olaf))
}

/// Every crate that is linked in on this platform, and each different licence text once.
fn third_party_licences() -> Result<String> {
    let tree = workspace::cargo()
        .args(["tree", "-p", "olaf-plugin", "-p", "olaf-cli", "-e", "normal", "--prefix", "none", "--format", "{p}"])
        .bytes()?;
    let linked: BTreeSet<_> =
        str::from_utf8(&tree)?.lines().map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect();
    let metadata = workspace::cargo().args(["metadata", "--format-version=1"]).json()?;
    let mut list =
        "Olaf contains these crates. The source of each is at https://crates.io/crates/NAME/VERSION.\n\n".to_owned();
    let mut texts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in metadata["packages"]
        .as_array()
        .context("cargo lists no packages")?
        .iter()
        .filter(|package| !package["source"].is_null())
    {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if linked.contains(&name) {
            let authors: Vec<_> =
                package["authors"].as_array().into_iter().flatten().filter_map(|author| author.as_str()).collect();
            writeln!(
                list,
                "{name}: {}{}",
                field("license"),
                if authors.is_empty() { String::new() } else { format!("; by {}", authors.join(", ")) }
            )?;
            for path in licence_files(Path::new(field("manifest_path")).parent().context("no folder")?) {
                texts
                    .entry(String::from_utf8_lossy(&fs::read(path)?).trim().to_owned())
                    .or_default()
                    .push(name.clone());
            }
        }
    }
    for (text, names) in texts {
        write!(list, "\n{}\n{}\n\n{text}\n", "=".repeat(80), names.join(", "))?;
    }
    Ok(list)
}

/// A crate's licences, and those of the fonts that it holds.
fn licence_files(folder: &Path) -> Vec<PathBuf> {
    let files = |folder: PathBuf| {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).filter(|path| path.is_file())
    };
    let is_licence = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        ["license", "licence", "copying", "copyright", "notice", "unlicense"]
            .iter()
            .any(|start| name.starts_with(start))
    };
    let of_fonts =
        files(folder.join("fonts")).filter(|path| path.extension().is_some_and(|extension| extension == "txt"));
    files(folder.to_owned()).filter(is_licence).chain(of_fonts).collect()
}
