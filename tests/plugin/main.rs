//! The built plugin in real hosts. Debug builds abort if `process` allocates, so each test checks that too.
#![allow(clippy::duplicate_mod, reason = "the same tests run on both formats")]

#[path = "."]
mod clap {
    const API: olaf_host::Api = olaf_host::Api::Clap;
    mod behaviour;
}

#[path = "."]
mod vst3 {
    const API: olaf_host::Api = olaf_host::Api::Vst3;
    mod behaviour;
}

mod one_format;

use olaf_core::Settings;
use olaf_signals::{self as signals, Audio};

const RATE: u32 = 48_000;
const LATENCY: usize = 2048;

/// Cargo puts the library beside this test.
fn library() -> std::path::PathBuf {
    std::env::current_exe().unwrap().with_file_name(libloading::library_filename("olaf_plugin"))
}

/// Settings from `key=value` pairs.
fn with(text: &str) -> Settings {
    olaf_signals::settings(text)
}

fn music(frames: usize) -> Audio {
    signals::music(RATE, frames)
}

#[cfg(target_os = "linux")]
#[test]
fn unloading_leaves_the_code_that_host_threads_run_when_they_end() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("unloaded.so");
    std::fs::copy(library(), &copy).unwrap();
    // SAFETY: this is the plugin that the workspace has built.
    unsafe { libloading::Library::new(&copy) }.unwrap().close().unwrap();
    assert!(std::fs::read_to_string("/proc/self/maps").unwrap().contains("unloaded.so"));
}
