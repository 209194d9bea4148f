//! Where blocks lie in the song.
//!
//! They lie at whole hops from the song's start. So a bar is cut into the same blocks, with the same numbers, wherever
//! playing began. After a jump or a change of Block Size, Overlap or transform, a few blocks with other hops and faded
//! ends lead back to that grid.

use super::family::Family;
use crate::config::CodecConfig;
use crate::line::Span;
use crate::settings::Transform;

/// A block's place in the song.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub span: Span,
    pub family: Family,
    /// The song's frame at which the block starts.
    pub song_frame: i64,
    /// The block's number, in hops from the song's start.
    pub number: i64,
    /// A block that is not on the grid leads to it or away from it, and has a short hop or an end without its fold.
    pub is_on_grid: bool,
    /// The frames at the last block's end and at its own that are [tapered](crate::line::Taper), or 0.
    pub head_taper: usize,
    pub tail_taper: usize,
}

/// Lays out one block after another.
#[derive(Clone, Copy, Default)]
pub(crate) struct Grid {
    /// The last block's span, if its end is folded. Only a cosine block of its size can complete that.
    open: Option<Span>,
    /// The last block's `tail_taper`.
    taper: usize,
}

impl Grid {
    /// Whether the last block's end is folded, so that only another cosine block can complete it.
    pub fn is_open(self) -> bool {
        self.open.is_some()
    }

    /// The next block, which starts at `song_frame`.
    pub fn next(&mut self, song_frame: i64, config: &CodecConfig) -> Place {
        let open = self.open.take();
        let head_taper = std::mem::take(&mut self.taper);
        if open.is_none() && config.transform != Transform::Cosine {
            return Place { head_taper, ..place_wavelet(song_frame, config) };
        }
        let place = place_cosine(song_frame, open, config);
        self.open = (place.span.tail_fold > 0).then_some(place.span);
        self.taper = place.tail_taper;
        Place { head_taper, ..place }
    }
}

/// The span of a block on the grid.
pub(crate) fn usual_span(config: &CodecConfig) -> Span {
    if config.transform == Transform::Cosine { cosine_span(config) } else { wavelet_span(config) }
}

fn wavelet_span(config: &CodecConfig) -> Span {
    let size = config.block_frames;
    Span::faded(size, (config.overlap_share * size as f32 + 0.5) as usize)
}

fn place_wavelet(song_frame: i64, config: &CodecConfig) -> Place {
    let usual = wavelet_span(config);
    let period = usual.hop() as i64;
    let mut span = usual;
    if song_frame % period != 0 {
        // Half of the crossfade always stays.
        let longest_hop = usual.size - usual.overlap / 2;
        span.overlap = usual.size - hop_towards_grid(song_frame, period, longest_hop);
    }
    Place {
        span,
        family: Family::Wavelet,
        song_frame,
        number: song_frame.div_euclid(period),
        is_on_grid: span == usual,
        head_taper: 0,
        tail_taper: 0,
    }
}

/// It has half of Block Size in coefficients, and all of it in frames at full overlap.
fn cosine_span(config: &CodecConfig) -> Span {
    let count = config.block_frames / 2;
    let fold = 2 * (config.overlap_share * count as f32 + 0.5) as usize;
    Span { size: count + fold, overlap: fold, head_fold: fold, tail_fold: fold }
}

/// It is the middles of the folds that lie on the grid.
fn place_cosine(song_frame: i64, open: Option<Span>, config: &CodecConfig) -> Place {
    let usual = cosine_span(config);
    let count = open.unwrap_or(usual).coefficients();
    let head_fold = open.map_or(0, |span| span.tail_fold);
    let first_frame = song_frame + head_fold as i64 / 2;
    let period = count as i64;
    let goes_on = config.transform == Transform::Cosine && count == usual.coefficients();
    let size = head_fold / 2 + count;
    let span = if goes_on && first_frame % period == 0 {
        Span { size: size + usual.tail_fold / 2, head_fold, ..usual }
    } else if head_fold > 0 {
        // The next block's hop must hold all of the taper, or its start would not be soft.
        let overlap = (usual.coefficients() / 2).clamp(count / 8, count / 2);
        Span { size, overlap, head_fold, tail_fold: 0 }
    } else {
        Span::faded(size, size - tapered_hop_towards_grid(song_frame, count))
    };
    Place {
        span,
        family: Family::Cosine,
        song_frame,
        number: first_frame.div_euclid(period),
        is_on_grid: span == usual,
        head_taper: 0,
        tail_taper: span.overlap - span.tail_fold,
    }
}

/// A hop that reaches the grid, or else half the way there.
fn hop_towards_grid(song_frame: i64, period: i64, longest_hop: usize) -> usize {
    // A shorter one would leave its block too few of a bitrate's bits.
    let shortest_hop = longest_hop / 2;
    let earliest = song_frame + shortest_hop as i64;
    let distance = shortest_hop + (-earliest).rem_euclid(period) as usize;
    if distance <= longest_hop { distance } else { distance / 2 }
}

/// From half of the period to three quarters. So each taper is long, and yet lies within the next hop. Three such hops
/// reach the grid from anywhere.
fn tapered_hop_towards_grid(song_frame: i64, period: usize) -> usize {
    let distance = (-song_frame).rem_euclid(period as i64) as usize;
    if distance < period / 2 {
        (distance + period) / 2
    } else if distance <= 3 * period / 4 {
        distance
    } else {
        (distance + period) / 3
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;
    use crate::{Format, Setting, Settings};

    #[test]
    fn three_tapered_hops_reach_the_grid_from_anywhere() {
        for mut song_frame in -300..300 {
            for _ in 0..3 {
                if song_frame % 64 != 0 {
                    let hop = tapered_hop_towards_grid(song_frame, 64);
                    assert!((32..=48).contains(&hop));
                    song_frame += hop as i64;
                }
            }
            assert_eq!(song_frame % 64, 0);
        }
    }

    #[test]
    fn two_blocks_reach_the_grid_from_anywhere_and_keep_half_their_crossfade() {
        for overlap in [0.0, 3.0, 12.5, 33.3, 50.0] {
            let settings = Settings::default().with(Setting::BlockSize, 2.0).with(Setting::Overlap, overlap);
            let config = Config::new(&settings, Format::new(1, 48_000).unwrap()).codec;
            let usual = wavelet_span(&config);
            for mut song_frame in -300..300 {
                for _ in 0..2 {
                    let span = place_wavelet(song_frame, &config).span;
                    assert!(span.overlap.min(span.hop()) >= usual.overlap / 2 && span.overlap <= 3 * span.size / 4);
                    song_frame += span.hop() as i64;
                }
                assert_eq!(song_frame % usual.hop() as i64, 0);
            }
        }
    }
}
