//! What the editor tells the page's other threads, and what it hears from the worklet. They share no memory, so each
//! message is posted as bytes, in `postcard`'s form. Both ends come from one build, so that form may change.

use std::borrow::Cow;

use olaf_core::inspect::{Report, Request};
use olaf_core::{Setting, Settings};
use serde::{Deserialize, Serialize};

/// From the editor to the player. Commands that are posted together are heard together.
#[derive(Serialize, Deserialize)]
pub enum Command<'a> {
    Set {
        /// The setting's place in [`Setting::ALL`].
        index: u8,
        value: f32,
    },
    SetTempo {
        bpm: f64,
    },
    Ask(Request),
    RestoreFrozenSound(&'a [u8]),
}

impl Command<'_> {
    pub fn set(setting: Setting, value: f32) -> Self {
        Self::Set { index: setting as u8, value }
    }

    pub fn append_to(&self, bytes: &mut Vec<u8>) {
        *bytes = postcard::to_extend(self, std::mem::take(bytes)).expect("a vector has room for any command");
    }
}

/// From the player to the editor.
#[derive(Serialize, Deserialize)]
pub struct News<'a> {
    pub report: Cow<'a, Report>,
    #[serde(borrow)]
    pub frozen: FrozenNews<'a>,
}

/// What has become of the sound that Freeze holds.
#[derive(Serialize, Deserialize)]
pub enum FrozenNews<'a> {
    Unchanged,
    Dropped,
    Caught(&'a [u8]),
}

/// From the editor to an export.
#[derive(Serialize, Deserialize)]
pub struct Order {
    pub settings: Settings,
    pub tempo_bpm: f64,
    /// Without one, Freeze catches the first sound of the file, as it does in the command.
    pub frozen_sound: Option<Vec<u8>>,
    /// Whether the file is to have 32-bit floats, and not the source's kind of sample.
    pub as_floats: bool,
}
