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

mod advice;
mod blind;
mod buttons;
mod canvas;
mod controller;
mod dice;
mod entry;
mod header;
mod history;
mod host;
mod idle;
mod knob;
mod layout;
mod levels;
mod lock;
mod main_knob;
mod meter;
mod monitor;
mod panels;
mod phone;
mod presets;
mod state;
mod status;
mod taper;
mod theme;
mod views;

use egui::{CursorIcon, Rect, Sense, Ui, Vec2, vec2};
use olaf_core::{Preset, Setting, Settings};

use blind::BlindTest;
use canvas::Canvas;
use controller::Controller;
use dice::Dice;
use header::Clicks;
use history::History;
pub use host::{Edit, Host, Parameters, PresetEntry, PresetStore, StoredPreset, Surface, Wording};
pub use layout::DESIGN_SIZE;
use layout::Page;
use levels::HeldPeaks;
use monitor::{Activity, Monitor};
use panels::Groups;
use presets::Presets;
pub use state::{EditorState, Fields, FrozenSound, Tab, View};
use status::StatusLine;
pub use theme::{BACKGROUND, DIM as DIM_TEXT};
use views::Views;

/// The editor stays lively for this long after the last movement, while the host answers an edit and the figures settle.
const LINGER_SECONDS: f64 = 1.0;

/// What a closed editor hands on to the next one of the same instance. No project saves it.
#[derive(Default)]
pub struct Handover {
    peaks: HeldPeaks,
    history: History,
}

/// What the editor's window should do after a frame.
pub struct Wishes {
    /// Whether anything is moving, so that the next frame should come soon. If not, a frame is needed only for sound,
    /// for a change of settings, and every few seconds.
    pub is_lively: bool,
    /// Whether the mouse or the keys have just been used. If not, a window whose frames are costly may draw fewer.
    pub is_in_use: bool,
    /// The size that the user wants the window to have, in logical pixels before any zoom.
    pub window_size: Option<Vec2>,
}

pub struct Editor {
    controller: Controller,
    history: History,
    monitor: Monitor,
    presets: Presets,
    groups: Groups,
    views: Views,
    test: BlindTest,
    status: StatusLine,
    dice: Dice,
    styled_for_zoom: Option<f32>,
    moved_at: Option<f64>,
    used_at: Option<f64>,
}

impl Editor {
    /// `handover` is what the last editor [was closed](Self::close) with.
    pub fn new(host: &mut dyn Host, handover: Handover) -> Self {
        let mut monitor = Monitor::new();
        monitor.levels.peaks = handover.peaks;
        let controller = Controller::new(host.parameters());
        Self {
            test: BlindTest::new(&controller),
            controller,
            history: handover.history,
            monitor,
            presets: Presets::new(host.presets()),
            groups: Groups::new(),
            views: Views::default(),
            status: StatusLine::default(),
            dice: Dice::new(host.random_seed()),
            styled_for_zoom: None,
            moved_at: None,
            used_at: None,
        }
    }

    /// Draws one frame. The stock widgets, such as tooltips, are drawn `zoom` times as large as the system would.
    pub fn show(&mut self, ui: &mut Ui, zoom: f32, host: &mut dyn Host) -> Wishes {
        if self.styled_for_zoom.replace(zoom) != Some(zoom) {
            theme::install(ui.ctx(), zoom);
        }
        let now = ui.input(|input| input.time);
        let earlier_settings = self.controller.modulated;
        let saved_state = host.state();
        let mut state = saved_state.clone();
        self.take_in(ui, &state, host);

        let clicks = match host.surface() {
            Surface::Window | Surface::Page => self.draw(ui, zoom, &mut state, host),
            Surface::Phone => self.draw_for_phone(ui, zoom, host),
        };
        self.history.record(self.controller.take_gesture(), &state.sides, now, host);
        // In a window, the shortcuts are the host's.
        let shortcut = if host.surface() == Surface::Page { history::shortcut(ui.ctx()) } else { None };
        if let Some(direction) = clicks.history.or(shortcut) {
            self.history.go(direction, &mut self.controller, &mut state.sides, host);
        }
        self.tell(host);
        if state != saved_state {
            host.save_state(state);
        }

        let is_playing = self.monitor.activity == Activity::Playing;
        let is_automated = self.controller.modulated != earlier_settings;
        let is_busy = is_playing || is_automated || self.test.is_running();
        let is_in_use = lingers(&mut self.used_at, now, is_used(ui.ctx()));
        let is_lively = lingers(&mut self.moved_at, now, is_busy) || is_in_use;
        Wishes { is_lively, is_in_use, window_size: clicks.window_size }
    }

    /// Goes to `settings` under the name of `preset`, as one step that can be undone. It is for a host that has its own
    /// ways to choose a sound, and needs no frame. Latency stays as it is.
    pub fn choose(&mut self, preset: Option<Preset>, settings: &Settings, host: &mut dyn Host) {
        let mut state = host.state();
        self.history.follow_host(&state.sides);
        self.controller.refresh(host.parameters(), false);
        self.controller.set_all(settings);
        state.sides.preset = preset;
        self.history.record(self.controller.take_gesture(), &state.sides, 0.0, host);
        self.tell(host);
        host.save_state(state);
    }

    /// For a host that has gone over to another sound and another engine. It ends a blind test, and forgets the meters.
    pub fn start_afresh(&mut self, host: &mut dyn Host) {
        self.test.change_sound();
        self.tell(host);
        self.monitor.forget_audio();
    }

