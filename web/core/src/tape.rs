//! A sound, and the place in it that the engine is given next.

pub struct Tape {
    /// Interleaved.
    samples: Vec<f32>,
    channels: usize,
    /// Without the loop it goes on beyond the end, where there is silence.
    cursor: usize,
    pub is_looping: bool,
}

impl Tape {
    pub fn new(samples: Vec<f32>, channels: usize) -> Self {
        Self { samples, channels, cursor: 0, is_looping: true }
    }

    fn frames(&self) -> usize {
        self.samples.len() / self.channels
    }

    pub fn cursor(&self) -> usize {
        self.cursor
    }

    /// The end, and any place beyond it, is the start.
    pub fn go_to(&mut self, frame: usize) {
        self.cursor = if frame < self.frames() { frame } else { 0 };
    }

    /// The frame that was read `delay` frames ago.
    pub fn frame_before(&self, delay: usize) -> usize {
        match self.cursor.checked_sub(delay) {
            Some(frame) => frame.min(self.frames()),
            None => (self.cursor as i64 - delay as i64).rem_euclid(self.frames().max(1) as i64) as usize,
        }
    }

    /// Whether the last frame has come through a delay of this length.
    pub fn has_run_out(&self, delay: usize) -> bool {
        !self.is_looping && self.cursor >= self.frames() + delay
    }

    /// Turns the loop if that is due. Returns how many frames follow without a turn, up to `most`.
    pub fn turn_if_due(&mut self, most: usize) -> usize {
        if !self.is_looping || self.frames() == 0 {
            return most;
        }
        self.go_to(self.cursor);
        most.min(self.frames() - self.cursor)
    }

    pub fn read(&mut self, channels: &mut [&mut [f32]]) {
        for (channel, samples) in channels.iter_mut().enumerate() {
            for (frame, sample) in (self.cursor..).zip(samples.iter_mut()) {
                *sample = self.samples.get(frame * self.channels + channel).copied().unwrap_or(0.0);
            }
        }
        self.cursor += channels[0].len();
    }
}
