//! Building, serving and checking the web page, whose source is the workspace in `web/`.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::tools::{Run, command, copy_all, remove};
use crate::{build, licences, workspace};

const WASM: &str = "wasm32-unknown-unknown";
const MODULES: [&str; 2] = ["olaf-web-editor", "olaf-web-engine"];
/// Names the folder of another Rust, with `bin/cargo` and `bin/rustc`, for where this one cannot have the target.
const OTHER_RUST: &str = "OLAF_WASM_RUST";
const PLAYWRIGHT: &[&str] = &["playwright", "numpy"];
const TYPESCRIPT: &str = "typescript@5.9";

fn source() -> PathBuf {
    workspace::root().join("web")
}

fn other_rust() -> Option<PathBuf> {
    std::env::var_os(OTHER_RUST).filter(|folder| !folder.is_empty()).map(|folder| Path::new(&folder).join("bin"))
}

/// For what runs on this machine. It shares the usual target folder, and so the crates that are built there.
fn native_cargo() -> Result<Command> {
    let mut cargo = workspace::cargo();
    cargo.current_dir(source()).env("CARGO_TARGET_DIR", workspace::target()?);
    Ok(cargo)
}

fn wasm_cargo() -> Command {
    let mut cargo = workspace::cargo();
    if let Some(folder) = other_rust() {
        // Cargo finds its rustc and its clippy on the path.
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folders = [folder.clone()].into_iter().chain(std::env::split_paths(&path));
        cargo = command!(folder.join("cargo"));
        cargo.env("PATH", std::env::join_paths(folders).unwrap_or(path)).env_remove("RUSTC");
    }
    cargo.current_dir(source());
    cargo
}

fn wasm_folder() -> Result<PathBuf> {
    Ok(workspace::target()?.join("web-build"))
}

/// `cargo VERB` on both of the page's modules.
fn on_modules(verb: &str) -> Result<Command> {
    let mut cargo = wasm_cargo();
    cargo.args([verb, "--locked", "--release", "--target", WASM]).env("CARGO_TARGET_DIR", wasm_folder()?);
    cargo.args(MODULES.iter().flat_map(|&module| ["-p", module]));
    Ok(cargo)
}

fn check_target() -> Result<()> {
    let usual = || std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()).into();
    let rustc: PathBuf = other_rust().map_or_else(usual, |folder| folder.join("rustc"));
    let libraries = command!(rustc, "--print", "target-libdir", "--target", WASM).bytes()?;
    ensure!(
        Path::new(str::from_utf8(&libraries)?.trim()).is_dir(),
        "the web page needs Rust's WebAssembly target. Add it with:\n\n    rustup target add {WASM}\n\n\
         Without rustup, set {OTHER_RUST} to the folder of a Rust that has that target."
    );
    Ok(())
}

/// The program that binds and serves.
fn builder() -> Result<PathBuf> {
    native_cargo()?.args(["build", "--locked", "-p", "olaf-web-builder"]).run()?;
    Ok(workspace::target()?.join("debug").join(format!("olaf-web-builder{}", std::env::consts::EXE_SUFFIX)))
}

/// Returns the folder, which any static server can serve.
pub fn build() -> Result<PathBuf> {
    check_target()?;
    on_modules("build")?.run()?;
    let built = wasm_folder()?.join(WASM).join("release");
    let bindings = wasm_folder()?.join("bindings");
    let builder = builder()?;
    command!(builder, "bind", built.join("olaf_web_editor.wasm"), bindings).run()?;

    let folder = workspace::target()?.join("web");
    remove(&folder)?;
    copy_all(&source().join("page"), &folder)?;
    command!(builder, "pack", built.join("olaf_web_engine.wasm"), folder.join("engine.wasm")).run()?;
    for name in ["editor.js", "editor_bg.wasm"] {
        copy_all(&bindings.join(name), &folder.join(name))?;
    }
    let own_licence = fs::read_to_string(workspace::root().join("LICENSE-MIT"))?;
    let others = licences::text(wasm_cargo, &MODULES, Some(WASM))?;
    let heading = "Olaf is licensed under MIT or Apache-2.0, as you choose.";
    fs::write(folder.join("licences.txt"), format!("{heading}\n\n{own_licence}\n{others}"))?;
    Ok(folder)
}

/// Serves it until the user stops that.
pub fn serve(folder: &Path, port: u16) -> Result<()> {
    command!(builder()?, "serve", folder, port.to_string()).run()
}

/// The linters, the tests that need no browser, and the JavaScript's types.
pub fn test() -> Result<()> {
    build()?;
    native_cargo()?.args(["fmt", "--check"]).run()?;
    let lints = ["--", "-D", "warnings"];
    on_modules("clippy")?.args(lints).run()?;
    let native = ["--locked", "-p", "olaf-web-core", "-p", "olaf-web-builder"];
    native_cargo()?.args(["clippy", "--all-targets"]).args(native).args(lints).run()?;
    native_cargo()?.args(["test", "--locked", "-p", "olaf-web-core"]).run()?;
    check_types()
}

pub fn check() -> Result<()> {
    in_browser("web/check.py", &build()?, build::olaf()?.as_os_str())
}

pub fn bench(minutes: u32) -> Result<()> {
    in_browser("web/bench.py", &build()?, minutes.to_string().as_ref())
}

fn in_browser(script: &str, folder: &Path, argument: &OsStr) -> Result<()> {
    command!(workspace::python(PLAYWRIGHT)?, workspace::script(script), builder()?, folder, argument).run()
}

/// Has TypeScript check the page's JavaScript, against the types of the editor's bindings.
fn check_types() -> Result<()> {
    let tools = wasm_folder()?.join("typescript");
    command!("npm", "install", "--silent", "--no-audit", "--no-fund", "--prefix", tools, TYPESCRIPT).run()?;
    let scratch = tempfile::tempdir()?;
    copy_all(&source().join("page"), scratch.path())?;
    copy_all(&wasm_folder()?.join("bindings/editor.d.ts"), &scratch.path().join("editor.d.ts"))?;
    for name in ["tsconfig.json", "worklet-scope.d.ts"] {
        copy_all(&source().join(name), &scratch.path().join(name))?;
    }
    command!("node", tools.join("node_modules/typescript/bin/tsc"), "--project", ".").current_dir(scratch.path()).run()
}
