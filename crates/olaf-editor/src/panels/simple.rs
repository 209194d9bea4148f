//! The simple view: the choice of codec, and the controls that most sounds are made with.

use egui::{Align2, Rect, vec2};
use olaf_core::Setting;
use olaf_core::inspect::Codec;

use super::control;
use crate::buttons;
use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::dice::Dice;
use crate::layout::{Cut, GAP, GROUP_TITLE_HEIGHT, columns};

const PANELS: [(&str, [Setting; 2]); 4] = [
    ("Band", [Setting::LowCut, Setting::Bandwidth]),
    ("Dropouts", [Setting::PacketLoss, Setting::Sync]),
    ("Hold", [Setting::Freeze, Setting::Smear]),
    ("Output", [Setting::Mix, Setting::Output]),
];

const CODECS_HEIGHT: f32 = 64.0;
const CODECS_TITLE_WIDTH: f32 = 58.0;
const CARD_GAP: f32 = 6.0;

pub fn shows(setting: Setting) -> bool {
    Codec::SETTINGS.contains(&setting) || PANELS.iter().any(|(_, settings)| settings.contains(&setting))
}

pub fn show(canvas: &mut Canvas, mut area: Rect, is_locked: &mut bool, controller: &mut Controller, dice: &mut Dice) {
    codecs(canvas, area.cut_top(CODECS_HEIGHT), controller);
    area.cut_top(GAP);
    for (mut panel, (name, settings)) in columns(area, PANELS.len(), GAP).zip(PANELS) {
        canvas.panel(panel);
        let lock = settings.contains(&Setting::Mix).then_some(&mut *is_locked);
        control::title(canvas, panel.cut_top(GROUP_TITLE_HEIGHT), name, lock);
        let cells = columns(panel.shrink2(vec2(2.0 * GAP, 0.0)), settings.len(), 0.0);
        for (cell, setting) in cells.zip(settings) {
            control::show(canvas, cell, setting, controller, dice);
        }
    }
}

fn codecs(canvas: &mut Canvas, area: Rect, controller: &mut Controller) {
    canvas.panel(area);
    let mut cards = area.shrink(8.0);
    let title = cards.cut_left(CODECS_TITLE_WIDTH);
    canvas.strong(
        title.left_center() + vec2(4.0, 0.0),
        Align2::LEFT_CENTER,
        "CODEC",
        control::TITLE_SIZE,
        canvas.accent,
    );
    canvas.dimmed(controller.matters(Setting::Codec), |canvas| {
        buttons::codec(canvas, columns(cards, Codec::ALL.len(), CARD_GAP), buttons::Words::NameAndSound, controller);
    });
}
