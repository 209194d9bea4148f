//! Where blocks lie in the song.
//!
//! They start at whole hops from the song's start. So a bar is cut into the same blocks, with the same numbers,
//! wherever playing began. After a jump or a change of Block Size or Overlap, one or two blocks with other hops lead
//! back to that grid.

use super::Span;
use crate::config::CodecConfig;

/// A block's place in the song.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub span: Span,
    /// Where it starts.
    pub song_frame: i64,
    /// Hops from the song's start.
    pub number: i64,
}

/// The span of a block that starts on the grid.
fn usual_span(config: &CodecConfig) -> Span {
    let size = config.block_frames;
    Span { size, overlap: (config.overlap_share * size as f32 + 0.5) as usize }
}

/// Lays out the block that starts at `song_frame`.
pub(crate) fn place(song_frame: i64, config: &CodecConfig) -> Place {
    let usual = usual_span(config);
    let period = usual.hop() as i64;
    let mut span = usual;
    if song_frame % period != 0 {
        // Half of the crossfade always stays.
        let longest_hop = usual.size - usual.overlap / 2;
        span.overlap = usual.size - hop_towards_grid(song_frame, period, longest_hop);
    }
    Place { span, song_frame, number: song_frame.div_euclid(period) }
}

/// The first start on the grid that is not before `song_frame`.
pub(crate) fn first_start(song_frame: u64, config: &CodecConfig) -> u64 {
    song_frame.next_multiple_of(usual_span(config).hop() as u64)
}

/// A hop that reaches the grid, or else half the way there.
fn hop_towards_grid(song_frame: i64, period: i64, longest_hop: usize) -> usize {
    // A shorter one would leave its block too few of a bitrate's bits.
    let shortest_hop = longest_hop / 2;
    let earliest = song_frame + shortest_hop as i64;
    let distance = shortest_hop + (-earliest).rem_euclid(period) as usize;
    if distance <= longest_hop { distance } else { distance / 2 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;
    use crate::{Format, Setting, Settings};

    #[test]
    fn two_blocks_reach_the_grid_from_anywhere_and_keep_half_their_crossfade() {
        for overlap in [0.0, 3.0, 12.5, 33.3, 50.0] {
            let settings = Settings::default().with(Setting::BlockSize, 2.0).with(Setting::Overlap, overlap);
            let config = Config::new(&settings, Format::new(1, 48_000).unwrap()).codec;
            let usual = usual_span(&config);
            for mut song_frame in -300..300 {
                for _ in 0..2 {
                    let span = place(song_frame, &config).span;
                    assert!(span.overlap.min(span.hop()) >= usual.overlap / 2 && span.overlap <= 3 * span.size / 4);
                    song_frame += span.hop() as i64;
                }
                assert_eq!(song_frame % usual.hop() as i64, 0);
            }
        }
    }
}
