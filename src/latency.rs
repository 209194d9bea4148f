//! The latency that is in force, beside the one that the parameter asks for.
//!
//! A host compensates for the latency that it was last told. So a new one waits until the host grants it, which most do
//! by activating the plugin again.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use nice_plug::prelude::AtomicF32;
use olaf_core::{Format, Setting, Settings};

pub struct Latency {
    /// A value of [`Setting::Latency`].
    granted: AtomicF32,
    /// The value that the host was last asked to grant.
    requested: AtomicF32,
    sample_rate: AtomicU32,
    is_active: AtomicBool,
}

impl Default for Latency {
    fn default() -> Self {
        let usual = Setting::Latency.spec().default;
        Self { granted: usual.into(), requested: usual.into(), sample_rate: 48_000.into(), is_active: false.into() }
    }
}

impl Latency {
    pub fn set_format(&self, format: Format) {
        self.sample_rate.store(format.sample_rate(), Relaxed);
    }

    pub fn sample_rate(&self) -> u32 {
        self.sample_rate.load(Relaxed)
    }

    /// Mono, at the host's rate.
    pub fn format(&self) -> Option<Format> {
        Format::new(1, self.sample_rate()).ok()
    }

    pub fn set_active(&self, is_active: bool) {
        self.is_active.store(is_active, Relaxed);
    }

    pub fn is_active(&self) -> bool {
        self.is_active.load(Relaxed)
    }

    /// The audio has this latency from its next buffer on.
    pub fn grant(&self, value: f32) {
        self.granted.store(value, Relaxed);
        self.requested.store(value, Relaxed);
    }

    pub fn granted(&self) -> f32 {
        self.granted.load(Relaxed)
    }

    /// Whether the host is to be asked for `wanted`. That is so once for each change.
    pub fn take_request(&self, wanted: f32) -> bool {
        // Every buffer asks, and a load is much cheaper than a swap.
        let has_changed = self.requested.load(Relaxed) != wanted && self.requested.swap(wanted, Relaxed) != wanted;
        has_changed && wanted != self.granted()
    }

    /// The frames of the latency that is in force, at the host's rate.
    pub fn frames(&self) -> u32 {
        let granted = Settings::default().with(Setting::Latency, self.granted());
        self.format().map_or(0, |format| granted.latency(format) as u32)
    }
}
