//! The value under a knob, which a click turns into a text field.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, CursorIcon, Id, Key, Rect, Response, Role, Sense, TextEdit, Ui, UiBuilder};
use olaf_core::Setting;

use crate::canvas::{self, Canvas};
use crate::controller::Controller;
use crate::knob::{explain, notch};
use crate::theme;

const LARGEST_TYPING_SIZE: f32 = 20.0;

/// The field of a setting holds what has been typed so far under this id, for as long as it is open.
fn field_id(canvas: &Canvas, setting: Setting) -> Id {
    canvas.ui.scope_id().with((setting, "entry"))
}

pub fn show(canvas: &mut Canvas, area: Rect, size: f32, setting: Setting, controller: &mut Controller) {
    let id = field_id(canvas, setting);
    match canvas.ui.data(|data| data.get_temp::<String>(id)) {
        Some(typed) => field(canvas, area, size, setting, typed, controller),
        None => caption(canvas, area, size, setting, controller),
    }
}

/// Closes a setting's field, and takes nothing from it.
pub fn cancel(canvas: &Canvas, setting: Setting) {
    let id = field_id(canvas, setting);
    canvas.ui.data_mut(|data| data.remove::<String>(id));
    canvas.ui.memory_mut(|memory| memory.surrender_focus(id));
}

fn caption(canvas: &Canvas, area: Rect, size: f32, setting: Setting, controller: &Controller) {
    let response = canvas.interact(area, (setting, "value"), Sense::click()).on_hover_cursor(CursorIcon::Text);
    let caption = controller.caption(setting);
    canvas::name(&response, Role::Button, &format!("{} value: {caption}", setting.spec().name));
    let size = canvas.size_to_fit(&caption, size, area.width());
    canvas.text(area.center(), Align2::CENTER_CENTER, &caption, size, theme::TEXT);
    canvas.focus_ring(&response, area.shrink(1.0));
    if explain(response, setting, controller).clicked() {
        let id = field_id(canvas, setting);
        let text = setting.text(controller.settings.get(setting));
        start_typing(canvas.ui, id, &text);
        canvas.ui.data_mut(|data| data.insert_temp(id, text));
    }
}

fn field(canvas: &mut Canvas, area: Rect, size: f32, setting: Setting, mut typed: String, controller: &mut Controller) {
    let id = field_id(canvas, setting);
    let presses = |key| canvas.ui.input(|input| input.num_presses(key)) as f32;
    let steps_up = presses(Key::ArrowUp) - presses(Key::ArrowDown);
    if steps_up != 0.0 {
        // Up raises the number, and Bitrate's knob turns the other way.
        let notches = if setting == Setting::Bitrate { -steps_up } else { steps_up };
        controller.nudge(setting, notches * notch(canvas));
        typed = setting.text(controller.settings.get(setting));
    }
    let response = text_field(canvas, area, size.min(LARGEST_TYPING_SIZE), TextEdit::singleline(&mut typed).id(id));
    canvas::name(&response, Role::TextInput, &format!("{} value", setting.spec().name));
    if steps_up != 0.0 {
        start_typing(canvas.ui, id, &typed);
    }

    let value = controller.typed_value(setting, &typed);
    // Not `response.has_focus()`, which is false until the system has lent the window the keyboard.
    if canvas.ui.memory(|memory| memory.has_focus(id)) {
        if value.is_none() {
            canvas.outline(area.expand(1.0), 5.0, theme::ALARM);
            canvas.hint = Some("That is not a value of this control. Escape leaves it as it was.");
        }
        canvas.ui.data_mut(|data| data.insert_temp(id, typed));
        return;
    }
    cancel(canvas, setting);
    match value {
        _ if canvas.ui.input(|input| input.key_pressed(Key::Escape)) => {}
        Some(value) => controller.set(setting, value),
        None => canvas.report_failure(refusal(setting, &typed, controller)),
    }
}

fn refusal(setting: Setting, typed: &str, controller: &Controller) -> String {
    let kept = setting.text(controller.settings.get(setting));
    format!("{} stays at {kept}. It takes {}, not {:?}.", setting.spec().name, setting.accepted(), typed.trim())
}

/// Puts a stock text field on the canvas.
pub fn text_field(canvas: &mut Canvas, area: Rect, size: f32, field: TextEdit<'_>) -> Response {
    let field = field.font(canvas.font(size)).align(Align2::CENTER_CENTER);
    let on_screen = canvas.on_screen(area);
    canvas.ui.new_child(UiBuilder::new().max_rect(on_screen)).put(on_screen, field)
}

/// Gives a text field the keyboard, with all of its text selected.
pub fn start_typing(ui: &Ui, field: Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), field).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ui.ctx(), field);
    ui.memory_mut(|memory| memory.request_focus(field));
}
