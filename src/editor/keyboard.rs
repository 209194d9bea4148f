//! The keyboard is the host's, for Space and its other shortcuts. The editor borrows it only while the user types, or
//! steers a control with keys, and then hands it back.
//!
//! egui-baseview takes the system's focus at every click, so this undoes that in the next frame.

use egui::{Context, Event, Key};
use nice_plug_egui::{Frame, KeyCapture};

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
}

impl Keyboard {
    pub fn new() -> Self {
        Self { holder: Holder::Host, focus: system::Focus::default(), last_key_at: 0.0 }
    }

    /// Call after each frame's widgets.
    pub fn update(&mut self, context: &Context, frame: &mut Frame) {
        let window = frame.baseview_window();
        let has_gone_elsewhere = self.holder == Holder::Editor && !window.has_focus();
        if has_gone_elsewhere || self.has_stopped_steering(context) {
            context.memory_mut(|memory| memory.stop_text_input());
        }
        let is_wanted = context.egui_wants_keyboard_input();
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
        frame.set_key_capture(if is_wanted { KeyCapture::CaptureAll } else { KeyCapture::IgnoreAll });
    }

    /// Steering ends with a pause, or with a key that steers nothing.
    fn has_stopped_steering(&mut self, context: &Context) -> bool {
        let is_typing = context.text_edit_focused();
        context.input(|input| {
            let pressed = || {
                input.events.iter().filter_map(|event| match event {
                    Event::Key { key, pressed: true, .. } => Some(*key),
                    _ => None,
                })
            };
            if is_typing || self.holder == Holder::Host || pressed().next().is_some() {
                self.last_key_at = input.time;
            }
            let steers = |key| {
                matches!(key, Key::ArrowUp | Key::ArrowDown | Key::ArrowLeft | Key::ArrowRight | Key::Tab | Key::Enter)
                    || matches!(key, Key::ShiftLeft | Key::ShiftRight)
            };
            // The keys of the frame in which typing ends were still typing.
            let has_other_key = !pressed().all(steers) && !pressed().any(|key| key == Key::Tab);
            !is_typing && (has_other_key || input.time - self.last_key_at > STEERING_SECONDS)
        })
    }
}
