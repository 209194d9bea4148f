//! A timer that gives the main thread its turn while the editor is open.

use std::ffi::c_char;

use clap_sys::ext::gui::clap_plugin_gui;
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_host_timer_support, clap_plugin_timer_support};
use clap_sys::plugin::clap_plugin;

use super::{Instance, of_plugin};

const TIMER_MILLIS: u32 = 30;

pub static TIMER: clap_plugin_timer_support = clap_plugin_timer_support { on_timer: Some(on_timer) };

pub fn corrected(wrapped: clap_plugin_gui) -> clap_plugin_gui {
    clap_plugin_gui { create: Some(create_editor), destroy: Some(destroy_editor), ..wrapped }
}

impl Instance {
    fn host_timers(&self) -> Option<&clap_host_timer_support> {
        unsafe { self.host_extension(CLAP_EXT_TIMER_SUPPORT) }
    }

    fn start_timer(&self) {
        let mut id = 0;
        let register = self.host_timers().and_then(|timers| timers.register_timer);
        let is_started = register.is_some_and(|register| unsafe { register(self.host, TIMER_MILLIS, &mut id) });
        self.timer.set(is_started.then_some(id));
    }

    pub(super) fn stop_timer(&self) {
        let Some(id) = self.timer.take() else { return };
        if let Some(unregister) = self.host_timers().and_then(|timers| timers.unregister_timer) {
            unsafe { unregister(self.host, id) };
        }
    }
}

unsafe extern "C" fn create_editor(plugin: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    let instance = unsafe { of_plugin(plugin) };
    let is_created =
        instance.gui_extension.wrapped.create.is_some_and(|create| unsafe { create(plugin, api, is_floating) });
    if is_created {
        instance.start_timer();
    }
    is_created
}

unsafe extern "C" fn destroy_editor(plugin: *const clap_plugin) {
    let instance = unsafe { of_plugin(plugin) };
    instance.stop_timer();
    if let Some(destroy) = instance.gui_extension.wrapped.destroy {
        unsafe { destroy(plugin) };
    }
}

unsafe extern "C" fn on_timer(plugin: *const clap_plugin, _: u32) {
    if let Some(on_main_thread) = unsafe { of_plugin(plugin) }.wrapped.on_main_thread {
        unsafe { on_main_thread(plugin) };
    }
}
