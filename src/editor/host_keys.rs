//! Keys that a host offers before it takes them for its own shortcuts.
//!
//! REAPER on macOS does so with Space, the arrows and the like, which then never reach the window. Characters do reach
//! it, so they are not taken here.

use std::sync::{Arc, Mutex};

use egui::{Context, Event, Key, Modifiers, Popup, RawInput};

use crate::locked;

#[derive(Default)]
struct Inbox {
    is_typing: bool,
    is_steering: bool,
    has_popup: bool,
    events: Vec<Event>,
}

/// The main thread puts keys in, and the editor's next frame takes them.
#[derive(Clone, Default)]
pub struct HostKeys(Arc<Mutex<Inbox>>);

impl HostKeys {
    /// Returns whether the editor takes the key.
    pub fn offer(&self, key: Key, is_down: bool, modifiers: Modifiers) -> bool {
        let mut inbox = locked(&self.0);
        let is_taken =
            inbox.is_typing || inbox.is_steering && key != Key::Space || inbox.has_popup && key == Key::Escape;
        if is_taken {
            inbox.events.push(Event::Key { key, physical_key: None, pressed: is_down, repeat: false, modifiers });
            if key == Key::Space && is_down {
                inbox.events.push(Event::Text(" ".to_owned()));
            }
        }
        is_taken
    }

    /// Call after each frame's widgets.
    pub fn follow(&self, context: &Context) {
        let is_typing = context.text_edit_focused();
        let is_steering = context.egui_wants_keyboard_input();
        let has_popup = Popup::is_any_open(context);
        let mut inbox = locked(&self.0);
        inbox.has_popup = has_popup;
        inbox.is_typing = is_typing;
        inbox.is_steering = is_steering;
    }

    /// For a window that is hidden.
    pub fn leave_with_host(&self) {
        *locked(&self.0) = Inbox::default();
    }
}

impl egui::Plugin for HostKeys {
    fn debug_name(&self) -> &'static str {
        "host keys"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        input.events.append(&mut locked(&self.0).events);
    }
}
