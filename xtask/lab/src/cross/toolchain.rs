//! A Cargo that builds for another target: with that target's own standard library if it is installed, and otherwise
//! with Debian's Rust, which has the library's source. That is unpacked in the target folder, and not installed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use xtask::tools::{Run, command, remove};
use xtask::workspace;

pub struct Toolchain {
    triple: &'static str,
    linker: &'static str,
    runner: &'static str,
    /// Where Debian's is, if it is used.
    debian: Option<PathBuf>,
}

impl Toolchain {
    /// `runner` is the command line that runs the target's programs here.
    pub fn new(triple: &'static str, linker: &'static str, runner: &'static str) -> Result<Self> {
        let libraries = command!("rustc", "--print", "target-libdir", "--target", triple).bytes()?;
        let is_installed = Path::new(str::from_utf8(&libraries)?.trim()).is_dir();
        let debian = if is_installed { None } else { Some(unpack_debians_rust()?) };
        let toolchain = Self { triple, linker, runner, debian };
        if let Some(root) = toolchain.debian.as_ref().filter(|_| triple.ends_with("windows-gnu")) {
            toolchain.build_startup_objects(root)?;
        }
        Ok(toolchain)
    }

    /// `cargo VERB` in release, for the target.
    pub fn cargo(&self, verb: &str) -> Command {
        let key = self.triple.to_uppercase().replace('-', "_");
        let mut cargo = workspace::cargo();
        cargo.args([verb, "--quiet", "--release", "--target", self.triple]);
        cargo.env(format!("CARGO_TARGET_{key}_LINKER"), self.linker);
        cargo.env(format!("CARGO_TARGET_{key}_RUNNER"), self.runner);
        if let Some(root) = &self.debian {
            cargo.arg("-Zbuild-std").env("RUSTC", root.join("usr/bin/rustc"));
            use_debians_rust(&mut cargo, root);
        }
        cargo
    }

    /// Builds a package, and returns the folder that it is in.
    pub fn build(&self, package: &str) -> Result<PathBuf> {
        println!("Building {package} for {}", self.triple);
        self.cargo("build").args(["-p", package]).run()?;
        Ok(workspace::target()?.join(self.triple).join("release"))
    }

    /// MinGW's programs start with two objects that `-Zbuild-std` does not build.
    fn build_startup_objects(&self, root: &Path) -> Result<()> {
        let folder = root.join("usr/lib/rustlib").join(self.triple).join("lib");
        fs::create_dir_all(&folder)?;
        for name in ["rsbegin", "rsend"] {
            let source = root.join(format!("usr/lib/rustlib/src/rust/library/rtstartup/{name}.rs"));
            let mut rustc = command!(root.join("usr/bin/rustc"), source, "-o", folder.join(format!("{name}.o")));
            use_debians_rust(&mut rustc, root);
            rustc.args(["--emit=obj", "--crate-type=lib", "--target", self.triple]).bytes()?;
        }
        Ok(())
    }
}

fn use_debians_rust(command: &mut Command, root: &Path) {
    let libraries = format!("{0}/usr/lib/{1}-linux-gnu:{0}/usr/lib", root.display(), std::env::consts::ARCH);
    command.env("LD_LIBRARY_PATH", libraries).env("RUSTC_BOOTSTRAP", "1");
}

/// The package that `package` depends on, and whose name starts so. Those names hold versions.
fn dependency(package: &str, start: &str) -> Result<String> {
    let list = String::from_utf8(command!("apt-cache", "depends", package).env("LC_ALL", "C").bytes()?)?;
    let mut names = list.lines().filter_map(|line| line.trim().strip_prefix("Depends: "));
    names.find(|name| name.starts_with(start)).map(str::to_owned).with_context(|| format!("{package} needs no {start}"))
}

fn unpack_debians_rust() -> Result<PathBuf> {
    let root = workspace::target()?.join("debian-rust");
    if root.is_dir() {
        return Ok(root);
    }
    println!("Unpacking Debian's Rust in {}", root.display());
    super::install(&["libedit2", "libxml2", "libz3-4"])?;
    super::apt_as_root()?.args(["update", "-qq"]).run()?;
    let library = dependency("libstd-rust-web-dev", "libstd-rust-web-")?;
    let llvm = dependency(&library, "libllvm")?;
    let downloads = tempfile::tempdir()?;
    command!("apt-get", "download", "rustc-web", "rust-web-src", "libstd-rust-web-dev", library, llvm)
        .current_dir(downloads.path())
        .bytes()?;
    let unfinished = root.with_extension("part");
    remove(&unfinished)?;
    fs::create_dir_all(&unfinished)?;
    for package in fs::read_dir(downloads.path())? {
        command!("dpkg", "--extract", package?.path(), unfinished).run()?;
    }
    fs::rename(unfinished, &root)?;
    Ok(root)
}
