//! The top bar: presets, A/B, and the switch between the two codecs.

use std::path::{Path, PathBuf};

use egui::{
    Align2, Color32, Key, Popup, PopupCloseBehavior, Rect, Response, RichText, Role, ScrollArea, TextEdit, Vec2, pos2,
    vec2,
};
use olaf_core::internals::library;
use olaf_core::{Preset, Setting, Settings};

use super::canvas::{self, Canvas};
use super::knob::start_typing;
use super::panels::either;
use super::remote::Remote;
use super::theme;
use crate::editor_state::{EditorState, OtherSide};

pub struct Header {
    folder: PathBuf,
    /// The built-in presets, and then the user's or why they cannot be read.
    presets: Vec<Result<Preset, String>>,
    /// The folder that Load shows, with its folders and files.
    browsing: (PathBuf, (Vec<PathBuf>, Vec<PathBuf>)),
    name_to_save: String,
    /// The name is still to be selected, so that typing replaces it.
    is_name_fresh: bool,
    message: Option<(String, Color32)>,
}

/// A preset leaves Bypass alone unless it names it. It leaves the seed alone unless it has its own, so that two tracks
/// keep their own dropouts.
fn settings_of(preset: &Preset, now: &Settings) -> Settings {
    let mut settings = preset.settings;
    if !preset.sets_bypass() {
        settings.set(Setting::Bypass, now.get(Setting::Bypass));
    }
    if preset.settings.get(Setting::Seed) == 0.0 {
        settings.set(Setting::Seed, now.get(Setting::Seed));
    }
    settings
}

/// Bypass is the host's, and is not kept with a sound.
fn without_bypass(settings: &Settings) -> Settings {
    settings.with(Setting::Bypass, 0.0)
}

fn is_in_force(preset: &Preset, now: &Settings) -> bool {
    settings_of(preset, now).with(Setting::Bypass, now.get(Setting::Bypass)) == *now
}

impl Header {
    pub fn new(folder: PathBuf) -> Self {
        let mut header = Self {
            folder,
            presets: Vec::new(),
            browsing: Default::default(),
            name_to_save: String::new(),
            is_name_fresh: false,
            message: None,
        };
        header.rescan();
        header
    }

    fn rescan(&mut self) {
        let own = library::list(&self.folder).1.into_iter().map(|path| library::load(&path));
        self.presets = Preset::factory().into_iter().map(Ok).chain(own).collect();
    }

    fn choose(&mut self, preset: Result<Preset, String>, remote: &mut Remote, state: &mut EditorState) {
        self.message = preset.as_ref().err().map(|cause| (format!("Cannot load {cause}"), theme::ALARM));
        if let Ok(preset) = preset {
            remote.set_all(&settings_of(&preset, &remote.settings));
            state.preset = Some(preset);
        }
    }

    /// The line at the foot of the window.
    pub fn status(&self, state: &EditorState, hint: Option<&str>) -> (String, Color32) {
        let described = state.preset.as_ref().filter(|preset| !preset.description.is_empty());
        let plain = hint
            .map(str::to_owned)
            .or_else(|| described.map(|preset| format!("{}: {}", preset.name, preset.description)));
        self.message.clone().unwrap_or((plain.unwrap_or_default(), theme::DIM))
    }

