//! All that the editor asks of whatever shows it: the plugin, or a web page.

use olaf_core::inspect::{Report, Request};
use olaf_core::{Format, Preset, Setting, Settings};

use crate::state::{EditorState, FrozenSound};

/// The editor calls its host only from within its own methods, and never waits for an answer from the engine.
pub trait Host {
    /// The settings as they are now. They are read once for each frame.
    fn parameters(&self) -> Parameters;

    /// Changes a setting.
    fn edit(&mut self, edit: Edit);

    /// The sound that Freeze holds, if it is on and has caught one. It is asked for after a click, not in each frame.
    fn frozen_sound(&self) -> Option<FrozenSound>;

    /// Has Freeze hold an earlier sound again. It follows the edits that lead to `settings`, which have Freeze on, and
    /// it is to be heard together with them.
    fn restore_frozen_sound(&mut self, sound: &FrozenSound, settings: &Settings);

    /// What the editor last gave to [`Self::save_state`], or what a project has brought since.
    fn state(&self) -> EditorState;

    fn save_state(&mut self, state: EditorState);

    /// The engine's reports since the last call, oldest first.
    fn take_reports(&mut self) -> Vec<Report>;

    /// Passes a request on to the engine. It may arrive later, but in order.
    fn send(&mut self, request: Request);

    fn presets(&mut self) -> &mut dyn PresetStore;

    /// A number that nobody can foresee. An editor asks once, and draws the blind test's X and new seeds from it.
    fn random_seed(&mut self) -> u64;

    fn wording(&self) -> Wording;

    fn surface(&self) -> Surface;
}

/// What the editor is drawn on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    /// A window of its own, which the user can resize.
    Window,
    /// A part of a page, which gives it its size.
    Page,
    /// The same on a phone. There is room for the large knob, the meter and the bypass.
    Phone,
}

#[derive(Clone, Debug)]
pub struct Parameters {
    /// The values that the knobs show, and that presets and A/B keep.
    pub settings: Settings,
    /// Each setting that the host's modulation has moved, with the value that the audio follows.
    pub modulations: Vec<(Setting, f32)>,
    /// The value of Latency that the audio has. It stays behind the setting until the host grants a change.
    pub granted_latency: f32,
    /// The same for Generations.
    pub granted_generations: f32,
    /// Whether audio is running. If not, a new Latency has nothing to wait for.
    pub is_active: bool,
    /// The track's, or a likely one before audio has run.
    pub format: Format,
}

/// A gesture is a `Begin`, any number of `Set`s, and an `End`. Gestures that overlap are one step for a host's undo.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin(Setting),
    Set(Setting, f32),
    End(Setting),
}

/// The words that depend on where the editor runs.
#[derive(Clone, Copy, Debug)]
pub struct Wording {
    /// A sentence that says how to start the audio, such as "Press play in your host."
    pub press_play: &'static str,
    /// The end of a sentence that starts with "Latency stays 2048" or "Generations stays 1".
    pub latency_wait: &'static str,
    /// A line of advice, for the start of a blind test.
    pub test_advice: &'static str,
}

/// A preset, or why it cannot be read.
pub type PresetEntry = Result<Preset, String>;

/// One of the user's own presets.
#[derive(Clone, Debug)]
pub struct StoredPreset {
    /// What its store knows it by, such as a file's name. Two presets may have one name, but not one key.
    pub key: String,
    pub entry: PresetEntry,
}

impl StoredPreset {
    /// One that cannot be read goes by its key.
    pub fn name(&self) -> &str {
        self.entry.as_ref().map_or(&self.key, |preset| &preset.name)
    }

    pub(crate) fn is(&self, preset: Option<&Preset>) -> bool {
        self.entry.as_ref().is_ok_and(|own| Some(own) == preset)
    }
}

/// Where the user's own presets are kept. Each error gives the cause, and means that nothing was changed.
pub trait PresetStore {
    /// The user's presets, in the order of the browser.
    fn list(&self) -> Vec<StoredPreset>;

    /// The store's name as the user knows it, such as a folder's path.
    fn place(&self) -> String;

    /// A name to offer for a new preset.
    fn free_name(&self) -> String;

    /// Whether saving under this name would replace a preset.
    fn has(&self, name: &str) -> bool;

    /// Returns the preset, and the place of it to tell the user.
    fn save(&mut self, name: &str, settings: Settings) -> Result<(Preset, String), String>;

    /// Gives a preset other settings, and returns it. Its name and its description stay.
    fn overwrite(&mut self, key: &str, settings: Settings) -> Result<Preset, String>;

    /// Returns the preset with its new name. It never replaces another.
    fn rename(&mut self, key: &str, name: &str) -> Result<Preset, String>;

    fn delete(&mut self, key: &str) -> Result<(), String>;

    /// Lets the user pick a preset from anywhere, after a click on `load_button`. It is called in every frame, and
    /// returns the preset in the frame in which that is there.
    fn pick(&mut self, load_button: &egui::Response) -> Option<PresetEntry>;
}
