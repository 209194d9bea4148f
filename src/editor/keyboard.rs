//! The keyboard is the host's, for Space and its other shortcuts. The editor borrows it only while the user types, steers
//! a control with keys, or has a popup open that Escape is to close. Then it hands it back.
//!
//! egui-baseview takes the system's focus at every click, so this undoes that in the next frame.

use egui::{Context, Event, Key, Popup};
use nice_plug_egui::{Frame, Key as SystemKey, KeyCapture};

use super::system;

/// A control that has been left alone for this long is no longer being steered.
const STEERING_SECONDS: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Host,
    /// The editor has asked the system for it.
    Asked,
    Editor,
}

pub struct Keyboard {
    holder: Holder,
    focus: system::Focus,
    last_key_at: f64,
    /// Since the last click in the editor, the user has turned to the host. An open popup does not take the keys back.
    has_turned_to_host: bool,
}

fn pressed_keys(context: &Context) -> Vec<Key> {
    let pressed = |event: &Event| match event {
        Event::Key { key, pressed: true, .. } => Some(*key),
        _ => None,
    };
    context.input(|input| input.events.iter().filter_map(pressed).collect())
}

fn steers(key: &Key) -> bool {
    matches!(key, Key::ArrowUp | Key::ArrowDown | Key::ArrowLeft | Key::ArrowRight | Key::Tab | Key::Enter)
        || matches!(key, Key::ShiftLeft | Key::ShiftRight)
}

impl Keyboard {
    pub fn new() -> Self {
        Self { holder: Holder::Host, focus: system::Focus::default(), last_key_at: 0.0, has_turned_to_host: false }
    }

    /// Call after each frame's widgets.
    pub fn update(&mut self, context: &Context, frame: &mut Frame) {
        let window = frame.baseview_window();
        let keys = pressed_keys(context);
        let has_gone_elsewhere = self.holder == Holder::Editor && !window.has_focus();
        let has_only_popup = Popup::is_any_open(context) && !context.egui_wants_keyboard_input();
        if has_gone_elsewhere || self.has_stopped_steering(context, &keys) {
            context.memory_mut(|memory| memory.stop_text_input());
        }

        // Presets are chosen while the song plays, so Space goes on to the host. Any other shortcut gets it the keyboard.
        if has_only_popup && keys.contains(&Key::Space) {
            self.focus.pass_on_space(window);
        }
        let has_shortcut = has_only_popup && !keys.iter().all(|key| steers(key) || *key == Key::Space);
        self.has_turned_to_host |= has_gone_elsewhere || has_shortcut;
        self.has_turned_to_host &= !context.input(|input| input.pointer.any_pressed());

        let wants_all = context.egui_wants_keyboard_input();
        let wants_escape = Popup::is_any_open(context) && !self.has_turned_to_host;
        let is_wanted = wants_all || wants_escape;
        self.focus.listen_to_keys(window, is_wanted);
        self.holder = match (is_wanted, window.has_focus()) {
            (true, true) => Holder::Editor,
            (true, false) => {
                // A window that is not yet on the screen cannot have the focus. The next frame asks again.
                let _ = window.focus();
                Holder::Asked
            }
            (false, _) => {
                self.focus.leave_with_host(window);
                Holder::Host
            }
        };
        frame.set_key_capture(match (wants_all, wants_escape) {
            (true, _) => KeyCapture::CaptureAll,
            (false, true) => KeyCapture::IgnoreKeys(vec![SystemKey::Character(" ".to_owned())]),
            (false, false) => KeyCapture::IgnoreAll,
        });
    }

    /// Steering ends with a pause, or with a key that steers nothing.
    fn has_stopped_steering(&mut self, context: &Context, keys: &[Key]) -> bool {
        let is_typing = context.text_edit_focused();
        let now = context.input(|input| input.time);
        if is_typing || self.holder == Holder::Host || !keys.is_empty() {
            self.last_key_at = now;
        }
        // The keys of the frame in which typing ends were still typing.
        let has_other_key = !keys.iter().all(steers) && !keys.contains(&Key::Tab);
        !is_typing && (has_other_key || now - self.last_key_at > STEERING_SECONDS)
    }
}
