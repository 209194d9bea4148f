//! A render as a slide: three spectrograms on one scale.

mod picture;
mod spectrogram;

use std::io::Write;

use anyhow::Result;

use picture::{Anchor, Colour, Picture};
pub use spectrogram::Spectrograms;
use spectrogram::{Column, ROWS};

const WIDTH: usize = 1920;
const HEIGHT: usize = 1080;
const LEFT: usize = 130;
const RIGHT: usize = 1760;
const TOP: usize = 112;
const PANEL_GAP: usize = 28;
const BOTTOM: usize = TOP + 3 * ROWS + 2 * PANEL_GAP;
const TICK: usize = 8;
const LABEL_SIZE: f32 = 26.0;
const PAPER: Colour = [255; 3];
const INK: Colour = [20; 3];
/// The colours span this much, down from the strongest cell.
const RANGE_DB: f32 = 90.0;
const PANELS: [&str; 3] = ["Input", "Output", "Difference: what the codec changed"];
const MARKED_HZ: [f32; 8] = [100.0, 500.0, 1e3, 2e3, 5e3, 1e4, 1.5e4, 2e4];

fn decibels(power: f32) -> f32 {
    10.0 * (power + 1e-20).log10()
}

/// From 0 to 1.
fn colour_of(share: f32) -> Colour {
    colorous::MAGMA.eval_continuous(share.clamp(0.0, 1.0).into()).as_array()
}

pub fn draw(spectrograms: &Spectrograms, seconds: f32, title: &str, figures: &str, output: impl Write) -> Result<()> {
    let seconds_at = |x: usize| seconds * (x - LEFT) as f32 / (RIGHT - LEFT) as f32;
    let columns: Vec<_> = (LEFT..RIGHT).map(|x| spectrograms.between(seconds_at(x), seconds_at(x + 1))).collect();
    let strongest = columns.iter().flatten().flatten().copied().fold(0.0, f32::max);
    let top_db = if strongest > 0.0 { 10.0 * (decibels(strongest) / 10.0).ceil() } else { 0.0 };

    let mut picture = Picture::new(WIDTH, HEIGHT, PAPER)?;
    for (text, y, size) in [(title, 38, 42.0), (figures, 82, LABEL_SIZE)] {
        let fit = ((RIGHT - LEFT) as f32 / picture.width_of(text, size)).min(1.0);
        picture.text(text, (LEFT, y), Anchor::Left, size * fit, INK);
    }
    for panel in 0..PANELS.len() {
        draw_panel(&mut picture, panel, &columns, top_db);
        frequency_axis(&mut picture, panel, spectrograms);
    }
    time_axis(&mut picture, seconds);
    level_scale(&mut picture, top_db);
    picture.write(output)
}

fn top_of(panel: usize) -> usize {
    TOP + panel * (ROWS + PANEL_GAP)
}

fn draw_panel(picture: &mut Picture, panel: usize, columns: &[Column], top_db: f32) {
    let top = top_of(panel);
    for (x, column) in (LEFT..).zip(columns) {
        for (y, &power) in (top..).zip(column[panel].iter().rev()) {
            picture.fill(x..x + 1, y..y + 1, colour_of(1.0 + (decibels(power) - top_db) / RANGE_DB));
        }
    }
    let label_width = picture.width_of(PANELS[panel], LABEL_SIZE) as usize + 20;
    picture.fill(LEFT..LEFT + label_width, top..top + 34, INK);
    picture.text(PANELS[panel], (LEFT + 10, top + 17), Anchor::Left, LABEL_SIZE, PAPER);
}

fn frequency_axis(picture: &mut Picture, panel: usize, spectrograms: &Spectrograms) {
    let frequencies = spectrograms.frequencies;
    let mut last_y = usize::MAX;
    for hz in MARKED_HZ.into_iter().filter(|&hz| hz <= frequencies.highest_hz) {
        let y = top_of(panel) + ROWS - (frequencies.place(hz) * ROWS as f32).round() as usize;
        if y.abs_diff(last_y) >= LABEL_SIZE as usize - 2 {
            let text = if hz < 1000.0 { format!("{hz} Hz") } else { format!("{} kHz", hz / 1000.0) };
            picture.fill(LEFT - TICK..LEFT, y - 1..y + 1, INK);
            picture.text(&text, (LEFT - 2 * TICK, y), Anchor::Right, LABEL_SIZE - 2.0, INK);
            last_y = y;
        }
    }
}

fn time_axis(picture: &mut Picture, seconds: f32) {
    const MOST_MARKS: f32 = 14.0;
    let steps_millis = (0..9).flat_map(|power| [1u32, 2, 5].map(|digit| digit * 10u32.pow(power)));
    let mut steps_millis = steps_millis.filter(|&step| 1000.0 * seconds / step as f32 <= MOST_MARKS);
    let step_millis = steps_millis.next().unwrap_or(u32::MAX) as usize;
    for millis in (0..=(1000.0 * seconds) as usize).step_by(step_millis) {
        let at = millis as f32 / 1000.0;
        let x = LEFT + (at / seconds * (RIGHT - LEFT) as f32) as usize;
        picture.fill(x - 1..x + 1, BOTTOM..BOTTOM + TICK, INK);
        picture.text(&at.to_string(), (x, BOTTOM + 26), Anchor::Centre, LABEL_SIZE, INK);
    }
    picture.text("Time, seconds", ((LEFT + RIGHT) / 2, BOTTOM + 64), Anchor::Centre, LABEL_SIZE, INK);
}

fn level_scale(picture: &mut Picture, top_db: f32) {
    let bar = RIGHT + 28..RIGHT + 56;
    for y in TOP..BOTTOM {
        picture.fill(bar.clone(), y..y + 1, colour_of((BOTTOM - y) as f32 / (BOTTOM - TOP) as f32));
    }
    for below_db in (0..=RANGE_DB as usize).step_by(10) {
        let y = TOP + (below_db as f32 / RANGE_DB * (BOTTOM - TOP) as f32) as usize;
        picture.fill(bar.end..bar.end + TICK, y - 1..y + 1, INK);
        let text = (top_db as i32 - below_db as i32).to_string();
        picture.text(&text, (bar.end + 2 * TICK, y), Anchor::Left, LABEL_SIZE, INK);
    }
    picture.text("dBFS", (bar.start, TOP - 30), Anchor::Left, LABEL_SIZE, INK);
}
