//! What the plugin may ask of this host.

use std::ffi::CStr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::preset_discovery::preset_data::Location;
use clack_extensions::preset_discovery::{HostPresetLoad, HostPresetLoadImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_host::prelude::*;

use crate::backend::Heard;
use crate::{Host, locked};

pub struct Handlers;

pub struct Shared {
    host: Host,
    heard: Arc<Mutex<Heard>>,
    wants_callback: AtomicBool,
    wants_flush: AtomicBool,
}

pub struct MainThread(pub Arc<Mutex<Heard>>);

pub struct AudioThread(pub Arc<Mutex<Heard>>);

impl Shared {
    pub fn new(host: Host, heard: Arc<Mutex<Heard>>) -> Self {
        Self { host, heard, wants_callback: false.into(), wants_flush: false.into() }
    }

    pub fn take_flush_request(&self) -> bool {
        self.wants_flush.swap(false, Relaxed)
    }

    pub fn take_callback_request(&self) -> bool {
        self.wants_callback.swap(false, Relaxed)
    }
}

impl HostHandlers for Handlers {
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = AudioThread;

    fn declare_extensions(builder: &mut HostExtensions<Self>, shared: &Shared) {
        builder.register::<HostLatency>().register::<HostParams>().register::<HostTail>().register::<HostPresetLoad>();
        if shared.host.has_gui_extension {
            builder.register::<HostGui>();
        }
    }
}

// This host reads everything afresh, so it only counts most notices.

impl SharedHandler<'_> for Shared {
    fn request_restart(&self) {
        locked(&self.heard).wants_restart = true;
    }

    fn request_process(&self) {
        locked(&self.heard).wants_buffer = true;
    }

    fn request_callback(&self) {
        self.wants_callback.store(true, Relaxed);
    }
}

impl MainThreadHandler<'_> for MainThread {}

impl HostLatencyImpl for MainThread {
    fn changed(&self) {
        locked(&self.0).latency_notices += 1;
    }
}

impl AudioProcessorHandler<'_> for AudioThread {}

impl HostTailImpl for AudioThread {
    fn changed(&mut self) {
        locked(&self.0).tail_notices += 1;
    }
}

impl HostParamsImplShared for Shared {
    fn request_flush(&self) {
        self.wants_flush.store(true, Relaxed);
    }
}

impl HostParamsImplMainThread for MainThread {
    fn rescan(&self, flags: ParamRescanFlags) {
        locked(&self.0).value_notices += usize::from(flags.contains(ParamRescanFlags::VALUES));
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostPresetLoadImpl for MainThread {
    fn on_error(&self, _: Location, _: Option<&CStr>, _: i32, message: Option<&CStr>) {
        locked(&self.0).preset_outcomes.push(Err(message.unwrap_or_default().to_string_lossy().into_owned()));
    }

    fn loaded(&self, _: Location, _: Option<&CStr>) {
        locked(&self.0).preset_outcomes.push(Ok(()));
    }
}

impl HostGuiImpl for Shared {
    fn resize_hints_changed(&self) {}

    /// Like Qtractor, it grants the size and does not set it.
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        if !self.host.grants_resizes {
            return Err(HostError::Message("this host keeps its size"));
        }
        locked(&self.heard).wanted_size = Some((size.width, size.height));
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}
