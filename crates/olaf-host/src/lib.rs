//! Small CLAP and VST3 hosts behind one interface. They know the plugin only as a DAW does.
//!
//! The thread that loads a plugin is its main thread. Audio runs on another.

mod audio_thread;
mod backend;
mod clap;
mod editor;
mod vst3;

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use olaf_core::{Setting, Settings};
use olaf_signals::{self as signals, Audio};

pub use audio_thread::{AudioThread, Player};
use backend::Backend;
pub use backend::{Change, ChangeKind, Edit, Heard, Key, Parameter, Transport, Wiring};
pub use clap::discovery::{Index, ListedPreset};

/// The longest buffer that the plugin is activated for.
pub const MAX_BUFFER: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    Clap,
    Vst3,
}

impl Api {
    pub const ALL: [Self; 2] = [Self::Clap, Self::Vst3];
}

/// What kind of host to be.
#[derive(Clone, Copy, Debug)]
pub struct Host {
    pub api: Api,
    pub name: &'static str,
    /// Whether it offers CLAP's GUI extension, which a host need not.
    pub has_gui_extension: bool,
    /// It gives a VST3 that asks for more this size instead.
    pub largest_window: (u32, u32),
    pub grants_resizes: bool,
    /// What it does within each call that a VST3 makes to it, such as handling the system's messages.
    pub during_calls: fn(),
}

impl Host {
    pub fn new(api: Api) -> Self {
        Self {
            api,
            name: "Olaf test host",
            has_gui_extension: true,
            largest_window: (u32::MAX, u32::MAX),
            grants_resizes: true,
            during_calls: || (),
        }
    }

    /// Loads a bundle or a bare library. Doing so runs its code, so `path` must be trusted.
    pub fn load(self, path: &Path) -> Result<Plugin> {
        let heard = Arc::<Mutex<Heard>>::default();
        let backend: Result<Box<dyn Backend>> = match self.api {
            Api::Clap => clap::Clap::load(path, self, heard.clone()).map(|clap| Box::new(clap) as _),
            Api::Vst3 => vst3::Vst3::load(path, self, heard.clone()).map(|vst3| Box::new(vst3) as _),
        };
        let mut backend = backend.with_context(|| format!("cannot load {}", path.display()))?;
        let player = Player::new(backend.stream());
        let parameters =
            (0..backend.parameter_count()?).map(|index| backend.parameter(index)).collect::<Result<_>>()?;
        Ok(Plugin { id: backend.id(), parameters, backend, player, heard, layout: (2, 2) })
    }
}

fn locked<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One instance of the plugin.
pub struct Plugin {
    backend: Box<dyn Backend>,
    player: Player,
    /// Its inputs and outputs.
    layout: (usize, usize),
    heard: Arc<Mutex<Heard>>,
    pub id: String,
    pub parameters: Vec<Parameter>,
}

impl Plugin {
    /// Loads the CLAP.
    pub fn load(path: &Path) -> Result<Self> {
        Host::new(Api::Clap).load(path)
    }

    /// Chooses the layout with this many channels, and starts processing.
    pub fn activate(&mut self, channels: usize, sample_rate: f64) -> Result<()> {
        self.activate_layout(channels, channels, sample_rate)
    }

    /// Audio then has a channel for each output, and the first ones are the inputs.
    pub fn activate_layout(&mut self, inputs: usize, outputs: usize, sample_rate: f64) -> Result<()> {
        self.backend.deactivate();
        self.player.sample_rate = sample_rate;
        self.player.inputs = vec![vec![0.0; MAX_BUFFER]; inputs];
        self.layout = (inputs, outputs);
        self.backend.select_layout(inputs, outputs)?;
        self.backend.activate(sample_rate)
    }

    /// Offers a layout, with no activation after it.
    pub fn offer_layout(&mut self, inputs: usize, outputs: usize) -> Result<()> {
        self.backend.select_layout(inputs, outputs)
    }

    /// Offers a VST3 a sample rate, with no activation after it.
    pub fn offer_rate(&mut self, sample_rate: f64) -> Result<()> {
        self.backend.select_rate(sample_rate)
    }

