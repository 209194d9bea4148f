//! The editor's window, in the host's. All of this is on the main thread.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::num::NonZeroIsize;
use std::ptr::NonNull;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor, ParentWindowHandle};

use super::com::{Class, ComPtr, ComRef, ComWrapper};
use super::edits::Edits;
use super::sdk::{
    FIDString, IPlugFrame, IPlugFrameTrait, IPlugView, IPlugViewContentScaleSupport, IPlugViewContentScaleSupportTrait,
    IPlugViewTrait, TBool, ViewRect, char16, kInvalidArgument, kResultFalse, kResultOk, tresult,
};
use super::timer::Timer;
use super::{answer, give, keys};
use crate::editor::Window;
use crate::window_size::WindowSize;

const PLATFORM: &CStr = if cfg!(target_os = "windows") {
    c"HWND"
} else if cfg!(target_os = "macos") {
    c"NSView"
} else {
    c"X11EmbedWindowID"
};
const TIMER_PERIOD: Duration = Duration::from_millis(15);

type OpenWindow = SpawnedEditor<<Window as Editor>::Handle>;

/// On X11, Ardour takes the size that an editor opens with for its smallest, so that one saved large could never shrink.
/// But it takes a new smallest size from an editor that asks for one while it says that it cannot be resized.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Minimum {
    Right,
    TooLarge,
    /// The host is being told. The size that it gives back meanwhile is not the window's.
    BeingLowered,
}

struct View(Rc<Inner>);

/// Its cells are never borrowed during a call to the host or the window, as either may call back.
struct Inner {
    window: Window,
    edits: Arc<Edits>,
    /// The view as the host knows it.
    pointer: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    /// The size that the host's own window is taken to have: the last that it gave, or was told before it attached.
    hosts_size: Cell<Option<NativeSize<u32>>>,
    is_like_ardour: bool,
    hosts_minimum: Cell<Minimum>,
    open: RefCell<Option<Rc<OpenWindow>>>,
    timer: RefCell<Option<Timer>>,
}

pub fn create(window: Window, edits: Arc<Edits>, is_like_ardour: bool) -> *mut IPlugView {
    let pointer = Cell::new(std::ptr::null_mut());
    let inner = Rc::new(Inner {
        window,
        edits,
        pointer,
        frame: None.into(),
        hosts_size: None.into(),
        is_like_ardour,
        hosts_minimum: Minimum::Right.into(),
        open: None.into(),
        timer: None.into(),
    });
    if let Some(view) = ComWrapper::new(View(inner.clone())).to_com_ptr::<IPlugView>() {
        inner.pointer.set(view.into_raw());
    }
    inner.pointer.get()
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl Inner {
    fn open_window(&self) -> Option<Rc<OpenWindow>> {
        self.open.borrow().clone()
    }

    fn open(self: &Rc<Self>, parent: ParentWindowHandle) -> Result<(), Box<dyn Error>> {
        self.start_timer();
        let callbacks = Box::new(Callbacks(Rc::downgrade(self)));
        let host = HostMethods { callbacks, main_thread_caller: Box::new(NextTick) };
        let opened = self.window.spawn(Some(parent), false, None, GuiContext::new(self.edits.clone()), Some(host))?;
        opened.handle.show(&opened.window)?;
        self.open.replace(Some(Rc::new(opened)));
        // A state or the window's own scale may have changed it since the host asked.
        self.agree_on_size();
        if self.is_like_ardour && cfg!(target_os = "linux") {
            self.hosts_minimum.set(Minimum::TooLarge);
        }
        Ok(())
    }

    /// Closing the window ends any gesture, which the host has still to hear of.
    fn close(&self) {
        drop(self.open.take());
        drop(self.timer.take());
        self.edits.set_has_timer(false);
        self.edits.deliver();
    }

    /// Edits and wishes for a size reach the host from here, and never from within the editor's frame. A host may handle
    /// the system's messages during such a call, and a frame that began inside another would abort.
    fn tick(&self) {
        self.edits.deliver();
        if let Some(open) = self.open_window() {
            self.lower_hosts_minimum();
            open.handle.host_main_thread_callback(&open.window);
        }
    }

    fn lower_hosts_minimum(&self) {
        if self.hosts_minimum.get() == Minimum::TooLarge {
            self.hosts_minimum.set(Minimum::BeingLowered);
            self.ask_host_for(self.window.sizing.native(WindowSize::SMALLEST));
            self.hosts_minimum.set(Minimum::Right);
        }
    }

    fn start_timer(self: &Rc<Self>) {
        let view = Rc::downgrade(self);
        let tick = move || {
            if let Some(view) = view.upgrade() {
                view.tick();
            }
        };
        let frame = self.frame.borrow().clone();
        let timer = Timer::start(frame, TIMER_PERIOD, Rc::new(tick));
        self.edits.set_has_timer(timer.is_some());
        drop(self.timer.replace(timer));
    }

    /// Returns whether the editor takes the key.
    fn offer_key(&self, key: Option<egui::Key>, is_down: bool, modifiers: i16) -> bool {
        let Some((open, key)) = self.open_window().zip(key) else { return false };
        open.handle.keys.offer(key, is_down, keys::modifiers_of(modifiers))
    }

    /// Asks the host for the editor's size, if it has another. An open editor that is refused takes the host's.
    fn agree_on_size(&self) {
        let size = self.window.size();
        let Some(hosts_size) = self.hosts_size.get().filter(|&hosts_size| hosts_size != size) else { return };
        if !self.ask_host_for(size)
            && let Some(open) = self.open_window()
        {
            let _ = open.handle.set_size(hosts_size, &open.window);
        }
    }

    fn ask_host_for(&self, size: NativeSize<u32>) -> bool {
        let Some(frame) = self.frame.borrow().clone() else { return false };
        // SAFETY: the view is alive, as this is a part of it.
        unsafe { frame.resizeView(self.pointer.get(), &mut rect_of(size)) == kResultOk }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        if self.0.open_window().is_some() {
            self.0.close();
        }
    }
}

fn rect_of(size: NativeSize<u32>) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as i32, bottom: size.height as i32 }
}

