//! What the editor has its host save with the project, beside the parameters. Each part is a field of text, and a
//! field that is missing or damaged has its default.

use std::collections::BTreeMap;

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