    /// Opens the tab of the blind test, or goes back to the tab that the state names.
    pub fn set_test_open(&mut self, is_open: bool) {
        self.views.is_test_open = is_open;
    }

    /// Takes the place of [`Self::show`] while the window is out of sight.
    pub fn hide(&mut self, host: &mut dyn Host) {
        self.test.stop(Some("Closing the window ended the test."));
        self.moved_at = None;
        self.used_at = None;
        self.tell(host);
    }

    /// Ends any gesture and any blind test. Call it before the editor is dropped.
    pub fn close(&mut self, host: &mut dyn Host) -> Handover {
        self.controller.end_drag();
        self.history.follow_host(&host.state().sides);
        self.history.record(self.controller.take_gesture(), &host.state().sides, 0.0, host);
        self.hide(host);
        Handover { peaks: self.monitor.levels.peaks, history: std::mem::take(&mut self.history) }
    }

    /// Brings every part up to date with the host.
    fn take_in(&mut self, ui: &Ui, state: &EditorState, host: &mut dyn Host) {
        self.controller.refresh(host.parameters(), ui.input(|input| input.pointer.any_down()));
        let settings = self.controller.modulated;
        self.history.follow_host(&state.sides);
        self.monitor.update(host.take_reports(), ui.input(|input| input.time), &settings);
        let is_freeze_on = settings.is_on(Setting::Freeze) && !settings.is_on(Setting::Bypass);
        self.controller.is_frozen = is_freeze_on && !self.monitor.plays_packets();
        if self.monitor.has_lost_audition() {
            self.test.stop(None);
        }
        self.test.update(&self.controller, &state.sides, &self.monitor, host.surface());
    }

    fn tell(&mut self, host: &mut dyn Host) {
        self.monitor.set_audition(self.test.audition(), self.test.other_side());
        self.controller.edits.drain(..).for_each(|edit| host.edit(edit));
        if let Some(sound) = self.controller.returning_sound.take() {
            host.restore_frozen_sound(&sound, &self.controller.settings);
        }
        self.monitor.requests.drain(..).for_each(|request| host.send(request));
    }

    fn draw(&mut self, ui: &mut Ui, zoom: f32, state: &mut EditorState, host: &mut dyn Host) -> Clicks {
        let accent = theme::accent(&self.controller.settings);
        let (canvas, size) = &mut Canvas::new(ui, DESIGN_SIZE, zoom, accent, host.wording());
        let page = Page::new(*size, &self.groups.sizes());
        let controller = &mut self.controller;
        canvas.fill(Rect::from_min_size(Default::default(), *size), 0.0, theme::BACKGROUND);
        let clicks = header::show(canvas, &page, &self.history, &mut self.presets, host, controller, state);

        let is_blind = self.test.is_running();
        let advice = advice::advice(controller, self.monitor.shown(), is_blind);
        main_knob::show(canvas, page.main_knob, controller, &advice);
        if is_blind {
            meter::cover(canvas, page.meter.union(page.levels));
        } else {
            meter::show(canvas, page.meter, &mut self.monitor, controller);
            self.monitor.levels.show(canvas, page.levels);
        }
        match self.views.show(canvas, page.views, &mut state.tab, &self.monitor, controller) {
            Some(area) => self.test.show(canvas, area, &mut self.monitor, controller, &mut self.dice),
            None => self.test.stop(Some("Leaving this tab ended the test.")),
        }
        panels::show(canvas, &page, &self.groups, state, controller, &mut self.dice);
        self.status.show(canvas, page.status, controller, presets::note(&controller.settings, state));

        if host.surface() != Surface::Window {
            return clicks;
        }
        let dragged_size = resize_corner(canvas, page.corner).map(|corner| corner / zoom);
        Clicks { window_size: dragged_size.or(clicks.window_size), ..clicks }
    }

    fn draw_for_phone(&mut self, ui: &mut Ui, zoom: f32, host: &dyn Host) -> Clicks {
        self.test.stop(Some("The window became too small, which ended the test."));
        let accent = theme::accent(&self.controller.settings);
        let design_size = phone::design_size(ui.ctx().content_rect().size());
        let (canvas, size) = &mut Canvas::new(ui, design_size, zoom, accent, host.wording());
        canvas.fill(Rect::from_min_size(Default::default(), *size), 0.0, theme::BACKGROUND);
        phone::show(canvas, *size, &mut self.monitor, &mut self.controller);
        Clicks::default()
    }
}

fn is_used(context: &egui::Context) -> bool {
    context.input(|input| !input.events.is_empty() || input.pointer.any_down()) || context.egui_wants_keyboard_input()
}

/// Whether something happens now or has just happened. The first frame counts as that.
fn lingers(happened_at: &mut Option<f64>, now: f64, happens: bool) -> bool {
    if happens {
        *happened_at = Some(now);
    }
    now - *happened_at.get_or_insert(now) < LINGER_SECONDS
}

/// Returns the place to which the corner is being dragged.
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
    // Once the pointer has left the window, the response goes on being dragged but no longer says where to.
    let (start, pointer) = canvas.ui.input(|input| input.pointer.press_origin().zip(input.pointer.interact_pos()))?;
    let is_moved = response.dragged() && pointer != start;
    is_moved.then(|| pointer.to_vec2() + vec2(10.0, 10.0) * canvas.scale)
}
