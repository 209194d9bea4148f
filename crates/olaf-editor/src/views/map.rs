//! A picture of the last few seconds, with time across and frequency upwards.

use std::ops::Range;

use egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions};
use olaf_core::inspect::PacketStatus;

use super::plot::{Frequencies, Plot};
use crate::canvas::Canvas;
use crate::monitor::{Block, MAP_SECONDS, Monitor};
use crate::theme;

pub const MAP_SIZE: [usize; 2] = [400, 160];
pub const MARKED_HZ: [f32; 3] = [100.0, 1e3, 1e4];

#[derive(Default)]
pub struct Map {
    texture: Option<TextureHandle>,
}

impl Map {
    /// Draws an image of [`MAP_SIZE`], with its axes.
    pub fn show(&mut self, canvas: &Canvas, area: Rect, frequencies: Frequencies, image: ColorImage) {
        let plot = Plot::new(canvas, area);
        let ago = |seconds: f32| {
            (1.0 - seconds / MAP_SECONDS, if seconds == 0.0 { "now".to_owned() } else { format!("{seconds} s ago") })
        };
        plot.x_axis(canvas, [MAP_SECONDS, MAP_SECONDS / 2.0, 0.0].map(ago));
        plot.y_axis(canvas, frequencies.marks(&MARKED_HZ));
        let texture = self.texture.get_or_insert_with(|| {
            canvas.ui.ctx().load_texture("map", ColorImage::filled(MAP_SIZE, theme::WELL), TextureOptions::NEAREST)
        });
        texture.set(image, TextureOptions::NEAREST);
        canvas.image(plot.0, texture.id());
    }
}

/// The image's column for what happened so long ago.
pub fn column_at(age_seconds: f32) -> usize {
    (MAP_SIZE[0] as f32 * (1.0 - age_seconds / MAP_SECONDS)).round() as usize
}

/// Gives each of `columns` these colours, from the bottom up.
pub fn paint(image: &mut ColorImage, columns: Range<usize>, colours: &[Color32]) {
    for (row, &colour) in image.pixels.rchunks_exact_mut(MAP_SIZE[0]).zip(colours) {
        row[columns.clone()].fill(colour);
    }
}

/// The recent blocks, newest first, each with its columns.
pub fn block_columns(monitor: &Monitor) -> impl Iterator<Item = (&Block, Range<usize>)> {
    monitor.blocks.iter().rev().scan(0.0, |age, block| {
        let right = column_at(*age);
        *age += block.seconds;
        Some((block, column_at(*age)..right))
    })
}

/// A packet that did not arrive whole is striped. This is the stripe's colour at a height, if there is one.
pub fn stripe(status: PacketStatus, y: usize) -> Option<Color32> {
    let thickness = match status {
        PacketStatus::Lost => 2,
        PacketStatus::Corrupted => 1,
        PacketStatus::Delivered | PacketStatus::Frozen => 0,
    };
    (y % 6 < thickness).then_some(theme::ALARM)
}
