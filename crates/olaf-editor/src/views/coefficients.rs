//! What was kept and dropped over time, and the newest block against the threshold.

use egui::{Color32, ColorImage, CursorIcon, Pos2, Rect, Role, Sense, vec2};
use olaf_core::inspect::{PacketStatus, Row};
use olaf_core::{Format, Setting};

use super::map::{MAP_SIZE, MARKED_HZ, Map, block_columns, paint, stripe};
use super::plot::{Frequencies, Levels, Mark, Plot, legend};
use crate::canvas::{self, Canvas};
use crate::controller::Controller;
use crate::monitor::{Block, Monitor};
use crate::taper::Taper;
use crate::theme;

const LEVELS: Levels = Levels(-90.0, 24.0);

#[derive(Default)]
pub struct Coefficients {
    map: Map,
}

/// The more of a row is kept, the brighter it is.
fn colour(row: &Row, status: PacketStatus) -> Color32 {
    let level = LEVELS.place(row.level_db).clamp(0.0, 1.0);
    match status {
        PacketStatus::Lost => theme::WELL,
        PacketStatus::Frozen => theme::WELL.lerp_to_gamma(theme::FROZEN, 0.55 * level),
        _ if row.kept > 0.0 => theme::WELL
            .lerp_to_gamma(theme::LOSSY, 0.3 + 0.7 * row.kept.sqrt())
            .lerp_to_gamma(theme::TEXT, (2.5 * level - 1.9).max(0.0)),
        _ => theme::WELL.lerp_to_gamma(theme::INPUT, 0.55 * level),
    }
}

/// A block's colour at each of the map's heights, as far up as it has rows.
fn colours(block: &Block, frequencies: Frequencies) -> Vec<Color32> {
    let [_, height] = MAP_SIZE;
    let mut rows = block.rows.iter().peekable();
    let colour_at = |y: usize| {
        let hz = frequencies.hz((y as f32 + 0.5) / height as f32);
        while rows.next_if(|row| row.hz.1 < hz).is_some() {}
        let row = rows.peek()?;
        Some(stripe(block.status, y).unwrap_or_else(|| colour(row, block.status)))
    };
    (0..height).map_while(colour_at).collect()
}

fn draw_map(monitor: &Monitor, frequencies: Frequencies) -> ColorImage {
    let mut image = ColorImage::filled(MAP_SIZE, theme::WELL);
    for (block, columns) in block_columns(monitor) {
        paint(&mut image, columns, block.colours.get_or_init(|| colours(block, frequencies)));
    }
    image
}

impl Coefficients {
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        key: Pos2,
        monitor: &Monitor,
        format: Format,
        controller: &mut Controller,
    ) {
        let frequencies = Frequencies::new(format);
        let (left, right) = area.split_left_right_at_fraction(0.5);
        self.map.show(canvas, left, frequencies, draw_map(monitor, frequencies));

        let plot = Plot::new(canvas, right.with_min_x(right.left() + 6.0));
        plot.x_axis(canvas, frequencies.marks(&MARKED_HZ));
        plot.y_axis(canvas, LEVELS.marks());
        let is_frozen = controller.is_frozen;
        let is_grabbed = !is_frozen && drag_threshold(canvas, plot, controller);
        if let Some(block) = monitor.blocks.back() {
            canvas.clipped(plot.0, |canvas| {
                draw_bars(canvas, plot, frequencies, block, is_frozen);
                if !is_frozen {
                    draw_threshold(canvas, plot, frequencies, block, is_grabbed);
                }
            });
        }
        plot.note(canvas, if is_frozen { "Frozen: this block is not heard." } else { "This block. Drag the line." });
        legend(canvas, key, &legend_entries(monitor, is_frozen));
    }
}

/// Under Freeze nothing is kept or dropped. There is room for four entries.
fn legend_entries(monitor: &Monitor, is_frozen: bool) -> Vec<(Mark, Color32, &'static str)> {
    let shows = |status| monitor.blocks.iter().any(|block| block.status == status);
    let shows_frozen = is_frozen || shows(PacketStatus::Frozen);
    let shows_codec = !is_frozen || shows(PacketStatus::Delivered);
    let entries = [
        (shows_codec, (Mark::Solid, theme::LOSSY, "Kept")),
        (shows_codec, (Mark::Faint, theme::INPUT, "Dropped")),
        (!is_frozen || shows(PacketStatus::Lost), (Mark::Striped, theme::ALARM, "Lost")),
        (shows_frozen, (Mark::Faint, theme::FROZEN, "Frozen")),
        (!shows_frozen, (Mark::Line, theme::TEXT, "Threshold")),
    ];
    entries.into_iter().filter_map(|(is_shown, entry)| is_shown.then_some(entry)).collect()
}

fn draw_bars(canvas: &Canvas, plot: Plot, frequencies: Frequencies, block: &Block, is_frozen: bool) {
    for row in &block.rows {
        let bar = Rect::from_two_pos(
            plot.at(frequencies.place(row.hz.0), -0.1),
            plot.at(frequencies.place(row.hz.1), LEVELS.place(row.level_db)),
        );
        let (mark, colour) = match row.kept > 0.0 {
            _ if is_frozen => (Mark::Faint, theme::FROZEN),
            true => (Mark::Solid, theme::LOSSY),
            false => (Mark::Faint, theme::INPUT),
        };
        mark.draw(canvas, bar.shrink2(vec2((bar.width() * 0.12).min(0.6), 0.0)), colour);
    }
}

fn draw_threshold(canvas: &Canvas, plot: Plot, frequencies: Frequencies, block: &Block, is_grabbed: bool) {
    let point = |row: &Row, hz: f32| plot.at(frequencies.place(hz), LEVELS.place(row.threshold_db));
    let ends = |row: Option<&Row>, is_last: bool| row.map(|row| point(row, if is_last { row.hz.1 } else { row.hz.0 }));
    let middles = block.rows.iter().map(|row| point(row, (row.hz.0 + row.hz.1) / 2.0));
    let curve = ends(block.rows.first(), false).into_iter().chain(middles).chain(ends(block.rows.last(), true));
    canvas.line(curve, if is_grabbed { 2.8 } else { 1.8 }, theme::TEXT);
}

/// Dragging up raises the threshold, or lowers the bitrate that it follows. Returns whether the pointer is on it.
fn drag_threshold(canvas: &mut Canvas, plot: Plot, controller: &mut Controller) -> bool {
    let response = canvas.interact(plot.0, "Threshold curve", Sense::DRAG).on_hover_cursor(CursorIcon::ResizeVertical);
    canvas::name(&response, Role::Slider, "Threshold curve");
    if response.dragged() {
        let db = -response.drag_delta().y / canvas.scale / plot.0.height() * (LEVELS.1 - LEVELS.0);
        let (lowest, highest) = Setting::Threshold.range();
        let (setting, sign) =
            if controller.is_bitrate_in_charge() { (Setting::Bitrate, -1.0) } else { (Setting::Threshold, 1.0) };
        // Not the large knob's taper, so that the line stays under the pointer.
        controller.drag(Taper::AsInHosts(setting), sign * db / (highest - lowest));
    }
    if response.hovered() {
        canvas.hint = Some(
            "Each bar is the largest coefficient near its frequency. Those under the line are thrown away. \
             Drag to move the line.",
        );
    }
    response.hovered() || response.dragged()
}
