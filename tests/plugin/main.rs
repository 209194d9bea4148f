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

mod only_clap;
mod only_vst3;
#[cfg(windows)]
mod windows_editor;

use std::path::PathBuf;

use olaf_core::Settings;
use olaf_host::{Api, Host, Plugin};
use olaf_signals::{self as signals, Audio};

const RATE: u32 = 48_000;
const LATENCY: usize = 2048;

/// The library that Cargo puts beside this test, or the bundle in an unpacked release archive.
fn library(api: Api) -> PathBuf {
    match std::env::var_os("OLAF_ARCHIVE") {
        Some(folder) => PathBuf::from(folder).join(if api == Api::Clap { "Olaf.clap" } else { "Olaf.vst3" }),
        None => std::env::current_exe().unwrap().with_file_name(libloading::library_filename("olaf_plugin")),
    }
}

/// In stereo, with the default settings.
fn active(api: Api) -> Plugin {
    let mut plugin = Host::new(api).load(&library(api)).unwrap();
    plugin.activate(2, RATE.into()).unwrap();
    plugin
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
    std::fs::copy(library(Api::Clap), &copy).unwrap();
    // SAFETY: this is the plugin that the workspace has built.
    unsafe { libloading::Library::new(&copy) }.unwrap().close().unwrap();
    assert!(std::fs::read_to_string("/proc/self/maps").unwrap().contains("unloaded.so"));
}

#[cfg(windows)]
#[test]
fn a_host_can_load_and_unload_the_library_again_and_again() {
    // More than the thread-local slots that a process has.
    for _ in 0..1200 {
        let mut plugin = Plugin::load(&library(Api::Clap)).unwrap();
        assert_eq!(plugin.settings().unwrap(), Settings::default());
    }
}
