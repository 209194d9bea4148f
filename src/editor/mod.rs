//! The editor. `layout` says where its parts go, `monitor` holds what it knows of the audio, and `controller` is its
//! way to the parameters.

mod blind;
mod buttons;
mod canvas;
mod controller;
mod groups;
mod handle;
mod header;
mod host_keys;
mod keyboard;
mod knob;
mod layout;
mod levels;
mod main_knob;
mod meter;
mod monitor;
mod pace;
mod size;
#[cfg_attr(target_os = "linux", path = "system/x11.rs")]
#[cfg_attr(target_os = "windows", path = "system/windows.rs")]
#[cfg_attr(not(any(target_os = "linux", target_os = "windows")), path = "system/other.rs")]
mod system;
mod theme;
mod thread_watch;
mod views;
mod window;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Align2, CursorIcon, Rect, Sense, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use olaf_taps::{Listener, Outlet};

use crate::editor_state::WindowSize;
use crate::{OlafParams, locked};
use blind::BlindTest;
use canvas::Canvas;
use controller::Controller;
use groups::Groups;
use header::Presets;
use layout::{Cut, GAP, Page};
use monitor::{Activity, Monitor};
use pace::Pace;
use views::Views;
pub use window::Window;

const CORNER_SIZE: f32 = 22.0;

/// The true peaks that the last window held.
type HeldPeaks = Arc<std::sync::Mutex<[Option<f64>; 2]>>;

pub struct App {
    controller: Controller,
    monitor: Monitor,
    listener: Listener,
    held_peaks_db: HeldPeaks,
    presets: Presets,
    groups: Groups,
    views: Views,
    test: BlindTest,
    pace: Pace,
    params: Arc<OlafParams>,
    /// How much larger than the system would the stock widgets are drawn.
    zoom: f32,
    styled_for_zoom: Option<f32>,
    /// Where the corner is being dragged to.
    dragged_corner: Option<Vec2>,
}

impl App {
    fn new(params: Arc<OlafParams>, outlet: Arc<Outlet>, held_peaks_db: HeldPeaks, context: GuiContext) -> Self {
        let mut monitor = Monitor::new();
        monitor.levels.peaks_db = *locked(&held_peaks_db);
        Self {
            controller: Controller::new(params.clone(), context),
            monitor,
            listener: Listener::new(outlet),
            held_peaks_db,
            groups: Groups::new(),
            presets: Presets::new(olaf_presets::user_folder()),
            views: Views::default(),
            test: BlindTest::new(),
            pace: Pace::default(),
            params,
            zoom: 1.0,
            styled_for_zoom: None,
            dragged_corner: None,
        }
    }

    /// Keeps the user's presets in another folder than the usual one.
    #[must_use]
    pub fn with_preset_folder(mut self, folder: PathBuf) -> Self {
        self.presets = Presets::new(folder);
        self
    }

    /// Makes the blind test's choices repeat, for a test of the editor.
    #[must_use]
    pub fn with_test_seed(mut self, seed: u64) -> Self {
        self.test.seed = Some(seed);
        self
    }

    /// Takes the place of [`Self::show`] while the window is out of sight. It asks for no further frame.
    pub fn hide(&mut self) {
        self.test.stop(Some("Closing the window ended the test."));
        self.monitor.set_audition(None);
        self.send_requests();
        self.pace.stand_still();
    }

    /// Draws one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        if self.styled_for_zoom.replace(self.zoom) != Some(self.zoom) {
            theme::install(ui.ctx(), self.zoom);
        }
        let earlier_settings = self.controller.modulated;
        self.controller.refresh(ui.input(|input| input.pointer.any_down()));
        self.monitor.update(
            vec![self.listener.take_report()],
            ui.input(|input| input.time),
            &self.controller.modulated,
        );
        if self.monitor.has_lost_audition() {
            self.test.stop(None);
        }
        self.test.update(&self.controller.modulated, &self.monitor);
        // A copy, because a host may save its project from within an edit.
        let saved = locked(&self.params.editor_state).clone();
        let mut state = saved.clone();

        let (canvas, size) = &mut Canvas::new(ui, WindowSize::USUAL, theme::accent(&self.controller.settings));
        let mut window = Rect::from_min_size(Default::default(), *size);
        let page = Page::new(*size, &self.groups.sizes());
        canvas.fill(window, 0.0, theme::BACKGROUND);
        header::show(canvas, page.header, &mut self.presets, &mut self.controller, &mut state);
        let is_blind = self.test.is_running();
        main_knob::show(canvas, page.main_knob, &mut self.controller, self.monitor.shown().filter(|_| !is_blind));
        if is_blind {
            meter::cover(canvas, page.meter.union(page.levels));
        } else {
            meter::show(canvas, page.meter, &mut self.monitor, &self.controller.settings);
            self.monitor.levels.show(canvas, page.levels);
        }
        match self.views.show(canvas, page.views, &mut state.tab, &self.monitor, &mut self.controller) {
            Some(test_area) => self.test.show(canvas, test_area, &mut self.monitor, &mut self.controller),
            None => self.test.stop(None),
        }
        self.monitor.set_audition(self.test.audition());
        self.send_requests();
        self.groups.show(canvas, &page.groups, &mut self.controller);
        self.status_line(canvas, page.status, state.preset.as_ref());
        self.dragged_corner = resize_corner(canvas, window.cut_bottom(CORNER_SIZE).cut_right(CORNER_SIZE));
        let is_playing = self.monitor.activity == Activity::Playing;
        let is_automated = self.controller.modulated != earlier_settings;
        self.pace.follow(ui.ctx(), is_playing || is_automated || self.test.is_running());
        if state != saved {
            *locked(&self.params.editor_state) = state;
        }
    }

    fn send_requests(&mut self) {
        self.monitor.requests.drain(..).for_each(|request| self.listener.send(request));
    }

    /// How the last action went, or else what waits for the host, or else how to use what the pointer is over, or else what the preset is.
    fn status_line(&self, canvas: &Canvas, mut area: Rect, preset: Option<&olaf_core::Preset>) {
        let described = preset.filter(|preset| !preset.description.is_empty());
        let description = described.map(|preset| format!("{}: {}", preset.name, preset.description));
        let plain = canvas.hint.map(str::to_owned).or(description).unwrap_or_default();
        let notice = self.controller.latency_notice().map(|text| (text, theme::TEXT));
        let (text, colour) = self.presets.message().or(notice).unwrap_or((plain, theme::DIM));
        area.cut_left(GAP / 2.0);
        area.cut_right(CORNER_SIZE + GAP);
        canvas.label(
            area.left_center(),
            Align2::LEFT_CENTER,
            &canvas.shortened(&text, 13.0, area.width()),
            13.0,
            colour,
        );
    }
}

impl Drop for App {
    fn drop(&mut self) {
        *locked(&self.held_peaks_db) = self.monitor.levels.peaks_db;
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