    pub fn show(&mut self, canvas: &mut Canvas, area: Rect, remote: &mut Remote, state: &mut EditorState) {
        if canvas.ui.input(|input| input.pointer.any_pressed()) {
            self.message = None;
        }
        if state.preset.is_none() {
            state.preset = self.presets.iter().flatten().find(|preset| is_in_force(preset, &remote.settings)).cloned();
        }
        logo(canvas, area);
        let mut left = 270.0;
        let mut slot = |width: f32, gap: f32| {
            left += width + gap;
            Rect::from_min_size(pos2(left - width - gap, area.center().y - 14.0), vec2(width, 28.0))
        };

        self.step_button(canvas, slot(28.0, 3.0), -1, remote, state);
        self.menu(canvas, slot(196.0, 3.0), remote, state);
        self.step_button(canvas, slot(28.0, 10.0), 1, remote, state);
        let save = canvas
            .button(slot(52.0, 3.0), "Save", "Save a preset", None)
            .on_hover_text("Saves these settings as a preset file.");
        self.save_form(&save, remote, state);
        let load = canvas
            .button(slot(52.0, 16.0), "Load", "Load a preset file", None)
            .on_hover_text("Opens a preset file from any folder.");
        self.browser(&load, remote, state);

        for (name, is_b) in [("A", false), ("B", true)] {
            let side = canvas.button(slot(28.0, 3.0), name, &format!("Settings {name}"), Some(state.is_on_b == is_b));
            if side.on_hover_text("Switches between two sets of settings, to compare them.").clicked()
                && state.is_on_b != is_b
            {
                let current = OtherSide { settings: without_bypass(&remote.settings), preset: state.preset.clone() };
                let OtherSide { settings, preset } = state.other_side.replace(current.clone()).unwrap_or(current);
                remote.set_all(&settings.with(Setting::Bypass, remote.settings.get(Setting::Bypass)));
                (state.preset, state.is_on_b) = (preset, is_b);
            }
        }
        let copy = canvas.button(slot(48.0, 0.0), "Copy", "Copy to the other settings", None);
        if copy.on_hover_text(if state.is_on_b { "Copies B to A." } else { "Copies A to B." }).clicked() {
            state.other_side =
                Some(OtherSide { settings: without_bypass(&remote.settings), preset: state.preset.clone() });
        }

        let from_right = |offset: f32, width: f32| {
            Rect::from_min_size(pos2(area.right() - offset, area.center().y - 16.0), vec2(width, 32.0))
        };
        either(
            canvas,
            [from_right(238.0, 94.0), from_right(140.0, 140.0)],
            &["Lossy", "Lossless bypass"],
            Setting::Bypass,
            remote,
        );
    }

    fn step_button(&mut self, canvas: &Canvas, area: Rect, step: isize, remote: &mut Remote, state: &mut EditorState) {
        let name = if step < 0 { "Previous preset" } else { "Next preset" };
        let response = canvas.button(area, "", name, None).on_hover_text(name);
        canvas.chevron(area.center(), Vec2::X * step as f32, theme::TEXT);
        if response.clicked() {
            let presets: Vec<_> = self.presets.iter().flatten().collect();
            let at = presets.iter().position(|&preset| Some(preset) == state.preset.as_ref());
            let next = at.map_or(0, |at| (at as isize + step).rem_euclid(presets.len() as isize) as usize);
            self.choose(Ok(presets[next].clone()), remote, state);
        }
    }

    fn menu(&mut self, canvas: &Canvas, area: Rect, remote: &mut Remote, state: &mut EditorState) {
        let title = state.preset.as_ref().map_or_else(
            || "Presets".to_owned(),
            |preset| {
                canvas.shortened(&preset.name, 14.0, 112.0)
                    + if is_in_force(preset, &remote.settings) { "" } else { " (edited)" }
            },
        );
        let response = canvas.button(area, &title, "Presets", None);
        canvas.chevron(area.right_center() - vec2(12.0, 0.0), Vec2::Y, theme::DIM);
        if response.clicked() {
            self.rescan();
        }
        let mut chosen = None;
        Popup::menu(&response).show(|ui| {
            ui.set_min_width(180.0);
            ScrollArea::vertical().max_height(480.0).min_scrolled_height(480.0).show(ui, |ui| {
                for entry in &self.presets {
                    let item = match entry {
                        Ok(preset) => ui.selectable_label(state.preset.as_ref() == Some(preset), &preset.name),
                        Err(cause) => ui.selectable_label(false, RichText::new(cause).color(theme::ALARM)),
                    };
                    let description =
                        entry.as_ref().ok().map(|preset| &preset.description).filter(|text| !text.is_empty());
                    if description.into_iter().fold(item, |item, text| item.on_hover_text(text)).clicked() {
                        chosen = Some(entry.clone());
                    }
                }
            });
        });
        chosen.into_iter().for_each(|preset| self.choose(preset, remote, state));
    }

