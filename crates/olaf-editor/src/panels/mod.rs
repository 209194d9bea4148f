//! The controls along the bottom, in one of two views, and the button that changes the view.

mod all;
mod control;
mod simple;

use egui::{Align2, Rect, vec2};
use olaf_core::{Setting, Settings};

use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::dice::Dice;
use crate::layout::Page;
use crate::state::{EditorState, View};
use crate::theme;
pub use all::Groups;

pub fn show(
    canvas: &mut Canvas,
    page: &Page,
    groups: &Groups,
    state: &mut EditorState,
    controller: &mut Controller,
    dice: &mut Dice,
) {
    match state.view {
        View::Simple => simple::show(canvas, page.controls, &mut state.is_output_locked, controller, dice),
        View::All => groups.show(canvas, &page.groups, &mut state.is_output_locked, controller, dice),
    }
    view_button(canvas, page.view_button, &mut state.view, &changed_and_hidden(groups, &controller.settings));
}

/// The settings that only the view of all controls shows, and that are away from their defaults.
fn changed_and_hidden(groups: &Groups, settings: &Settings) -> Vec<String> {
    let is_changed = |&setting: &Setting| settings.get(setting) != setting.spec().default;
    let changed = groups.settings().filter(|&setting| !simple::shows(setting)).filter(is_changed);
    changed.map(|setting| format!("{}: {}", setting.spec().name, setting.text(settings.get(setting)))).collect()
}

fn view_button(canvas: &Canvas, area: Rect, view: &mut View, changed: &[String]) {
    let (text, help, other_view) = match *view {
        View::Simple if changed.is_empty() => ("All controls", "Shows the rest of the controls.".to_owned(), View::All),
        View::Simple => ("All controls", format!("Away from their defaults:\n{}", changed.join("\n")), View::All),
        View::All => ("Simple view", "Hides all but the main controls. The sound stays.".to_owned(), View::Simple),
    };
    let count = (*view == View::Simple && !changed.is_empty()).then(|| format!("{} changed", changed.len()));
    let response = canvas.button(area, if count.is_some() { "" } else { text }, text, None);
    if let Some(count) = count {
        let inner = area.shrink2(vec2(12.0, 0.0));
        canvas.text(inner.left_center(), Align2::LEFT_CENTER, text, 13.0, theme::TEXT);
        canvas.label(inner.right_center(), Align2::RIGHT_CENTER, &count, 13.0, canvas.accent);
    }
    if response.on_hover_text(help).clicked() {
        *view = other_view;
    }
}
