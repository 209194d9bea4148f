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
        self.free_stale_side();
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
        // One that is still heard stays for the next listener to free.
        self.has_stale_side = true;
        self.free_stale_side();
        self.outlet.listeners.fetch_sub(1, Relaxed);
    }
}
