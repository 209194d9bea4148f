//! What the editor tells the page's other threads, and what it hears from the worklet. They share no memory, so each
//! message is posted as bytes, in `postcard`'s form. Both ends come from one build, so that form may change.

use std::borrow::Cow;

use olaf_core::inspect::{Frame, Report, Request};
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
    /// Its frames are in `samples`. A frame has room for eight channels, and all of a message is copied twice.
    pub(crate) report: Cow<'a, Report>,
    pub(crate) channels: usize,
    /// As [`pack_frames`] leaves them.
    pub(crate) samples: &'a [u8],
    #[serde(borrow)]
    pub frozen: FrozenNews<'a>,
}

const SAMPLE_BYTES: usize = size_of::<f32>();

/// Each channel of each frame becomes its input's bytes, and then its output's.
pub(crate) fn pack_frames(frames: &[(Frame, Frame)], channels: usize, samples: &mut Vec<u8>) {
    samples.clear();
    for (inputs, outputs) in frames {
        for (input, output) in inputs.iter().zip(outputs).take(channels) {
            samples.extend_from_slice([input.to_le_bytes(), output.to_le_bytes()].as_flattened());
        }
    }
}

impl News<'_> {
    pub fn into_report(self) -> Report {
        let (samples, _) = self.samples.as_chunks::<SAMPLE_BYTES>();
        let (pairs, _) = samples.as_chunks::<2>();
        let unpack = |pairs: &[[[u8; SAMPLE_BYTES]; 2]]| {
            let (mut inputs, mut outputs) = (Frame::default(), Frame::default());
            for (channel, &[input, output]) in pairs.iter().enumerate() {
                inputs[channel] = f32::from_le_bytes(input);
                outputs[channel] = f32::from_le_bytes(output);
            }
            (inputs, outputs)
        };
        Report { frames: pairs.chunks_exact(self.channels).map(unpack).collect(), ..self.report.into_owned() }
    }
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
