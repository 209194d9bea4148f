//! The editor together with its host, and what the page around it does to both.

use eframe::egui;
use olaf_core::{Format, Preset, Setting};
use olaf_editor::{Editor, Handover, Tab};
use olaf_web_core::link::Link;
use olaf_web_core::tour::{Display, Step};

use crate::host::PageHost;
use crate::shell::Shell;

pub struct Session {
    pub editor: Editor,
    pub host: PageHost,
    /// There is one while the editor is drawn.
    pub context: Option<egui::Context>,
    /// Whether the next frame has been asked for already.
    pub is_lively: bool,
    /// Whether the pointer is being dragged, and no control has taken that up.
    pub is_swiped: bool,
}

impl Session {
    pub fn new(shell: Shell) -> Self {
        let mut host = PageHost::new(shell);
        Self {
            editor: Editor::new(&mut host, Handover::default()),
            host,
            context: None,
            is_lively: false,
            is_swiped: false,
        }
    }

    pub fn ask_for_frame(&self) {
        self.context.iter().for_each(egui::Context::request_repaint);
    }

    /// Ends a blind test, and lets go of what the editor has drawn with.
    pub fn hide(&mut self) {
        self.context = None;
        let handover = self.editor.close(&mut self.host);
        self.editor = Editor::new(&mut self.host, handover);
        self.host.flush();
    }

    /// A blind test, the meters and the displays are those of the old sound.
    pub fn use_sound(&mut self, format: Format) {
        self.host.use_format(format);
        self.editor.start_afresh(&mut self.host);
    }

    pub fn take_news(&mut self, bytes: &[u8]) {
        let Ok(news) = postcard::from_bytes(bytes) else { return };
        self.host.take_news(news);
        if !self.is_lively {
            self.ask_for_frame();
        }
    }

    pub fn link(&self) -> Link {
        let preset = self.host.state.sides.preset.clone();
        Link { preset, settings: self.host.settings(), tempo_bpm: self.host.tempo_bpm() }
    }

    pub fn open(&mut self, link: Link) {
        self.editor.choose(link.preset, &link.settings, &mut self.host);
        self.host.set(Setting::Latency, link.settings.get(Setting::Latency));
        self.host.set_tempo(link.tempo_bpm);
    }

    /// The bypass ends, since its switch may be out of sight, or not drawn at all.
    pub fn choose_preset(&mut self, preset: Preset) {
        let without_bypass = self.host.settings().with(Setting::Bypass, 0.0);
        let settings = self.host.state.settings_with(&preset, &without_bypass);
        self.editor.choose(Some(preset), &settings, &mut self.host);
    }

    /// The tempo belongs to the sound, and stays.
    pub fn go_to_step(&mut self, step: &Step) -> Result<(), String> {
        self.open(Link { tempo_bpm: self.host.tempo_bpm(), ..Link::parse(step.link)? });
        self.editor.set_test_open(matches!(step.display, Display::Test));
        self.host.state.tab = match step.display {
            Display::Spectrum | Display::Test => Tab::Spectrum,
            Display::Coefficients => Tab::Coefficients,
            Display::BitPlanes => Tab::Planes,
        };
        Ok(())
    }
}
