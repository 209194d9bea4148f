//! What the editor asks of Windows itself: whether its window is hidden, and the keyboard.
//!
//! On Windows keys go to the window that has the focus, and to no other.

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus};
use windows_sys::Win32::UI::WindowsAndMessaging::{GetParent, IsWindowVisible};

/// A host may close an editor by hiding a window around it, and tell the plugin nothing.
pub fn is_hidden(window: &WindowContext) -> bool {
    let platform = window.platform_handle();
    let Ok(RawWindowHandle::Win32(handle)) = platform.window_handle().map(|handle| handle.as_raw()) else {
        return false;
    };
    // SAFETY: this call takes any handle.
    unsafe { IsWindowVisible(handle.hwnd.get() as _) == 0 }
}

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
