//! What a VST3 host has been told of the latency, and how it grants a new one.
//!
//! After a notice, a host should activate the plugin again and then ask for the number. Some only ask, as JUCE and
//! Ardour do, and that question is then the grant. No notice is sent from an activation: Live is reported to hang on it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::Shared;

const NO_NUMBER: u32 = 0;

pub struct LatencyReport {
    shared: Arc<Shared>,
    /// The number that the host believes. It has none before it asks, nor after a notice.
    reported_frames: AtomicU32,
    /// Whether the host has had a notice, and has not asked since.
    is_question_expected: AtomicBool,
}

impl LatencyReport {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { shared, reported_frames: NO_NUMBER.into(), is_question_expected: false.into() }
    }

    /// Answers the host's question.
    pub fn report(&self) -> u32 {
        let params = &self.shared.params;
        let follows_notice = self.is_question_expected.swap(false, Relaxed);
        if follows_notice || !params.latency.is_active() || self.shared.is_like_ardour() {
            params.grant_latency();
        }
        let frames = params.latency.frames();
        self.reported_frames.store(frames, Relaxed);
        frames
    }

    /// Whether the host believes a number that an activation has since made untrue.
    pub fn is_outdated(&self) -> bool {
        let latency = &self.shared.params.latency;
        let reported_frames = self.reported_frames.load(Relaxed);
        latency.is_active() && reported_frames != NO_NUMBER && reported_frames != latency.frames()
    }

    /// Whether a notice is due. That is so once for each change, and the caller must then send it.
    pub fn take_notice(&self) -> bool {
        let params = &self.shared.params;
        let concerns_host = params.latency.is_active() || self.reported_frames.load(Relaxed) != NO_NUMBER;
        let is_due = concerns_host && params.take_restart_request() || self.is_outdated();
        if is_due {
            self.reported_frames.store(NO_NUMBER, Relaxed);
            self.is_question_expected.store(true, Relaxed);
        }
        is_due
    }
}
