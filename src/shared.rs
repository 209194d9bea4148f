//! What one instance's audio thread, its editor and its plugin format all need to know.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use olaf_core::{Settings, Timing};

use crate::OlafParams;
use crate::latency::Grant;
use crate::passes::Helper;

/// These hosts stamp a buffer's automation with the time of the audio that comes out, and take a new latency without a
/// restart. Their bar position is no position. No call tells that, so they are known by a word of their names.
const ARDOUR_AND_KIN: [&str; 3] = ["ardour", "mixbus", "livetrax"];

/// The tail of a sound that never ends, in both formats.
pub const ENDLESS: u32 = u32::MAX;

#[derive(Default)]
pub struct Shared {
    pub params: Arc<OlafParams>,
    is_like_ardour: AtomicBool,
    /// It makes the passes of Generations, where a latency is granted on the audio thread.
    helper: OnceLock<Option<Helper>>,
    /// Whether the host has said that it renders offline.
    pub is_offline: AtomicBool,
    /// The tail of the settings that the last buffer was played with.
    pub played_tail_frames: AtomicU32,
}

impl Shared {
    pub fn meet_host(&self, name: &str) {
        let name = name.to_lowercase();
        self.is_like_ardour.store(ARDOUR_AND_KIN.iter().any(|word| name.contains(word)), Relaxed);
        if self.is_like_ardour() {
            self.start_helper();
        }
    }

    pub fn start_helper(&self) {
        let params = self.params.clone();
        let prepare = move || params.passes.prepare(params.wanted_latency().generations.into());
        self.helper.get_or_init(|| Helper::start(prepare));
    }

    /// For the audio thread. The latency that is wanted, if it can be granted without allocating. If not, the helper
    /// sees to that.
    pub fn prepared_latency(&self) -> Option<Grant> {
        let wanted = self.params.wanted_latency();
        let is_granted = wanted.generations == self.params.latency.granted().generations;
        let is_prepared = is_granted || self.params.passes.is_prepared(wanted.generations.into());
        match self.helper.get() {
            Some(Some(helper)) if !is_prepared => {
                helper.wake();
                None
            }
            _ => Some(wanted),
        }
    }

    pub fn is_like_ardour(&self) -> bool {
        self.is_like_ardour.load(Relaxed)
    }

    pub fn timing(&self) -> Timing {
        if self.is_like_ardour() { Timing::Output } else { Timing::Input }
    }

    /// How long the output goes on after the input has stopped.
    pub fn tail_frames(&self) -> u32 {
        let mut settings = Settings::default();
        self.params.read_modulated(&mut settings);
        self.tail_frames_with(&settings)
    }

    pub fn tail_frames_with(&self, settings: &Settings) -> u32 {
        let latency = &self.params.latency;
        let tail = latency.granted().applied_to(*settings).tail(latency.format());
        tail.map_or(ENDLESS, |frames| frames as u32)
    }
}
