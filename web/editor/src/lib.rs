//! Olaf's editor on a canvas. It also holds the page's settings, so links, presets and the tour work without WebGL.
//!
//! JavaScript calls [`Olaf`], and is called back through the [`Shell`] that it has given.
#![cfg(target_family = "wasm")]

mod app;
mod host;
mod labels;
mod presets;
mod session;
mod shell;

use std::cell::RefCell;
use std::rc::Rc;

use eframe::egui;
use olaf_core::{Format, Preset, Setting};
use olaf_editor::Surface;
use olaf_web_core::{LONGEST_MINUTES, link, tour};
use serde_json::json;
use wasm_bindgen::prelude::{JsError, JsValue, wasm_bindgen};
use web_sys::HtmlCanvasElement;

use session::Session;
use shell::Shell;

fn js_error(cause: String) -> JsError {
    JsError::new(&cause)
}

#[wasm_bindgen]
pub struct Olaf {
    session: Rc<RefCell<Session>>,
    runner: eframe::WebRunner,
}

#[wasm_bindgen]
impl Olaf {
    #[wasm_bindgen(constructor)]
    pub fn new(shell: Shell) -> Self {
        Self { session: Rc::new(RefCell::new(Session::new(shell))), runner: eframe::WebRunner::new() }
    }

    /// Starts to draw. It fails without WebGL.
    pub async fn show(&self, canvas: HtmlCanvasElement) -> Result<(), JsValue> {
        app::start(&self.runner, canvas, self.session.clone()).await
    }

    /// Stops drawing, as when the browser has taken WebGL away. The settings and the history stay.
    pub fn hide(&self) {
        self.runner.destroy();
        self.session.borrow_mut().hide();
    }

    #[wasm_bindgen(js_name = setOnPhone)]
    pub fn set_on_phone(&self, is_on_phone: bool) {
        self.change(|session| session.host.surface = if is_on_phone { Surface::Phone } else { Surface::Page });
    }

    /// Whether Space would press one of the editor's buttons, or go into its text.
    #[wasm_bindgen(js_name = usesKeyboard)]
    pub fn uses_keyboard(&self) -> bool {
        self.session.borrow().context.as_ref().is_some_and(egui::Context::egui_wants_keyboard_input)
    }

    /// Whether a finger that moves on the editor is turning nothing, and so may scroll the page.
    #[wasm_bindgen(js_name = isSwiped)]
    pub fn is_swiped(&self) -> bool {
        self.session.borrow().is_swiped
    }

    /// For the checks: JSON of each widget's name and place, as they were last drawn. The first call turns that on.
    pub fn labels(&self) -> String {
        self.session.borrow().context.as_ref().map_or_else(|| "[]".to_owned(), labels::json)
    }

    /// Tells of another sound. What Freeze has held is gone with the old one.
    #[wasm_bindgen(js_name = useSound)]
    pub fn use_sound(&self, channels: usize, rate: u32) -> Result<(), JsError> {
        let format = Format::new(channels, rate)?;
        self.change(|session| session.use_sound(format));
        Ok(())
    }

    /// The commands that bring a new player up to date.
    #[wasm_bindgen(js_name = commandsSoFar)]
    pub fn commands_so_far(&self) -> Vec<u8> {
        self.session.borrow().host.commands_so_far()
    }

    #[wasm_bindgen(js_name = takeNews)]
    pub fn take_news(&self, bytes: &[u8]) {
        self.session.borrow_mut().take_news(bytes);
    }

    #[wasm_bindgen(js_name = isFrozen)]
    pub fn is_frozen(&self) -> bool {
        self.session.borrow().host.held_sound().is_some()
    }

    #[wasm_bindgen(js_name = isFreezeOn)]
    pub fn is_freeze_on(&self) -> bool {
        self.session.borrow().host.settings().is_on(Setting::Freeze)
    }

    /// What an export needs to know.
    pub fn order(&self, as_floats: bool, keeps_frozen_sound: bool) -> Result<Vec<u8>, JsError> {
        let order = self.session.borrow().host.order(as_floats, keeps_frozen_sound);
        postcard::to_allocvec(&order).map_err(|error| js_error(error.to_string()))
    }

    pub fn tempo(&self) -> f64 {
        self.session.borrow().host.tempo_bpm()
    }

    #[wasm_bindgen(js_name = setTempo)]
    pub fn set_tempo(&self, text: &str) -> Result<(), JsError> {
        let tempo_bpm = link::parse_tempo(text).map_err(js_error)?;
        self.change(|session| session.host.set_tempo(tempo_bpm));
        Ok(())
    }

    /// What follows the `#` of a link to these settings.
    pub fn link(&self) -> String {
        self.session.borrow().link().text()
    }

    #[wasm_bindgen(js_name = openLink)]
    pub fn open_link(&self, text: &str) -> Result<(), JsError> {
        let link = link::Link::parse(text).map_err(js_error)?;
        self.change(|session| session.open(link));
        Ok(())
    }

    /// JSON of the presets by kind, and of the one that is chosen.
    #[wasm_bindgen(js_name = presetMenu)]
    pub fn preset_menu(&self) -> String {
        presets::menu(&self.session.borrow().host).to_string()
    }

    /// Takes the text of a preset from that menu, or of a file. A file that gives no name is called `name`.
    #[wasm_bindgen(js_name = openPreset)]
    pub fn open_preset(&self, name: &str, bytes: &[u8]) -> Result<(), JsError> {
        let mut preset = Preset::parse(bytes)?;
        if preset.name.is_empty() {
            name.clone_into(&mut preset.name);
        }
        self.change(|session| session.choose_preset(preset));
        Ok(())
    }

    /// Hands the settings to the shell as a preset file, and returns its name.
    #[wasm_bindgen(js_name = savePreset)]
    pub fn save_preset(&self) -> String {
        self.session.borrow().host.download_preset()
    }

    /// JSON of the tour's words.
    pub fn tour() -> String {
        let words = |step: &tour::Step| json!({ "title": step.title, "listen": step.listen, "look": step.look });
        json!(tour::STEPS.iter().map(words).collect::<Vec<_>>()).to_string()
    }

    #[wasm_bindgen(js_name = goToStep)]
    pub fn go_to_step(&self, index: usize) -> Result<(), JsError> {
        self.change(|session| session.go_to_step(&tour::STEPS[index])).map_err(js_error)
    }

    #[wasm_bindgen(js_name = longestMinutes)]
    pub fn longest_minutes() -> u32 {
        LONGEST_MINUTES as u32
    }

    #[wasm_bindgen(js_name = largestPresetBytes)]
    pub fn largest_preset_bytes() -> usize {
        Preset::MAX_BYTES
    }
}

impl Olaf {
    /// Makes a change from outside the editor's frames, and has it heard and drawn.
    fn change<R>(&self, act: impl FnOnce(&mut Session) -> R) -> R {
        let mut session = self.session.borrow_mut();
        let result = act(&mut session);
        session.host.flush();
        session.ask_for_frame();
        result
    }
}
