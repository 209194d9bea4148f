//! The core and the command on 64-bit ARM, under qemu.

use anyhow::Result;
use xtask::tools::command;

use super::toolchain::Toolchain;
use super::{expect_tests, install, same_bytes};
use crate::checks::Checks;

const RUNNER: &str = "qemu-aarch64 -L /usr/aarch64-linux-gnu";

pub fn run() -> Result<()> {
    install(&["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"])?;
    let toolchain = Toolchain::new("aarch64-unknown-linux-gnu", "aarch64-linux-gnu-gcc", RUNNER)?;
    let olaf = toolchain.build("olaf-cli")?.join("olaf");
    let mut checks = Checks::default();
    for (target, finding) in
        [("--lib", "the kernels, against their plain twins"), ("--test=golden", "the golden files")]
    {
        let mut tests = toolchain.cargo("test");
        tests.args(["-p", "olaf-core", target]);
        expect_tests(tests, finding, &mut checks)?;
    }
    let emulated = || {
        let mut qemu = command!("env");
        qemu.args(RUNNER.split(' ')).arg(&olaf);
        qemu
    };
    same_bytes::check(emulated, &mut checks)?;
    checks.finish()
}