    /// Activates the plugin again if it has asked for that, and returns whether it has.
    pub fn restart_if_asked(&mut self) -> Result<bool> {
        let is_asked = std::mem::take(&mut self.heard().wants_restart);
        if is_asked {
            self.activate_layout(self.layout.0, self.layout.1, self.player.sample_rate)?;
        }
        Ok(is_asked)
    }

    pub fn deactivate(&mut self) {
        self.backend.deactivate();
    }

    pub fn reset(&mut self) -> Result<()> {
        self.on_audio_thread(Player::reset)
    }

    pub fn latency(&mut self) -> Result<usize> {
        self.backend.latency()
    }

    /// In frames; from `i32::MAX` up is endless.
    pub fn tail(&mut self) -> Result<u32> {
        self.backend.tail()
    }

    /// Says whether the next buffers are an offline render, with no restart.
    pub fn set_offline(&mut self, is_offline: bool) -> Result<()> {
        self.backend.set_offline(is_offline)
    }

    /// The state's JSON, which is the same in both formats.
    pub fn save_state(&mut self) -> Result<Vec<u8>> {
        let mut bytes = self.backend.save_bytes()?;
        let header_length = self.backend.state_header(0).len().min(bytes.len());
        let json = bytes.split_off(header_length);
        ensure!(bytes == self.backend.state_header(json.len()), "the state has the wrong header");
        Ok(json)
    }

    pub fn load_state(&mut self, json: &[u8]) -> Result<()> {
        self.load_bytes(&[&self.backend.state_header(json.len()), json].concat())
    }

    /// The state as a host stores it.
    pub fn save_bytes(&mut self) -> Result<Vec<u8>> {
        self.backend.save_bytes()
    }

    pub fn load_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.backend.load_bytes(bytes)?;
        self.idle();
        Ok(())
    }

    /// As when it is chosen in the host's browser.
    pub fn load_preset(&mut self, preset: &ListedPreset) -> Result<()> {
        self.backend.load_preset(preset)?;
        self.idle();
        Ok(())
    }

    /// Gives the plugin its turn on the main thread.
    pub fn idle(&mut self) {
        self.backend.idle();
    }

    pub fn heard(&self) -> MutexGuard<'_, Heard> {
        locked(&self.heard)
    }

    pub fn remote_pages(&mut self) -> Result<Vec<(String, Vec<u32>)>> {
        self.backend.remote_pages()
    }
}

/// Parameters are set and read through their text, as a user of a host's own panel would.
impl Plugin {
    /// Asks the plugin, whatever the index.
    pub fn parameter_at(&mut self, index: usize) -> Result<Parameter> {
        self.backend.parameter(index)
    }

    pub fn id_of(&self, setting: Setting) -> Result<u32> {
        let parameter = self.parameters.iter().find(|parameter| parameter.name == setting.spec().name);
        parameter.map(|parameter| parameter.id).with_context(|| format!("the plugin has no {setting:?}"))
    }

    pub fn change(&mut self, frame: usize, setting: Setting, value: f32) -> Result<Change> {
        let id = self.id_of(setting)?;
        let value = self.backend.value_of_text(id, &setting.text(value))?;
        Ok(Change { frame, id, value, kind: ChangeKind::Jump })
    }

    /// Automates a parameter, `frame` frames into the audio that is processed next.
    pub fn set_at(&mut self, frame: usize, setting: Setting, value: f32) -> Result<()> {
        let change = self.change(frame, setting, value)?;
        self.player.schedule(change);
        Ok(())
    }

    /// Automates a parameter along a straight line, which reaches `share` of its range at `frame`. As a host does, the
    /// caller gives a point in each buffer on the way.
    pub fn lead_to(&mut self, frame: usize, setting: Setting, share: f64) -> Result<()> {
        self.player.schedule(Change { frame, id: self.id_of(setting)?, value: share, kind: ChangeKind::Line });
        Ok(())
    }

