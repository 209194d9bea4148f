//! Reads a file with the command's readers, which keep its rate and its samples. A browser's decoder would resample it.

use std::io::Cursor;

use olaf_core::Format;
use olaf_core::file::Source;
use olaf_readers::Input;

use crate::player::MOST_CHANNELS;

pub const LONGEST_MINUTES: u64 = 10;
/// The worklet holds a sound as floats. These are the samples of stereo at 96 kHz, which take 460 MB.
const MOST_SAMPLES: u64 = LONGEST_MINUTES * 60 * 2 * 96_000;

/// Why a file is not played. Each has the cause, as a clause that starts with "it".
#[derive(Debug, PartialEq)]
pub enum Refusal {
    /// The browser's own decoder may do better.
    Unreadable(String),
    TooLarge(String),
}

/// Whether the page has room for a sound.
pub fn check_size(format: Format, frames: u64) -> Result<(), Refusal> {
    let channels = format.channels();
    let rate = u64::from(format.sample_rate());
    let cause = if channels > MOST_CHANNELS {
        format!("it has {channels} channels, and this page takes up to {MOST_CHANNELS}")
    } else if frames > LONGEST_MINUTES * 60 * rate {
        format!("it is longer than {LONGEST_MINUTES} minutes, which is the most that this page takes")
    } else if frames * channels as u64 > MOST_SAMPLES {
        let seconds = MOST_SAMPLES / channels as u64 / rate;
        let length = format!("{}:{:02}", seconds / 60, seconds % 60);
        format!(
            "it is longer than {length}, which is the most that this page takes of {channels} channels at {rate} Hz"
        )
    } else {
        return Ok(());
    };
    Err(Refusal::TooLarge(cause))
}

fn unreadable(error: anyhow::Error) -> Refusal {
    Refusal::Unreadable(format!("{error:#}"))
}

pub struct Reader {
    input: Input,
    frames: u64,
}

impl Reader {
    pub fn new(file: Vec<u8>) -> Result<Self, Refusal> {
        let length = file.len() as u64;
        let input = Input::new(Box::new(Cursor::new(file)), Some(length)).map_err(unreadable)?;
        Ok(Self { input, frames: 0 })
    }

    pub fn source(&self) -> Source {
        self.input.source
    }

    /// What was wrong with a file that could be read all the same.
    pub fn warnings(&self) -> &[String] {
        &self.input.notes.warnings
    }

    /// The next interleaved samples, or `None` at the end.
    pub fn read(&mut self) -> Result<Option<Vec<f32>>, Refusal> {
        let Some(samples) = self.input.read().map_err(unreadable)? else {
            return if self.frames == 0 { Err(Refusal::Unreadable("it holds no audio".to_owned())) } else { Ok(None) };
        };
        let format = self.source().format;
        self.frames += (samples.len() / format.channels()) as u64;
        check_size(format, self.frames)?;
        Ok(samples.to_channels(1).pop())
    }
}
