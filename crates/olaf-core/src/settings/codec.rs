//! The one choice of seven codecs that users see.
//!
//! It is stored as three settings. Codec names a standard, or leaves the choice to Transform and Cosine.

use super::text::same_words;
use super::{Setting, Settings, Standard, Transform};

impl Standard {
    /// The one that `settings` choose, if they choose any.
    pub fn of(settings: &Settings) -> Option<Self> {
        Self::at(settings.get(Setting::Codec))
    }
}

/// A lossy codec.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    /// Olaf's own, with this transform.
    Own(Transform),
    /// A standard one.
    Standard(Standard),
}

impl Codec {
    /// In the order that they are shown.
    pub const ALL: [Self; 7] = [
        Self::Own(Transform::Haar),
        Self::Own(Transform::Olaf),
        Self::Own(Transform::Cosine),
        Self::Standard(Standard::G711),
        Self::Standard(Standard::Gsm),
        Self::Standard(Standard::Adpcm),
        Self::Standard(Standard::Opus),
    ];
    /// The settings that hold the choice.
    pub const SETTINGS: [Setting; 3] = [Setting::Codec, Setting::Cosine, Setting::Transform];
    /// What [`Self::parse`] takes, in words.
    pub const ACCEPTED: &str = "haar, olaf, cosine, g711, gsm, adpcm or opus";

    /// The one that `settings` choose.
    pub fn of(settings: &Settings) -> Self {
        Standard::of(settings).map_or(Self::Own(Transform::of(settings)), Self::Standard)
    }

    /// `settings` with this choice. A standard leaves the transform as it was.
    pub fn applied_to(self, settings: Settings) -> Settings {
        match self {
            Self::Own(transform) => transform.applied_to(settings.with(Setting::Codec, 0.0)),
            Self::Standard(standard) => settings.with(Setting::Codec, f32::from(standard as u8 + 1)),
        }
    }

    /// The name that users see.
    pub fn name(self) -> &'static str {
        match self {
            Self::Own(transform) => transform.name(),
            Self::Standard(standard) => ["G.711", "GSM", "ADPCM", "Opus"][standard as usize],
        }
    }

    /// The name as it is typed in a command.
    pub fn id(self) -> String {
        self.name().to_lowercase().replace('.', "")
    }

    /// Reads a name in any case.
    ///
    /// # Errors
    /// With a message, if it is none of them.
    pub fn parse(text: &str) -> Result<Self, String> {
        let named = Self::ALL.into_iter().find(|codec| same_words(codec.name(), text) || same_words(&codec.id(), text));
        named.ok_or_else(|| format!("Codec takes {}, not {:?}", Self::ACCEPTED, text.trim()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_codec_is_found_by_its_names_and_in_its_settings() {
        for (codec, earlier) in Codec::ALL.into_iter().flat_map(|codec| Codec::ALL.map(|earlier| (codec, earlier))) {
            let settings = codec.applied_to(earlier.applied_to(Settings::default()));
            assert_eq!(Codec::of(&settings), codec);
            assert_eq!([Codec::parse(codec.name()), Codec::parse(&codec.id())], [Ok(codec), Ok(codec)]);
            let label = if let Codec::Own(_) = codec { "Own" } else { codec.name() };
            assert_eq!(Setting::Codec.text(settings.get(Setting::Codec)), label);
        }
    }
}
