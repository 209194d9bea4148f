//! What the editor saves with the project, beside the parameters. Each part is a field of text, and a field that is
//! missing or damaged has its default.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Vec2, vec2};
use nice_plug::prelude::AtomicF32;
use olaf_core::{Preset, Settings};

pub type Fields = BTreeMap<String, String>;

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

/// The side of A/B that is not playing.
#[derive(Clone, Debug, PartialEq)]
pub struct OtherSide {
    pub settings: Settings,
    pub preset: Option<Preset>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct EditorState {
    pub tab: Tab,
    /// The preset chosen last. It is kept whole, to tell whether it has been edited even where its file is missing.
    pub preset: Option<Preset>,
    pub is_on_b: bool,
    pub other_side: Option<OtherSide>,
}

impl EditorState {
    const TAB: &str = "tab";
    const PRESET: &str = "preset";
    const SIDE: &str = "side";
    const OTHER_SETTINGS: &str = "other-settings";
    const OTHER_PRESET: &str = "other-preset";

    pub fn write_fields(&self, fields: &mut Fields) {
        let other = self.other_side.as_ref();
        let texts = [
            (Self::TAB, Some(self.tab.id().to_owned())),
            (Self::PRESET, self.preset.as_ref().map(Preset::to_string)),
            (Self::SIDE, Some(if self.is_on_b { "b" } else { "a" }.to_owned())),
            (Self::OTHER_SETTINGS, other.map(|other| Preset::new("", other.settings).to_string())),
            (Self::OTHER_PRESET, other.and_then(|other| other.preset.as_ref()).map(Preset::to_string)),
        ];
        fields.extend(texts.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))));
    }

    pub fn from_fields(fields: &Fields) -> Self {
        let text = |name: &str| fields.get(name).map(String::as_str);
        let preset = |name: &str| Preset::parse(text(name)?.as_bytes()).ok();
        let other_side = |other: Preset| OtherSide { settings: other.settings, preset: preset(Self::OTHER_PRESET) };
        Self {
            tab: Tab::ALL.into_iter().find(|tab| text(Self::TAB) == Some(tab.id())).unwrap_or_default(),
            preset: preset(Self::PRESET),
            is_on_b: text(Self::SIDE) == Some("b"),
            other_side: preset(Self::OTHER_SETTINGS).map(other_side),
        }
    }
}

/// The editor's size in logical pixels.
pub struct WindowSize([AtomicF32; 2]);

impl Default for WindowSize {
    fn default() -> Self {
        Self([Self::USUAL.x, Self::USUAL.y].map(AtomicF32::new))
    }
}

impl WindowSize {
    pub const USUAL: Vec2 = vec2(1040.0, 700.0);
    pub const SMALLEST: Vec2 = vec2(884.0, 595.0);
    pub const LARGEST: Vec2 = vec2(2080.0, 1400.0);
    const FIELD: &str = "window-size";

    pub fn get(&self) -> Vec2 {
        vec2(self.0[0].load(Relaxed), self.0[1].load(Relaxed))
    }

    pub fn set(&self, size: Vec2) {
        if size.is_finite() {
            let size = size.round().clamp(Self::SMALLEST, Self::LARGEST);
            self.0[0].store(size.x, Relaxed);
            self.0[1].store(size.y, Relaxed);
        }
    }

    pub fn write_fields(&self, fields: &mut Fields) {
        fields.insert(Self::FIELD.to_owned(), format!("{}x{}", self.get().x, self.get().y));
    }

    pub fn read_fields(&self, fields: &Fields) {
        let size = || {
            let (width, height) = fields.get(Self::FIELD)?.split_once('x')?;
            Some(vec2(width.parse().ok()?, height.parse().ok()?))
        };
        self.set(size().unwrap_or(Self::USUAL));
    }
}
