//! The editor as a host sees it.
//!
//! nice-plug-egui fixes a window's size when the plugin is made, which is before its state is loaded.
//! So a new egui editor is made each time the window opens, at the size then remembered.

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, SpawnedEditor};
use nice_plug::prelude::*;
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, NiceEguiApp, RepaintNotifier, baseview, create_egui_editor};

use super::handle::{Handle, Link, Resizer};
use super::{App, Memory};
use crate::OlafParams;
use crate::state::WindowSize;
use crate::taps::Outlet;

#[derive(Clone)]
pub struct Window {
    params: Arc<OlafParams>,
    outlet: Arc<Outlet>,
    memory: Arc<Mutex<Memory>>,
    /// The screen's scale, as last seen.
    scale: Arc<AtomicF32>,
}

fn logical(size: egui::Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Window {
    pub(crate) fn new(params: Arc<OlafParams>, outlet: Arc<Outlet>) -> Self {
        Self { params, outlet, memory: Arc::default(), scale: Arc::new(AtomicF32::new(1.0)) }
    }

    /// Takes the host's scale for the next opening. Returns whether it has any use.
    pub(crate) fn set_host_scale(&self, scale: f64) -> bool {
        let is_usable = !cfg!(target_os = "macos") && (0.25..=8.0).contains(&scale);
        if is_usable {
            self.scale.store(scale as f32, Relaxed);
        }
        is_usable
    }

    pub(crate) fn nearest_size(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        self.resize_hint().adjust_size(size, self.size(), self.scale.load(Relaxed).into())
    }

    /// The contents of a window that is being opened.
    pub fn app(&self, context: GuiContext) -> App {
        App::new(self.params.clone(), self.outlet.clone(), self.memory.clone(), context)
    }
}

struct Embedded {
    app: App,
    params: Arc<OlafParams>,
    scale: Arc<AtomicF32>,
    resizer: Option<Resizer>,
}

impl NiceEguiApp for Embedded {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut nice_plug_egui::Frame) {
        self.app.show(ui);
        let Some(size) = self.app.wanted_size else { return };
        match &mut self.resizer {
            // Elsewhere the window is on the main thread, and baseview asks the host itself.
            Some(resizer) if cfg!(target_os = "linux") => resizer.ask_for(logical(size).into()),
            _ => ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(size)),
        }
    }

    fn resized(&mut self, size: baseview::WindowSize) {
        self.scale.store(size.scale_factor as f32, Relaxed);
        self.params.window_size.set(egui::vec2(size.logical.width as f32, size.logical.height as f32));
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let state = EguiEditorState::from_size(logical(self.params.window_size.get()), 1.0);
        let settings = EguiNiceSettings::new()
            .with_tile("Olaf")
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(super::REPAINT_EVERY);
        let link = host.map(Link::new);
        let resizer = link.as_ref().map(|link| link.resizer.clone());
        let app = Embedded {
            app: self.app(context.clone()),
            params: self.params.clone(),
            scale: self.scale.clone(),
            resizer,
        };
        let editor =
            create_egui_editor(state, RepaintNotifier::new(), settings, app).ok_or("the editor cannot be made")?;
        // Given a scale at the start, baseview draws at that scale in a window that is not scaled.
        let spawned = editor.spawn(parent, wait_for_parent, None, context, link.as_ref().map(Link::methods))?;
        if let Some(scale) = fallback_scale_factor.or(Some(self.scale.load(Relaxed).into())) {
            spawned.handle.set_fallback_scale_factor(scale, &spawned.window)?;
        }
        Ok(Handle::around(spawned, link))
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(logical(self.params.window_size.get()).into(), self.scale.load(Relaxed).into())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
            .with_min_max_logical_size(Some(logical(WindowSize::SMALLEST)), Some(logical(WindowSize::LARGEST)))
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller promises the same that this function asks for.
        unsafe { baseview::assume_standalone_in_process() }
    }
}
