//! Where things go. Areas are cut from one another, so that no part needs to know where its neighbours are.

use egui::{Rect, Vec2, vec2};

/// The size that the editor is designed at, in its own units. In a window of another size it is scaled.
pub const DESIGN_SIZE: Vec2 = vec2(1040.0, 700.0);
/// The gap between panels.
pub const GAP: f32 = 10.0;
/// The gap between buttons that belong together.
pub const BUTTON_GAP: f32 = 3.0;
pub const GROUP_TITLE_HEIGHT: f32 = 26.0;

const HEADER_HEIGHT: f32 = 52.0;
const STATUS_HEIGHT: f32 = 34.0;
const MAIN_KNOB_WIDTH: f32 = 250.0;
pub const METER_HEIGHT: f32 = 122.0;
const LEVELS_WIDTH: f32 = 136.0;
const CORNER_SIZE: f32 = 22.0;
const VIEW_BUTTON_SIZE: Vec2 = vec2(170.0, 24.0);
const CELL_HEIGHT: f32 = 86.0;
/// A knob, or the longest label in its smallest type.
const LEAST_CELL_WIDTH: f32 = 64.0;
const LEAST_ROWS: usize = 2;

/// Each takes a strip off one side of an area, and returns it.
pub trait Cut {
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32) -> Rect {
        let strip = self.with_max_x(self.left() + width);
        self.set_left(strip.right());
        strip
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let strip = self.with_min_x(self.right() - width);
        self.set_right(strip.left());
        strip
    }

    fn cut_top(&mut self, height: f32) -> Rect {
        let strip = self.with_max_y(self.top() + height);
        self.set_top(strip.bottom());
        strip
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let strip = self.with_min_y(self.bottom() - height);
        self.set_bottom(strip.top());
        strip
    }
}

/// The band of this height across the middle of `area`.
pub fn band(area: Rect, height: f32) -> Rect {
    Rect::from_center_size(area.center(), vec2(area.width(), height))
}

/// `count` equal parts of `area`, side by side, with `gap` between them.
pub fn columns(area: Rect, count: usize, gap: f32) -> impl Iterator<Item = Rect> {
    let pitch = (area.width() + gap) / count as f32;
    let first = area.with_max_x(area.left() + pitch - gap);
    (0..count).map(move |index| first.translate(vec2(index as f32 * pitch, 0.0)))
}

/// `count` equal parts of `area`, one above another, with `gap` between them.
pub fn rows(area: Rect, count: usize, gap: f32) -> impl Iterator<Item = Rect> {
    let pitch = (area.height() + gap) / count as f32;
    let first = area.with_max_y(area.top() + pitch - gap);
    (0..count).map(move |index| first.translate(vec2(0.0, index as f32 * pitch)))
}

pub struct GroupPanel {
    pub area: Rect,
    pub title: Rect,
    /// One for each control, row by row.
    pub cells: Vec<Rect>,
}

/// The whole window.
pub struct Page {
    pub header: Rect,
    pub main_knob: Rect,
    pub meter: Rect,
    pub levels: Rect,
    pub views: Rect,
    /// While it is open, it covers those four.
    pub browser: Rect,
    /// The strip along the bottom, which the simple view has to itself.
    pub controls: Rect,
    /// The same strip, cut up for the view of all controls.
    pub groups: Vec<GroupPanel>,
    pub status: Rect,
    pub view_button: Rect,
    pub corner: Rect,
}

