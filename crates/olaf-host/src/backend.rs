//! What a host does with a plugin, in either format.

use std::sync::{Arc, Mutex};

use anyhow::Result;

use crate::ListedPreset;

#[derive(Clone, Debug)]
pub struct Parameter {
    pub id: u32,
    pub name: String,
    pub group: String,
    pub is_bypass: bool,
    pub is_automatable: bool,
    /// Whether a host is to show its values as a menu.
    pub is_list: bool,
}

/// A parameter's value, in the format's own scale, from a frame of the next buffer on.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub frame: usize,
    pub id: u32,
    pub value: f64,
    pub kind: ChangeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChangeKind {
    Jump,
    /// The end of a straight line from the last value. Only VST3 has these.
    Line,
    /// An offset from the parameter's own value. Only CLAP has these.
    Modulation,
}

/// A song that is playing.
#[derive(Clone, Copy, Debug)]
pub struct Transport {
    pub frame: i64,
    pub beats: f64,
    pub tempo_bpm: f64,
    /// The length of the first bar, in eighth notes. The others are 4/4.
    pub first_bar_eighths: u16,
}

impl Transport {
    /// The quarter note at which this bar starts, and its length in eighth notes.
    pub(crate) fn bar(self) -> (f64, u16) {
        let second_bar = f64::from(self.first_bar_eighths) / 2.0;
        if (0.0..second_bar).contains(&self.beats) {
            (0.0, self.first_bar_eighths)
        } else {
            (second_bar + 4.0 * ((self.beats - second_bar) / 4.0).floor(), 8)
        }
    }
}

/// What the plugin tells the host of a user's edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Begin(u32),
    Set(u32),
    End(u32),
}

/// A key that a host would take for a shortcut of its own.
#[derive(Clone, Copy, Debug)]
pub enum Key {
    Space,
    Backspace,
    Return,
}

/// What a host has heard from its plugin.
#[derive(Default)]
pub struct Heard {
    pub edits: Vec<Edit>,
    /// Calls that belong on the main thread and came from another.
    pub calls_off_main_thread: usize,
    /// In physical pixels.
    pub wanted_size: Option<(u32, u32)>,
    pub wants_restart: bool,
    pub latency_notices: usize,
    /// Those that ask the host to read all values again.
    pub value_notices: usize,
    /// What a CLAP has said of each preset that it was to load.
    pub preset_outcomes: Vec<Result<(), String>>,
    /// Only CLAP has these.
    pub tail_notices: usize,
    /// Whether a CLAP has asked for a buffer, in case its track sleeps.
    pub wants_buffer: bool,
}

/// The main thread's side of an instance.
pub trait Backend {
    fn id(&self) -> String;
    fn parameter_count(&mut self) -> Result<usize>;
    fn parameter(&mut self, index: usize) -> Result<Parameter>;
    fn value_of_text(&mut self, id: u32, text: &str) -> Result<f64>;
    fn shown_text(&mut self, id: u32) -> Result<String>;
    /// Sets parameters without audio, as the host's own panel does.
    fn set(&mut self, changes: &[Change]) -> Result<()>;

    fn select_layout(&mut self, inputs: usize, outputs: usize) -> Result<()>;
    /// Only VST3 has a call for this, apart from the activation.
    fn select_rate(&mut self, sample_rate: f64) -> Result<()>;
    fn activate(&mut self, sample_rate: f64) -> Result<()>;
    fn deactivate(&mut self);
    fn stream(&self) -> Arc<Mutex<dyn Stream>>;
    fn latency(&mut self) -> Result<usize>;
    fn tail(&mut self) -> Result<u32>;
    fn set_offline(&mut self, is_offline: bool) -> Result<()>;

    /// The state, with the format's framing.
    fn save_bytes(&mut self) -> Result<Vec<u8>>;
    fn load_bytes(&mut self, bytes: &[u8]) -> Result<()>;
    /// For a VST3, its file is a `.vstpreset`.
    fn load_preset(&mut self, preset: &ListedPreset) -> Result<()>;
    /// What this format puts before a state's JSON.
    fn state_header(&self, json_length: usize) -> Vec<u8>;

    /// Gives the plugin its turn on the main thread.
    fn idle(&mut self);
    fn create_editor(&mut self) -> Result<()>;
    fn scale_editor(&mut self, scale: f64) -> Result<()>;
    fn attach_editor(&mut self, parent: usize) -> Result<()>;
    fn editor_size(&mut self) -> Result<(u32, u32)>;
    fn resize_editor(&mut self, width: u32, height: u32) -> Result<()>;
    /// Returns whether the editor takes it. Only VST3 has a call for this.
    fn offer_key(&mut self, key: Key) -> Result<bool>;
    fn close_editor(&mut self) -> Result<()>;

    /// Each remote-control page's name and parameter ids. Only CLAP has these.
    fn remote_pages(&mut self) -> Result<Vec<(String, Vec<u32>)>>;
}

/// Which memory a host gives a plugin for its inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wiring {
    /// Their own.
    #[default]
    Apart,
    /// That of their outputs.
    InPlace,
    /// That of the next channel's output.
    Crossed,
}

/// One buffer of audio.
pub struct Buffer<'a> {
    pub inputs: &'a mut [*mut f32],
    pub outputs: &'a mut [*mut f32],
    /// Each channel has this many samples.
    pub frames: usize,
    /// In the order of their frames.
    pub changes: &'a [Change],
    pub transport: Option<Transport>,
}

/// The audio thread's side of an instance.
pub trait Stream: Send {
    fn reset(&mut self) -> Result<()>;
    fn process(&mut self, buffer: Buffer<'_>) -> Result<()>;
}
