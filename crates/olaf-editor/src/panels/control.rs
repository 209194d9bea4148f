//! What both views are made of: a panel's title, and the control that suits a setting.

use egui::{Align2, Rect, vec2};
use olaf_core::inspect::Codec;
use olaf_core::{Kind, Setting};

use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::dice::Dice;
use crate::knob::{self, explain};
use crate::layout::{Cut, band, rows};
use crate::{buttons, entry, lock, theme};

pub const TITLE_SIZE: f32 = 11.5;
/// A longer list of choices is a knob.
const MOST_BUTTONS: usize = 3;

const NAME_HEIGHT: f32 = 18.0;
const VALUE_HEIGHT: f32 = 18.0;
const BUTTON_HEIGHT: f32 = 28.0;
const WIDEST_CONTROL: f32 = 80.0;
const CELL_MARGIN: f32 = 3.0;
const BOTTOM_MARGIN: f32 = 8.0;

/// The panel with Mix and Output has their lock in its title.
pub fn title(canvas: &Canvas, area: Rect, name: &str, is_locked: Option<&mut bool>) {
    let mut area = area.shrink2(vec2(12.0, 0.0));
    if let Some(is_locked) = is_locked {
        lock::small(canvas, band(area.cut_right(lock::SMALL_WIDTH), 18.0), is_locked);
        area.cut_right(6.0);
    }
    let name = canvas.strong(area.left_center(), Align2::LEFT_CENTER, &name.to_uppercase(), TITLE_SIZE, canvas.accent);
    canvas.line([name.right_center() + vec2(8.0, 0.0), area.right_center()], 1.0, theme::RAISED);
}

/// A setting's name, over its control. Both are dimmed if it has no effect.
pub fn show(canvas: &mut Canvas, mut cell: Rect, setting: Setting, controller: &mut Controller, dice: &mut Dice) {
    canvas.dimmed(controller.matters(setting), |canvas| {
        let name = setting.spec().name;
        let name_area = cell.cut_top(NAME_HEIGHT);
        let name_size = canvas.size_to_fit(name, 12.5, name_area.width() - 2.0 * CELL_MARGIN);
        canvas.text(name_area.center(), Align2::CENTER_CENTER, name, name_size, theme::DIM);

        cell.cut_bottom(BOTTOM_MARGIN);
        let width = WIDEST_CONTROL.min(cell.width() - 2.0 * CELL_MARGIN);
        body(canvas, Rect::from_center_size(cell.center(), vec2(width, cell.height())), setting, controller, dice);
    });
}

fn body(canvas: &mut Canvas, mut area: Rect, setting: Setting, controller: &mut Controller, dice: &mut Dice) {
    match setting.spec().kind {
        _ if setting == Setting::Codec => {
            buttons::codec(canvas, rows(area, Codec::ALL.len(), 2.0), buttons::Words::Name, controller);
        }
        Kind::Switch => buttons::switch(canvas, band(area, BUTTON_HEIGHT), setting, controller),
        Kind::Choice(labels) if labels.len() <= MOST_BUTTONS => {
            let areas = rows(area.shrink2(vec2(0.0, 5.0)), labels.len(), CELL_MARGIN);
            buttons::choice(canvas, areas, labels, setting, controller);
        }
        _ => {
            let value_area = area.cut_bottom(VALUE_HEIGHT);
            if setting == Setting::Seed {
                roll_button(canvas, band(area, BUTTON_HEIGHT), controller, dice);
            } else {
                knob::show(canvas, area.center(), area.height() / 2.0 - 1.0, setting, controller);
            }
            entry::show(canvas, value_area, 13.0, setting, controller);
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
