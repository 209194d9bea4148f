//! The latency that is in force, beside the one that Latency and Generations ask for.
//!
//! A host compensates for the latency that it was last told. So a new one waits until the host grants it, which most do
//! by activating the plugin again.

use std::sync::atomic::{AtomicBool, AtomicU16, AtomicU32, AtomicUsize, Ordering::Relaxed};

use olaf_core::{Format, Setting, Settings};

/// The values of the two settings that make the latency.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Grant {
    pub latency: u8,
    pub generations: u8,
}

impl Grant {
    pub fn of(value_of: impl Fn(Setting) -> f32) -> Self {
        Self { latency: value_of(Setting::Latency) as u8, generations: value_of(Setting::Generations) as u8 }
    }

    pub fn applied_to(self, settings: Settings) -> Settings {
        settings.with(Setting::Latency, self.latency.into()).with(Setting::Generations, self.generations.into())
    }

    fn to_word(self) -> u16 {
        u16::from_le_bytes([self.latency, self.generations])
    }
}

pub struct Latency {
    /// Both are words of a [`Grant`], so that its two values change together.
    granted: AtomicU16,
    /// What the host was last asked to grant.
    requested: AtomicU16,
    channels: AtomicUsize,
    sample_rate: AtomicU32,
    is_active: AtomicBool,
}

impl Default for Latency {
    fn default() -> Self {
        let usual = Grant::of(|setting| setting.spec().default).to_word();
        Self {
            granted: usual.into(),
            requested: usual.into(),
            channels: Format::USUAL.channels().into(),
            sample_rate: Format::USUAL.sample_rate().into(),
            is_active: false.into(),
        }
    }
}

impl Latency {
    pub fn set_format(&self, format: Format) {
        self.channels.store(format.channels(), Relaxed);
        self.sample_rate.store(format.sample_rate(), Relaxed);
    }

    /// The track's, or stereo at 48 kHz before the host has said.
    pub fn format(&self) -> Format {
        Format::new(self.channels.load(Relaxed), self.sample_rate.load(Relaxed)).unwrap_or(Format::USUAL)
    }

    pub fn set_active(&self, is_active: bool) {
        self.is_active.store(is_active, Relaxed);
    }

    pub fn is_active(&self) -> bool {
        self.is_active.load(Relaxed)
    }

    /// The audio has this latency from its next buffer on.
    pub fn grant(&self, grant: Grant) {
        self.granted.store(grant.to_word(), Relaxed);
        self.requested.store(grant.to_word(), Relaxed);
    }

    pub fn granted(&self) -> Grant {
        let [latency, generations] = self.granted.load(Relaxed).to_le_bytes();
        Grant { latency, generations }
    }

    /// Whether the host is to be asked for `wanted`. That is so once for each change.
    pub fn take_request(&self, wanted: Grant) -> bool {
        let word = wanted.to_word();
        // Every buffer asks, and a load is much cheaper than a swap.
        let has_changed = self.requested.load(Relaxed) != word && self.requested.swap(word, Relaxed) != word;
        has_changed && wanted != self.granted()
    }

    /// The frames of the latency that is in force, at the host's rate.
    pub fn frames(&self) -> u32 {
        let granted = self.granted().applied_to(Settings::default());
        granted.latency(self.format()) as u32
    }
}
