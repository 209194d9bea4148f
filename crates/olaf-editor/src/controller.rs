//! The widgets' way to the settings. It turns what they do into gestures for the host.

use olaf_core::inspect::{Shortfall, Standard, Stream};
use olaf_core::{Format, Setting, Settings};

use crate::host::{Edit, Parameters, Wording};

struct Drag {
    setting: Setting,
    /// The knob's travel. It is finer than the setting's own steps, so that slow movement adds up.
    travel: f32,
    is_stale: bool,
}

pub struct Controller {
    /// What the host gave at the start of this frame.
    parameters: Parameters,
    drag: Option<Drag>,
    /// The values to show, with this frame's edits.
    pub settings: Settings,
    /// The values that the audio follows, with the host's modulation.
    pub modulated: Settings,
    /// What a standard codec makes of those, with the Latency that is in force.
    pub stream: Result<Option<Stream>, Shortfall>,
    /// What the host has yet to be told.
    pub edits: Vec<Edit>,
}

impl Controller {
    pub fn new(parameters: Parameters) -> Self {
        let settings = parameters.settings;
        Self { parameters, drag: None, settings, modulated: settings, stream: Ok(None), edits: Vec::new() }
    }

    /// Starts a frame. A drag ends with the button, or when its widget has gone.
    pub fn refresh(&mut self, parameters: Parameters, is_button_down: bool) {
        self.settings = parameters.settings;
        self.modulated = parameters.settings;
        parameters.modulations.iter().for_each(|&(setting, value)| self.modulated.set(setting, value));
        self.parameters = parameters;
        if self.drag.as_mut().is_some_and(|drag| std::mem::replace(&mut drag.is_stale, true) || !is_button_down) {
            self.end_drag();
        }
    }

    /// Follows [`Self::refresh`], with the format of the audio if there has been any.
    pub fn find_stream(&mut self, format: Option<Format>) {
        let parameters = &self.parameters;
        let latency =
            if parameters.is_active { parameters.granted_latency } else { self.settings.get(Setting::Latency) };
        let settings = self.modulated.with(Setting::Latency, latency);
        let format = format.or(Format::new(2, parameters.sample_rate).ok());
        self.stream = format.map_or(Ok(None), |format| Stream::of(&settings, format, 0));
    }

    /// What to tell a user whose codec does not fit in the Latency.
    pub fn shortfall_notice(&self) -> Option<String> {
        let shortfall = self.stream.err().filter(|_| !self.settings.is_on(Setting::Bypass))?;
        Some(format!("{shortfall}. The track plays on without it."))
    }

    /// The settings as presets and A/B keep them. Bypass is the host's and Latency the track's: no part of a sound.
    pub fn sound(&self) -> Settings {
        self.settings.with(Setting::Bypass, 0.0).with(Setting::Latency, Setting::Latency.spec().default)
    }

    /// A setting's value, with what the user should know beside it.
    pub fn caption(&self, setting: Setting) -> String {
        let value = self.settings.get(setting);
        let text = setting.text(value);
        let has_one_rate = matches!(Standard::of(&self.settings), Some(Standard::G711 | Standard::Gsm));
        match setting {
            Setting::Latency => format!("{text} · {:.1} ms", self.latency_millis()),
            Setting::BlockSize => self.block_size_cap().map_or(text, |cap| format!("{cap} (capped)")),
            Setting::Bitrate if has_one_rate => "Fixed".to_owned(),
            Setting::Burst if self.settings.is_on(Setting::Sync) => text.replace("packets", "steps"),
            _ => text,
        }
    }

    /// The Latency in force, as text, if it is less than Block Size.
    pub fn block_size_cap(&self) -> Option<String> {
        let cap = Setting::Latency.text(self.parameters.granted_latency);
        let is_less = Setting::BlockSize.parse(&cap).is_ok_and(|size| size < self.settings.get(Setting::BlockSize));
        (is_less && self.sound().uses(Setting::BlockSize)).then_some(cap)
    }

