//! The editor as a host sees it.
//!
//! nice-plug-egui fixes a window's size when the plugin is made, which is before its state is loaded.
//! So a new egui editor is made each time the window opens, at the size then remembered.

use std::error::Error;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::ViewportCommand;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::*;
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, baseview, create_egui_editor,
};
use olaf_editor::Handover;
use olaf_taps::{Listener, Outlet};

use super::app::App;
use super::handle::{Handle, HostLink, Resizer};
use super::host::PluginHost;
use super::host_keys::HostKeys;
use super::keyboard::Keyboard;
use super::pace::{Pace, Watcher};
use super::preset_folder::PresetFolder;
use super::size::{Sizing, logical};
use super::thread_watch::{ThreadToken, ThreadWatch};
use super::{software, system};
use crate::window_size::WindowSize;
use crate::{OlafParams, locked};

/// A frame is ordinarily asked for by a flag, which nice-plug-egui polls from the start. On X11, baseview never draws
/// again if a frame is asked for before the window is shown. So there nothing polls, and the window is woken directly.
const POLLS: bool = !cfg!(target_os = "linux");
const NEVER: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Clone)]
pub struct Window {
    params: Arc<OlafParams>,
    outlet: Arc<Outlet>,
    handover: Arc<Mutex<Handover>>,
    pub(crate) sizing: Arc<Sizing>,
}

impl Window {
    pub(crate) fn new(params: Arc<OlafParams>, outlet: Arc<Outlet>) -> Self {
        Self { sizing: Arc::new(Sizing::new(params.clone())), params, outlet, handover: Arc::default() }
    }

    /// baseview would crash the host before macOS 14, whose `displayLinkWithTarget:selector:` it calls unguarded.
    /// A host that is offered no editor shows its own panel.
    pub(crate) fn can_open() -> bool {
        #[cfg(target_os = "macos")]
        return objc2::available!(macos = 14.0);
        #[cfg(not(target_os = "macos"))]
        true
    }

    /// The contents of a window that is being opened.
    pub fn app(&self, context: GuiContext, preset_folder: PathBuf) -> App {
        let host = PluginHost {
            params: self.params.clone(),
            context,
            listener: Listener::new(self.outlet.clone()),
            presets: PresetFolder::new(preset_folder),
        };
        App::new(host, self.handover.clone())
    }
}

/// The editor's contents in a real window.
struct Embedded {
    app: App,
    params: Arc<OlafParams>,
    pace: Arc<Mutex<Pace>>,
    is_in_software: bool,
    sizing: Arc<Sizing>,
    visibility: system::Visibility,
    keyboard: Keyboard,
    host_keys: HostKeys,
    outlet: Arc<Outlet>,
    /// From the first frame on, as none may be asked for before that.
    watcher: Option<Watcher>,
    repaint_flag: RepaintNotifier,
    resizer: Option<Resizer>,
    thread_token: Option<ThreadToken>,
}

impl Embedded {
    fn start_watcher(&self, window: &baseview::WindowContext) -> Watcher {
        let flag = self.repaint_flag.clone();
        let waker = (!POLLS).then(|| window.waker());
        let ask_for_frame = move || match &waker {
            Some(waker) => waker.request_redraw(),
            None => flag.request_repaint(),
        };
        let hiding_check = system::hiding_check(window);
        let host_keys = self.host_keys.clone();
        let is_hidden = move || {
            let is_hidden = hiding_check();
            if is_hidden {
                host_keys.leave_with_host();
            }
            is_hidden
        };
        Watcher::start(self.pace.clone(), self.params.clone(), self.outlet.clone(), is_hidden, ask_for_frame)
    }
}

impl NiceEguiApp for Embedded {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        self.is_in_software = software::install(&context, frame);
        context.add_plugin(self.host_keys.clone());
        self.thread_token.take().into_iter().for_each(ThreadToken::keep_until_thread_ends);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        software::check_picture(ui.ctx(), frame);
        if self.visibility.is_hidden(frame.baseview_window()) {
            egui::Popup::close_all(ui.ctx());
            self.host_keys.leave_with_host();
            *locked(&self.pace) = Pace::Hidden;
            return self.app.hide();
        }
        // Above 1 where the host scales and the system does not.
        let zoom = self.sizing.scale() / ui.pixels_per_point();
        let wishes = self.app.show(ui, zoom);
        *locked(&self.pace) = Pace::new(&wishes, self.is_in_software);
        self.keyboard.update(ui.ctx(), frame);
        self.host_keys.follow(ui.ctx());
        if self.watcher.is_none() {
            self.watcher = Some(self.start_watcher(frame.baseview_window()));
        }
        let Some(size) = wishes.window_size else { return };
        let size = size.round().clamp(WindowSize::SMALLEST, WindowSize::LARGEST);
        if self.sizing.native(size) == self.sizing.size() {
            return;
        }
        match &mut self.resizer {
            Some(resizer) => resizer.ask_for(self.sizing.native(size)),
            None => ui.send_viewport_cmd(ViewportCommand::InnerSize(size * zoom)),
        }
    }

    fn resized(&mut self, size: baseview::WindowSize) {
        self.sizing.follow(size);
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
        if !Self::can_open() {
            return Err("the editor needs macOS 14 or later".into());
        }
        let logical_size = self.params.window_size.get();
        // A host keeps the window within its limits. baseview would do so at its own scale, not the host's.
        let resize_hint = if host.is_some() { ResizeHint::resizable() } else { self.resize_hint() };
        let mut settings = EguiNiceSettings::new().with_tile("Olaf").with_resize_hint(resize_hint);
        if !POLLS {
            settings.repaint_poll_interval = NEVER;
        }
        let repaint_flag = RepaintNotifier::new();
        let link = host.map(HostLink::new);
        let (watch, token) = ThreadWatch::new();
        let host_keys = HostKeys::default();
        let embedded = Embedded {
            app: self.app(context.clone(), olaf_presets::user_folder()),
            params: self.params.clone(),
            pace: Arc::default(),
            is_in_software: false,
            sizing: self.sizing.clone(),
            visibility: system::Visibility::default(),
            keyboard: Keyboard::new(),
            host_keys: host_keys.clone(),
            outlet: self.outlet.clone(),
            watcher: None,
            repaint_flag: repaint_flag.clone(),
            resizer: link.as_ref().map(HostLink::resizer),
            thread_token: Some(token),
        };
        let state = EguiEditorState::from_size(logical(logical_size), 1.0);
        let editor = create_egui_editor(state, repaint_flag, settings, embedded).ok_or("the editor cannot be made")?;
        let spawned = editor.spawn(parent, wait_for_parent, None, context, link.as_ref().map(HostLink::methods))?;
        let spawned = Handle::around(spawned, self.sizing.clone(), self.outlet.clone(), host_keys, link, watch);
        spawned.handle.fit(&spawned.window.0)?;
        self.sizing.set_open(true);
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        self.sizing.size()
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
