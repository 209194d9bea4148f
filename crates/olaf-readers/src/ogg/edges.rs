//! Takes the encoder's delay and padding off a stream of Vorbis or Opus, by its pages' positions.
//!
//! A page whose position is less than its audio has too much: the first page at its start, and the last at its end.
//! The end flag does not tell which is last, as some writers set it early and others never. So a page's excess is held,
//! and is audio after all if another page follows.

use super::page::Page;

pub struct Edges {
    channels: usize,
    /// Opus states its delay in its header. Only Vorbis does so by its first page.
    has_stated_delay: bool,
    frames_to_skip: usize,
    /// In the pages' positions: where the audio that has been decoded ends. `None` before the first page with any.
    end: Option<i64>,
    held: Vec<f32>,
}

impl Edges {
    pub fn new(channels: usize, stated_delay_frames: Option<usize>) -> Self {
        Self {
            channels,
            has_stated_delay: stated_delay_frames.is_some(),
            frames_to_skip: stated_delay_frames.unwrap_or(0),
            end: None,
            held: Vec::new(),
        }
    }

    /// `samples` are those of the packets that end in the page. Its position is of no use if it is damaged.
    pub fn trim(&mut self, mut samples: Vec<f32>, page: &Page, is_damaged: bool) -> Vec<f32> {
        /// Padding fills one packet at most. Without the end flag, more than that is a wrong position.
        const MOST_PADDING_FRAMES: usize = 5760;
        let frames = samples.len() / self.channels;
        let end = self.end.unwrap_or(0).saturating_add(frames as i64);
        let has_position = !is_damaged && (page.granule > 0 || (page.granule == 0 && page.is_last));
        let excess = if has_position { end.saturating_sub(page.granule).clamp(0, frames as i64) as usize } else { 0 };
        let is_at_start = self.end.is_none() && !page.is_last && !self.has_stated_delay;
        let held_frames = if !is_at_start && (page.is_last || excess < MOST_PADDING_FRAMES) { excess } else { 0 };
        if is_at_start {
            self.frames_to_skip += excess;
        }
        if frames > 0 {
            let uncounted = if page.is_last { excess as i64 } else { 0 };
            self.end = Some(if page.granule > 0 { page.granule + uncounted } else { end });
        }
        let own_excess = samples.split_off((frames - held_frames) * self.channels);
        if frames > 0 {
            samples.splice(..0, std::mem::replace(&mut self.held, own_excess));
        }
        let skipped = self.frames_to_skip.min(samples.len() / self.channels);
        self.frames_to_skip -= skipped;
        samples.split_off(skipped * self.channels)
    }
}
