//! Packs what the engine has done into messages for the editor, in memory that it has set aside.

use std::borrow::Cow;

use olaf_core::Engine;
use olaf_core::inspect::{Event, Frame, Report, Request};
use olaf_taps::{Listener, Taps};

use crate::QUANTUM_FRAMES;
use crate::messages::{FrozenNews, News, pack_frames};
use crate::player::MOST_CHANNELS;

/// A message is due after this much audio, up to 48 kHz.
const INTERVAL_FRAMES: usize = 1024;
/// One message holds a few times what an interval brings, so that a page which has fallen behind catches up.
const MOST_INTERVALS: usize = 2;
const MOST_EVENTS: usize = 32;
/// For the fields of a message that have a fixed size.
const SPARE_BYTES: usize = 256;

pub struct Reporter {
    listener: Listener,
    report: Report,
    interval_frames: usize,
    untold_frames: usize,
    packets: u64,
    /// Whether the last quantum has made a packet.
    was_costly: bool,
    /// The checksum at the end of the frozen sound that the editor has.
    told_checksum: Option<[u8; 4]>,
    samples: Vec<u8>,
    bytes: Vec<u8>,
}

impl Reporter {
    pub fn new(taps: &Taps, engine: &Engine) -> Self {
        let interval_frames = engine.format().scaled(INTERVAL_FRAMES);
        let most_frames = MOST_INTERVALS * interval_frames;
        let report = Report {
            events: Vec::with_capacity(MOST_EVENTS),
            frames: Vec::with_capacity(most_frames),
            ..Report::default()
        };
        // A packed integer takes at most half as much again as it does in memory.
        let event_bytes = MOST_EVENTS * size_of::<Event>() * 3 / 2;
        let frame_bytes = most_frames * size_of::<(Frame, Frame)>();
        Self {
            listener: Listener::new(taps.outlet()),
            report,
            interval_frames,
            untold_frames: 0,
            packets: 0,
            was_costly: false,
            told_checksum: None,
            samples: Vec::with_capacity(frame_bytes),
            bytes: vec![0; event_bytes + frame_bytes + engine.max_frozen_bytes() + SPARE_BYTES],
        }
    }

    pub fn most_bytes(&self) -> usize {
        self.bytes.len()
    }

    pub fn pass_on(&mut self, request: Request) {
        self.listener.send(request);
    }

    pub fn count_quantum(&mut self, engine: &Engine) {
        self.untold_frames = self.untold_frames.saturating_add(QUANTUM_FRAMES);
        let packets = engine.meter().total.packets;
        self.was_costly = std::mem::replace(&mut self.packets, packets) != packets;
    }

    /// For a change that comes without audio.
    pub fn hurry(&mut self) {
        self.untold_frames = self.untold_frames.saturating_add(self.interval_frames);
        self.was_costly = false;
    }

    /// The next message, if one is due. It waits a little for a quantum that has coded no block.
    pub fn news(&mut self, engine: &Engine) -> Option<&[u8]> {
        let patience_frames = if self.was_costly { 2 * QUANTUM_FRAMES } else { 0 };
        if self.untold_frames < self.interval_frames + patience_frames {
            return None;
        }
        self.untold_frames = 0;
        self.listener.fill_report(&mut self.report, MOST_EVENTS, MOST_INTERVALS * self.interval_frames);
        let channels = engine.format().channels().min(MOST_CHANNELS);
        pack_frames(&self.report.frames, channels, &mut self.samples);
        self.report.frames.clear();

        let sound = engine.frozen_sound();
        let checksum = sound.and_then(<[u8]>::last_chunk).copied();
        let frozen = match sound {
            _ if std::mem::replace(&mut self.told_checksum, checksum) == checksum => FrozenNews::Unchanged,
            Some(sound) => FrozenNews::Caught(sound),
            None => FrozenNews::Dropped,
        };
        let news = News { report: Cow::Borrowed(&self.report), channels, samples: &self.samples, frozen };
        postcard::to_slice(&news, &mut self.bytes).ok().map(|bytes| &*bytes)
    }
}
