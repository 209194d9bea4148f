//! The plugin, as its editor sees it.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use olaf_core::inspect::{Report, Request};
use olaf_core::{Setting, Settings};
use olaf_editor::{Edit, EditorState, FrozenSound, Host, Parameters, PresetStore, Surface, Wording};
use olaf_taps::Listener;

use super::preset_folder::PresetFolder;
use crate::{OlafParams, locked};

const WORDING: Wording = Wording {
    press_play: "Press play in your host.",
    latency_wait: "until your host restarts Olaf. Switching it off and on does that.",
    test_advice: "Loop a short passage, and look away from your host's meters. A test changes nothing in your project.",
};

pub struct PluginHost {
    pub params: Arc<OlafParams>,
    pub context: GuiContext,
    pub listener: Listener,
    pub presets: PresetFolder,
}

impl Host for PluginHost {
    fn parameters(&self) -> Parameters {
        let modulation = |&setting: &Setting| {
            let modulated = self.params.modulated_value(setting);
            (modulated != self.params.value(setting)).then_some((setting, modulated))
        };
        let latency = &self.params.latency;
        Parameters {
            settings: self.params.settings(),
            modulations: Setting::ALL.iter().filter_map(modulation).collect(),
            granted_latency: latency.granted().latency.into(),
            granted_generations: latency.granted().generations.into(),
            is_active: latency.is_active(),
            format: latency.format(),
        }
    }

    fn edit(&mut self, edit: Edit) {
        let setter = self.context.param_setter();
        match edit {
            Edit::Begin(setting) => self.params.begin(setting, &setter),
            Edit::Set(setting, value) => self.params.set(setting, value, &setter),
            Edit::End(setting) => self.params.end(setting, &setter),
        }
    }

    fn frozen_sound(&self) -> Option<FrozenSound> {
        self.params.frozen_text().map(FrozenSound::from)
    }

    /// A CLAP's edits take effect only after the next buffer, which would find Freeze off and drop the sound. So the
    /// settings go ahead of them here, as those of a loaded state do.
    fn restore_frozen_sound(&mut self, sound: &FrozenSound, settings: &Settings) {
        let in_force = self.params.settings();
        for &setting in Setting::ALL {
            if settings.get(setting) != in_force.get(setting) && !setting.changes_latency() {
                self.params.store_value(setting, settings.get(setting));
            }
        }
        self.params.frozen.load(Some(sound));
    }

    /// The lock is not kept, because a host may save its project from within an edit.
    fn state(&self) -> EditorState {
        locked(&self.params.editor_state).clone()
    }

    fn save_state(&mut self, state: EditorState) {
        *locked(&self.params.editor_state) = state;
    }

    fn take_reports(&mut self) -> Vec<Report> {
        vec![self.listener.take_report()]
    }

    fn send(&mut self, request: Request) {
        self.listener.send(request);
    }

    fn presets(&mut self) -> &mut dyn PresetStore {
        &mut self.presets
    }

    /// The standard library keys each hasher from the system's randomness.
    fn random_seed(&mut self) -> u64 {
        RandomState::new().hash_one(0)
    }

    fn wording(&self) -> Wording {
        WORDING
    }

    fn surface(&self) -> Surface {
        Surface::Window
    }
}
