//! On Windows keys go to the window that has the focus, and to no other.

use nice_plug_egui::baseview::WindowContext;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus};
use windows_sys::Win32::UI::WindowsAndMessaging::GetParent;

#[derive(Default)]
pub struct Focus {}

impl Focus {
    pub fn listen_to_keys(&mut self, _: &WindowContext, _: bool) {}

    pub fn leave_with_host(&mut self, window: &WindowContext) {
        if !window.has_focus() {
            return;
        }
        // SAFETY: these calls take any handle. The focus is on the editor's window, and a standalone has no parent.
        unsafe {
            let parent = GetParent(GetFocus());
            if !parent.is_null() {
                SetFocus(parent);
            }
        }
    }
}
