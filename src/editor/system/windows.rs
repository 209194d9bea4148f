//! What the editor asks of Windows itself: whether its window is hidden, and the keyboard.
//!
//! On Windows keys go to the window that has the focus, and to no other.

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus, VK_SPACE};
use windows_sys::Win32::UI::WindowsAndMessaging::{GetParent, IsWindowVisible, PostMessageW, WM_KEYDOWN, WM_KEYUP};

/// A host may close an editor by hiding a window around it, and tell the plugin nothing. Windows then sends no more
/// frames, so this check is for another thread to make.
pub fn hiding_check(window: &WindowContext) -> impl Fn() -> bool + Send + use<> {
    let handle = match window.platform_handle().window_handle().map(|handle| handle.as_raw()) {
        Ok(RawWindowHandle::Win32(handle)) => Some(handle.hwnd.get()),
        _ => None,
    };
    // SAFETY: this call takes any handle, on any thread.
    move || handle.is_some_and(|handle| unsafe { IsWindowVisible(handle as _) == 0 })
}

#[derive(Default)]
pub struct Visibility {}

impl Visibility {
    /// A window that is drawing a frame is not hidden.
    pub fn is_hidden(&mut self, _: &WindowContext) -> bool {
        false
    }
}

#[derive(Default)]
pub struct Focus {}

impl Focus {
    pub fn listen_to_keys(&mut self, _: &WindowContext, _: bool) {}

    /// A host looks for its shortcuts among the messages that are posted to any of its windows.
    pub fn pass_on_space(&mut self, _: &WindowContext) {
        // One press of the key with this scan code, and the flags of a key that was down and is let go.
        const PRESS: isize = 0x39 << 16 | 1;
        const RELEASE: isize = PRESS | 0b11 << 30;
        // SAFETY: these calls take any handle. The focus is on the editor's window, and a standalone has no parent.
        unsafe {
            let parent = GetParent(GetFocus());
            if !parent.is_null() {
                PostMessageW(parent, WM_KEYDOWN, VK_SPACE.into(), PRESS);
                PostMessageW(parent, WM_KEYUP, VK_SPACE.into(), RELEASE);
            }
        }
    }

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
