//! The editor's way to the parameters, with the begin and end of each gesture told to the host.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use olaf_core::{Setting, Settings};

use crate::OlafParams;

struct Drag {
    setting: Setting,
    /// Finer than the setting's own steps, so that slow movement adds up.
    travel: f32,
    is_stale: bool,
}

pub struct Controller {
    params: Arc<OlafParams>,
    context: GuiContext,
    drag: Option<Drag>,
    /// The values to show in this frame.
    pub settings: Settings,
    /// The values that the audio follows, with the host's modulation.
    pub modulated: Settings,
    is_modulated: [bool; Setting::ALL.len()],
}

impl Controller {
    pub fn new(params: Arc<OlafParams>, context: GuiContext) -> Self {
        Self {
            settings: params.settings(),
            modulated: params.settings(),
            is_modulated: [false; _],
            params,
            context,
            drag: None,
        }
    }

    /// Starts a frame. A drag ends with the button, or when its widget has gone.
    pub fn refresh(&mut self, is_button_down: bool) {
        self.settings = self.params.settings();
        self.params.read_modulated(&mut self.modulated);
        for (&setting, is_modulated) in Setting::ALL.iter().zip(&mut self.is_modulated) {
            *is_modulated = self.params.modulated_value(setting) != self.params.value(setting);
        }
        if self.drag.as_mut().is_some_and(|drag| std::mem::replace(&mut drag.is_stale, true) || !is_button_down) {
            self.end_drag();
        }
    }

    /// The settings as presets and A/B keep them. Bypass is the host's and Latency the track's: no part of a sound.
    pub fn sound(&self) -> Settings {
        self.settings.with(Setting::Bypass, 0.0).with(Setting::Latency, Setting::Latency.spec().default)
    }

    /// A setting's value, with what the user should know beside it.
    pub fn caption(&self, setting: Setting) -> String {
        let value = self.settings.get(setting);
        let text = setting.text(value);
        let latency = &self.params.latency;
        match setting {
            Setting::Latency => format!("{text} · {:.1} ms", latency.millis_of(value)),
            Setting::BlockSize => self.block_size_cap().map_or(text, |cap| format!("{cap} (capped)")),
            Setting::Burst if self.settings.is_on(Setting::Sync) => text.replace("packets", "steps"),
            _ => text,
        }
    }

    /// The Latency in force, as text, if it is less than Block Size.
    pub fn block_size_cap(&self) -> Option<String> {
        let cap = Setting::Latency.text(self.params.latency.granted());
        let is_less = Setting::BlockSize.parse(&cap).is_ok_and(|size| size < self.settings.get(Setting::BlockSize));
        is_less.then_some(cap)
    }

    /// What to tell a user whose new Latency the host has not granted.
    pub fn latency_notice(&self) -> Option<String> {
        let latency = &self.params.latency;
        let is_waiting = latency.is_active() && latency.granted() != self.settings.get(Setting::Latency);
        let granted = Setting::Latency.text(latency.granted());
        is_waiting.then(|| {
            format!("Latency stays {granted} until your host restarts Olaf. Switching it off and on does that.")
        })
    }

    pub fn is_bitrate_in_charge(&self) -> bool {
        self.sound().uses(Setting::Bitrate)
    }

    /// Where the host's modulation has taken a setting, if that is away from its own value.
    pub fn modulation(&self, setting: Setting) -> Option<f32> {
        self.is_modulated[setting as usize].then(|| self.modulated.get(setting))
    }

    /// One whole gesture.
    pub fn set(&mut self, setting: Setting, value: f32) {
        let value = setting.nearest(value);
        let setter = self.context.param_setter();
        if value != self.settings.get(setting) && self.drag.as_ref().is_none_or(|drag| drag.setting != setting) {
            self.params.begin(setting, &setter);
            self.params.set(setting, value, &setter);
            self.params.end(setting, &setter);
            self.settings.set(setting, value);
        }
    }

    /// All gestures begin before any ends, so that a host can undo them in one step. Latency stays as it is.
    pub fn set_all(&mut self, settings: &Settings) {
        self.end_drag();
        let settings = &settings.with(Setting::Latency, self.settings.get(Setting::Latency));
        let differs = |&setting: &Setting| settings.get(setting) != self.settings.get(setting);
        let changed: Vec<_> = Setting::ALL.iter().copied().filter(differs).collect();
        let setter = self.context.param_setter();
        changed.iter().for_each(|&setting| self.params.begin(setting, &setter));
        changed.iter().for_each(|&setting| self.params.set(setting, settings.get(setting), &setter));
        changed.iter().for_each(|&setting| self.params.end(setting, &setter));
        self.settings = *settings;
    }

    /// Moves by a share of the knob's travel, and by at least one of the setting's steps.
    pub fn nudge(&mut self, setting: Setting, share: f32) {
        let now = self.settings.get(setting);
        let reached =
            |times: u16| setting.value_at((setting.travel_of(now) + share * f32::from(times)).clamp(0.0, 1.0));
        if let Some(value) = (1..1000).map(reached).find(|&value| value != now) {
            self.set(setting, value);
        }
    }

    /// Call in every frame of a drag, with the share of the knob's travel that it has moved since the last.
    pub fn drag(&mut self, setting: Setting, share: f32) {
        if self.drag.as_ref().is_none_or(|drag| drag.setting != setting) {
            self.end_drag();
            self.params.begin(setting, &self.context.param_setter());
        }
        let from = self.drag.as_ref().map_or_else(|| setting.travel_of(self.settings.get(setting)), |drag| drag.travel);
        let travel = (from + share).clamp(0.0, 1.0);
        self.drag = Some(Drag { setting, travel, is_stale: false });
        self.settings.set(setting, setting.value_at(travel));
        if travel != from {
            self.params.set(setting, self.settings.get(setting), &self.context.param_setter());
        }
    }

    fn end_drag(&mut self) {
        if let Some(drag) = self.drag.take() {
            self.params.end(drag.setting, &self.context.param_setter());
        }
    }
}

impl Drop for Controller {
    fn drop(&mut self) {
        self.end_drag();
    }
}