fn size_of(rect: &ViewRect) -> NativeSize<u32> {
    let length = |from: i32, to: i32| to.saturating_sub(from).max(1) as u32;
    NativeSize::new(length(rect.left, rect.right), length(rect.top, rect.bottom))
}

fn parent_window(parent: NonNull<c_void>) -> Option<ParentWindowHandle> {
    Some(if cfg!(target_os = "windows") {
        ParentWindowHandle::Win32Hwnd(NonZeroIsize::new(parent.as_ptr() as isize)?)
    } else if cfg!(target_os = "macos") {
        ParentWindowHandle::AppKitNsView(parent)
    } else {
        ParentWindowHandle::XlibWindow(parent.as_ptr() as _)
    })
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: the host's string.
        answer(!platform.is_null() && unsafe { CStr::from_ptr(platform) } == PLATFORM)
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        // SAFETY: the host's string.
        let is_supported = unsafe { self.isPlatformTypeSupported(platform) } == kResultOk;
        let Some(parent) = NonNull::new(parent).and_then(parent_window) else { return kInvalidArgument };
        if !is_supported || self.0.open_window().is_some() {
            return kResultFalse;
        }
        if let Err(error) = self.0.open(parent) {
            nice_plug::nice_error!("The editor cannot be opened: {error}");
            self.0.close();
            return kResultFalse;
        }
        kResultOk
    }

    unsafe fn removed(&self) -> tresult {
        self.0.close();
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host's pointer.
        let frame = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        let comes_late = frame.is_some() && self.0.open_window().is_some();
        drop(self.0.frame.replace(frame));
        if comes_late {
            self.0.start_timer();
        }
        kResultOk
    }

    unsafe fn getSize(&self, rect: *mut ViewRect) -> tresult {
        let size = self.0.window.size();
        if self.0.open_window().is_none() {
            self.0.hosts_size.set(Some(size));
        }
        // SAFETY: the host's pointer.
        unsafe { give(rect, Some(rect_of(size))) }
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host's pointer.
        let Some(size) = unsafe { rect.as_ref() }.map(size_of) else { return kInvalidArgument };
        if self.0.hosts_minimum.get() == Minimum::BeingLowered {
            return kResultOk;
        }
        self.0.hosts_size.set(Some(size));
        if let Some(open) = self.0.open_window() {
            return answer(open.handle.set_size(size, &open.window).is_ok());
        }
        // A size beyond the limits is that of a host's empty window, and must not replace the saved one.
        let sizing = &self.0.window.sizing;
        let fits = sizing.nearest(size) == size;
        if fits {
            sizing.settle_at(size);
        }
        answer(fits)
    }

    unsafe fn canResize(&self) -> tresult {
        answer(self.0.hosts_minimum.get() != Minimum::BeingLowered)
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host's pointer.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        let size = self.0.window.sizing.nearest(size_of(rect));
        rect.right = rect.left.saturating_add(size.width as i32);
        rect.bottom = rect.top.saturating_add(size.height as i32);
        kResultOk
    }

    unsafe fn onKeyDown(&self, character: char16, code: i16, modifiers: i16) -> tresult {
        answer(self.0.offer_key(keys::key_of(character, code), true, modifiers))
    }

    unsafe fn onKeyUp(&self, character: char16, code: i16, modifiers: i16) -> tresult {
        answer(self.0.offer_key(keys::key_of(character, code), false, modifiers))
    }

    // The window gets these from the system.

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultFalse
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        let before = self.0.window.size();
        if !self.0.window.sizing.set_host_scale(scale.into()) {
            return kResultFalse;
        }
        if let Some(open) = self.0.open_window() {
            let _ = open.handle.set_fallback_scale_factor(scale.into(), &open.window);
        }
        if self.0.window.size() != before {
            self.0.hosts_size.set(self.0.hosts_size.get().or(Some(before)));
            self.0.agree_on_size();
        }
        kResultOk
    }
}

/// What the window may ask of the host.
struct Callbacks(Weak<Inner>);

impl HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let is_granted = self.0.upgrade().is_some_and(|view| view.ask_host_for(NativeSize::from_size(size, scale)));
        if is_granted { Ok(()) } else { Err("the host keeps its size".into()) }
    }

    fn destroyed(&mut self) {}
}

/// The window gets its turn on the main thread at every tick, and so need not ask for one.
struct NextTick;

impl HostMainThreadCaller for NextTick {
    fn call_main_thread(&mut self) {}
}
