//! What a file holds beside its audio.

use crate::{Group, Setting, Settings};

/// Holds the settings that a lossy file was made with.
pub(super) const SETTINGS_ID: [u8; 4] = *b"olaf";
const SETTING_BYTES: usize = 1 + size_of::<f32>();

/// A chunk of a WAV file, such as `smpl` with its loops. A file keeps it byte for byte.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chunk {
    /// Its four letters.
    pub id: [u8; 4],
    /// Without the size before it, or a pad byte after it.
    pub body: Vec<u8>,
}

impl Chunk {
    /// The most that the chunks of one file take together, by [`Self::stored_bytes`].
    pub const MAX_TOTAL_BYTES: usize = 4_000_000;

    /// A chunk of any id and length.
    pub fn new(id: [u8; 4], body: Vec<u8>) -> Self {
        Self { id, body }
    }

    /// What it counts for against the limit: its body, and 64 bytes more.
    pub fn stored_bytes(&self) -> usize {
        self.body.len() + 64
    }

    /// Each setting of the codec that is in use and not at its default: its place in the list, and its value.
    pub(super) fn of_settings(settings: &Settings) -> Self {
        let shapes_packets =
            |setting: Setting| matches!(setting.spec().group, Group::Main | Group::Codec | Group::Shape);
        let mut body = Vec::new();
        for &setting in Setting::ALL {
            if shapes_packets(setting) && settings.uses(setting) && settings.get(setting) != setting.spec().default {
                body.push(setting as u8);
                body.extend(settings.get(setting).to_le_bytes());
            }
        }
        Self::new(SETTINGS_ID, body)
    }

    pub(super) fn to_settings(&self) -> Settings {
        let mut settings = Settings::default();
        for &[place, ref value @ ..] in self.body.as_chunks::<SETTING_BYTES>().0 {
            if let Some(&setting) = Setting::ALL.get(usize::from(place)) {
                settings.set(setting, f32::from_le_bytes(*value));
            }
        }
        settings
    }
}
