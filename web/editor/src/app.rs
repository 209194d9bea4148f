//! The editor's frames, on eframe.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use eframe::egui::{self, CursorIcon, Event, FontData, FontDefinitions};
use olaf_editor::DESIGN_SIZE;
use wasm_bindgen::JsValue;
use web_sys::HtmlCanvasElement;

use crate::session::Session;

/// As in the plugin.
const FRAME_TIME: Duration = Duration::from_millis(30);

struct App {
    session: Rc<RefCell<Session>>,
    is_over_knob: Rc<Cell<bool>>,
}

pub async fn start(
    runner: &eframe::WebRunner,
    canvas: HtmlCanvasElement,
    session: Rc<RefCell<Session>>,
) -> Result<(), JsValue> {
    let is_over_knob = Rc::new(Cell::new(false));
    let app = App { session, is_over_knob: is_over_knob.clone() };
    // The wheel turns a knob, and elsewhere scrolls or zooms the page.
    let is_for_editor = move |event: &Event| match event {
        Event::MouseWheel { .. } => is_over_knob.get(),
        Event::Zoom(_) => false,
        _ => true,
    };
    let options = eframe::WebOptions {
        should_prevent_default: Box::new(is_for_editor),
        dithering: false,
        ..eframe::WebOptions::default()
    };
    let create = |creation: &eframe::CreationContext| {
        creation.egui_ctx.set_fonts(fonts());
        // egui takes a finger that rests on a knob for a right-click, and would then not let it turn the knob.
        creation.egui_ctx.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
        app.session.borrow_mut().context = Some(creation.egui_ctx.clone());
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    runner.start(canvas, options, Box::new(create)).await
}

/// Of egui's usual fonts, only the one that the editor uses. The browser draws any letter that this lacks.
fn fonts() -> FontDefinitions {
    const NAME: &str = "Ubuntu-Light";
    let mut fonts = FontDefinitions::empty();
    fonts.font_data.insert(NAME.to_owned(), FontData::from_static(epaint_default_fonts::UBUNTU_LIGHT).into());
    fonts.families.values_mut().for_each(|family| family.push(NAME.to_owned()));
    fonts
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let session = &mut *self.session.borrow_mut();
        // On a projector the tooltips grow with the rest, in steps.
        let scale = (ui.ctx().content_rect().size() / DESIGN_SIZE).min_elem();
        let zoom = (4.0 * scale).floor().max(4.0) / 4.0;
        session.is_lively = session.editor.show(ui, zoom, &mut session.host).is_lively;
        session.host.flush();
        let is_dragging = ui.input(|input| input.pointer.any_down() && input.pointer.is_decidedly_dragging());
        session.is_swiped = is_dragging && ui.ctx().dragged_id().is_none();
        if session.is_lively {
            // egui takes the time of one frame off any delay.
            let frame_time = Duration::from_secs_f32(ui.input(|input| input.predicted_dt));
            ui.ctx().request_repaint_after(FRAME_TIME + frame_time / 2);
        }
        self.is_over_knob.set(ui.ctx().output(|output| output.cursor_icon) == CursorIcon::ResizeVertical);
    }
}
