//! The open editor as the host holds it, with a way to ask the host for another size.
//!
//! baseview asks only once its own window has changed, which a GTK host such as Ardour does not let it do.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, SpawnedEditor};
use nice_plug::prelude::ParentWindowHandle;
use nice_plug_egui::{EguiEditorHandle, baseview};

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

/// Carries a wish for a size from the window's thread to the main one.
#[derive(Clone)]
pub struct Resizer {
    caller: Arc<Mutex<Box<dyn HostMainThreadCaller>>>,
    wish: Arc<Mutex<Option<Size>>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Resizer {
    pub fn ask_for(&mut self, size: Size) {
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
pub struct Link {
    callbacks: Callbacks,
    pub resizer: Resizer,
}

impl Link {
    pub fn new(host: HostMethods) -> Self {
        let resizer = Resizer { caller: Arc::new(Mutex::new(host.main_thread_caller)), wish: Arc::default() };
        Self { callbacks: Callbacks(Rc::new(RefCell::new(host.callbacks))), resizer }
    }

    pub fn methods(&self) -> HostMethods {
        HostMethods { callbacks: Box::new(self.callbacks.clone()), main_thread_caller: Box::new(self.resizer.clone()) }
    }
}

pub struct Handle(EguiEditorHandle);

impl Handle {
    pub fn around(spawned: SpawnedEditor<EguiEditorHandle>, link: Option<Link>) -> SpawnedEditor<Self> {
        SpawnedEditor { handle: Self(spawned.handle), window: (spawned.window, link) }
    }
}

impl EditorHandle for Handle {
    type Window = (baseview::Window, Option<Link>);
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, (window, link): &Self::Window) {
        self.0.host_main_thread_callback(window);
        let Some(link) = link else { return };
        let wish = locked(&link.resizer.wish).take();
        // A host that refuses keeps its size, and the window follows the host's.
        let _ = wish.map(|size| link.callbacks.clone().request_resize(size, window.size().scale_factor));
    }

    fn run_until_closed(window: Self::Window) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window.0)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Self::Window) -> Result<(), Self::Error> {
        self.0.set_parent(parent, &window.0)
    }

    fn show(&self, window: &Self::Window) -> Result<(), Self::Error> {
        self.0.show(&window.0)
    }

    fn hide(&self, window: &Self::Window) -> Result<(), Self::Error> {
        self.0.hide(&window.0)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), Self::Error> {
        self.0.set_size(size, &window.0)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &window.0)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Self::Window) -> Result<(), Self::Error> {
        self.0.set_fallback_scale_factor(scale, &window.0)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.0.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}
