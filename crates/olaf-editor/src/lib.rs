//! Olaf's editor. It knows egui and the core, and asks a [`Host`] for all else: it has no plugin, window, thread or file.
//!
//! ```text
//!        ┌─ Parameters ─→ controller ─┐            ┌─ controller ─ Edit ────┐
//! host ──┼─ Report ─────→ monitor ────┼─→ widgets ─┼─ monitor ──── Request ─┼─→ host
//!        └─ EditorState ──────────────┘            └─ EditorState ──────────┘
//! ```
//!
//! Each frame takes those in, draws, and then hands back what the widgets have asked for. `layout` says where they go.
#![forbid(unsafe_code)]

mod blind;
mod buttons;
mod canvas;
mod controller;
mod dice;
mod groups;
mod header;
mod host;
mod knob;
mod layout;
mod levels;
mod main_knob;
mod meter;
mod monitor;
mod state;
mod theme;
mod views;

use egui::{Align2, CursorIcon, Rect, Sense, Ui, Vec2, vec2};

use blind::BlindTest;
use canvas::Canvas;
use controller::Controller;
use dice::Dice;
use groups::Groups;
use header::Presets;
pub use host::{Edit, Host, Parameters, PresetEntry, PresetStore, Wording};
pub use layout::DESIGN_SIZE;
use layout::{Cut, GAP, Page};
use monitor::{Activity, Monitor};
pub use state::{EditorState, Fields};
pub use theme::DIM as DIM_TEXT;
use views::Views;

const CORNER_SIZE: f32 = 22.0;
/// The editor stays lively for this long after the last movement, while the host answers an edit and the figures settle.
const LINGER_SECONDS: f64 = 1.0;

/// The true peaks of the input and of the output, since the user last cleared them.
pub type HeldPeaks = [Option<f64>; 2];

/// What the editor's window should do after a frame.
pub struct Wishes {
    /// Whether anything is moving, so that the next frame should come soon. If not, a frame is needed only for sound,
    /// for a change of settings, and every few seconds.
    pub is_lively: bool,
    /// The place to which the user is dragging the window's corner.
    pub dragged_corner: Option<Vec2>,
}

pub struct Editor {
    controller: Controller,
    monitor: Monitor,
    presets: Presets,
    groups: Groups,
    views: Views,
    test: BlindTest,
    dice: Dice,
    styled_for_zoom: Option<f32>,
    moved_at: Option<f64>,
}

impl Editor {
    /// `held_peaks` are those that the last editor [was closed](Self::close) with.
    pub fn new(host: &mut dyn Host, held_peaks: HeldPeaks) -> Self {
        let mut monitor = Monitor::new();
        monitor.levels.peaks_db = held_peaks;
        Self {
            controller: Controller::new(host.parameters()),
            monitor,
            presets: Presets::new(host.presets()),
            groups: Groups::new(),
            views: Views::default(),
            test: BlindTest::new(),
            dice: Dice::new(host.random_seed()),
            styled_for_zoom: None,
            moved_at: None,
        }
    }

    /// Draws one frame. The stock widgets, such as menus, are drawn `zoom` times as large as the system would.
    pub fn show(&mut self, ui: &mut Ui, zoom: f32, host: &mut dyn Host) -> Wishes {
        if self.styled_for_zoom.replace(zoom) != Some(zoom) {
            theme::install(ui.ctx(), zoom);
        }
        let earlier_settings = self.controller.modulated;
        self.controller.refresh(host.parameters(), ui.input(|input| input.pointer.any_down()));
        self.monitor.update(host.take_reports(), ui.input(|input| input.time), &self.controller.modulated);
        self.controller.find_stream(self.monitor.format());
        if self.monitor.has_lost_audition() {
            self.test.stop(None);
        }
        self.test.update(&self.controller.modulated, &self.monitor);

        let saved_state = host.state();
        let mut state = saved_state.clone();
        let dragged_corner = self.draw(ui, &mut state, host);
        self.monitor.set_audition(self.test.audition());
        self.tell(host);
        if state != saved_state {
            host.save_state(state);
        }

        let is_playing = self.monitor.activity == Activity::Playing;
        let is_automated = self.controller.modulated != earlier_settings;
        let is_busy = is_playing || is_automated || self.test.is_running();
        Wishes { is_lively: self.is_lively(ui.ctx(), is_busy), dragged_corner }
    }

