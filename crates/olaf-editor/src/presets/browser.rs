//! The preset browser: a column for each kind, and what the preset under the pointer is.
//!
//! A click plays a preset and leaves the browser open, so that one can go on to the next.

use egui::{Align2, Color32, CursorIcon, Rect, Response, Role, Sense, WidgetInfo, vec2};
use olaf_core::inspect::Codec;
use olaf_core::{Preset, Setting};

use super::catalogue::Catalogue;
use super::own_preset::{Errand, Manager};
use crate::canvas::Canvas;
use crate::host::{PresetEntry, StoredPreset};
use crate::layout::{BUTTON_GAP, Cut, GAP, band, columns};
use crate::state::EditorState;
use crate::{lock, theme};

const HEADING_HEIGHT: f32 = 30.0;
const ROW_HEIGHT: f32 = 25.0;
const FOOTER_HEIGHT: f32 = 44.0;
const TEXT_SIZE: f32 = 14.0;
const TEXT_MARGIN: f32 = 8.0;
const OWN_COLUMNS: usize = 2;
const OWN_WIDTH: f32 = 346.0;
const EDIT_WIDTH: f32 = 40.0;
const LOCK_WIDTH: f32 = 164.0;
const CLOSE_WIDTH: f32 = 64.0;
const ADVICE: &str = "Click a preset to hear it. Undo goes back, one preset at a time.";

pub enum Wish {
    Choose(PresetEntry),
    Run(Errand),
}

#[derive(Default)]
pub struct Browser {
    /// Of the user's presets, where there are more than fit.
    page: usize,
    manager: Option<Manager>,
}

/// What the user is doing in the columns, in this frame.
#[derive(Default)]
struct Pointing {
    hovered: Option<PresetEntry>,
    chosen: Option<PresetEntry>,
}

impl Browser {
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        catalogue: &Catalogue,
        state: &mut EditorState,
    ) -> Option<Wish> {
        let mut area = area.shrink2(vec2(12.0, 8.0));
        let footer = area.cut_bottom(FOOTER_HEIGHT);
        canvas.line([footer.left_top(), footer.right_top()], 1.0, theme::RAISED);

        let mut pointing = Pointing::default();
        let current = state.sides.preset.as_ref();
        let own_area = area.cut_right(OWN_WIDTH);
        for (mut column, (kind, presets)) in
            columns(area, catalogue.built_in.len(), BUTTON_GAP).zip(&catalogue.built_in)
        {
            heading(canvas, column.cut_top(HEADING_HEIGHT), kind);
            for preset in presets {
                let place = column.cut_top(ROW_HEIGHT);
                let is_current = Some(preset) == current;
                let response = row(canvas, place, (kind, &preset.name), &preset.name, is_current, theme::TEXT);
                pointing.follow(canvas, &response, || Ok(preset.clone()));
            }
        }
        self.own_presets(canvas, own_area, &catalogue.own, current, &mut pointing);

        if let Some(entry) = pointing.chosen {
            self.manager = None;
            return Some(Wish::Choose(entry));
        }
        let footer = band(footer.with_min_y(footer.top() + 8.0), 25.0);
        let Some(manager) = &mut self.manager else {
            plain_footer(canvas, footer, pointing.hovered, &mut state.is_output_locked);
            return None;
        };
        let errand = manager.show(canvas, footer).break_value()?;
        self.manager = None;
        errand.map(Wish::Run)
    }

    pub fn note_failure(&mut self, errand: Errand) {
        self.manager = Manager::after_failure(errand);
    }

    fn own_presets(
        &mut self,
        canvas: &mut Canvas,
        mut area: Rect,
        own: &[StoredPreset],
        current: Option<&Preset>,
        pointing: &mut Pointing,
    ) {
        let top = area.cut_top(HEADING_HEIGHT);
        heading(canvas, top, "Yours");
        if own.is_empty() {
            let place = area.cut_top(ROW_HEIGHT).left_center() + vec2(TEXT_MARGIN, 0.0);
            canvas.label(place, Align2::LEFT_CENTER, "Save puts your own presets here.", TEXT_SIZE, theme::DIM);
            return;
        }
        let row_count = (area.height() / ROW_HEIGHT) as usize;
        // A few have the whole width for their names.
        let column_count = own.len().div_ceil(row_count).min(OWN_COLUMNS);
        let page_size = row_count * column_count;
        self.turn_page(canvas, top, own.len().div_ceil(page_size));

        let shown = own[self.page * page_size..].chunks(row_count);
        for (mut column, presets) in columns(area, column_count, GAP).zip(shown) {
            for stored in presets {
                let mut place = column.cut_top(ROW_HEIGHT);
                let edit_button = place.cut_right(EDIT_WIDTH).shrink(2.0);
                let response = own_row(canvas, place, stored, stored.is(current));
                pointing.follow(canvas, &response, || stored.entry.clone());

                let is_managed = self.manager.as_ref().is_some_and(|manager| manager.is_for(stored));
                let response = canvas.button(edit_button, "Edit", &format!("Edit {}", stored.key), Some(is_managed));
                if response.on_hover_text("Overwrite, rename or delete it.").clicked() {
                    self.manager = (!is_managed).then(|| Manager::new(stored.clone()));
                }
            }
        }
    }

    fn turn_page(&mut self, canvas: &Canvas, area: Rect, page_count: usize) {
        self.page = self.page.min(page_count - 1);
        if page_count == 1 {
            return;
        }
        let button = band(area, 20.0).cut_right(110.0);
        let text = format!("More ({} of {page_count})", self.page + 1);
        if canvas.button(button, &text, "Next page", None).on_hover_text("Shows more of your presets.").clicked() {
            self.page = (self.page + 1) % page_count;
        }
    }
}

