//! What the editor has its host save with the project, beside the parameters. Each part is a field of text, and a
//! field that is missing or damaged has its default.

use std::collections::BTreeMap;
use std::sync::Arc;

use olaf_core::{Preset, Setting, Settings};

pub type Fields = BTreeMap<String, String>;

/// A sound that Freeze has held, as the text that its host saves. The editor only keeps it, and hands it back.
pub type FrozenSound = Arc<str>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Spectrum,
    Coefficients,
    Waveform,
    Planes,
}

impl Tab {
    pub const ALL: [Self; 4] = [Self::Spectrum, Self::Coefficients, Self::Waveform, Self::Planes];

    fn id(self) -> &'static str {
        match self {
            Self::Spectrum => "spectrum",
            Self::Coefficients => "coefficients",
            Self::Waveform => "waveform",
            Self::Planes => "bit-planes",
        }
    }
}

/// Which controls are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Simple,
    All,
}

/// The side of A/B that is not playing.
#[derive(Clone, Debug, PartialEq)]
pub struct OtherSide {
    pub settings: Settings,
    pub preset: Option<Preset>,
    pub frozen_sound: Option<FrozenSound>,
}

/// What belongs to the sound beside its settings, and so is undone with them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sides {
    /// The preset chosen last. It is kept whole, to tell whether it has been edited even where its file is missing.
    pub preset: Option<Preset>,
    pub is_on_b: bool,
    pub other_side: Option<OtherSide>,
}

impl Sides {
    /// The name of the side that is playing.
    pub fn name(&self) -> &'static str {
        if self.is_on_b { "B" } else { "A" }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct EditorState {
    pub tab: Tab,
    pub view: View,
    pub is_output_locked: bool,
    pub sides: Sides,
}

impl EditorState {
    const TAB: &str = "tab";
    const VIEW: &str = "view";
    const LOCK: &str = "output-lock";
    const PRESET: &str = "preset";
    const SIDE: &str = "side";
    const OTHER_SETTINGS: &str = "other-settings";
    const OTHER_PRESET: &str = "other-preset";
    const OTHER_FROZEN: &str = "other-frozen";

    /// Whether the lock keeps this setting as it is when a preset is chosen.
    pub fn locks(&self, setting: Setting) -> bool {
        self.is_output_locked && matches!(setting, Setting::Mix | Setting::Output)
    }

    /// The settings that choosing `preset` leads to. It leaves Latency alone, what is locked, and Bypass unless it names
    /// it. It leaves the seed alone unless it has its own, so that two tracks keep their own dropouts.
    pub fn settings_with(&self, preset: &Preset, now: &Settings) -> Settings {
        let stays = |&&setting: &&Setting| match setting {
            Setting::Latency => true,
            Setting::Bypass => !preset.sets_bypass(),
            Setting::Seed => preset.settings.get(Setting::Seed) == 0.0,
            _ => self.locks(setting),
        };
        let staying = Setting::ALL.iter().filter(stays);
        staying.fold(preset.settings, |settings, &setting| settings.with(setting, now.get(setting)))
    }

    /// Whether choosing `preset` would leave the sound as it is.
    pub fn is_in_force(&self, preset: &Preset, now: &Settings) -> bool {
        self.settings_with(preset, now).with(Setting::Bypass, now.get(Setting::Bypass)) == *now
    }

    pub fn write_fields(&self, fields: &mut Fields) {
        let other = self.sides.other_side.as_ref();
        let texts = [
            (Self::TAB, Some(self.tab.id().to_owned())),
            (Self::VIEW, Some(if self.view == View::Simple { "simple" } else { "all" }.to_owned())),
            (Self::LOCK, Some(if self.is_output_locked { "on" } else { "off" }.to_owned())),
            (Self::PRESET, self.sides.preset.as_ref().map(Preset::to_string)),
            (Self::SIDE, Some(if self.sides.is_on_b { "b" } else { "a" }.to_owned())),
            (Self::OTHER_SETTINGS, other.map(|other| Preset::new("", other.settings).to_string())),
            (Self::OTHER_PRESET, other.and_then(|other| other.preset.as_ref()).map(Preset::to_string)),
            (Self::OTHER_FROZEN, other.and_then(|other| other.frozen_sound.as_deref()).map(str::to_owned)),
        ];
        fields.extend(texts.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))));
    }

    /// A project that names no view is from a release that had only the view of all controls, and so it gets that.
    pub fn from_fields(fields: &Fields) -> Self {
        let text = |name: &str| fields.get(name).map(String::as_str);
        let preset = |name: &str| Preset::parse(text(name)?.as_bytes()).ok();
        let other_side = |other: Preset| OtherSide {
            settings: other.settings,
            preset: preset(Self::OTHER_PRESET),
            frozen_sound: text(Self::OTHER_FROZEN).map(FrozenSound::from),
        };
        Self {
            tab: Tab::ALL.into_iter().find(|tab| text(Self::TAB) == Some(tab.id())).unwrap_or_default(),
            view: if text(Self::VIEW) == Some("simple") { View::Simple } else { View::All },
            is_output_locked: text(Self::LOCK) == Some("on"),
            sides: Sides {
                preset: preset(Self::PRESET),
                is_on_b: text(Self::SIDE) == Some("b"),
                other_side: preset(Self::OTHER_SETTINGS).map(other_side),
            },
        }
    }
}
