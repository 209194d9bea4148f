//! On macOS a key that the editor ignores goes on to the host by itself, wherever the focus is. For the
//! other direction, see `host_keys.rs`.

use nice_plug_egui::baseview::WindowContext;

#[derive(Default)]
pub struct Visibility {}

impl Visibility {
    /// Here the editor learns only from its host that it is hidden.
    pub fn is_hidden(&mut self, _: &WindowContext) -> bool {
        false
    }
}

/// No other thread can tell that the window is hidden either.
pub fn hiding_check(_: &WindowContext) -> impl Fn() -> bool + Send + use<> {
    || false
}

#[derive(Default)]
pub struct Focus {}

impl Focus {
    pub fn listen_to_keys(&mut self, _: &WindowContext, _: bool) {}

    pub fn pass_on_space(&mut self, _: &WindowContext) {}

    pub fn leave_with_host(&mut self, _: &WindowContext) {}
}
