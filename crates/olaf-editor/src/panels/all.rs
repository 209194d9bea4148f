//! The view of all controls: one for each row of the settings table that has no place of its own.

use olaf_core::{Group, Setting};

use super::control;
use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::dice::Dice;
use crate::layout::GroupPanel;

/// These are in the header, on the large knob, and among Codec's buttons.
const PLACED_ELSEWHERE: [Setting; 6] =
    [Setting::Transform, Setting::Cosine, Setting::Bypass, Setting::Threshold, Setting::Control, Setting::Bitrate];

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

    pub fn settings(&self) -> impl Iterator<Item = Setting> {
        self.0.iter().flat_map(|(_, settings)| settings).copied()
    }

    /// The cells that each panel needs. Codec comes first, and takes the cell below its own as well.
    pub fn sizes(&self) -> Vec<usize> {
        self.0.iter().map(|(_, settings)| settings.len() + usize::from(settings[0] == Setting::Codec)).collect()
    }

    pub fn show(
        &self,
        canvas: &mut Canvas,
        panels: &[GroupPanel],
        is_locked: &mut bool,
        controller: &mut Controller,
        dice: &mut Dice,
    ) {
        for ((group, settings), panel) in self.0.iter().zip(panels) {
            canvas.panel(panel.area);
            let lock = settings.contains(&Setting::Mix).then_some(&mut *is_locked);
            control::title(canvas, panel.title, group.name(), lock);
            let mut cells = panel.cells.clone();
            let second_row = cells.iter().position(|cell| cell.top() > cells[0].top());
            if let Some(below) = second_row.filter(|_| settings[0] == Setting::Codec) {
                cells[0] = cells[0].union(cells.remove(below));
            }
            for (&setting, cell) in settings.iter().zip(cells) {
                control::show(canvas, cell, setting, controller, dice);
            }
        }
    }
}