impl Page {
    /// `group_sizes` are the numbers of controls in the panels along the bottom.
    pub fn new(size: Vec2, group_sizes: &[usize]) -> Self {
        let window = Rect::from_min_size(Default::default(), size);
        let corner = Rect::from_min_max(window.max - Vec2::splat(CORNER_SIZE), window.max);
        let mut rest = window.shrink2(vec2(GAP, 0.0));
        let header = rest.cut_top(HEADER_HEIGHT);

        let mut status = rest.cut_bottom(STATUS_HEIGHT).with_max_x(corner.left() - BUTTON_GAP);
        let view_button = band(status.cut_right(VIEW_BUTTON_SIZE.x), VIEW_BUTTON_SIZE.y);
        let status = status.shrink2(vec2(GAP / 2.0, 0.0));

        let above_status = rest;
        let groups = cut_groups(&mut rest, group_sizes);
        let controls = above_status.with_min_y(rest.bottom());
        rest.cut_bottom(GAP);

        let browser = rest;
        let main_knob = rest.cut_left(MAIN_KNOB_WIDTH);
        rest.cut_left(GAP);
        let mut meter = rest.cut_top(METER_HEIGHT);
        let levels = meter.cut_right(LEVELS_WIDTH);
        meter.cut_right(GAP);
        rest.cut_top(GAP);
        Self { header, main_knob, meter, levels, views: rest, browser, controls, groups, status, view_button, corner }
    }
}

/// All cells are equally wide, in as few rows as leave them wide enough.
fn cut_groups(rest: &mut Rect, sizes: &[usize]) -> Vec<GroupPanel> {
    let free_width = rest.width() - GAP * sizes.len().saturating_sub(1) as f32;
    let cell_width = |rows: usize| free_width / sizes.iter().map(|size| size.div_ceil(rows)).sum::<usize>() as f32;
    let most_rows = sizes.iter().copied().fold(LEAST_ROWS, usize::max);
    let row_count = (LEAST_ROWS..most_rows).find(|&rows| cell_width(rows) >= LEAST_CELL_WIDTH).unwrap_or(most_rows);

    let mut strip = rest.cut_bottom(GROUP_TITLE_HEIGHT + CELL_HEIGHT * row_count as f32);
    let panel = |&size: &usize| {
        let column_count = size.div_ceil(row_count);
        let area = strip.cut_left(cell_width(row_count) * column_count as f32);
        strip.cut_left(GAP);
        let mut body = area;
        let title = body.cut_top(GROUP_TITLE_HEIGHT);
        let cells = rows(body, row_count, 0.0).flat_map(|row| columns(row, column_count, 0.0));
        GroupPanel { area, title, cells: cells.take(size).collect() }
    };
    sizes.iter().map(panel).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::panels::Groups;

    /// Lays out today's panels with `count` more controls, in each way that those can be shared out among them. Returns
    /// the most height that the views lose. The smallest window is the usual one, drawn smaller.
    fn height_taken_by_more_controls(count: u32) -> f32 {
        let today = Groups::new().sizes();
        let views_today = Page::new(DESIGN_SIZE, &today).views;
        let mut most_taken = 0.0f32;
        for way in 0..today.len().pow(count) {
            let mut sizes = today.clone();
            for control in 0..count {
                sizes[way / today.len().pow(control) % today.len()] += 1;
            }
            let page = Page::new(DESIGN_SIZE, &sizes);
            for (panel, &size) in page.groups.iter().zip(&sizes) {
                let fits =
                    |cell: &Rect| cell.width() >= LEAST_CELL_WIDTH && panel.area.expand(0.01).contains_rect(*cell);
                assert!(panel.cells.len() == size && panel.cells.iter().all(fits), "{sizes:?}");
                assert!(panel.area.right() <= DESIGN_SIZE.x - GAP + 0.01);
            }
            most_taken = most_taken.max(views_today.height() - page.views.height());
        }
        most_taken
    }

    #[test]
    fn the_controls_take_two_rows_and_six_more_take_one_more() {
        let panels = Page::new(DESIGN_SIZE, &Groups::new().sizes()).groups;
        assert!(panels.iter().all(|panel| panel.area.height() == GROUP_TITLE_HEIGHT + 2.0 * CELL_HEIGHT));
        assert!(height_taken_by_more_controls(6) <= CELL_HEIGHT);
    }
}
