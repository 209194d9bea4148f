//! Save: asks for a preset's name.

use egui::{Button, Key, Popup, PopupCloseBehavior, Response, RichText, Role, TextEdit, Ui};

use crate::entry::start_typing;
use crate::host::PresetStore;
use crate::{canvas, theme};

const WIDTH: f32 = 280.0;
pub const LONGEST_NAME: usize = 60;

#[derive(Default)]
pub struct SaveForm {
    name: String,
    /// The name is still to be selected, so that typing replaces it.
    is_fresh: bool,
}

impl SaveForm {
    pub fn offer(&mut self, name: String) {
        *self = Self { name, is_fresh: true };
    }

    /// Opens under `button`. Returns the name once the user has confirmed it.
    pub fn show(&mut self, button: &Response, store: &dyn PresetStore) -> Option<String> {
        let popup = Popup::from_toggle_button_response(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let is_confirmed = popup.show(|ui| self.contents(ui, store))?.inner;
        is_confirmed.then(|| self.name.clone())
    }

    fn contents(&mut self, ui: &mut Ui, store: &dyn PresetStore) -> bool {
        ui.set_width(WIDTH);
        let field = ui.add(TextEdit::singleline(&mut self.name).char_limit(LONGEST_NAME).desired_width(f32::INFINITY));
        canvas::name(&field, Role::TextInput, "Preset name");
        // A popup's first pass only measures it.
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_fresh) {
            start_typing(ui, field.id, &self.name);
        }
        ui.label(RichText::new(format!("in {}", store.place())).color(theme::DIM));

        let exists = store.has(&self.name);
        let is_named = !self.name.trim().is_empty();
        let action = if exists { "Replace the preset of this name" } else { "Save preset" };
        let is_clicked = ui.add_enabled(is_named, Button::new(action)).clicked();
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        // Enter alone never replaces a preset.
        let is_confirmed = is_clicked || (is_entered && is_named && !exists);
        if is_confirmed {
            ui.close();
        } else if is_entered {
            // What the user types next must not go to the host.
            self.is_fresh = true;
        }
        is_confirmed
    }
}
