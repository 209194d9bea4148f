//! The depth of PCM that the bypass's recent packets are compared with.
//!
//! A host fades the audio where a loop turns or the transport starts, and a fade makes a few blocks float. Digital
//! silence fits any depth. Neither says what the music is, so the depth is the one that most of the recent sound had.

use crate::Format;

const DEPTHS: [u32; 3] = [16, 24, 32];
/// Votes fade within this much sound.
const MEMORY_SECONDS: f32 = 0.5;

pub(super) struct DepthVote {
    memory_frames: f32,
    /// For each of [`DEPTHS`], in frames.
    votes: [f32; DEPTHS.len()],
}

impl DepthVote {
    pub fn new(format: Format) -> Self {
        Self { memory_frames: MEMORY_SECONDS * format.sample_rate() as f32, votes: [0.0; _] }
    }

    /// Counts a block that is not silent.
    pub fn add(&mut self, pcm_bits: u32, frames: usize) {
        let kept_share = self.memory_frames / (self.memory_frames + frames as f32);
        for (votes, depth) in self.votes.iter_mut().zip(DEPTHS) {
            let faded = *votes * kept_share;
            // Less than a frame is dropped, before it can become denormal.
            let old_votes = if faded < 1.0 { 0.0 } else { faded };
            *votes = old_votes + if depth == pcm_bits { frames as f32 } else { 0.0 };
        }
    }

    /// `None` before there has been any sound.
    pub fn pcm_bits(&self) -> Option<u32> {
        let (votes, depth) = self.votes.into_iter().zip(DEPTHS).max_by(|one, other| one.0.total_cmp(&other.0))?;
        (votes > 0.0).then_some(depth)
    }
}
