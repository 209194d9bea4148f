//! Load: a small file browser for presets in any folder.

use std::path::{Path, PathBuf};

use egui::{Button, Label, Popup, PopupCloseBehavior, Response, RichText, ScrollArea, Ui};
use olaf_editor::DIM_TEXT;
use olaf_presets::{Listing, file_name};

const WIDTH: f32 = 320.0;
const LIST_HEIGHT: f32 = 360.0;

#[derive(Default)]
pub struct Browser {
    folder: PathBuf,
    listing: Listing,
}

impl Browser {
    /// Opens under `button`, at the user's own presets. Returns the file that has been chosen.
    pub fn show(&mut self, button: &Response, own_folder: &Path) -> Option<PathBuf> {
        if button.clicked() {
            self.go_to(own_folder.to_owned());
        }
        let popup = Popup::menu(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let shown = popup.show(|ui| {
            ui.set_width(WIDTH);
            ui.add(Label::new(RichText::new(self.folder.display().to_string()).color(DIM_TEXT)).wrap());
            ui.horizontal(|ui| self.shortcuts(ui, own_folder));
            ui.separator();
            let list = ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
            let chosen = list.show(ui, |ui| self.entries(ui)).inner;
            chosen.inspect(|_| ui.close())
        });
        shown?.inner
    }

    fn go_to(&mut self, folder: PathBuf) {
        self.listing = olaf_presets::list(&folder);
        self.folder = folder;
    }

    fn shortcuts(&mut self, ui: &mut Ui, own_folder: &Path) {
        let parent = self.folder.parent().map(Path::to_owned);
        for (name, place) in
            [("Up", parent), ("Home", std::env::home_dir()), ("My presets", Some(own_folder.to_owned()))]
        {
            if let (true, Some(place)) = (ui.button(name).clicked(), place) {
                self.go_to(place);
            }
        }
    }

    fn entries(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        if let Some(folder) = clicked_among(ui, &self.listing.folders, "/") {
            self.go_to(folder);
        }
        if self.listing.files.is_empty() {
            ui.label(RichText::new("No preset files here.").color(DIM_TEXT));
        }
        clicked_among(ui, &self.listing.files, "")
    }
}

/// Shows a button for each path.
fn clicked_among(ui: &mut Ui, paths: &[PathBuf], suffix: &str) -> Option<PathBuf> {
    let mut clicked = None;
    for path in paths {
        if ui.add(Button::new(file_name(path) + suffix).truncate()).clicked() {
            clicked = Some(path.clone());
        }
    }
    clicked
}
