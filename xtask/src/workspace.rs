//! Where things are in this workspace, and the Cargo and the Python that work on it.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::tools::{Run, command};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

pub fn cargo() -> Command {
    let mut cargo = command!(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

pub fn target() -> Result<PathBuf> {
    let metadata = cargo().args(["metadata", "--no-deps", "--format-version=1"]).json()?;
    Ok(metadata["target_directory"].as_str().context("cargo names no target folder")?.into())
}

pub fn script(name: &str) -> PathBuf {
    root().join("xtask/scripts").join(name)
}

/// A Python that has these packages, in an environment of its own in the target folder.
pub fn python(packages: &[&str]) -> Result<PathBuf> {
    let home = target()?.join("python");
    let python = home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        command!(if cfg!(windows) { "python" } else { "python3" }, "-m", "venv", home).run()?;
    }
    command!(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check").args(packages).run()?;
    Ok(python)
}

pub const PEDALBOARD: &[&str] = &["pedalboard==0.9.26", "numpy"];
