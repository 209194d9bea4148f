//! The widgets' way to the settings. It turns what they do into gestures, for the host and for the history.

use olaf_core::inspect::{Shortfall, Stream};
use olaf_core::{Format, Setting, Settings};

use crate::host::{Edit, Parameters, Wording};
use crate::idle::{Idleness, Situation};
use crate::state::FrozenSound;
use crate::taper::Taper;

/// What the user has done to one setting.
pub struct Change {
    pub setting: Setting,
    pub before: f32,
    pub after: f32,
}

/// One thing that the user has done, such as a whole drag or the choice of a preset.
#[derive(Default)]
pub struct Gesture {
    pub changes: Vec<Change>,
    /// It was a turn of the wheel, or a press of an arrow key.
    pub is_nudge: bool,
}

struct Drag {
    setting: Setting,
    /// The knob's place. It is finer than the setting's own steps, so that slow movement adds up.
    place: f32,
    is_stale: bool,
}

pub struct Controller {
    /// What the host gave at the start of this frame.
    parameters: Parameters,
    drag: Option<Drag>,
    gesture: Gesture,
    /// The values to show, with this frame's edits.
    pub settings: Settings,
    /// The values that the audio follows, with the host's modulation.
    pub modulated: Settings,
    /// What a standard codec makes of those, with the Latency that is in force.
    pub stream: Result<Option<Stream>, Shortfall>,
    /// Whether Freeze has caught a sound, and plays that in place of the codec's.
    pub is_frozen: bool,
    /// What the host has yet to be told.
    pub edits: Vec<Edit>,
    /// What Freeze is to hold again, after those edits.
    pub returning_sound: Option<FrozenSound>,
}

impl Controller {
    pub fn new(parameters: Parameters) -> Self {
        let settings = parameters.settings;
        Self {
            parameters,
            drag: None,
            gesture: Gesture::default(),
            settings,
            modulated: settings,
            stream: Ok(None),
            is_frozen: false,
            edits: Vec::new(),
            returning_sound: None,
        }
    }

    /// Starts a frame. A drag ends with the button, or when its widget has gone.
    pub fn refresh(&mut self, parameters: Parameters, is_button_down: bool) {
        self.settings = parameters.settings;
        self.modulated = parameters.settings;
        parameters.modulations.iter().for_each(|&(setting, value)| self.modulated.set(setting, value));
        self.parameters = parameters;
        self.stream = self.stream_of(&self.modulated);
        if self.drag.as_mut().is_some_and(|drag| std::mem::replace(&mut drag.is_stale, true) || !is_button_down) {
            self.end_drag();
        }
    }

    /// `settings` with the Latency and the Generations that the audio has.
    pub fn as_granted(&self, settings: &Settings) -> Settings {
        let parameters = &self.parameters;
        if !parameters.is_active {
            return settings.with(Setting::Latency, self.settings.get(Setting::Latency));
        }
        settings
            .with(Setting::Latency, parameters.granted_latency)
            .with(Setting::Generations, parameters.granted_generations)
    }

    pub fn format(&self) -> Format {
        self.parameters.format
    }

    /// What a standard codec makes of `settings` on this track.
    pub fn stream_of(&self, settings: &Settings) -> Result<Option<Stream>, Shortfall> {
        Stream::of(&self.as_granted(settings), self.format(), 0)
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

    /// Why a setting has no effect now, if it has none.
    pub fn idleness(&self, setting: Setting) -> Option<Idleness> {
        let is_mono_track = self.format().channels() == 1;
        Situation { settings: self.modulated, is_mono_track, is_frozen: self.is_frozen }.idleness(setting)
    }

    pub fn matters(&self, setting: Setting) -> bool {
        self.idleness(setting).is_none()
    }

    /// A setting's value, with what the user should know beside it.
    pub fn caption(&self, setting: Setting) -> String {
        let value = self.settings.get(setting);
        let text = setting.text(value);
        match setting {
            Setting::Latency => format!("{text} · {:.1} ms", self.millis(self.settings.latency(self.format()))),
            Setting::BlockSize => self.block_size_cap().map_or(text, |cap| format!("{cap} (capped)")),
            Setting::Burst if self.settings.is_on(Setting::Sync) => text.replace("packets", "steps"),
            _ => text,
        }
    }

    /// Reads what the user has typed. Milliseconds of Latency are those of its caption, for all generations.
    pub fn typed_value(&self, setting: Setting, text: &str) -> Option<f32> {
        let passes = if setting == Setting::Latency { self.settings.get(Setting::Generations) } else { 1.0 };
        setting.typed_value_with(text, passes * self.millis(self.format().scaled(1)))
    }

    fn millis(&self, frames: usize) -> f32 {
        1000.0 * frames as f32 / self.format().sample_rate() as f32
    }

    /// The Latency in force, as text, if it is less than Block Size.
    pub fn block_size_cap(&self) -> Option<String> {
        let cap = Setting::Latency.text(self.parameters.granted_latency);
        let is_less = Setting::BlockSize.parse(&cap).is_ok_and(|size| size < self.settings.get(Setting::BlockSize));
        (is_less && self.sound().uses(Setting::BlockSize)).then_some(cap)
    }

    /// What to tell a user whose new Latency or Generations the host has not granted.
    pub fn latency_notice(&self, wording: Wording) -> Option<String> {
        let granted = self.as_granted(&self.settings);
        let is_waiting = |&setting: &Setting| granted.get(setting) != self.settings.get(setting);
        let setting = [Setting::Latency, Setting::Generations].into_iter().find(is_waiting)?;
        Some(format!("{} stays {} {}", setting.spec().name, setting.text(granted.get(setting)), wording.latency_wait))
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
            self.note(setting, value);
            self.tell_host(&[(setting, value)]);
        }
    }

