//! The Windows archive, tested under Wine on a screen of its own.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};
use xtask::bundle::Platform;
use xtask::package;
use xtask::tools::{Run, command};
use xtask::workspace;

use super::toolchain::Toolchain;
use super::{expect_tests, install, same_bytes};
use crate::audio::Recording;
use crate::checks::Checks;

const TRIPLE: &str = "x86_64-pc-windows-gnu";
const COMPILER: &str = "x86_64-w64-mingw32-gcc";
const PACKAGES: &str = "gcc-mingw-w64-x86-64 libgl1 libgl1-mesa-dri libglx-mesa0 unzip wine wine64 xvfb zip";

pub fn run() -> Result<()> {
    install(&PACKAGES.split(' ').collect::<Vec<_>>())?;
    let toolchain = Toolchain::new(TRIPLE, COMPILER, "wine")?;
    toolchain.build("olaf-cli")?;
    let built = toolchain.build("olaf-plugin")?;
    let archive = package::archive(&built, Platform::of_triple(TRIPLE), Some(TRIPLE), None)?;

    let scratch = tempfile::tempdir()?;
    command!("unzip", "-q", archive, "-d", scratch.path()).run()?;
    let unpacked = scratch.path().join(archive.file_stem().context("no name")?);
    let wine = Wine::start()?;
    let mut checks = Checks::default();
    for (targets, finding) in [
        ("-p olaf-core --lib --tests", "the core"),
        ("-p olaf-cli --test cli", "the archive's command"),
        ("-p olaf-plugin --test plugin -- --include-ignored", "the archive's CLAP and VST3, and their editor"),
    ] {
        let mut tests = wine.around(toolchain.cargo("test"));
        tests.arg("--no-fail-fast").args(targets.split(' '));
        tests.env("OLAF_ARCHIVE", format!("Z:{}", unpacked.display()));
        expect_tests(tests, finding, &mut checks)?;
    }
    let olaf = || wine.around(command!("wine", unpacked.join("olaf.exe")));
    same_bytes::check(olaf, &mut checks)?;
    interrupt(olaf(), &mut checks)?;
    checks.finish()
}

/// Wine passes the signal on as Ctrl-C.
fn interrupt(mut olaf: Command, checks: &mut Checks) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let input = tempfile::NamedTempFile::new()?;
    Recording::demo().write(input.path())?;
    olaf.args(["encode", "-", "-o", "out.olaf"]).current_dir(scratch.path());
    let mut child = olaf.stdin(Stdio::piped()).spawn()?;
    let mut stdin = child.stdin.take().context("no input")?;
    // More than a pipe holds, so the command has started its output by the time this returns.
    stdin.write_all(&fs::read(input.path())?[..1_000_000])?;
    let begun = fs::read_dir(scratch.path())?.count();
    command!("sh", "-c", format!("kill -INT {}", child.id())).run()?;
    let has_failed = !child.wait()?.success();
    let left = fs::read_dir(scratch.path())?.count();
    checks.expect(has_failed && (begun, left) == (1, 0), format!("Ctrl-C leaves {left} of {begun} unfinished files"));
    Ok(())
}

struct Wine {
    prefix: PathBuf,
    screen: Child,
    display: String,
}

impl Wine {
    fn start() -> Result<Self> {
        let mut screen = command!("Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1600x1200x24");
        let mut screen = screen.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().context("cannot run Xvfb")?;
        let mut number = String::new();
        BufReader::new(screen.stdout.take().context("no output")?).read_line(&mut number)?;
        let wine = Self { prefix: workspace::target()?.join("wine"), screen, display: format!(":{}", number.trim()) };
        fs::create_dir_all(&wine.prefix)?;
        // A server that stays saves seconds at every start of a program.
        wine.around(command!("wineserver", "--persistent")).run()?;
        wine.around(command!("wineboot", "--init")).stdout(Stdio::null()).stderr(Stdio::null()).run()?;
        add_random_numbers(&wine.prefix.join("drive_c/windows/system32/bcryptprimitives.dll"))?;
        Ok(wine)
    }

    fn around(&self, mut command: Command) -> Command {
        command.env("WINEPREFIX", &self.prefix).env("DISPLAY", &self.display).env("LC_ALL", "C.UTF-8");
        // Without the second, Wine would offer to download .NET and a browser.
        command.env("WINEDEBUG", "-all").env("WINEDLLOVERRIDES", "mscoree,mshtml=");
        command
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        let _ = self.around(command!("wineserver", "--kill")).status();
        let _ = self.screen.kill();
        let _ = self.screen.wait();
    }
}

/// Wine 8 lacks this library of Windows 10, from which Rust takes its random numbers.
fn add_random_numbers(library: &Path) -> Result<()> {
    if library.exists() {
        return Ok(());
    }
    command!(COMPILER, "-shared", workspace::script("process_prng.c"), "-o", library, "-ladvapi32").run()
}
