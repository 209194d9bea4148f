//! What Freeze records from its catch on. The samples are in the [`Memory`].
//!
//! ```text
//! catch                                         end
//!   ├──────────── a wash's source ───────────────┼─ fade ─┤
//!   ├── the awaited loop ──┤
//! ```
//!
//! With Smear, the recording plays once as it is, and then fades into the wash that is made of it.

use std::ops::Range;

use super::memory::{Memory, length_of};
use crate::line::{DecodedBlock, Span};

pub(super) struct Recording {
    /// The memory's frames from the catch to the end. The memory goes on for one fade after them.
    pub frames: Range<u64>,
    /// The next of the memory's frames to play. Beyond the end, the wash plays.
    pub cursor: u64,
    /// A short Latency has blocks that are too short for a bass note. Freeze then plays on until it has recorded a
    /// block of this span, and loops that.
    awaited_loop: Option<Span>,
}

impl Recording {
    /// Starts with the block that Freeze has caught.
    pub fn start(block: &DecodedBlock, awaited_loop: Option<Span>, memory: &mut Memory) -> Self {
        let start = memory.frames().end;
        let mut recording = Self { awaited_loop, ..Self::of(start..start + memory.source_frames()) };
        recording.add(block, false, memory);
        recording
    }

    /// A recording of these frames of the memory, which plays from its start.
    pub fn of(frames: Range<u64>) -> Self {
        Self { cursor: frames.start, frames, awaited_loop: None }
    }

    /// Adds the next block. If the sound has ended, so does the recording, before this block.
    pub fn add(&mut self, block: &DecodedBlock, has_sound_ended: bool, memory: &mut Memory) {
        if has_sound_ended {
            self.frames.end = self.frames.end.min(memory.frames().end);
        }
        memory.add_block_until(block, self.frames.end + memory.fade_frames());
    }

    pub fn is_complete(&self, memory: &Memory) -> bool {
        memory.frames().end >= self.frames.end + memory.fade_frames()
    }

    /// The part of [`Self::frames`] that has been recorded so far.
    pub fn recorded(&self, memory: &Memory) -> Range<u64> {
        self.frames.start..self.frames.end.min(memory.frames().end)
    }

    /// The frames that have yet to play before the wash does.
    pub fn frames_to_play(&self) -> usize {
        length_of(&(self.cursor..self.frames.end))
    }

    pub fn awaits_loop(&self) -> bool {
        self.awaited_loop.is_some()
    }

    pub fn give_up_loop(&mut self) {
        self.awaited_loop = None;
    }

    /// The span of the awaited loop, once that much was recorded before the last `hop` frames, or no more will be.
    /// It is shorter than was awaited if the sound has ended first.
    pub fn take_ready_loop(&mut self, hop: usize, memory: &Memory) -> Option<Span> {
        let recorded_frames = length_of(&self.recorded(memory));
        let is_complete = self.is_complete(memory);
        let awaited = self.awaited_loop.take_if(|awaited| is_complete || recorded_frames >= awaited.size + hop)?;
        let size = awaited.size.min(recorded_frames);
        Some(Span::faded(size, awaited.overlap * size / awaited.size))
    }
}
