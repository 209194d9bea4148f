//! Building for other systems on Debian, and running the result there under Wine or qemu.

pub mod arm;
mod same_bytes;
mod toolchain;
pub mod windows;

use std::process::Command;

use anyhow::Result;
use xtask::tools::{Run, command};

use crate::checks::Checks;

/// Installs those of these Debian packages that are missing.
fn install(packages: &[&str]) -> Result<()> {
    if command!("dpkg", "-s").args(packages).bytes().is_ok() {
        return Ok(());
    }
    println!("Installing {}", packages.join(" "));
    apt_as_root()?.args(["update", "-qq"]).run()?;
    apt_as_root()?.args(["install", "-y", "-qq", "--no-install-recommends"]).args(packages).run()
}

fn apt_as_root() -> Result<Command> {
    let is_root = command!("id", "-u").bytes()? == b"0\n";
    Ok(if is_root { command!("apt-get") } else { command!("sudo", "apt-get") })
}

/// Runs a `cargo test`, which must pass at least one test and fail none.
fn expect_tests(mut tests: Command, finding: &str, checks: &mut Checks) -> Result<()> {
    let output = tests.stderr(std::process::Stdio::inherit()).output()?;
    let log = String::from_utf8_lossy(&output.stdout);
    let count = |line: &str| line.strip_prefix("test result: ")?.split(' ').nth(1)?.parse::<usize>().ok();
    let passed: usize = log.lines().filter_map(count).sum();
    if !output.status.success() {
        println!("{log}");
    }
    checks.expect(output.status.success() && passed > 0, format!("{finding}: {passed} tests pass"));
    Ok(())
}
