//! The editor's edits, on their way to the host.
//!
//! An edit takes effect at once, whether or not there is audio. The host must hear of it on the main thread, and outside
//! the editor's frame, so edits wait until the view's timer delivers them.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use super::com::ComPtr;
use super::latency::LatencyReport;
use super::sdk::Vst::{IComponentHandler, IComponentHandlerTrait, RestartFlags_};
use crate::params::host_id;
use crate::{Shared, locked, state};

#[derive(Clone, Copy)]
enum Notice {
    Begin { id: u32 },
    Perform { id: u32, share: f64 },
    End { id: u32 },
    NewValues,
    NewLatency,
}

pub struct Edits {
    shared: Arc<Shared>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    waiting: Mutex<VecDeque<Notice>>,
    is_delivering: AtomicBool,
    has_timer: AtomicBool,
    pub latency: LatencyReport,
}

impl Edits {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            latency: LatencyReport::new(shared.clone()),
            shared,
            handler: Mutex::default(),
            waiting: Mutex::default(),
            is_delivering: AtomicBool::new(false),
            has_timer: AtomicBool::new(false),
        }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *locked(&self.handler) = handler;
    }

    /// Says whether a timer on the main thread calls [`Self::deliver`].
    pub fn set_has_timer(&self, has_timer: bool) {
        self.has_timer.store(has_timer, Relaxed);
    }

    /// For the main thread, after anything that can change the latency.
    pub fn tell_if_latency_changed(&self) {
        if self.take_latency_notice() {
            self.tell(Notice::NewLatency);
        }
    }

    /// For the main thread, after a preset. JUCE would otherwise keep its own copy of the old values. Ardour reads them
    /// again by itself, and would deadlock.
    pub fn tell_of_new_values(&self) {
        if !self.shared.is_like_ardour() {
            self.tell(Notice::NewValues);
        }
    }

    /// Ardour 7 deadlocks on a notice while it loads a preset, and its own panel tells only the audio thread of a
    /// change. It expects notices from there.
    fn take_latency_notice(&self) -> bool {
        !self.shared.is_like_ardour() && self.latency.take_notice()
    }

    /// For Ardour's audio thread, after each buffer. Ardour answers on that thread too.
    pub fn tell_ardour_if_latency_changed(&self) {
        let Ok(handler) = self.handler.try_lock().map(|handler| handler.clone()) else { return };
        let is_prepared = self.shared.prepared_latency().is_some();
        if let Some(handler) = handler.filter(|_| is_prepared && self.latency.take_notice()) {
            self.tell_handler(&handler, Notice::NewLatency);
        }
    }

    /// Tells the host all that is waiting.
    pub fn deliver(&self) {
        // The timer may tick again within a call to the host. Later notices must not overtake these.
        if self.is_delivering.swap(true, Relaxed) {
            return;
        }
        let next = || locked(&self.waiting).pop_front();
        while let Some(notice) = next() {
            self.tell(notice);
        }
        self.is_delivering.store(false, Relaxed);
    }

    fn tell(&self, notice: Notice) {
        // No lock is held during the call, as the host may call back.
        let Some(handler) = locked(&self.handler).clone() else { return };
        self.tell_handler(&handler, notice);
    }

    fn tell_handler(&self, handler: &ComPtr<IComponentHandler>, notice: Notice) {
        // SAFETY: the reference keeps the host's handler alive.
        unsafe {
            match notice {
                Notice::Begin { id } => handler.beginEdit(id),
                Notice::Perform { id, share } => handler.performEdit(id, share),
                Notice::End { id } => handler.endEdit(id),
                Notice::NewValues => handler.restartComponent(RestartFlags_::kParamValuesChanged),
                Notice::NewLatency => handler.restartComponent(RestartFlags_::kLatencyChanged),
            }
        };
    }

    fn send(&self, notice: Notice) {
        if self.has_timer.load(Relaxed) { locked(&self.waiting).push_back(notice) } else { self.tell(notice) }
    }

    fn send_if_latency_changed(&self) {
        if self.take_latency_notice() {
            self.send(Notice::NewLatency);
        }
    }
}

impl GuiContextInner for Edits {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        if let Some(setting) = self.shared.params.setting_of(param) {
            self.send(Notice::Begin { id: host_id(setting) });
        }
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, share: f32) {
        if let Some(setting) = self.shared.params.setting_of(param) {
            self.shared.params.store_share(setting, share);
            self.send(Notice::Perform { id: host_id(setting), share: share.into() });
        }
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        if let Some(setting) = self.shared.params.setting_of(param) {
            self.send(Notice::End { id: host_id(setting) });
            // Not before the gesture's end, so that a drag restarts the audio once.
            self.send_if_latency_changed();
        }
    }

    fn get_state(&self) -> PluginState {
        state::save(&self.shared.params)
    }

    fn set_state(&self, saved: PluginState) {
        state::load(saved, &self.shared.params);
        self.send(Notice::NewValues);
        self.send_if_latency_changed();
    }

    fn request_restart(&self) {
        self.send(Notice::NewLatency);
    }
}
