//! What the plugin must do in either format. `API` says which this is.

mod audio;
mod automation;
mod latency;
mod odd_hosts;
mod presets;
mod state;

use olaf_core::{Preset, Settings};
use olaf_host::{Api, Host, Plugin};
use olaf_signals::{self as signals, Audio};

use super::API;
use crate::{LATENCY, RATE, library, music, with};

fn load() -> Plugin {
    Host::new(API).load(&library(API)).unwrap()
}

fn active(channels: usize, rate: u32, settings: &Settings) -> Plugin {
    let mut plugin = load();
    plugin.apply(settings).unwrap();
    plugin.activate(channels, rate.into()).unwrap();
    plugin
}
