//! The editor without a host.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use xtask::build;
use xtask::tools::{Run, command};
use xtask::workspace::{self, script};

fn build_example() -> Result<PathBuf> {
    ensure!(
        !cfg!(target_os = "linux") || command!("pkg-config", "--exists", "alsa", "jack").bytes().is_ok(),
        "the standalone needs the development packages of ALSA and JACK, which the plugin does not:\n  \
         Debian, Ubuntu  sudo apt install pkg-config libasound2-dev libjack-jackd2-dev\n  \
         Fedora          sudo dnf install pkgconf alsa-lib-devel pipewire-jack-audio-connection-kit-devel\n  \
         Arch            sudo pacman -S pkgconf alsa-lib jack2"
    );
    workspace::cargo()
        .args(["build", "--release", "-p", "olaf-plugin", "--features", "standalone", "--example", "standalone"])
        .run()?;
    Ok(workspace::target()?.join("release/examples/standalone"))
}

pub fn run(file: Option<PathBuf>, backend: Option<String>, more: &[String]) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut wav = None;
    if let Some(file) = file {
        command!(
            build::olaf()?,
            "render",
            "--lossless",
            "--float",
            "--quiet",
            "-o",
            wav.insert(folder.path().join("loop.wav")),
            "--",
            file
        )
        .run()?;
    }
    let mut standalone = command!(build_example()?);
    standalone
        .envs(wav.map(|wav| ("OLAF_LOOP", wav)))
        .args(backend.map(|backend| format!("--backend={backend}")))
        .args(more)
        .run()
}

pub fn screenshot() -> Result<()> {
    let picture = workspace::root().join("docs/editor.png");
    command!(
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 2200x1500x24",
        "sh",
        script("screenshot.sh"),
        build_example()?,
        picture
    )
    .run()?;
    println!("Wrote {}", picture.display());
    Ok(())
}
