//! The editor's end of the taps.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, PoisonError};

use olaf_core::inspect::{Report, Request};

use crate::outlet::{Outlet, Queues};

/// Keeps the taps on for as long as it lives.
pub struct Listener {
    outlet: Arc<Outlet>,
    resumes: u32,
}

impl Listener {
    pub fn new(outlet: Arc<Outlet>) -> Self {
        let listener = Self { outlet, resumes: 0 };
        // What an earlier window left behind is stale.
        listener.take_report();
        listener.outlet.listeners.fetch_add(1, Relaxed);
        listener
    }

    /// Passes a request on to the audio thread.
    pub fn send(&mut self, request: Request) {
        match request {
            Request::RestartAverage => self.outlet.restarts_average.store(true, Relaxed),
            Request::SetAudition(audition) => self.outlet.set_audition(audition),
            Request::ResumeAudition => {
                self.resumes = self.resumes.wrapping_add(1);
                self.outlet.resume_audition();
            }
        }
    }

    /// Takes all that has arrived.
    pub fn take_report(&self) -> Report {
        let outlet = &self.outlet;
        let ends_in_gap = outlet.has_gap.load(Acquire);
        let mut queues = outlet.queues.lock().unwrap_or_else(PoisonError::into_inner);
        let Queues { inputs, outputs, events } = &mut *queues;
        let frame_count = inputs.slots().min(outputs.slots());
        let events = (0..events.slots()).map_while(|_| events.pop().ok()).collect();
        let frames = (0..frame_count).map_while(|_| inputs.pop().ok().zip(outputs.pop().ok())).collect();
        if ends_in_gap {
            outlet.has_gap.store(false, Release);
        }
        Report {
            events,
            skipped_frames: outlet.skipped_frames.swap(0, Relaxed),
            frames,
            ends_in_gap,
            audition: outlet.audition_state(),
            resumes: self.resumes,
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.outlet.end_audition();
        self.outlet.listeners.fetch_sub(1, Relaxed);
    }
}
