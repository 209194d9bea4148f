//! The objects that this host gives to a VST3.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;

use vst3::Steinberg::Linux::{IEventHandler, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandlerTrait, IHostApplication, IHostApplicationTrait, RestartFlags_, String128,
};
use vst3::Steinberg::{
    IBStream, IBStreamTrait, IPlugFrame, IPlugFrameTrait, IPlugView, IPlugViewTrait, TUID, ViewRect, kNotImplemented,
    kResultFalse, kResultOk, tresult,
};
use vst3::{Class, ComPtr, ComRef};

use crate::backend::{Edit, Heard};
use crate::{Host, locked};

pub struct Application {
    pub name: &'static str,
}

impl Class for Application {
    type Interfaces = (IHostApplication,);
}

impl IHostApplicationTrait for Application {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        let mut units = self.name.encode_utf16();
        // SAFETY: the plugin's pointer.
        unsafe { name.write(std::array::from_fn(|_| units.next().unwrap_or(0) as _)) };
        kResultOk
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

/// Takes down what the plugin says.
#[derive(Clone)]
pub struct Listener {
    heard: Arc<Mutex<Heard>>,
    main_thread: ThreadId,
    during_calls: fn(),
}

impl Listener {
    pub fn new(heard: Arc<Mutex<Heard>>, during_calls: fn()) -> Self {
        Self { heard, main_thread: std::thread::current().id(), during_calls }
    }

    fn note(&self, change: impl FnOnce(&mut Heard)) -> tresult {
        (self.during_calls)();
        let mut heard = locked(&self.heard);
        heard.calls_off_main_thread += usize::from(std::thread::current().id() != self.main_thread);
        change(&mut heard);
        kResultOk
    }
}

impl Class for Listener {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Listener {
    unsafe fn beginEdit(&self, id: u32) -> tresult {
        self.note(|heard| heard.edits.push(Edit::Begin(id)))
    }

    unsafe fn performEdit(&self, id: u32, _: f64) -> tresult {
        self.note(|heard| heard.edits.push(Edit::Set(id)))
    }

    unsafe fn endEdit(&self, id: u32) -> tresult {
        self.note(|heard| heard.edits.push(Edit::End(id)))
    }

    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        let is_for_latency = flags & RestartFlags_::kLatencyChanged != 0;
        self.note(|heard| {
            heard.wants_restart |= is_for_latency;
            heard.value_notices += usize::from(flags & RestartFlags_::kParamValuesChanged != 0);
            heard.latency_notices += usize::from(is_for_latency);
        })
    }
}

/// The editor's surroundings: the host's window, and on Linux its run loop.
pub struct Frame {
    pub host: Host,
    pub listener: Listener,
    pub timers: RefCell<Vec<ComPtr<ITimerHandler>>>,
}

impl Frame {
    pub fn tick(&self) {
        let timers = self.timers.borrow().clone();
        for timer in timers {
            // SAFETY: the reference keeps it alive.
            unsafe { timer.onTimer() };
        }
    }
}

#[cfg(target_os = "linux")]
impl Class for Frame {
    type Interfaces = (IPlugFrame, vst3::Steinberg::Linux::IRunLoop);
}

#[cfg(not(target_os = "linux"))]
impl Class for Frame {
    type Interfaces = (IPlugFrame,);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        if !self.host.grants_resizes {
            return kResultFalse;
        }
        // SAFETY: the plugin's pointer.
        let wanted = unsafe { rect.read() };
        let width = self.host.largest_window.0.min(wanted.right as u32);
        let height = self.host.largest_window.1.min(wanted.bottom as u32);
        self.listener.note(|heard| heard.wanted_size = Some((width, height)));
        let mut granted = ViewRect { right: width as i32, bottom: height as i32, ..wanted };
        // SAFETY: the plugin's pointer.
        unsafe { ComRef::from_raw_unchecked(view).onSize(&mut granted) }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: i32) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, handler: *mut ITimerHandler, _: u64) -> tresult {
        // SAFETY: the plugin's pointer.
        self.timers.borrow_mut().push(unsafe { ComRef::from_raw_unchecked(handler) }.to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, handler: *mut ITimerHandler) -> tresult {
        self.timers.borrow_mut().retain(|timer| timer.as_ptr() != handler);
        kResultOk
    }
}

/// A saved state. Like some hosts' streams, it moves only a little at a time and cannot seek.
#[derive(Default)]
pub struct Bytes {
    pub bytes: RefCell<Vec<u8>>,
    read: Cell<usize>,
}

impl Bytes {
    const MOST_AT_ONCE: usize = 100;
}

impl Class for Bytes {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Bytes {
    unsafe fn read(&self, buffer: *mut c_void, wanted: i32, count: *mut i32) -> tresult {
        let rest = &self.bytes.borrow()[self.read.get()..];
        let length = rest.len().min(wanted as usize).min(Self::MOST_AT_ONCE);
        self.read.set(self.read.get() + length);
        // SAFETY: the plugin's buffer has room for what it wants.
        unsafe {
            buffer.cast::<u8>().copy_from(rest.as_ptr(), length);
            count.write(length as i32);
        }
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, offered: i32, count: *mut i32) -> tresult {
        let length = Self::MOST_AT_ONCE.min(offered as usize);
        // SAFETY: the plugin's buffer holds what it offers.
        unsafe {
            self.bytes.borrow_mut().extend_from_slice(std::slice::from_raw_parts(buffer.cast(), length));
            count.write(length as i32);
        }
        kResultOk
    }

    unsafe fn seek(&self, _: i64, _: i32, _: *mut i64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut i64) -> tresult {
        kNotImplemented
    }
}
