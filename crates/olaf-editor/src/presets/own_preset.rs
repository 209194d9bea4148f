//! Overwriting, renaming and deleting one of the user's presets. Undo does not reach their files, so each asks first.

use std::ops::ControlFlow;

use egui::{Align2, Key, Rect, Role, TextEdit};
use olaf_core::{Preset, Settings};

use super::save_form::LONGEST_NAME;
use crate::canvas::{self, Canvas};
use crate::entry::{start_typing, text_field};
use crate::host::{PresetStore, StoredPreset};
use crate::layout::{BUTTON_GAP, Cut, GAP};
use crate::theme;

const BUTTON_WIDTH: f32 = 104.0;
const FIELD_WIDTH: f32 = 300.0;
const TEXT_SIZE: f32 = 14.0;

#[derive(Clone)]
enum Action {
    Overwrite,
    /// It has the new name.
    Rename(String),
    Delete,
}

/// What the user has confirmed.
pub struct Errand {
    stored: StoredPreset,
    action: Action,
}

/// Asks what is to be done with a preset, and then whether that is meant.
pub struct Manager {
    stored: StoredPreset,
    action: Option<Action>,
    /// The field for a new name is still to get the keyboard.
    is_fresh: bool,
}

/// Takes a button off the right of `area`, and returns whether it was clicked.
fn button(canvas: &Canvas, area: &mut Rect, text: &str) -> bool {
    let place = area.cut_right(BUTTON_WIDTH);
    area.cut_right(2.0 * BUTTON_GAP);
    canvas.button(place, text, text, None).clicked()
}

fn sentence(canvas: &Canvas, area: Rect, text: &str) {
    let text = canvas.shortened(text, TEXT_SIZE, area.width() - GAP);
    canvas.label(area.right_center() - egui::vec2(GAP, 0.0), Align2::RIGHT_CENTER, &text, TEXT_SIZE, theme::TEXT);
}

impl Manager {
    pub fn new(stored: StoredPreset) -> Self {
        Self { stored, action: None, is_fresh: true }
    }

    /// Asks again after a name has been refused, so that what the user types next does not go to the host.
    pub fn after_failure(errand: Errand) -> Option<Self> {
        matches!(errand.action, Action::Rename(_))
            .then(|| Self { action: Some(errand.action), ..Self::new(errand.stored) })
    }

    pub fn is_for(&self, stored: &StoredPreset) -> bool {
        self.stored.key == stored.key
    }

    /// Breaks with the errand once it is confirmed, or with none if it is cancelled.
    pub fn show(&mut self, canvas: &mut Canvas, mut area: Rect) -> ControlFlow<Option<Errand>> {
        if button(canvas, &mut area, "Cancel") {
            return ControlFlow::Break(None);
        }
        let name = self.stored.name().to_owned();
        let is_confirmed = match &mut self.action {
            None => {
                self.action = self.offer(canvas, area);
                false
            }
            Some(Action::Overwrite) => {
                confirm(canvas, area, "Yes, overwrite", &format!("Put the settings that you hear now in “{name}”?"))
            }
            Some(Action::Delete) => confirm(canvas, area, "Yes, delete", &format!("Delete “{name}” for good?")),
            Some(Action::Rename(new_name)) => ask_for_name(canvas, area, new_name, std::mem::take(&mut self.is_fresh)),
        };
        match self.action.clone().filter(|_| is_confirmed) {
            Some(action) => ControlFlow::Break(Some(Errand { stored: self.stored.clone(), action })),
            None => ControlFlow::Continue(()),
        }
    }

    /// A preset that cannot be read can only be deleted.
    fn offer(&self, canvas: &Canvas, mut area: Rect) -> Option<Action> {
        let name = self.stored.name();
        let mut action = button(canvas, &mut area, "Delete").then_some(Action::Delete);
        if self.stored.entry.is_ok() {
            if button(canvas, &mut area, "Rename") {
                action = Some(Action::Rename(name.to_owned()));
            }
            if button(canvas, &mut area, "Overwrite") {
                action = Some(Action::Overwrite);
            }
        }
        sentence(canvas, area, &format!("“{name}”"));
        action
    }
}

/// The button stands clear of those that lead here, so that a double-click confirms nothing.
fn confirm(canvas: &Canvas, mut area: Rect, yes: &str, question: &str) -> bool {
    area.cut_right(3.0 * (BUTTON_WIDTH + 2.0 * BUTTON_GAP));
    let is_confirmed = button(canvas, &mut area, yes);
    sentence(canvas, area, question);
    is_confirmed
}

fn ask_for_name(canvas: &mut Canvas, mut area: Rect, name: &mut String, is_fresh: bool) -> bool {
    let is_clicked = button(canvas, &mut area, "Use this name");
    let id = canvas.ui.scope_id().with("new name");
    if is_fresh {
        start_typing(canvas.ui, id, name);
    }
    let field = TextEdit::singleline(name).id(id).char_limit(LONGEST_NAME);
    let response = text_field(canvas, area.cut_right(FIELD_WIDTH), TEXT_SIZE, field);
    canvas::name(&response, Role::TextInput, "New name");
    sentence(canvas, area, "Rename it to");
    let is_entered = response.lost_focus() && canvas.ui.input(|input| input.key_pressed(Key::Enter));
    is_clicked || is_entered
}

impl Errand {
    /// Returns what to tell the user. `current` is the preset that the header names, and it follows the change.
    pub fn run(
        &self,
        sound: Settings,
        store: &mut dyn PresetStore,
        current: &mut Option<Preset>,
    ) -> Result<String, String> {
        let key = &self.stored.key;
        let name = self.stored.name();
        let is_current = self.stored.is(current.as_ref());
        let failure = |verb: &'static str| move |cause: String| format!("Cannot {verb} “{name}”: {cause}");
        match &self.action {
            Action::Overwrite => {
                *current = Some(store.overwrite(key, sound).map_err(failure("overwrite"))?);
                Ok(format!("Saved these settings in “{name}”."))
            }
            Action::Rename(new_name) => {
                let renamed = store.rename(key, new_name).map_err(failure("rename"))?;
                let outcome = format!("Renamed “{name}” to “{}”.", renamed.name);
                if is_current {
                    *current = Some(renamed);
                }
                Ok(outcome)
            }
            Action::Delete => {
                store.delete(key).map_err(failure("delete"))?;
                if is_current {
                    *current = None;
                }
                Ok(format!("Deleted “{name}”."))
            }
        }
    }
}
