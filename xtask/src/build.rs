//! Building the plugin and the command.

use std::path::PathBuf;

use anyhow::Result;

use crate::tools::Run;
use crate::workspace::{cargo, root, target};

pub const BUNDLES: [&str; 2] = ["Olaf.clap", "Olaf.vst3"];

/// Bundles what has been built with `args`, and returns the folder of the bundles.
pub fn bundle_built(args: &[String], universal: bool) -> Result<PathBuf> {
    // The bundler reads bundler.toml from the working folder.
    let target = target()?;
    let before = std::env::current_dir()?;
    std::env::set_current_dir(root())?;
    let result = nice_plug_xtask::bundle(&target, "olaf-plugin", args, universal);
    std::env::set_current_dir(before)?;
    result.map(|()| target.join("bundled"))
}

pub fn bundle_as_asked(args: &[String]) -> Result<()> {
    let args: Vec<_> =
        args.iter().filter(|arg| !["olaf-plugin", "-p", "--package"].contains(&arg.as_str())).cloned().collect();
    cargo().args(["build", "-p", "olaf-plugin"]).args(&args).run()?;
    bundle_built(&args, false).map(drop)
}

/// The release CLAP and VST3.
pub fn bundles() -> Result<[PathBuf; 2]> {
    bundle_as_asked(&["--release".to_owned()])?;
    let folder = target()?.join("bundled");
    Ok(BUNDLES.map(|name| folder.join(name)))
}

/// The release `olaf` command.
pub fn olaf() -> Result<PathBuf> {
    cargo().args(["build", "--release", "-p", "olaf-cli"]).run()?;
    Ok(target()?.join("release").join(format!("olaf{}", std::env::consts::EXE_SUFFIX)))
}