impl Pointing {
    /// A double-click also closes the browser.
    fn follow(&mut self, canvas: &Canvas, response: &Response, entry: impl Fn() -> PresetEntry) {
        if response.hovered() || response.has_focus() {
            self.hovered = Some(entry());
        }
        if response.clicked() {
            self.chosen = Some(entry());
        }
        if canvas.is_double_clicked(response.rect) {
            canvas.ui.close();
        }
    }
}

fn heading(canvas: &Canvas, area: Rect, kind: &str) {
    let place = area.left_center() + vec2(TEXT_MARGIN, 0.0);
    canvas.strong(place, Align2::LEFT_CENTER, &kind.to_uppercase(), 12.5, canvas.accent);
}

/// One that cannot be read goes by its key, in red.
fn own_row(canvas: &Canvas, area: Rect, stored: &StoredPreset, is_current: bool) -> Response {
    let colour = if stored.entry.is_ok() { theme::TEXT } else { theme::ALARM };
    row(canvas, area, ("Yours", &stored.key), stored.name(), is_current, colour)
}

fn row(canvas: &Canvas, area: Rect, id: (&str, &str), name: &str, is_current: bool, ink: Color32) -> Response {
    let response = canvas.interact(area, id, Sense::click()).on_hover_cursor(CursorIcon::PointingHand);
    response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_current, name));
    let text = canvas.shortened(name, TEXT_SIZE, area.width() - 1.5 * TEXT_MARGIN);
    let place = area.left_center() + vec2(TEXT_MARGIN, 0.0);
    if is_current {
        canvas.fill(area.shrink2(vec2(0.0, 1.0)), 5.0, canvas.accent);
        canvas.strong(place, Align2::LEFT_CENTER, &text, TEXT_SIZE, theme::BACKGROUND);
    } else {
        if response.hovered() {
            canvas.fill(area.shrink2(vec2(0.0, 1.0)), 5.0, theme::HOVERED);
        }
        canvas.text(place, Align2::LEFT_CENTER, &text, TEXT_SIZE, ink);
    }
    canvas.focus_ring(&response, area.shrink(2.0));
    response
}

fn plain_footer(canvas: &Canvas, mut area: Rect, hovered: Option<PresetEntry>, is_locked: &mut bool) {
    if canvas.button(area.cut_right(CLOSE_WIDTH), "Close", "Close the presets", None).clicked() {
        canvas.ui.close();
    }
    area.cut_right(2.0 * BUTTON_GAP);
    lock::worded(canvas, area.cut_right(LOCK_WIDTH), is_locked);
    let (text, colour) = match hovered {
        Some(Ok(preset)) => (description(&preset), theme::TEXT),
        Some(Err(cause)) => (cause, theme::ALARM),
        None => (ADVICE.to_owned(), theme::DIM),
    };
    let area = area.shrink2(vec2(TEXT_MARGIN, 0.0));
    let text = canvas.shortened(&text, TEXT_SIZE, area.width());
    canvas.label(area.left_center(), Align2::LEFT_CENTER, &text, TEXT_SIZE, colour);
}

/// A preset that has no description of its own is described by its codec, and by what it changes.
fn description(preset: &Preset) -> String {
    if !preset.description.is_empty() {
        return preset.description.clone();
    }
    let settings = &preset.settings;
    let is_told = |&&setting: &&Setting| {
        settings.get(setting) != setting.spec().default && settings.uses(setting) && !Codec::SETTINGS.contains(&setting)
    };
    let told = |&setting: &Setting| format!(", {} {}", setting.spec().name, setting.text(settings.get(setting)));
    let changes: String = Setting::ALL.iter().filter(is_told).map(told).collect();
    format!("{}: Codec {}{changes}.", preset.name, Codec::of(settings).name())
}
