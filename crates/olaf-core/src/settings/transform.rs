//! The one choice of Haar, Olaf or Cosine that users see.
//!
//! It is stored as two settings. Hosts keep automation as a share of a range, so Transform could not gain a third value.

use super::text::same_words;
use super::{Setting, Settings};

/// How a block is turned into coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "their names say it")]
pub enum Transform {
    Haar,
    Olaf,
    Cosine,
}

impl Transform {
    /// In the order that they are shown.
    pub const ALL: [Self; 3] = [Self::Haar, Self::Olaf, Self::Cosine];
    /// What [`Self::parse`] takes, in words.
    pub const ACCEPTED: &str = "haar, olaf or cosine";

    /// The one that `settings` choose.
    pub fn of(settings: &Settings) -> Self {
        match (settings.is_on(Setting::Cosine), settings.is_on(Setting::Transform)) {
            (true, _) => Self::Cosine,
            (false, true) => Self::Olaf,
            (false, false) => Self::Haar,
        }
    }

    /// `settings` with this choice. Cosine leaves the wavelet as it was, for when it is turned off again.
    pub fn applied_to(self, settings: Settings) -> Settings {
        match self {
            Self::Cosine => settings.with(Setting::Cosine, 1.0),
            wavelet => settings.with(Setting::Cosine, 0.0).with(Setting::Transform, (wavelet == Self::Olaf).into()),
        }
    }

    /// The name that users see.
    pub fn name(self) -> &'static str {
        match self {
            Self::Haar => "Haar",
            Self::Olaf => "Olaf",
            Self::Cosine => "Cosine",
        }
    }

    /// Reads a name in any case.
    ///
    /// # Errors
    /// With a message, if it is none of them.
    pub fn parse(text: &str) -> Result<Self, String> {
        let named = Self::ALL.into_iter().find(|transform| same_words(transform.name(), text));
        named.ok_or_else(|| format!("Transform takes {}, not {:?}", Self::ACCEPTED, text.trim()))
    }
}
