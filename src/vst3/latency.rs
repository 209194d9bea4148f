//! What a VST3 host has been told of the latency, and how it grants a new one.
//!
//! After a notice, a host should activate the plugin again. Some only ask for the new number: from within the notice,
//! or later, as Ardour does. That question is then the grant.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::Shared;

pub struct LatencyReport {
    shared: Arc<Shared>,
    /// 0 until the host asks.
    reported_frames: AtomicU32,
    is_in_notice: AtomicBool,
}

impl LatencyReport {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { shared, reported_frames: AtomicU32::new(0), is_in_notice: AtomicBool::new(false) }
    }

    /// Answers the host's question.
    pub fn report(&self) -> u32 {
        let params = &self.shared.params;
        if !params.latency.is_active() || self.is_in_notice.load(Relaxed) || self.shared.is_like_ardour() {
            params.grant_latency();
        }
        let frames = params.latency.frames();
        self.reported_frames.store(frames, Relaxed);
        frames
    }

    /// Whether Latency has changed, so that the host needs a notice on its main thread. That is so once for each change.
    pub fn take_change(&self) -> bool {
        let params = &self.shared.params;
        let is_known = params.latency.is_active() || self.reported_frames.load(Relaxed) != 0;
        is_known && !self.is_told_by_audio_thread() && params.take_restart_request()
    }

    /// Ardour 7 deadlocks on a notice while it loads a preset, and its own panel tells only the audio thread of a
    /// change. It expects notices from there.
    pub fn is_told_by_audio_thread(&self) -> bool {
        self.shared.is_like_ardour()
    }

    /// Whether an activation has made the last answer untrue.
    pub fn take_correction(&self) -> bool {
        let frames = self.shared.params.latency.frames();
        let reported_frames = self.reported_frames.swap(frames, Relaxed);
        reported_frames != 0 && reported_frames != frames
    }

    pub fn during_notice<T>(&self, notify: impl FnOnce() -> T) -> T {
        self.is_in_notice.store(true, Relaxed);
        let answer = notify();
        self.is_in_notice.store(false, Relaxed);
        answer
    }
}
