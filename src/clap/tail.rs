//! The tail, which grows with Sync and Freeze. A host that lets silent tracks sleep must hear of that.

use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;

use super::{Instance, of_plugin};

pub static EXTENSION: clap_plugin_tail = clap_plugin_tail { get: Some(frames) };

unsafe extern "C" fn frames(plugin: *const clap_plugin) -> u32 {
    unsafe { of_plugin(plugin) }.shared.tail_frames()
}

impl Instance {
    /// For an activation, after which a host asks by itself.
    pub(super) fn start_tail(&self) {
        let hosts = unsafe { self.host_extension::<clap_host_tail>(CLAP_EXT_TAIL) };
        self.tail.set(hosts.copied());
        self.announced_tail_frames.store(self.shared.tail_frames(), Relaxed);
    }

    /// For the audio thread.
    pub(super) fn tell_if_tail_changed(&self, frames: u32) {
        if self.announced_tail_frames.load(Relaxed) == frames {
            return;
        }
        self.announced_tail_frames.store(frames, Relaxed);
        if let Some(changed) = self.tail.get().and_then(|tail| tail.changed) {
            unsafe { changed(self.host) };
        }
    }

    /// For the main thread, which may not send the notice. A sleeping track gets a buffer, which does.
    pub(super) fn wake_if_tail_changed(&self) {
        let has_changed = self.announced_tail_frames.load(Relaxed) != self.shared.tail_frames();
        if has_changed
            && self.is_active.load(Relaxed)
            && let Some(request_process) = unsafe { (*self.host).request_process }
        {
            unsafe { request_process(self.host) };
        }
    }
}
