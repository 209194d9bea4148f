//! The built CLAP in a real host. Debug builds abort if `process` allocates, so each test checks that too.

mod audio;
mod automation;
mod state;

use olaf_core::signals::{self, Audio};
use olaf_core::{Preset, Settings};
use olaf_host::Plugin;

const RATE: u32 = 48_000;
const LATENCY: usize = 2048;

/// Cargo puts the library beside this test.
fn load() -> Plugin {
    let name = format!("{}olaf_plugin{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    Plugin::load(&std::env::current_exe().unwrap().with_file_name(name)).unwrap()
}

/// Settings from `key=value` pairs.
fn with(text: &str) -> Settings {
    Preset::parse(text.replace(' ', "\n").as_bytes()).unwrap().settings
}

fn active(channels: usize, rate: u32, settings: &Settings) -> Plugin {
    let mut plugin = load();
    plugin.apply(settings).unwrap();
    plugin.activate(channels, rate.into()).unwrap();
    plugin
}

fn music(frames: usize) -> Audio {
    signals::music(RATE, frames)
}
