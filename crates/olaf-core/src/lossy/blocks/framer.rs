//! Cuts a stream into blocks, and finds each block's target.
//!
//! These two depend on all that came before, and are cheap. So a file's writer runs a framer ahead through the audio,
//! and hands a copy to each thread.

use super::follow::Follower;
use super::grid::{Grid, Place};
use crate::Format;
use crate::config::{CodecConfig, Target};
use crate::settings::Transform;
use crate::simd::Aligned;

#[derive(Clone)]
pub(crate) struct Framer {
    grid: Grid,
    follower: Follower,
}

impl Framer {
    pub fn new(format: Format) -> Self {
        Self { grid: Grid::default(), follower: Follower::new(format) }
    }

    /// The next block starts a stream.
    pub(super) fn restart(&mut self) {
        self.grid = Grid::default();
        self.forget_level();
    }

    pub(super) fn forget_level(&mut self) {
        self.follower.restart();
    }

    /// Moves on to the block that starts at `song_frame`.
    pub fn next(&mut self, song_frame: i64, config: &CodecConfig) -> Place {
        self.grid.next(song_frame, config)
    }

    /// Moves on to a block that completes the last one's fold and has none of its own, if there is a fold to complete.
    pub(super) fn close(&mut self, song_frame: i64, config: &CodecConfig) -> Option<Place> {
        // The grid closes its fold in the same way for a change to a wavelet.
        self.grid.is_open().then(|| self.next(song_frame, &CodecConfig { transform: Transform::Olaf, ..*config }))
    }

    /// Moves on to the block that starts at `song_frame`, but only if it has the shape and the transform of `last`.
    pub(super) fn next_if_like(&mut self, last: Place, song_frame: i64, config: &CodecConfig) -> Option<Place> {
        let mut grid = self.grid;
        let place = grid.next(song_frame, config);
        let is_alike = (place.span, place.family) == (last.span, last.family);
        is_alike.then(|| {
            self.grid = grid;
            place
        })
    }

    /// The target for the block at `place`. With Follow, this listens to the block's hop in `channels`.
    pub fn target(&mut self, channels: &[Aligned<f32>], place: Place, config: &CodecConfig) -> Target {
        self.follower.target(channels, place, config)
    }
}
