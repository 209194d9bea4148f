//! Where the stream is in the host's song.

use std::collections::VecDeque;

/// Hosts that count in seconds or beats are off by a frame or two from one buffer to the next. That is no jump.
const JITTER_FRAMES: u64 = 2;
/// With more jumps than this in one latency, the oldest come early.
const MOST_JUMPS: usize = 64;
/// Centuries at any rate. Within it, no sum of positions overflows.
const FARTHEST_FRAME: i64 = 1 << 53;

struct Jump {
    /// The first position in the stream that it holds for.
    from: i64,
    offset: i64,
}

/// Turns positions in the stream into frames of the song. Without news from the host it runs on, from 0.
pub(super) struct SongClock {
    offset: i64,
    /// Those that are still in the delay, oldest first.
    jumps: VecDeque<Jump>,
    last_given: Option<i64>,
}

impl SongClock {
    pub fn new() -> Self {
        Self { offset: 0, jumps: VecDeque::with_capacity(MOST_JUMPS), last_given: None }
    }

    pub fn reset(&mut self) {
        self.offset = 0;
        self.jumps.clear();
        self.last_given = None;
    }

    /// Learns that the stream's frame at `position` is this one of the song.
    pub fn set(&mut self, position: i64, song_frame: i64) {
        // Some hosts say that they play while their position stands still.
        if self.last_given.replace(song_frame) == Some(song_frame) {
            return;
        }
        let offset = song_frame.clamp(-FARTHEST_FRAME, FARTHEST_FRAME) - position;
        let newest_offset = self.jumps.back().map_or(self.offset, |jump| jump.offset);
        if offset.abs_diff(newest_offset) <= JITTER_FRAMES {
            return;
        }
        if self.jumps.len() == MOST_JUMPS
            && let Some(oldest) = self.jumps.pop_front()
        {
            self.offset = oldest.offset;
        }
        self.jumps.push_back(Jump { from: position, offset });
    }

    /// The song's frame at a position, which is never before the last one asked for.
    pub fn frame_at(&mut self, position: u64) -> i64 {
        let position = position as i64;
        while let Some(jump) = self.jumps.pop_front_if(|jump| jump.from <= position) {
            self.offset = jump.offset;
        }
        position + self.offset
    }
}
