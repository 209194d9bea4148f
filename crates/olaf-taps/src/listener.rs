//! The editor's end of the taps.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, PoisonError};

use olaf_core::inspect::{Report, Request};

use crate::other_side::OtherSide;
use crate::outlet::{Outlet, Queues};

/// Keeps the taps on for as long as it lives.
pub struct Listener {
    outlet: Arc<Outlet>,
    resumes: u32,
    /// There may be an other side that is no longer wanted. It stays until its sound has faded out.
    has_stale_side: bool,
}

impl Listener {
    pub fn new(outlet: Arc<Outlet>) -> Self {
        let mut listener = Self { outlet, resumes: 0, has_stale_side: true };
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
            Request::SetOtherSide(Some((format, settings))) => {
                let channel_mask = self.outlet.channel_mask.load(Relaxed);
                self.put_other_side(Some(Box::new(OtherSide::new(format, channel_mask, settings))));
            }
            Request::SetOtherSide(None) => self.has_stale_side = true,
            Request::ResumeAudition => {
                self.resumes = self.resumes.wrapping_add(1);
                self.outlet.resume_audition();
            }
        }
    }

    /// The old one is freed once the lock is open again.
    fn put_other_side(&mut self, mut side: Option<Box<OtherSide>>) {
        self.has_stale_side = false;
        std::mem::swap(&mut *self.outlet.other_side.lock().unwrap_or_else(PoisonError::into_inner), &mut side);
    }

    fn free_stale_side(&mut self) {
        if self.has_stale_side && !self.outlet.plays_other_side.load(Relaxed) {
            self.put_other_side(None);
        }
    }

    /// Takes all that has arrived.
    pub fn take_report(&mut self) -> Report {
        let mut report = Report::default();
        self.fill_report(&mut report, usize::MAX, usize::MAX);
        report
    }

    /// Replaces `report` with the oldest of what has arrived. It does not allocate if `report` has room for that much.
    pub fn fill_report(&mut self, report: &mut Report, most_events: usize, most_frames: usize) {
        self.free_stale_side();
        let outlet = &self.outlet;
        let has_gap = outlet.has_gap.load(Acquire);
        let mut queues = outlet.queues.lock().unwrap_or_else(PoisonError::into_inner);
        let Queues { inputs, outputs, events } = &mut *queues;
        let waiting_frames = inputs.slots().min(outputs.slots());
        let event_count = events.slots().min(most_events);
        let frame_count = waiting_frames.min(most_frames);
        report.events.clear();
        report.events.extend((0..event_count).map_while(|_| events.pop().ok()));
        report.frames.clear();
        report.frames.extend((0..frame_count).map_while(|_| inputs.pop().ok().zip(outputs.pop().ok())));

        // The gap lies after the last frame that is waiting.
        report.ends_in_gap = has_gap && frame_count == waiting_frames;
        if report.ends_in_gap {
            outlet.has_gap.store(false, Release);
        }
        report.skipped_frames = outlet.skipped_frames.swap(0, Relaxed);
        report.audition = outlet.audition_state();
        report.resumes = self.resumes;
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.outlet.end_audition();
        // One that is still heard stays for the next listener to free.
        self.has_stale_side = true;
        self.free_stale_side();
        self.outlet.listeners.fetch_sub(1, Relaxed);
    }
}
