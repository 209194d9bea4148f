//! A host with no plugin, window or file. Every message to and from its engine is serialized, and can be made late.

use std::collections::VecDeque;

use olaf_core::inspect::{Report, Request};
use olaf_core::{Engine, Format, Preset, Setting, Settings, Timing};
use olaf_editor::{
    Edit, EditorState, FrozenSound, Host, Parameters, PresetEntry, PresetStore, StoredPreset, Surface, Wording,
};
use olaf_taps::{Listener, Taps};

pub const RATE: u32 = 48_000;

pub struct Fake {
    pub parameters: Parameters,
    /// A letter for each edit: begin, set or end.
    pub edits: String,
    pub state: EditorState,
    pub store: Store,
    pub surface: Surface,
    /// The last size that the editor has wished for.
    pub wanted_size: Option<egui::Vec2>,
    pub engine: Engine,
    pub taps: Taps,
    listener: Listener,
    /// A message takes this many of the editor's frames, each way.
    pub lag_frames: usize,
    /// The bytes that are on their way, by the frame in which they were sent.
    reports: VecDeque<Vec<u8>>,
    requests: VecDeque<Vec<Vec<u8>>>,
    seed: u64,
}

impl Fake {
    pub fn new(seed: u64) -> Self {
        let taps = Taps::default();
        let settings = Settings::default();
        let granted_latency = settings.get(Setting::Latency);
        Self {
            parameters: Parameters {
                settings,
                modulations: Vec::new(),
                granted_latency,
                granted_generations: 1.0,
                is_active: true,
                format: Format::new(2, RATE).unwrap(),
            },
            edits: String::new(),
            state: EditorState::default(),
            store: Store::default(),
            surface: Surface::Window,
            wanted_size: None,
            engine: new_engine(2),
            listener: Listener::new(taps.outlet()),
            taps,
            lag_frames: 0,
            reports: VecDeque::new(),
            requests: [Vec::new()].into(),
            seed,
        }
    }

    /// Starts the audio anew, with the Latency that is set.
    pub fn restart(&mut self, channels: usize) {
        self.engine = new_engine(channels);
        self.parameters.format = self.engine.format();
        self.engine.set_latency(&self.parameters.settings);
        self.parameters.granted_latency = self.parameters.settings.get(Setting::Latency);
        self.parameters.granted_generations = self.parameters.settings.get(Setting::Generations);
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        let settings = self.parameters.settings.with(Setting::Latency, self.parameters.granted_latency);
        self.taps.process(&mut self.engine, channels, &settings);
    }

    /// Comes after each of the editor's frames.
    pub fn deliver_requests(&mut self) {
        while self.requests.len() > self.lag_frames {
            for bytes in self.requests.pop_front().unwrap() {
                self.listener.send(postcard::from_bytes(&bytes).unwrap());
            }
        }
        self.requests.push_back(Vec::new());
    }
}

fn new_engine(channels: usize) -> Engine {
    let mut engine = Engine::new(Format::new(channels, RATE).unwrap());
    engine.set_timing(Timing::Input);
    engine
}

impl Host for Fake {
    fn parameters(&self) -> Parameters {
        self.parameters.clone()
    }

    fn edit(&mut self, edit: Edit) {
        self.edits.push(match edit {
            Edit::Begin(_) => 'b',
            Edit::Set(setting, value) => {
                self.parameters.settings.set(setting, value);
                's'
            }
            Edit::End(_) => 'e',
        });
    }

    /// The text has a character for each byte.
    fn frozen_sound(&self) -> Option<FrozenSound> {
        let bytes = self.engine.frozen_sound().filter(|_| self.parameters.settings.is_on(Setting::Freeze))?;
        Some(bytes.iter().copied().map(char::from).collect::<String>().into())
    }

    fn restore_frozen_sound(&mut self, sound: &FrozenSound, settings: &Settings) {
        assert!(*settings == self.parameters.settings && settings.is_on(Setting::Freeze));
        let bytes: Vec<_> = sound.chars().map(|character| character as u8).collect();
        assert!(self.engine.fade_to_frozen_sound(&bytes));
    }

    fn state(&self) -> EditorState {
        self.state.clone()
    }

    fn save_state(&mut self, state: EditorState) {
        self.state = state;
    }

    fn take_reports(&mut self) -> Vec<Report> {
        self.reports.push_back(postcard::to_allocvec(&self.listener.take_report()).unwrap());
        let arrived = self.reports.len().saturating_sub(self.lag_frames);
        self.reports.drain(..arrived).map(|bytes| postcard::from_bytes(&bytes).unwrap()).collect()
    }

    fn send(&mut self, request: Request) {
        self.requests.back_mut().unwrap().push(postcard::to_allocvec(&request).unwrap());
    }

    fn presets(&mut self) -> &mut dyn PresetStore {
        &mut self.store
    }

    fn random_seed(&mut self) -> u64 {
        self.seed
    }

    fn wording(&self) -> Wording {
        Wording {
            press_play: "Press play on the fake.",
            latency_wait: "until the fake restarts.",
            test_advice: "Listen.",
        }
    }

    fn surface(&self) -> Surface {
        self.surface
    }
}

#[derive(Default)]
pub struct Store {
    pub presets: Vec<Preset>,
    /// The text of the preset that a click on Load picks.
    pub text_to_pick: &'static str,
}

impl Store {
    fn find(&mut self, key: &str) -> &mut Preset {
        self.presets.iter_mut().find(|preset| preset.name == key).unwrap()
    }
}

impl PresetStore for Store {
    fn list(&self) -> Vec<StoredPreset> {
        let stored = |preset: &Preset| StoredPreset { key: preset.name.clone(), entry: Ok(preset.clone()) };
        self.presets.iter().map(stored).collect()
    }

    fn place(&self) -> String {
        "the store".to_owned()
    }

    fn free_name(&self) -> String {
        format!("Mine {}", self.presets.len() + 1)
    }

    fn has(&self, name: &str) -> bool {
        self.presets.iter().any(|preset| preset.name == name)
    }

    fn save(&mut self, name: &str, settings: Settings) -> Result<(Preset, String), String> {
        self.presets.push(Preset::new(name, settings));
        Ok((Preset::new(name, settings), name.to_owned()))
    }

    fn overwrite(&mut self, key: &str, settings: Settings) -> Result<Preset, String> {
        let preset = self.find(key);
        preset.settings = settings;
        Ok(preset.clone())
    }

    fn rename(&mut self, key: &str, name: &str) -> Result<Preset, String> {
        if self.has(name) {
            return Err("that name is taken".to_owned());
        }
        let preset = self.find(key);
        name.clone_into(&mut preset.name);
        Ok(preset.clone())
    }

    fn delete(&mut self, key: &str) -> Result<(), String> {
        self.presets.retain(|preset| preset.name != key);
        Ok(())
    }

    fn pick(&mut self, load_button: &egui::Response) -> Option<PresetEntry> {
        load_button.clicked().then(|| Preset::parse(self.text_to_pick.as_bytes()).map_err(|error| error.to_string()))
    }
}
