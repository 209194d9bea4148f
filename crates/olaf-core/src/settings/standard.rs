//! The standard codecs, as the setting Codec names them.

/// A codec that other programs have too. They are in the order of Codec's values, after Own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "their names say it")]
pub enum Standard {
    G711,
    Gsm,
    Adpcm,
    Opus,
}

impl Standard {
    /// The one that a value of Codec stands for, unless that is Own.
    pub(super) fn at(value: f32) -> Option<Self> {
        (value as usize).checked_sub(1).map(|index| [Self::G711, Self::Gsm, Self::Adpcm, Self::Opus][index])
    }

    /// Whether Bitrate sets its rate. The others have only one.
    pub fn follows_bitrate(self) -> bool {
        matches!(self, Self::Adpcm | Self::Opus)
    }
}