    /// Takes the place of [`Self::show`] while the window is out of sight.
    pub fn hide(&mut self, host: &mut dyn Host) {
        self.test.stop(Some("Closing the window ended the test."));
        self.monitor.set_audition(None);
        self.moved_at = None;
        self.tell(host);
    }

    /// Ends any gesture and any blind test. Call it before the editor is dropped.
    pub fn close(&mut self, host: &mut dyn Host) -> HeldPeaks {
        self.controller.end_drag();
        self.hide(host);
        self.monitor.levels.peaks_db
    }

    fn tell(&mut self, host: &mut dyn Host) {
        self.controller.edits.drain(..).for_each(|edit| host.edit(edit));
        self.monitor.requests.drain(..).for_each(|request| host.send(request));
    }

    /// Returns the place to which the corner is being dragged.
    fn draw(&mut self, ui: &mut Ui, state: &mut EditorState, host: &mut dyn Host) -> Option<Vec2> {
        let (canvas, size) = &mut Canvas::new(ui, theme::accent(&self.controller.settings), host.wording());
        let mut window = Rect::from_min_size(Default::default(), *size);
        let page = Page::new(*size, &self.groups.sizes());
        canvas.fill(window, 0.0, theme::BACKGROUND);
        header::show(canvas, page.header, &mut self.presets, host.presets(), &mut self.controller, state);
        let is_blind = self.test.is_running();
        main_knob::show(canvas, page.main_knob, &mut self.controller, self.monitor.shown().filter(|_| !is_blind));
        if is_blind {
            meter::cover(canvas, page.meter.union(page.levels));
        } else {
            meter::show(canvas, page.meter, &mut self.monitor, &self.controller.settings);
            self.monitor.levels.show(canvas, page.levels);
        }
        match self.views.show(canvas, page.views, &mut state.tab, &self.monitor, &mut self.controller) {
            Some(area) => self.test.show(canvas, area, &mut self.monitor, &mut self.controller, &mut self.dice),
            None => self.test.stop(None),
        }
        self.groups.show(canvas, &page.groups, &mut self.controller, &mut self.dice);
        self.status_line(canvas, page.status, state.preset.as_ref());
        resize_corner(canvas, window.cut_bottom(CORNER_SIZE).cut_right(CORNER_SIZE))
    }

    /// `is_busy` is whatever moves without the user.
    fn is_lively(&mut self, context: &egui::Context, is_busy: bool) -> bool {
        let now = context.input(|input| input.time);
        let is_used = context.input(|input| !input.events.is_empty() || input.pointer.any_down());
        if is_busy || is_used || context.egui_wants_keyboard_input() {
            self.moved_at = Some(now);
        }
        now - *self.moved_at.get_or_insert(now) < LINGER_SECONDS
    }

    /// Shows the first of these that there is: how the last action went, what waits for the host, what the codec
    /// lacks, how to use what the pointer is over, and what the preset is.
    fn status_line(&self, canvas: &Canvas, mut area: Rect, preset: Option<&olaf_core::Preset>) {
        let described = preset.filter(|preset| !preset.description.is_empty());
        let description = described.map(|preset| format!("{}: {}", preset.name, preset.description));
        let plain = canvas.hint.map(str::to_owned).or(description).unwrap_or_default();
        let notice = self.controller.latency_notice(canvas.wording).map(|text| (text, theme::TEXT));
        let shortfall = self.controller.shortfall_notice().map(|text| (text, theme::ALARM));
        let (text, colour) = self.presets.message().or(notice).or(shortfall).unwrap_or((plain, theme::DIM));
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
