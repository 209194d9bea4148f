//! The open editor as the host holds it, with a way to ask the host for another size.
//!
//! baseview asks only once its own window has changed, which a GTK host such as Ardour does not let it do. It also
//! asks from within a frame, where a host that handles the system's messages meanwhile would start another.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, SpawnedEditor};
use nice_plug::prelude::ParentWindowHandle;
use nice_plug_egui::{EguiEditorHandle, baseview};
use olaf_taps::Outlet;

use super::host_keys::HostKeys;
use super::size::Sizing;
use super::thread_watch::ThreadWatch;
use crate::locked;

/// The host's callbacks, which are for its main thread.
#[derive(Clone)]
struct Callbacks(Rc<RefCell<Box<dyn HostCallbacks>>>);

impl HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        // A host may call back into the plugin from here, and has by then been asked.
        self.0.try_borrow_mut().map_or(Ok(()), |mut host| host.request_resize(size, scale))
    }

    fn destroyed(&mut self) {
        self.0.try_borrow_mut().iter_mut().for_each(|host| host.destroyed());
    }
}

/// The same as baseview has them. On X11 it takes a late notice of the window's old size for a wish to have that size, and
/// so would undo a resize now and then. The editor's own wishes do not come this way.
struct WindowCallbacks(Callbacks);

impl HostCallbacks for WindowCallbacks {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        if cfg!(target_os = "linux") { Ok(()) } else { self.0.request_resize(size, scale) }
    }

    fn destroyed(&mut self) {
        self.0.destroyed();
    }
}

/// Carries a wish for a size from the editor's frame to the main thread's next turn.
#[derive(Clone)]
pub struct Resizer {
    caller: Arc<Mutex<Box<dyn HostMainThreadCaller>>>,
    wish: Arc<Mutex<Option<NativeSize<u32>>>>,
}

impl Resizer {
    pub fn ask_for(&mut self, size: NativeSize<u32>) {
        *locked(&self.wish) = Some(size);
        self.call_main_thread();
    }
}

impl HostMainThreadCaller for Resizer {
    fn call_main_thread(&mut self) {
        locked(&self.caller).call_main_thread();
    }
}

/// The host's methods, shared between the window and this module.
pub struct HostLink {
    callbacks: Callbacks,
    resizer: Resizer,
}

impl HostLink {
    pub fn new(host: HostMethods) -> Self {
        let resizer = Resizer { caller: Arc::new(Mutex::new(host.main_thread_caller)), wish: Arc::default() };
        Self { callbacks: Callbacks(Rc::new(RefCell::new(host.callbacks))), resizer }
    }

    pub fn resizer(&self) -> Resizer {
        self.resizer.clone()
    }

    pub fn methods(&self) -> HostMethods {
        let callbacks = Box::new(WindowCallbacks(self.callbacks.clone()));
        HostMethods { callbacks, main_thread_caller: Box::new(self.resizer.clone()) }
    }
}

/// How far a request to the host for another size has got.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Request {
    #[default]
    None,
    Asked,
    /// The host has set a size, which may be another.
    Answered,
}

pub struct Handle {
    request: Cell<Request>,
    egui: EguiEditorHandle,
    sizing: Arc<Sizing>,
    outlet: Arc<Outlet>,
    resizer: Option<Resizer>,
    pub(crate) keys: HostKeys,
}

impl Handle {
    pub fn around(
        spawned: SpawnedEditor<EguiEditorHandle>,
        sizing: Arc<Sizing>,
        outlet: Arc<Outlet>,
        keys: HostKeys,
        link: Option<HostLink>,
        watch: ThreadWatch,
    ) -> SpawnedEditor<Self> {
        let handle = Self {
            request: Cell::default(),
            egui: spawned.handle,
            sizing,
            outlet,
            keys,
            resizer: link.as_ref().map(HostLink::resizer),
        };
        SpawnedEditor { handle, window: (spawned.window, link, watch) }
    }

    /// Gives the window the size that the host is told, at the scale that the window now has.
    pub fn fit(&self, window: &baseview::Window) -> Result<(), baseview::Error> {
        self.sizing.set_window_scale(window.size().scale_factor);
        self.resize(window, self.sizing.size())
    }

    /// On Windows, baseview makes the real window only when it gets a parent or is shown, and at its first size.
    fn fit_if_remade(&self, window: &baseview::Window) -> Result<(), baseview::Error> {
        let size = window.size();
        let is_right = NativeSize::from_logical_or_physical(size.logical, size.physical) == self.sizing.size();
        if is_right { Ok(()) } else { self.fit(window) }
    }

    fn resize(&self, window: &baseview::Window, size: NativeSize<u32>) -> Result<(), baseview::Error> {
        window.resize(size)?;
        self.sizing.settle_at(size);
        Ok(())
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.sizing.set_open(false);
    }
}

impl EditorHandle for Handle {
    /// In the order in which they must be dropped.
    type Window = (baseview::Window, Option<HostLink>, ThreadWatch);
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, (window, link, _): &Self::Window) {
        self.egui.host_main_thread_callback(window);
        let Some(link) = link else { return };
        // A host that handles the system's messages while it is asked gives the main thread another turn.
        if self.request.get() != Request::None {
            return;
        }
        let wish = locked(&link.resizer.wish).take();
        let Some(size) = wish.or_else(|| self.sizing.take_loaded_size()) else { return };
        self.request.set(Request::Asked);
        let is_granted = link.callbacks.clone().request_resize(size.into(), window.size().scale_factor).is_ok();
        // A CLAP host that grants a size need not set it, and Qtractor does not. One that refuses keeps its own.
        if self.request.take() == Request::Asked && is_granted {
            let _ = self.resize(window, size);
        }
    }

    fn run_until_closed(window: Self::Window) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window.0)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Self::Window) -> Result<(), Self::Error> {
        self.egui.set_parent(parent, &window.0)?;
        self.fit_if_remade(&window.0)
    }

    fn show(&self, window: &Self::Window) -> Result<(), Self::Error> {
        self.egui.show(&window.0)?;
        self.fit_if_remade(&window.0)
    }

    fn hide(&self, window: &Self::Window) -> Result<(), Self::Error> {
        self.outlet.end_audition();
        self.egui.hide(&window.0)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), Self::Error> {
        if self.request.get() == Request::Asked {
            self.request.set(Request::Answered);
        }
        self.resize(&window.0, size)
    }

    fn adjust_size(&self, size: NativeSize<u32>, _: &Self::Window) -> Option<NativeSize<u32>> {
        Some(self.sizing.nearest(size))
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Self::Window) -> Result<(), Self::Error> {
        self.sizing.set_host_scale(scale);
        self.resize(&window.0, self.sizing.size())
    }

    fn state_changed(&self) {
        self.egui.state_changed();
        // It may have another size.
        if let Some(mut resizer) = self.resizer.clone() {
            resizer.call_main_thread();
        }
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.egui.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.egui.param_modulation_changed(id, offset);
    }
}
