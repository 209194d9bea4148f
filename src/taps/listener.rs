//! The editor's end of the taps.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use olaf_core::inspect::Audition;

use super::{Event, Frame, Outlet, Queues, packed};
use crate::locked;

pub struct News {
    pub events: Vec<Event>,
    /// Each frame of input with the output of the same moment.
    pub frames: Vec<(Frame, Frame)>,
    /// Audio is missing after them.
    pub ends_in_gap: bool,
}

/// Keeps the taps on for as long as it lives.
pub struct Listener(Arc<Outlet>);

impl Listener {
    pub fn new(outlet: Arc<Outlet>) -> Self {
        let listener = Self(outlet);
        // What an earlier window left behind is stale.
        listener.drain();
        listener.take_skipped_silence();
        listener.0.listeners.fetch_add(1, Relaxed);
        listener
    }

    pub fn restart_average(&self) {
        self.0.restarts_average.store(true, Relaxed);
    }

    pub fn outlet(&self) -> &Outlet {
        &self.0
    }

    pub fn set_audition(&self, audition: Option<Audition>) {
        self.0.audition.store(packed(audition), Relaxed);
    }

    /// Whether an audition that was set is still in force.
    pub fn has_audition(&self) -> bool {
        self.0.audition.load(Relaxed) != packed(None)
    }

    pub fn is_audition_paused(&self) -> bool {
        self.0.is_audition_paused.load(Relaxed)
    }

    pub fn resume_audition(&self) {
        self.0.is_audition_paused.store(false, Relaxed);
    }

    /// The frames of silence that were not sent, since the last call.
    pub fn take_skipped_silence(&self) -> usize {
        self.0.skipped_frames.swap(0, Relaxed)
    }

    /// Takes all that has arrived.
    pub fn drain(&self) -> News {
        let ends_in_gap = self.0.has_gap.load(Acquire);
        let mut queues = locked(&self.0.queues);
        let Queues { inputs, outputs, events } = &mut *queues;
        let frame_count = inputs.slots().min(outputs.slots());
        let events = (0..events.slots()).map_while(|_| events.pop().ok()).collect();
        let frames = (0..frame_count).map_while(|_| inputs.pop().ok().zip(outputs.pop().ok()));
        let news = News { events, frames: frames.collect(), ends_in_gap };
        if ends_in_gap {
            self.0.has_gap.store(false, Release);
        }
        news
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.0.end_audition();
        self.0.listeners.fetch_sub(1, Relaxed);
    }
}
