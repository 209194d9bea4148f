//! The editor as a host sees it.
//!
//! nice-plug-egui fixes a window's size when the plugin is made, which is before its state is loaded.
//! So a new egui editor is made each time the window opens, at the size then remembered.

use std::error::Error;
use std::sync::Arc;

use egui::{Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::*;
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, baseview, create_egui_editor,
};

use super::App;
use super::handle::{Handle, HostLink, Resizer, ThreadToken, ThreadWatch};
use super::keyboard::Keyboard;
use super::scale::Scale;
use crate::OlafParams;
use crate::editor_state::WindowSize;
use crate::taps::Outlet;

#[derive(Clone)]
pub struct Window {
    params: Arc<OlafParams>,
    outlet: Arc<Outlet>,
    scale: Arc<Scale>,
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Window {
    pub(crate) fn new(params: Arc<OlafParams>, outlet: Arc<Outlet>) -> Self {
        Self { params, outlet, scale: Arc::default() }
    }

    /// Returns whether the scale is of use.
    pub(crate) fn set_host_scale(&self, scale: f64) -> bool {
        self.scale.set_by_host(scale)
    }

    fn native(&self, logical_size: Vec2) -> NativeSize<u32> {
        NativeSize::from_size(logical(logical_size).into(), self.scale.get().into())
    }

    /// The nearest size that the editor can take.
    pub(crate) fn nearest_size(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        let smallest = self.native(WindowSize::SMALLEST);
        let largest = self.native(WindowSize::LARGEST);
        NativeSize::new(
            size.width.clamp(smallest.width, largest.width),
            size.height.clamp(smallest.height, largest.height),
        )
    }

    /// The contents of a window that is being opened.
    pub fn app(&self, context: GuiContext) -> App {
        App::new(self.params.clone(), self.outlet.clone(), context)
    }
}

/// The editor's contents in a real window.
struct Embedded {
    app: App,
    window: Window,
    keyboard: Keyboard,
    resizer: Option<Resizer>,
    thread_token: Option<ThreadToken>,
}

impl NiceEguiApp for Embedded {
    fn build(&mut self, _: egui::Context, _: GuiContext, _: &mut Frame) -> Result<(), baseview::HandlerError> {
        self.thread_token.take().into_iter().for_each(ThreadToken::keep_until_thread_ends);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        // Above 1 where the host scales and the system does not.
        let zoom = self.window.scale.get() / ui.pixels_per_point();
        self.app.zoom = zoom;
        self.app.show(ui);
        self.keyboard.update(ui.ctx(), frame);
        let Some(corner) = self.app.dragged_corner else { return };
        let size = (corner / zoom).round().clamp(WindowSize::SMALLEST, WindowSize::LARGEST);
        match &mut self.resizer {
            // Elsewhere the window is on the main thread, and baseview asks the host itself.
            Some(resizer) if cfg!(target_os = "linux") => resizer.ask_for(self.window.native(size)),
            _ => ui.send_viewport_cmd(ViewportCommand::InnerSize(size * zoom)),
        }
    }

    fn resized(&mut self, size: baseview::WindowSize) {
        self.window.scale.set_by_window(size.scale_factor);
        let physical = vec2(size.physical.width as f32, size.physical.height as f32);
        self.window.params.window_size.set(physical / self.window.scale.get());
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        _: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let logical_size = self.params.window_size.get();
        // A host keeps the window within its limits. baseview would do so at its own scale, not the host's.
        let resize_hint = if host.is_some() { ResizeHint::resizable() } else { self.resize_hint() };
        let settings = EguiNiceSettings::new()
            .with_tile("Olaf")
            .with_resize_hint(resize_hint)
            .with_repaint_poll_interval(super::REPAINT_EVERY);
        let link = host.map(HostLink::new);
        let (watch, token) = ThreadWatch::new();
        let embedded = Embedded {
            app: self.app(context.clone()),
            window: self.clone(),
            keyboard: Keyboard::new(),
            resizer: link.as_ref().map(HostLink::resizer),
            thread_token: Some(token),
        };
        let state = EguiEditorState::from_size(logical(logical_size), 1.0);
        let editor =
            create_egui_editor(state, RepaintNotifier::new(), settings, embedded).ok_or("the editor cannot be made")?;
        let spawned = editor.spawn(parent, wait_for_parent, None, context, link.as_ref().map(HostLink::methods))?;
        self.scale.set_by_window(spawned.window.size().scale_factor);
        spawned.window.resize(self.native(logical_size))?;
        Ok(Handle::around(spawned, self.clone(), link, watch))
    }

    fn size(&self) -> NativeSize<u32> {
        self.native(self.params.window_size.get())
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
