//! The page, as its editor sees it. The settings live here, and the player is sent each change.

use std::collections::VecDeque;

use olaf_core::inspect::{Report, Request};
use olaf_core::{Format, Preset, Setting, Settings};
use olaf_editor::{Edit, EditorState, FrozenSound, Host, Parameters, PresetStore, Surface, Wording};
use olaf_web_core::{Command, FrozenNews, News, Order, USUAL_TEMPO_BPM};

use crate::presets::{self, BrowserStore};
use crate::shell::Shell;

const WORDING: Wording = Wording {
    press_play: "Press Play above.",
    latency_wait: "until the sound starts again.",
    test_advice: "Headphones help. X is drawn anew for each trial, by your browser's own source of chance.",
};
/// About a second. A hidden tab draws no frames, and so takes no reports.
const MOST_REPORTS: usize = 48;

pub struct PageHost {
    pub surface: Surface,
    pub state: EditorState,
    pub store: BrowserStore,
    shell: Shell,
    settings: Settings,
    tempo_bpm: f64,
    format: Format,
    frozen_sound: Option<Vec<u8>>,
    reports: VecDeque<Report>,
    /// What the player has yet to be sent.
    commands: Vec<u8>,
}

impl PageHost {
    pub fn new(shell: Shell) -> Self {
        let mut state = EditorState::default();
        state.sides.preset = Preset::factory().into_iter().find(|preset| preset.settings == Settings::default());
        Self {
            surface: Surface::Page,
            state,
            store: BrowserStore::new(shell.clone()),
            shell,
            settings: Settings::default(),
            tempo_bpm: USUAL_TEMPO_BPM,
            format: Format::USUAL,
            frozen_sound: None,
            reports: VecDeque::new(),
            commands: Vec::new(),
        }
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn set(&mut self, setting: Setting, value: f32) {
        self.settings.set(setting, value);
        Command::set(setting, value).append_to(&mut self.commands);
        self.shell.note_change();
    }

    pub fn tempo_bpm(&self) -> f64 {
        self.tempo_bpm
    }

    pub fn set_tempo(&mut self, bpm: f64) {
        self.tempo_bpm = bpm;
        Command::SetTempo { bpm }.append_to(&mut self.commands);
        self.shell.note_change();
    }

    pub fn use_format(&mut self, format: Format) {
        self.format = format;
        self.frozen_sound = None;
        self.reports.clear();
        self.shell.note_change();
    }

    /// Sends the commands so far as one message, so that a preset's settings are heard together.
    pub fn flush(&mut self) {
        if !self.commands.is_empty() {
            self.shell.send_commands(std::mem::take(&mut self.commands));
        }
    }

    pub fn commands_so_far(&self) -> Vec<u8> {
        let settings = Setting::ALL.iter().map(|&setting| Command::set(setting, self.settings.get(setting)));
        let tempo = Command::SetTempo { bpm: self.tempo_bpm };
        let frozen_sound = self.held_sound().map(Command::RestoreFrozenSound);
        let mut bytes = Vec::new();
        settings.chain([tempo]).chain(frozen_sound).for_each(|command| command.append_to(&mut bytes));
        bytes
    }

    pub fn take_news(&mut self, news: News) {
        if !matches!(news.frozen, FrozenNews::Unchanged) {
            self.frozen_sound = if let FrozenNews::Caught(sound) = news.frozen { Some(sound.to_vec()) } else { None };
            self.shell.note_change();
        }
        self.reports.push_back(news.into_report());
        if self.reports.len() > MOST_REPORTS {
            self.reports.pop_front();
            self.reports[0].ends_in_gap = true;
        }
    }

    pub fn held_sound(&self) -> Option<&[u8]> {
        self.frozen_sound.as_deref().filter(|_| self.settings.is_on(Setting::Freeze))
    }

    pub fn order(&self, as_floats: bool, keeps_frozen_sound: bool) -> Order {
        let frozen_sound = self.held_sound().filter(|_| keeps_frozen_sound).map(<[u8]>::to_vec);
        Order { settings: self.settings, tempo_bpm: self.tempo_bpm, frozen_sound, as_floats }
    }

    /// The file has the name of the preset that the settings came from. Bypass is no part of a sound.
    pub fn download_preset(&self) -> String {
        let sound = self.settings.with(Setting::Bypass, 0.0);
        let preset = match &self.state.sides.preset {
            Some(chosen) if Preset::new("", sound).settings == chosen.settings => chosen.clone(),
            Some(chosen) => Preset::new(&format!("{} (edited)", chosen.name.trim_end_matches(" (edited)")), sound),
            None => Preset::new(&self.store.free_name(), sound),
        };
        presets::download(&self.shell, &preset)
    }
}

impl Host for PageHost {
    /// The player takes a new latency at once.
    fn parameters(&self) -> Parameters {
        Parameters {
            settings: self.settings,
            modulations: Vec::new(),
            granted_latency: self.settings.get(Setting::Latency),
            granted_generations: self.settings.get(Setting::Generations),
            is_active: true,
            format: self.format,
        }
    }

    fn edit(&mut self, edit: Edit) {
        if let Edit::Set(setting, value) = edit {
            self.set(setting, value);
        }
    }

    /// The page saves none, so its text simply has a character for each byte.
    fn frozen_sound(&self) -> Option<FrozenSound> {
        Some(self.held_sound()?.iter().copied().map(char::from).collect::<String>().into())
    }

    fn restore_frozen_sound(&mut self, sound: &FrozenSound, _: &Settings) {
        let bytes: Vec<_> = sound.chars().map(|character| character as u8).collect();
        Command::RestoreFrozenSound(&bytes).append_to(&mut self.commands);
        self.frozen_sound = Some(bytes);
    }

    fn state(&self) -> EditorState {
        self.state.clone()
    }

    fn save_state(&mut self, state: EditorState) {
        self.state = state;
        self.shell.note_change();
    }

    fn take_reports(&mut self) -> Vec<Report> {
        self.reports.drain(..).collect()
    }

    fn send(&mut self, request: Request) {
        Command::Ask(request).append_to(&mut self.commands);
    }

    fn presets(&mut self) -> &mut dyn PresetStore {
        &mut self.store
    }

    /// The standard library has no source of chance here.
    fn random_seed(&mut self) -> u64 {
        let crypto = web_sys::window().and_then(|window| window.crypto().ok()).expect("every browser has crypto");
        let mut bytes = [0; 8];
        crypto.get_random_values_with_u8_array(&mut bytes).expect("it gives far more than eight bytes");
        u64::from_le_bytes(bytes)
    }

    fn wording(&self) -> Wording {
        WORDING
    }

    fn surface(&self) -> Surface {
        self.surface
    }
}
