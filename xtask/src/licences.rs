//! The licences of other people's crates. `cargo-about` would be one more tool to install, and misses the fonts'.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::tools::Run;

/// Every crate that is linked into `packages` on a target, and each different licence text once. `cargo` is that of
/// their workspace.
pub fn text(cargo: fn() -> Command, packages: &[&str], triple: Option<&str>) -> Result<String> {
    let tree = cargo()
        .args(["tree", "-e", "normal", "--prefix", "none", "--format", "{p}"])
        .args(packages.iter().flat_map(|&package| ["-p", package]))
        .args(triple.map(|triple| format!("--target={triple}")))
        .bytes()?;
    let linked: BTreeSet<_> =
        str::from_utf8(&tree)?.lines().map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect();
    let metadata = cargo()
        .args(["metadata", "--format-version=1"])
        .args(triple.map(|triple| format!("--filter-platform={triple}")))
        .json()?;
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
