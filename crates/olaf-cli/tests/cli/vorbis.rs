//! Ogg Vorbis, built here of blocks that each hold one spectral line, against a decoder that is the formulas alone.

use std::f64::consts::PI;

use super::bits::lowest_first;
use super::ogg::{Page, pages};
use super::riff::*;
use super::*;

const SHORT: usize = 256;
const LONG: usize = 2048;
const LINE: usize = 3;

fn headers() -> Vec<Vec<u8>> {
    let ident = fields(&[(0, 4), (1, 1), (44_100, 4), (0, 4), (0, 4), (0, 4), (0xB8, 1), (1, 1)], false);
    // Two entries of one bit each, whose values are 0 and 1.
    let one = 788 << 21 | 1;
    let codebook =
        [(0x56_4342, 24), (1, 16), (2, 24), (0, 2), (0, 5), (0, 5), (1, 4), (0, 32), (one, 32), (0, 5), (2, 2)];
    // A straight line from the first spectral line to the last.
    let floor = [(0, 6), (1, 16), (0, 5), (0, 2), (10, 4)];
    // The first four lines, in one partition of one class.
    let residue = [(0, 6), (1, 16), (0, 24), (4, 24), (3, 24), (0, 6), (0, 8), (1, 3), (0, 1), (0, 8)];
    let mapping = [(0, 6), (0, 16), (0, 4), (0, 24)];
    let modes = [(1, 6), (0, 1), (0, 32), (0, 8), (1, 1), (0, 32), (0, 8), (1, 1)];
    let setup = lowest_first(&[&[(0, 8)][..], &codebook, &[(0, 22)], &floor, &residue, &mapping, &modes].concat());
    let comment = [0, 0, 0, 0, 0, 0, 0, 0, 1].to_vec();
    [(1, ident), (3, comment), (5, setup)].map(|(kind, body)| [&[kind], &b"vorbis"[..], &body].concat()).to_vec()
}

/// The sizes of a block and of its neighbours.
fn neighbourhood(blocks: &[usize], index: usize) -> [usize; 3] {
    [blocks[index.saturating_sub(1)], blocks[index], blocks[(index + 1).min(blocks.len() - 1)]]
}

fn packet([before, own, after]: [usize; 3]) -> Vec<u8> {
    let is_long = |size: usize| (u32::from(size == LONG), 1);
    let windows = if own == LONG { vec![is_long(before), is_long(after)] } else { Vec::new() };
    // A floor of 1 throughout, the class, and the four lines.
    let spectrum = [(1, 1), (255, 8), (255, 8), (0, 1), (1 << LINE, 4)];
    lowest_first(&[&[(0, 1), is_long(own)], &windows[..], &spectrum].concat())
}

/// Where each block's middle is, from that of the first. A packet's frames end there.
fn middles(blocks: &[usize]) -> Vec<usize> {
    let mut middles = vec![0];
    for pair in blocks.windows(2) {
        middles.push(middles[middles.len() - 1] + (pair[0] + pair[1]) / 4);
    }
    middles
}

/// By the Vorbis I specification, sections 1.3.2 and 4.3.
fn by_the_formulas(blocks: &[usize]) -> Vec<f32> {
    let middles = middles(blocks);
    let mut samples = vec![0.0; middles[middles.len() - 1]];
    for (index, middle) in middles.into_iter().enumerate() {
        let [before, own, after] = neighbourhood(blocks, index).map(|size| size as f64);
        let slope = |from_centre: f64, neighbour: f64| {
            let share = (from_centre / (own.min(neighbour) / 2.0) + 0.5).clamp(0.0, 1.0);
            (PI / 2.0 * (PI / 2.0 * share).sin().powi(2)).sin()
        };
        for frame in 0..blocks[index] {
            let time = frame as f64 + 0.5;
            let window = slope(time - own / 4.0, before) * slope(3.0 * own / 4.0 - time, after);
            let wave = (2.0 * PI / own * (time + own / 4.0) * (LINE as f64 + 0.5)).cos();
            let place = (middle + frame).checked_sub(blocks[index] / 2);
            if let Some(sample) = place.and_then(|place| samples.get_mut(place)) {
                *sample += (window * wave) as f32;
            }
        }
    }
    samples
}

/// The first page has `first_count` packets, and the positions leave out the delay and the padding.
fn file(blocks: &[usize], first_count: usize, delay: usize, padding: usize) -> Vec<u8> {
    let packets: Vec<_> = (0..blocks.len()).map(|index| packet(neighbourhood(blocks, index))).collect();
    let middles = middles(blocks);
    let mut all: Vec<_> = headers().into_iter().map(|header| Page::of(vec![header], 0)).collect();
    if first_count < blocks.len() {
        all.push(Page::of(packets[..first_count].to_vec(), middles[first_count - 1] - delay));
    }
    let end = middles[blocks.len() - 1] - delay - padding;
    all.push(Page { is_last: true, ..Page::of(packets[first_count % blocks.len()..].to_vec(), end) });
    pages(&all)
}

#[test]
fn length_and_alignment_are_right_wherever_a_page_ends_among_long_and_short_blocks() {
    let desk = Desk::new();
    for blocks in [
        [SHORT, LONG, SHORT, SHORT, LONG, LONG, SHORT, LONG],
        [LONG, SHORT, LONG, LONG, LONG, SHORT, LONG, SHORT],
        [LONG, LONG, SHORT, LONG, SHORT, SHORT, LONG, LONG],
    ] {
        let whole = by_the_formulas(&blocks);
        for first_count in 2..=blocks.len() {
            let delay = if first_count % 2 == 1 { 100 } else { 0 };
            let padding = 70 * (first_count - 2);
            quiet_samples(&desk, &file(&blocks, first_count, delay, padding));
            let read = desk.audio("out.wav");
            let expected = whole[delay..whole.len() - padding].to_vec();
            assert_eq!(read[0].len(), expected.len(), "{blocks:?}, {first_count} packets in the first page");
            assert!(signals::snr_db(&[expected], &read) > 90.0, "{blocks:?}, {first_count} packets in the first page");
        }
    }
}

#[test]
fn flags_that_are_wrong_about_a_neighbour_change_nothing() {
    let desk = Desk::new();
    let blocks = [SHORT, LONG, SHORT, LONG, LONG, LONG, SHORT];
    for claimed in [SHORT, LONG] {
        let packets = blocks.map(|own| packet([claimed, own, claimed]));
        let audio_page = Page::of(packets.to_vec(), middles(&blocks)[blocks.len() - 1]);
        let header_pages = headers().into_iter().map(|header| Page::of(vec![header], 0));
        quiet_samples(&desk, &pages(&header_pages.chain([audio_page]).collect::<Vec<_>>()));
        let expected = [by_the_formulas(&blocks)];
        let read = desk.audio("out.wav");
        assert!(read[0].len() == expected[0].len() && signals::snr_db(&expected, &read) > 90.0, "{claimed}");
    }
}
