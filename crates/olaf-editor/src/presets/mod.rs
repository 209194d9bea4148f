//! Choosing, stepping through, saving and loading presets.

mod browser;
mod catalogue;
mod own_preset;
mod save_form;

use egui::{Popup, PopupCloseBehavior, Rect, Response, Vec2, vec2};
use olaf_core::{Preset, Settings};

use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::host::{PresetEntry, PresetStore};
use crate::layout::{BUTTON_GAP, Cut, GAP, columns};
use crate::state::EditorState;
use crate::theme;
use browser::{Browser, Wish};
use catalogue::Catalogue;
use own_preset::Errand;
use save_form::SaveForm;

pub const WIDTH: f32 = 375.0;
const FILE_BUTTONS_WIDTH: f32 = 107.0;
const EDITED_MARK: &str = " (edited)";
/// The arrow takes this much at one end of the title, and so does the space that centres it at the other.
const TITLE_MARGIN: f32 = 20.0;

pub struct Presets {
    catalogue: Catalogue,
    browser: Browser,
    save_form: SaveForm,
}

/// For the status line. The description of a preset that has been edited may no longer be true.
pub fn note(now: &Settings, state: &EditorState) -> Option<String> {
    let preset = state.sides.preset.as_ref().filter(|preset| !preset.description.is_empty())?;
    state.is_in_force(preset, now).then(|| format!("{}: {}", preset.name, preset.description))
}

impl Presets {
    pub fn new(store: &dyn PresetStore) -> Self {
        Self { catalogue: Catalogue::new(store), browser: Browser::default(), save_form: SaveForm::default() }
    }

    /// The buttons go in `area`, and the browser in `browser_area` while it is open.
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        mut area: Rect,
        browser_area: Rect,
        store: &mut dyn PresetStore,
        controller: &mut Controller,
        state: &mut EditorState,
    ) {
        if state.sides.preset.is_none() {
            let found = self.catalogue.all().find(|preset| state.is_in_force(preset, &controller.settings));
            state.sides.preset = found.cloned();
        }
        let file_buttons = area.cut_right(FILE_BUTTONS_WIDTH);
        area.cut_right(GAP);
        let previous = step_button(canvas, area.cut_left(area.height()), -1);
        let next_area = area.cut_right(area.height());
        let title = title_button(canvas, area.shrink2(vec2(BUTTON_GAP, 0.0)), &controller.settings, state);
        let step = previous.or(step_button(canvas, next_area, 1));
        if title.clicked() {
            self.browser = Browser::default();
        }
        if title.clicked() || step.is_some() {
            // Another instance may have saved one.
            self.catalogue = Catalogue::new(store);
        }

        let stepped = step.map(|step| Ok(self.catalogue.beside(state.sides.preset.as_ref(), step)));
        let closing =
            if step.is_some() { PopupCloseBehavior::IgnoreClicks } else { PopupCloseBehavior::CloseOnClickOutside };
        let popup = Popup::from_toggle_button_response(&title).close_behavior(closing);
        let wish =
            canvas.popup(popup, browser_area, |canvas| self.browser.show(canvas, browser_area, &self.catalogue, state));
        let browsed = match wish.flatten() {
            Some(Wish::Choose(entry)) => Some(entry),
            Some(Wish::Run(errand)) => {
                self.run(canvas, errand, controller.sound(), store, state);
                None
            }
            None => None,
        };
        let loaded = self.file_buttons(canvas, file_buttons, controller.sound(), store, state);

        match stepped.or(browsed).or(loaded) {
            Some(Ok(preset)) => {
                controller.set_all(&state.settings_with(&preset, &controller.settings));
                state.sides.preset = Some(preset);
            }
            Some(Err(cause)) => canvas.report_failure(format!("Cannot load {cause}")),
            None => {}
        }
    }

    /// Save and Load. Returns what has been loaded.
    fn file_buttons(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        sound: Settings,
        store: &mut dyn PresetStore,
        state: &mut EditorState,
    ) -> Option<PresetEntry> {
        let places: Vec<_> = columns(area, 2, BUTTON_GAP).collect();
        let save = canvas.button(places[0], "Save", "Save a preset", None);
        let save = save.on_hover_text("Saves these settings as a preset of your own.");
        if save.clicked() {
            let is_own = |preset: &&Preset| store.has(&preset.name) && !Preset::factory().contains(preset);
            let own_name = state.sides.preset.as_ref().filter(is_own).map(|preset| preset.name.clone());
            self.save_form.offer(own_name.unwrap_or_else(|| store.free_name()));
        }
        if let Some(name) = self.save_form.show(&save, store) {
            match store.save(&name, sound) {
                Ok((preset, place)) => {
                    state.sides.preset = Some(preset);
                    canvas.report_success(format!("Saved {place}"));
                }
                Err(cause) => canvas.report_failure(format!("Cannot save in {}: {cause}", store.place())),
            }
            self.catalogue = Catalogue::new(store);
        }
        let load = canvas.button(places[1], "Load", "Load a preset file", None);
        store.pick(&load.on_hover_text("Opens a preset file from any folder."))
    }

    fn run(
        &mut self,
        canvas: &mut Canvas,
        errand: Errand,
        sound: Settings,
        store: &mut dyn PresetStore,
        state: &mut EditorState,
    ) {
        match errand.run(sound, store, &mut state.sides.preset) {
            Ok(outcome) => canvas.report_success(outcome),
            Err(cause) => {
                canvas.report_failure(cause);
                self.browser.note_failure(errand);
            }
        }
        self.catalogue = Catalogue::new(store);
    }
}

/// Returns `step` if it was clicked.
fn step_button(canvas: &Canvas, area: Rect, step: isize) -> Option<isize> {
    let name = if step < 0 { "Previous preset" } else { "Next preset" };
    let response = canvas.button(area, "", name, None).on_hover_text(name);
    canvas.chevron(area.center(), Vec2::X * step as f32, theme::TEXT);
    response.clicked().then_some(step)
}

fn title_button(canvas: &Canvas, area: Rect, now: &Settings, state: &EditorState) -> Response {
    let title = state.sides.preset.as_ref().map_or("Presets".to_owned(), |preset| {
        let mark = if state.is_in_force(preset, now) { "" } else { EDITED_MARK };
        let room = area.width() - 2.0 * TITLE_MARGIN - canvas.width_of(mark, 14.0);
        canvas.shortened(&preset.name, 14.0, room) + mark
    });
    let response = canvas.button(area, &title, "Presets", None);
    canvas.chevron(area.right_center() - vec2(12.0, 0.0), Vec2::Y, theme::DIM);
    response
}