    /// Offsets a continuous parameter by a share of its range, from the next buffer on.
    pub fn modulate(&mut self, setting: Setting, share: f64) -> Result<()> {
        self.player.schedule(Change { frame: 0, id: self.id_of(setting)?, value: share, kind: ChangeKind::Modulation });
        Ok(())
    }

    /// Sets one parameter now, without audio.
    pub fn set(&mut self, setting: Setting, value: f32) -> Result<()> {
        let change = self.change(0, setting, value)?;
        self.backend.set(&[change])?;
        self.idle();
        Ok(())
    }

    /// Sets every parameter now, whether or not the plugin is active, and grants a restart if that takes one.
    pub fn apply(&mut self, settings: &Settings) -> Result<()> {
        Setting::ALL.iter().try_for_each(|&setting| self.set(setting, settings.get(setting)))?;
        self.restart_if_asked().map(drop)
    }

    /// The values that the plugin shows.
    pub fn settings(&mut self) -> Result<Settings> {
        let mut settings = Settings::default();
        for &setting in Setting::ALL {
            let text = self.backend.shown_text(self.id_of(setting)?)?;
            settings.set(setting, setting.parse(&text)?);
        }
        Ok(settings)
    }
}

/// The audio.
impl Plugin {
    /// For a caller that is to be the audio thread itself.
    pub fn player(&mut self) -> &mut Player {
        &mut self.player
    }

    pub fn set_wiring(&mut self, wiring: Wiring) {
        self.player.wiring = wiring;
    }

    /// From now on a buffer gets all the automation that is waiting, even what is stamped past its end.
    pub fn stamp_past_end(&mut self) {
        self.player.stamps_past_end = true;
    }

    /// Starts the song at a frame, or with `None` stops it.
    pub fn locate(&mut self, frame: Option<i64>, tempo_bpm: f64) {
        self.player.locate(frame, tempo_bpm);
    }

    /// Changes the tempo from the next buffer on. The song's beats go on from where they are.
    pub fn set_tempo(&mut self, tempo_bpm: f64) {
        self.player.set_tempo(tempo_bpm);
    }

    /// Gives the song that is playing a first bar of this many eighth notes.
    pub fn set_first_bar(&mut self, eighths: u16) {
        self.player.set_first_bar(eighths);
    }

    fn on_audio_thread<T: Send>(&mut self, work: impl FnOnce(&mut Player) -> Result<T> + Send) -> Result<T> {
        let player = &mut self.player;
        let result = std::thread::scope(|scope| scope.spawn(|| work(player)).join());
        self.idle();
        result.ok().context("the audio thread panicked")?
    }

    /// Processes these frames of `audio` in place, as one buffer.
    pub fn process_buffer(&mut self, audio: &mut [Vec<f32>], frames: Range<usize>) -> Result<()> {
        self.on_audio_thread(|player| player.process_buffer(audio, frames))
    }

    /// What the plugin makes of `input`, in buffers whose sizes `next_size` gives.
    pub fn process(&mut self, input: &[Vec<f32>], mut next_size: impl FnMut() -> usize + Send) -> Result<Audio> {
        self.on_audio_thread(|player| {
            let mut audio = input.to_vec();
            let mut done = 0;
            while done < input[0].len() {
                let end = input[0].len().min(done + next_size());
                player.process_buffer(&mut audio, done..end)?;
                done = end;
            }
            Ok(audio)
        })
    }

    /// Resets, processes `input`, and takes out the latency that the plugin reports, as a bounce does.
    pub fn bounce(&mut self, input: &[Vec<f32>]) -> Result<Audio> {
        self.reset()?;
        let latency = self.latency()?;
        let output = self.process(&signals::joined(input, &vec![vec![0.0; latency]; input.len()]), || 512)?;
        Ok(signals::cut(&output, latency..output[0].len()))
    }

    /// Loops `music` at about its real speed, with the next of `automation` in each buffer.
    pub fn play(&self, music: Arc<Audio>, automation: Vec<Change>) -> AudioThread {
        AudioThread::start(self.player.clone(), music, automation)
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}