    /// Latency stays as it is.
    pub fn set_all(&mut self, settings: &Settings) {
        self.end_drag();
        let wanted = Setting::ALL.iter().map(|&setting| (setting, settings.get(setting)));
        let values: Vec<_> = wanted.filter(|&(setting, _)| setting != Setting::Latency).collect();
        values.iter().for_each(|&(setting, value)| self.note(setting, value));
        self.tell_host(&values);
    }

    /// Sets values for the history, which is not told of them again.
    pub fn restore(&mut self, values: &[(Setting, f32)]) {
        self.end_drag();
        self.tell_host(values);
    }

    /// Has Freeze, if it is on, hold `sound` in place of `held`. A sound that it holds already plays on undisturbed.
    pub fn bring_back(&mut self, sound: Option<FrozenSound>, held: Option<&FrozenSound>) {
        self.returning_sound = sound.filter(|sound| self.settings.is_on(Setting::Freeze) && Some(sound) != held);
    }

    /// All gestures begin before any ends, so that a host can undo them in one step.
    fn tell_host(&mut self, values: &[(Setting, f32)]) {
        let changed: Vec<_> = values.iter().filter(|&&(setting, value)| value != self.settings.get(setting)).collect();
        self.edits.extend(changed.iter().map(|&&(setting, _)| Edit::Begin(setting)));
        self.edits.extend(changed.iter().map(|&&(setting, value)| Edit::Set(setting, value)));
        self.edits.extend(changed.iter().map(|&&(setting, _)| Edit::End(setting)));
        changed.iter().for_each(|&&(setting, value)| self.settings.set(setting, value));
    }

    /// Adds a change that is about to be made to the gesture.
    fn note(&mut self, setting: Setting, after: f32) {
        match self.gesture.changes.iter_mut().find(|change| change.setting == setting) {
            Some(change) => change.after = after,
            None => self.gesture.changes.push(Change { setting, before: self.settings.get(setting), after }),
        }
    }

    /// What the user has finished since the last call. A drag is finished when it is let go.
    pub fn take_gesture(&mut self) -> Gesture {
        if self.drag.is_some() {
            return Gesture::default();
        }
        let mut gesture = std::mem::take(&mut self.gesture);
        gesture.changes.retain(|change| change.before != change.after);
        gesture
    }

    /// Moves by a share of the knob's turn, and by at least one of the setting's steps.
    pub fn nudge(&mut self, setting: Setting, share: f32) {
        let taper = Taper::of(setting);
        let now = self.settings.get(setting);
        let reached = |times: u16| taper.value_at(taper.place_of(now) + share * f32::from(times));
        if let Some(value) = (1..1000).map(reached).find(|&value| value != now) {
            self.set(setting, value);
            self.gesture.is_nudge = true;
        }
    }

    /// Call in every frame of a drag, with the share of the whole way that it has moved since the last.
    pub fn drag(&mut self, taper: Taper, share: f32) {
        let setting = taper.setting();
        if self.drag.as_ref().is_none_or(|drag| drag.setting != setting) {
            self.end_drag();
            self.edits.push(Edit::Begin(setting));
        }
        let from = self.drag.as_ref().map_or_else(|| taper.place_of(self.settings.get(setting)), |drag| drag.place);
        let place = (from + share).clamp(0.0, 1.0);
        self.drag = Some(Drag { setting, place, is_stale: false });
        let value = taper.value_at(place);
        if place != from {
            self.note(setting, value);
            self.edits.push(Edit::Set(setting, value));
        }
        self.settings.set(setting, value);
    }

    pub fn end_drag(&mut self) {
        if let Some(drag) = self.drag.take() {
            self.edits.push(Edit::End(drag.setting));
        }
    }
}
