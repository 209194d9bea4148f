//! Choosing, stepping through, saving and loading presets.

use egui::{Color32, Popup, Rect, RichText, ScrollArea, Ui, Vec2, vec2};
use olaf_core::{Preset, Setting, Settings};

use super::BUTTON_GAP;
use super::save_form::SaveForm;
use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::host::{PresetEntry, PresetStore};
use crate::layout::{Cut, GAP, columns};
use crate::theme;

pub const WIDTH: f32 = 375.0;
const FILE_BUTTONS_WIDTH: f32 = 107.0;
const MENU_WIDTH: f32 = 180.0;
const MENU_HEIGHT: f32 = 480.0;
/// Leaves room for "(edited)" and the arrow.
const NAME_WIDTH: f32 = 112.0;

pub struct Presets {
    /// The built-in ones, and then the user's.
    entries: Vec<PresetEntry>,
    save_form: SaveForm,
    /// How the last action went. It shows until the next click.
    message: Option<(String, Color32)>,
}

/// A preset leaves Latency alone, and Bypass unless it names it. It leaves the seed alone unless it has its own, so that
/// two tracks keep their own dropouts.
fn settings_of(preset: &Preset, now: &Settings) -> Settings {
    let mut settings = preset.settings.with(Setting::Latency, now.get(Setting::Latency));
    if !preset.sets_bypass() {
        settings.set(Setting::Bypass, now.get(Setting::Bypass));
    }
    if preset.settings.get(Setting::Seed) == 0.0 {
        settings.set(Setting::Seed, now.get(Setting::Seed));
    }
    settings
}

fn is_in_force(preset: &Preset, now: &Settings) -> bool {
    settings_of(preset, now).with(Setting::Bypass, now.get(Setting::Bypass)) == *now
}

fn all_entries(store: &dyn PresetStore) -> Vec<PresetEntry> {
    Preset::factory().into_iter().map(Ok).chain(store.list()).collect()
}

impl Presets {
    pub fn new(store: &dyn PresetStore) -> Self {
        Self { entries: all_entries(store), save_form: SaveForm::default(), message: None }
    }

    pub fn message(&self) -> Option<(String, Color32)> {
        self.message.clone()
    }

    /// `current` is the preset that was chosen last.
    pub fn show(
        &mut self,
        canvas: &Canvas,
        mut area: Rect,
        store: &mut dyn PresetStore,
        controller: &mut Controller,
        current: &mut Option<Preset>,
    ) {
        if canvas.ui.input(|input| input.pointer.any_pressed()) {
            self.message = None;
        }
        if current.is_none() {
            *current = self.entries.iter().flatten().find(|preset| is_in_force(preset, &controller.settings)).cloned();
        }
        let file_buttons: Vec<_> = columns(area.cut_right(FILE_BUTTONS_WIDTH), 2, BUTTON_GAP).collect();
        area.cut_right(GAP);
        let previous_area = area.cut_left(area.height());
        let next_area = area.cut_right(area.height());

        let previous = self.step_button(canvas, previous_area, -1, current.as_ref());
        let listed =
            self.menu(canvas, area.shrink2(vec2(BUTTON_GAP, 0.0)), store, current.as_ref(), &controller.settings);
        let next = self.step_button(canvas, next_area, 1, current.as_ref());
        let save = canvas.button(file_buttons[0], "Save", "Save a preset", None);
        let save = save.on_hover_text("Saves these settings as a preset file.");
        if let Some(name) = self.save_form.show(&save, store) {
            self.save(&name, controller.sound(), store, current);
        }
        let load = canvas.button(file_buttons[1], "Load", "Load a preset file", None);
        let load = load.on_hover_text("Opens a preset file from any folder.");
        let loaded = store.pick(&load);

        match previous.or(listed).or(next).or(loaded) {
            Some(Ok(preset)) => {
                controller.set_all(&settings_of(&preset, &controller.settings));
                *current = Some(preset);
                self.message = None;
            }
            Some(Err(cause)) => self.message = Some((format!("Cannot load {cause}"), theme::ALARM)),
            None => {}
        }
    }

    fn save(&mut self, name: &str, settings: Settings, store: &mut dyn PresetStore, current: &mut Option<Preset>) {
        self.message = Some(match store.save(name, settings) {
            Ok((preset, place)) => {
                *current = Some(preset);
                (format!("Saved {place}"), theme::TEXT)
            }
            Err(cause) => (format!("Cannot save in {}: {cause}", store.place()), theme::ALARM),
        });
        self.entries = all_entries(store);
    }

    fn step_button(&self, canvas: &Canvas, area: Rect, step: isize, current: Option<&Preset>) -> Option<PresetEntry> {
        let name = if step < 0 { "Previous preset" } else { "Next preset" };
        let response = canvas.button(area, "", name, None).on_hover_text(name);
        canvas.chevron(area.center(), Vec2::X * step as f32, theme::TEXT);
        response.clicked().then(|| {
            let presets: Vec<_> = self.entries.iter().flatten().collect();
            let place = presets.iter().position(|&preset| Some(preset) == current);
            let next = place.map_or(0, |place| (place as isize + step).rem_euclid(presets.len() as isize));
            Ok(presets[next as usize].clone())
        })
    }

    fn menu(
        &mut self,
        canvas: &Canvas,
        area: Rect,
        store: &dyn PresetStore,
        current: Option<&Preset>,
        now: &Settings,
    ) -> Option<PresetEntry> {
        let title = current.map_or("Presets".to_owned(), |preset| {
            let mark = if is_in_force(preset, now) { "" } else { " (edited)" };
            canvas.shortened(&preset.name, 14.0, NAME_WIDTH) + mark
        });
        let response = canvas.button(area, &title, "Presets", None);
        canvas.chevron(area.right_center() - vec2(12.0, 0.0), Vec2::Y, theme::DIM);
        if response.clicked() {
            self.entries = all_entries(store);
        }
        let shown = Popup::menu(&response).show(|ui| {
            ui.set_min_width(MENU_WIDTH);
            let list = ScrollArea::vertical().max_height(MENU_HEIGHT).min_scrolled_height(MENU_HEIGHT);
            list.show(ui, |ui| self.menu_items(ui, current)).inner
        });
        shown?.inner
    }

    fn menu_items(&self, ui: &mut Ui, current: Option<&Preset>) -> Option<PresetEntry> {
        let mut chosen = None;
        for entry in &self.entries {
            let item = match entry {
                Ok(preset) if preset.description.is_empty() => {
                    ui.selectable_label(current == Some(preset), &preset.name)
                }
                Ok(preset) => {
                    ui.selectable_label(current == Some(preset), &preset.name).on_hover_text(&preset.description)
                }
                Err(cause) => ui.selectable_label(false, RichText::new(cause).color(theme::ALARM)),
            };
            if item.clicked() {
                chosen = Some(entry.clone());
            }
        }
        chosen
    }
}