    fn save_form(&mut self, button: &Response, remote: &Remote, state: &mut EditorState) {
        if button.clicked() {
            (self.name_to_save, self.is_name_fresh) = (library::free_name(&self.folder), true);
        }
        Popup::from_toggle_button_response(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
            ui.set_width(280.0);
            let field =
                ui.add(TextEdit::singleline(&mut self.name_to_save).char_limit(60).desired_width(f32::INFINITY));
            canvas::name(&field, Role::TextInput, "Preset name");
            // A popup's first pass only measures it.
            if !ui.is_sizing_pass() && std::mem::take(&mut self.is_name_fresh) {
                start_typing(ui, field.id, &self.name_to_save);
            }
            ui.label(RichText::new(format!("in {}", self.folder.display())).color(theme::DIM));
            let exists = library::path_for(&self.folder, &self.name_to_save).exists();
            let is_named = !self.name_to_save.trim().is_empty();
            let is_entered =
                field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && is_named && !exists;
            if ui
                .add_enabled(
                    is_named,
                    egui::Button::new(if exists { "Replace the preset of this name" } else { "Save preset" }),
                )
                .clicked()
                || is_entered
            {
                self.message =
                    Some(match library::save(&self.folder, &self.name_to_save, without_bypass(&remote.settings)) {
                        Ok(preset) => {
                            state.preset = Some(preset);
                            (
                                format!("Saved {}", library::path_for(&self.folder, &self.name_to_save).display()),
                                theme::TEXT,
                            )
                        }
                        Err(error) => (format!("Cannot save in {}: {error}", self.folder.display()), theme::ALARM),
                    });
                self.rescan();
                ui.close();
            }
        });
    }

    fn browser(&mut self, button: &Response, remote: &mut Remote, state: &mut EditorState) {
        let mut next = button.clicked().then(|| self.folder.clone());
        let mut chosen = None;
        Popup::menu(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
            let (folder, (folders, files)) = &self.browsing;
            ui.set_width(320.0);
            ui.add(egui::Label::new(RichText::new(folder.display().to_string()).color(theme::DIM)).wrap());
            ui.horizontal(|ui| {
                for (name, place) in [
                    ("Up", folder.parent().map(Path::to_owned)),
                    ("Home", std::env::home_dir()),
                    ("My presets", Some(self.folder.clone())),
                ] {
                    if ui.button(name).clicked() {
                        next = place;
                    }
                }
            });
            ui.separator();
            ScrollArea::vertical().max_height(360.0).min_scrolled_height(360.0).show(ui, |ui| {
                let mut item = |text: String| ui.add(egui::Button::new(text).truncate()).clicked();
                next =
                    folders.iter().filter(|path| item(library::file_name(path) + "/")).last().cloned().or(next.take());
                chosen = files.iter().filter(|path| item(library::file_name(path))).last().cloned();
                if files.is_empty() {
                    ui.label(RichText::new("No preset files here.").color(theme::DIM));
                }
            });
            if chosen.is_some() {
                ui.close();
            }
        });
        if let Some(folder) = next {
            self.browsing = (folder.clone(), library::list(&folder));
        }
        chosen.into_iter().for_each(|path| self.choose(library::load(&path), remote, state));
    }
}

/// A wave that turns into steps, and the name.
fn logo(canvas: &Canvas, area: Rect) {
    let origin = area.left_center() + vec2(8.0, 0.0);
    let wave = |x: f32| origin + vec2(x, -10.0 * (x / 36.0 * std::f32::consts::TAU).sin());
    let steps = [(18.0, 24.0, 21.0), (24.0, 30.0, 27.0), (30.0, 36.0, 33.0)]
        .map(|(from, to, at)| [from, to].map(|x| pos2(origin.x + x, wave(at).y)));
    canvas.line((0..=18u8).map(|x| wave(x.into())).chain(steps.into_iter().flatten()), 2.2, canvas.accent);
    let name = canvas.strong(origin + vec2(46.0, -1.0), Align2::LEFT_CENTER, "Olaf", 26.0, theme::TEXT);
    canvas.text(
        pos2(name.right() + 10.0, origin.y + 3.0),
        Align2::LEFT_CENTER,
        "hear what a codec does",
        12.5,
        theme::DIM,
    );
}
