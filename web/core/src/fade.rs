//! The fade with which the player starts and stops.

use olaf_core::Format;

/// About 20 ms, up to 48 kHz.
const FADE_FRAMES: usize = 1024;

pub struct Fade {
    length: usize,
    /// From 0, which is shut, to `length`, which is open.
    place: usize,
    /// It stays shut for this long before it opens.
    waiting_frames: usize,
}

impl Fade {
    pub fn shut(format: Format) -> Self {
        Self { length: format.scaled(FADE_FRAMES), place: 0, waiting_frames: 0 }
    }

    pub fn is_shut(&self) -> bool {
        self.place == 0
    }

    pub fn open_at_once(&mut self) {
        self.place = self.length;
        self.waiting_frames = 0;
    }

    pub fn wait(&mut self, frames: usize) {
        self.waiting_frames = frames;
    }

    /// An open fade leaves the samples' bits alone.
    pub fn apply<const FRAMES: usize>(&mut self, channels: &mut [[f32; FRAMES]], should_open: bool) {
        if should_open && self.place == self.length {
            return;
        }
        for frame in 0..FRAMES {
            self.step(should_open);
            let share = self.place as f32 / self.length as f32;
            let gain = share * share * (3.0 - 2.0 * share);
            channels.iter_mut().for_each(|samples| samples[frame] *= gain);
        }
    }

    fn step(&mut self, should_open: bool) {
        if !should_open {
            self.place = self.place.saturating_sub(1);
        } else if self.waiting_frames > 0 {
            self.waiting_frames -= 1;
        } else {
            self.place = self.length.min(self.place + 1);
        }
    }
}
