//! What one instance's audio thread, its editor and its plugin format all need to know.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use olaf_core::{Setting, Timing};

use crate::OlafParams;

/// These hosts stamp a buffer's automation with the time of the audio that comes out. No call tells that, so they are
/// known by a word of their names. The others are built on Ardour.
const HOSTS_WITH_OUTPUT_TIMING: [&str; 3] = ["ardour", "mixbus", "livetrax"];

/// The tail of a sound that never ends, in both formats.
pub const ENDLESS: u32 = u32::MAX;

#[derive(Default)]
pub struct Shared {
    pub params: Arc<OlafParams>,
    has_output_timing: AtomicBool,
    latency_frames: AtomicU32,
}

impl Shared {
    pub fn meet_host(&self, name: &str) {
        let name = name.to_lowercase();
        self.has_output_timing.store(HOSTS_WITH_OUTPUT_TIMING.iter().any(|word| name.contains(word)), Relaxed);
    }

    pub fn timing(&self) -> Timing {
        if self.has_output_timing.load(Relaxed) { Timing::Output } else { Timing::Input }
    }

    pub fn latency_frames(&self) -> u32 {
        self.latency_frames.load(Relaxed)
    }

    pub fn set_latency_frames(&self, frames: usize) {
        self.latency_frames.store(frames as u32, Relaxed);
    }

    /// How long the output goes on after the input has stopped.
    pub fn tail_frames(&self) -> u32 {
        let is_on = |setting| self.params.modulated_value(setting) != 0.0;
        if is_on(Setting::Freeze) && !is_on(Setting::Bypass) {
            return ENDLESS;
        }
        // The delay, a block over which the last sound can spread, and one in which Bandwidth's filter can ring.
        3 * self.latency_frames()
    }
}
