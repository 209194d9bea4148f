//! Building the plugin and the command.

use std::path::PathBuf;

use anyhow::Result;

use crate::bundle::{self, Platform};
use crate::tools::Run;
use crate::workspace::{cargo, target};

/// Builds the plugin with Cargo's own arguments, and bundles it.
pub fn bundle_as_asked(args: &[String]) -> Result<[PathBuf; 2]> {
    let is_package = |arg: &&str| ["olaf-plugin", "-p", "--package"].contains(arg);
    let args: Vec<_> = args.iter().flat_map(|arg| arg.splitn(2, '=')).filter(|arg| !is_package(arg)).collect();
    cargo().args(["build", "-p", "olaf-plugin"]).args(&args).run()?;

    let value_of = |flag: &str| args.iter().skip_while(|&&arg| arg != flag).nth(1).copied();
    let is_release = args.contains(&"--release") || args.contains(&"-r");
    let usual_folder = if is_release { "release" } else { "debug" };
    let profile_folder = value_of("--profile").filter(|&name| name != "dev").unwrap_or(usual_folder);
    let triple = value_of("--target");
    let platform = triple.map_or(Platform::OWN, Platform::of_triple);
    let library = target()?.join(triple.unwrap_or_default()).join(profile_folder).join(platform.library_name());
    bundle::make(&library, platform, &target()?.join("bundled"))
}

/// The release CLAP and VST3.
pub fn bundles() -> Result<[PathBuf; 2]> {
    bundles_beside(&[])
}

/// The same, built together with other packages.
pub fn bundles_beside(packages: &[&str]) -> Result<[PathBuf; 2]> {
    let selection = ["olaf-plugin"].iter().chain(packages).flat_map(|&package| ["-p", package]);
    cargo().args(["build", "--release"]).args(selection).run()?;
    let target = target()?;
    bundle::make(&target.join("release").join(Platform::OWN.library_name()), Platform::OWN, &target.join("bundled"))
}

/// The release `olaf` command.
pub fn olaf() -> Result<PathBuf> {
    cargo().args(["build", "--release", "-p", "olaf-cli"]).run()?;
    Ok(target()?.join("release").join(format!("olaf{}", std::env::consts::EXE_SUFFIX)))
}