    fn latency_millis(&self) -> f32 {
        let sample_rate = self.parameters.sample_rate;
        let frames = Format::new(1, sample_rate).map_or(0, |format| self.settings.latency(format));
        1000.0 * frames as f32 / sample_rate as f32
    }

    /// What to tell a user whose new Latency or Generations the host has not granted.
    pub fn latency_notice(&self, wording: Wording) -> Option<String> {
        let grants = [
            (Setting::Latency, self.parameters.granted_latency),
            (Setting::Generations, self.parameters.granted_generations),
        ];
        let is_waiting = |&(setting, granted): &(Setting, f32)| granted != self.settings.get(setting);
        let (setting, granted) = grants.into_iter().find(is_waiting).filter(|_| self.parameters.is_active)?;
        Some(format!("{} stays {} {}", setting.spec().name, setting.text(granted), wording.latency_wait))
    }

    pub fn is_bitrate_in_charge(&self) -> bool {
        self.sound().uses(Setting::Bitrate)
    }

    /// Where the host's modulation has taken a setting, if that is away from its own value.
    pub fn modulation(&self, setting: Setting) -> Option<f32> {
        let is_modulated = self.parameters.modulations.iter().any(|&(modulated, _)| modulated == setting);
        is_modulated.then(|| self.modulated.get(setting))
    }

    /// Sets a value, as one whole gesture.
    pub fn set(&mut self, setting: Setting, value: f32) {
        let value = setting.nearest(value);
        if value != self.settings.get(setting) && self.drag.as_ref().is_none_or(|drag| drag.setting != setting) {
            self.edits.extend([Edit::Begin(setting), Edit::Set(setting, value), Edit::End(setting)]);
            self.settings.set(setting, value);
        }
    }

    /// All gestures begin before any ends, so that a host can undo them in one step. Latency stays as it is.
    pub fn set_all(&mut self, settings: &Settings) {
        self.end_drag();
        let settings = &settings.with(Setting::Latency, self.settings.get(Setting::Latency));
        let differs = |&setting: &Setting| settings.get(setting) != self.settings.get(setting);
        let changed: Vec<_> = Setting::ALL.iter().copied().filter(differs).collect();
        self.edits.extend(changed.iter().map(|&setting| Edit::Begin(setting)));
        self.edits.extend(changed.iter().map(|&setting| Edit::Set(setting, settings.get(setting))));
        self.edits.extend(changed.iter().map(|&setting| Edit::End(setting)));
        self.settings = *settings;
    }

    /// Moves by a share of the knob's travel, and by at least one of the setting's steps.
    pub fn nudge(&mut self, setting: Setting, share: f32) {
        let now = self.settings.get(setting);
        let reached = |times: u16| setting.value_at(setting.travel_of(now) + share * f32::from(times));
        if let Some(value) = (1..1000).map(reached).find(|&value| value != now) {
            self.set(setting, value);
        }
    }

    /// Call in every frame of a drag, with the share of the knob's travel that it has moved since the last.
    pub fn drag(&mut self, setting: Setting, share: f32) {
        if self.drag.as_ref().is_none_or(|drag| drag.setting != setting) {
            self.end_drag();
            self.edits.push(Edit::Begin(setting));
        }
        let from = self.drag.as_ref().map_or_else(|| setting.travel_of(self.settings.get(setting)), |drag| drag.travel);
        let travel = (from + share).clamp(0.0, 1.0);
        self.drag = Some(Drag { setting, travel, is_stale: false });
        self.settings.set(setting, setting.value_at(travel));
        if travel != from {
            self.edits.push(Edit::Set(setting, self.settings.get(setting)));
        }
    }

    pub fn end_drag(&mut self) {
        if let Some(drag) = self.drag.take() {
            self.edits.push(Edit::End(drag.setting));
        }
    }
}
