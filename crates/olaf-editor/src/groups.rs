//! The panels along the bottom: a control for each row of the settings table that has no place of its own.

use egui::{Align2, Rect, vec2};
use olaf_core::inspect::Codec;
use olaf_core::{Group, Kind, Setting};

use super::buttons;
use super::canvas::Canvas;
use super::controller::Controller;
use super::dice::Dice;
use super::knob::{self, explain};
use super::layout::{Cut, GroupPanel, band, rows};
use super::theme;

/// These are in the header, on the large knob, and among Codec's buttons.
const PLACED_ELSEWHERE: [Setting; 6] =
    [Setting::Transform, Setting::Cosine, Setting::Bypass, Setting::Threshold, Setting::Control, Setting::Bitrate];
/// A longer list of choices is a knob.
const MOST_BUTTONS: usize = 3;

const NAME_HEIGHT: f32 = 18.0;
const VALUE_HEIGHT: f32 = 18.0;
const BUTTON_HEIGHT: f32 = 28.0;
const WIDEST_CONTROL: f32 = 80.0;
const CELL_MARGIN: f32 = 3.0;
const BOTTOM_MARGIN: f32 = 8.0;

pub struct Groups(Vec<(Group, Vec<Setting>)>);

impl Groups {
    pub fn new() -> Self {
        let shown = |group: Group| {
            let mut settings: Vec<_> = group.settings().filter(|setting| !PLACED_ELSEWHERE.contains(setting)).collect();
            settings.sort_by_key(|&setting| setting != Setting::Codec);
            settings
        };
        let groups = Group::ALL.iter().map(|&group| (group, shown(group)));
        Self(groups.filter(|(_, settings): &(_, Vec<_>)| !settings.is_empty()).collect())
    }

    /// The cells that each panel needs. Codec comes first, and takes the cell below its own as well.
    pub fn sizes(&self) -> Vec<usize> {
        self.0.iter().map(|(_, settings)| settings.len() + usize::from(settings[0] == Setting::Codec)).collect()
    }

    pub fn show(&self, canvas: &mut Canvas, panels: &[GroupPanel], controller: &mut Controller, dice: &mut Dice) {
        for ((group, settings), panel) in self.0.iter().zip(panels) {
            canvas.panel(panel.area);
            title(canvas, panel.title.shrink2(vec2(12.0, 0.0)), *group);
            let mut cells = panel.cells.clone();
            let second_row = cells.iter().position(|cell| cell.top() > cells[0].top());
            if let Some(below) = second_row.filter(|_| settings[0] == Setting::Codec) {
                cells[0] = cells[0].union(cells.remove(below));
            }
            for (&setting, cell) in settings.iter().zip(cells) {
                let is_used = controller.settings.uses(setting);
                canvas.dimmed(is_used, |canvas| control(canvas, cell, setting, controller, dice));
            }
        }
    }
}

fn title(canvas: &Canvas, area: Rect, group: Group) {
    let name =
        canvas.strong(area.left_center(), Align2::LEFT_CENTER, &group.name().to_uppercase(), 11.5, canvas.accent);
    canvas.line([name.right_center() + vec2(8.0, 0.0), area.right_center()], 1.0, theme::RAISED);
}

/// A setting's name, over the control that suits its kind.
fn control(canvas: &mut Canvas, mut cell: Rect, setting: Setting, controller: &mut Controller, dice: &mut Dice) {
    let spec = setting.spec();
    let name_area = cell.cut_top(NAME_HEIGHT);
    let name_size = canvas.size_to_fit(spec.name, 12.5, name_area.width());
    canvas.text(name_area.center(), Align2::CENTER_CENTER, spec.name, name_size, theme::DIM);

    cell.cut_bottom(BOTTOM_MARGIN);
    let width = WIDEST_CONTROL.min(cell.width() - 2.0 * CELL_MARGIN);
    let mut body = Rect::from_center_size(cell.center(), vec2(width, cell.height()));
    match spec.kind {
        _ if setting == Setting::Codec => buttons::codec(canvas, rows(body, Codec::ALL.len(), 2.0), controller),
        Kind::Switch => buttons::switch(canvas, band(body, BUTTON_HEIGHT), setting, controller),
        Kind::Choice(labels) if labels.len() <= MOST_BUTTONS => {
            let areas = rows(body.shrink2(vec2(0.0, 5.0)), labels.len(), CELL_MARGIN);
            buttons::choice(canvas, areas, labels, setting, controller);
        }
        _ => {
            let value_area = body.cut_bottom(VALUE_HEIGHT);
            if setting == Setting::Seed {
                roll_button(canvas, band(body, BUTTON_HEIGHT), controller, dice);
            } else {
                knob::show(canvas, body.center(), body.height() / 2.0 - 1.0, setting, controller);
            }
            knob::value(canvas, value_area, 13.0, setting, controller);
        }
    }
}

/// One seed is as good as another, so there is nothing to turn.
fn roll_button(canvas: &Canvas, area: Rect, controller: &mut Controller, dice: &mut Dice) {
    if explain(canvas.button(area, "Roll", "Roll a new seed", None), Setting::Seed, controller).clicked() {
        let seeds = Setting::Seed.range().1 as u64 + 1;
        controller.set(Setting::Seed, (dice.roll() % seeds) as f32);
    }
}
