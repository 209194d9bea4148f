//! The editor. This module lays it out; `monitor` holds what it knows of the audio, and `remote` is its
//! way to the parameters.

mod canvas;
mod handle;
mod header;
mod keyboard;
mod knob;
mod meter;
mod monitor;
mod panels;
mod remote;
mod scale;
mod theme;
mod views;
mod window;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egui::{Align2, CursorIcon, Rect, Sense, Ui, Vec2, pos2, vec2};
use nice_plug::context::gui::GuiContext;

use crate::editor_state::WindowSize;
use crate::taps::{Listener, Outlet};
use crate::{OlafParams, locked};
use canvas::Canvas;
use header::Header;
use monitor::Monitor;
use remote::Remote;
use views::Views;
pub use window::Window;

const REPAINT_EVERY: Duration = Duration::from_millis(30);
const GAP: f32 = 10.0;

pub struct App {
    remote: Remote,
    monitor: Monitor,
    header: Header,
    views: Views,
    params: Arc<OlafParams>,
    /// How much larger than the system would the stock widgets are drawn.
    zoom: f32,
    styled_for_zoom: Option<f32>,
    /// Where the corner is being dragged to.
    dragged_corner: Option<Vec2>,
}

impl App {
    fn new(params: Arc<OlafParams>, outlet: Arc<Outlet>, context: GuiContext) -> Self {
        Self {
            remote: Remote::new(params.clone(), context),
            monitor: Monitor::new(Listener::new(outlet)),
            header: Header::new(olaf_core::internals::library::user_folder()),
            views: Views::default(),
            params,
            zoom: 1.0,
            styled_for_zoom: None,
            dragged_corner: None,
        }
    }

    /// Keeps the user's presets in another folder than the usual one.
    #[must_use]
    pub fn with_preset_folder(mut self, folder: PathBuf) -> Self {
        self.header = Header::new(folder);
        self
    }

    /// Draws one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        if self.styled_for_zoom.replace(self.zoom) != Some(self.zoom) {
            theme::install(ui.ctx(), self.zoom);
        }
        ui.ctx().request_repaint_after(REPAINT_EVERY);
        self.remote.refresh(ui.input(|input| input.pointer.any_down()));
        self.monitor.update(ui.input(|input| input.time), &self.remote.modulated);
        // A copy, because a host may save its project from within an edit.
        let saved = locked(&self.params.editor_state).clone();
        let mut state = saved.clone();

        let (canvas, size) = &mut Canvas::new(ui, WindowSize::USUAL, theme::accent(&self.remote.settings));
        let (right, bottom) = (size.x - GAP, size.y - 28.0);
        let area = |left, top, right, bottom| Rect::from_min_max(pos2(left, top), pos2(right, bottom));
        let (top, divide, controls) = (52.0, 260.0, bottom - 198.0);
        canvas.fill(Rect::from_min_size(pos2(0.0, 0.0), *size), 0.0, theme::BACKGROUND);
        self.header.show(canvas, area(GAP, 0.0, right, top), &mut self.remote, &mut state);
        panels::main_knob(canvas, area(GAP, top, divide, controls - GAP), &mut self.remote, &self.monitor);
        meter::show(canvas, area(divide + GAP, top, right, top + 122.0), &mut self.monitor, &self.remote.settings);
        let display = area(divide + GAP, top + 122.0 + GAP, right, controls - GAP);
        self.views.show(canvas, display, &mut state.tab, &self.monitor, &mut self.remote);
        panels::groups(canvas, area(GAP, controls, right, bottom), &mut self.remote);

        let (status, colour) = self.header.status(&state, canvas.hint.take());
        let status = canvas.shortened(&status, 13.0, size.x - 60.0);
        canvas.label(pos2(GAP + 4.0, bottom + 14.0), Align2::LEFT_CENTER, &status, 13.0, colour);
        self.dragged_corner =
            resize_corner(canvas, Rect::from_min_size(size.to_pos2() - vec2(22.0, 22.0), vec2(22.0, 22.0)));
        if state != saved {
            *locked(&self.params.editor_state) = state;
        }
    }
}

fn resize_corner(canvas: &mut Canvas, area: Rect) -> Option<Vec2> {
    let response = canvas.interact(area, "Resize", Sense::DRAG).on_hover_cursor(CursorIcon::ResizeNwSe);
    canvas::name(&response, egui::Role::Splitter, "Resize the window");
    for length in [5.0, 10.0] {
        let corner = area.max - vec2(5.0, 5.0);
        canvas.line(
            [corner - vec2(length, 0.0), corner - vec2(0.0, length)],
            1.2,
            if response.hovered() { theme::TEXT } else { theme::DIM },
        );
    }
    let pointer =
        response.interact_pointer_pos().filter(|_| response.total_drag_delta().is_some_and(|way| way != Vec2::ZERO))?;
    Some(pointer.to_vec2() + vec2(10.0, 10.0) * canvas.scale)
}
