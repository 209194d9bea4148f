//! A small CLAP host. It knows the plugin only through the CLAP interface, as a DAW does.

mod handlers;
mod parameters;
#[cfg(target_os = "linux")]
mod window;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use olaf_core::signals::{self, Audio};

use handlers::Handlers;
pub use parameters::Parameter;

/// The longest buffer that the plugin is activated for.
pub const MAX_BUFFER: usize = 8192;

/// One instance of the plugin.
pub struct Plugin {
    /// Declared before the instance, so that it is dropped first.
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    instance: PluginInstance<Handlers>,
    ports: [AudioPorts; 2],
    inputs: Audio,
    /// Parameter changes for the next buffer.
    events: EventBuffer,
    pub id: String,
    pub parameters: Vec<Parameter>,
}

impl Plugin {
    /// Loads a `.clap` bundle or a bare library. Doing so runs its code, so `path` must be trusted.
    pub fn load(path: &Path) -> Result<Self> {
        // SAFETY: the callers load only the plugin that this workspace has built.
        let entry = unsafe { PluginEntry::load(path) }.with_context(|| format!("cannot load {}", path.display()))?;
        let id = entry
            .get_plugin_factory()
            .and_then(|factory| factory.plugin_descriptor(0)?.id())
            .context("the file holds no plugin")?;
        let info = HostInfo::new("Olaf test host", "Olaf", "", env!("CARGO_PKG_VERSION"))?;
        let mut plugin = Self {
            processor: None,
            instance: PluginInstance::new(
                |()| handlers::Shared::default(),
                |_| handlers::MainThread,
                &entry,
                id,
                &info,
            )?,
            ports: [(); 2].map(|()| AudioPorts::with_capacity(2, 1)),
            inputs: Vec::new(),
            events: EventBuffer::new(),
            id: id.to_string_lossy().into_owned(),
            parameters: Vec::new(),
        };
        plugin.parameters = plugin.list_parameters()?;
        Ok(plugin)
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> Result<E> {
        self.instance
            .plugin_shared_handle()
            .get_extension()
            .with_context(|| format!("the plugin lacks {:?}", E::IDENTIFIERS))
    }

    /// Chooses the layout with this many channels, and starts processing.
    pub fn activate(&mut self, channels: usize, sample_rate: f64) -> Result<()> {
        self.deactivate();
        let (layouts, mut buffer) = (self.extension::<PluginAudioPortsConfig>()?, AudioPortsConfigBuffer::new());
        let handle = self.instance.plugin_handle();
        let fitting = (0..layouts.count(&handle)).find_map(|index| {
            let layout = layouts.get(&handle, index, &mut buffer)?;
            (layout.main_output?.channel_count as usize == channels).then_some(layout.id)
        });
        layouts
            .select(&handle, fitting.with_context(|| format!("the plugin has no layout of {channels} channels"))?)?;
        let configuration =
            PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: MAX_BUFFER as u32 };
        let stopped = self.instance.activate(|_, _| (), configuration)?;
        self.processor = Some(stopped.start_processing().ok().context("the plugin does not start")?);
        self.inputs = vec![vec![0.0; MAX_BUFFER]; channels];
        Ok(())
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    fn processor(&mut self) -> Result<&mut StartedPluginAudioProcessor<Handlers>> {
        self.processor.as_mut().context("the plugin is not active")
    }

    pub fn reset(&mut self) -> Result<()> {
        self.processor().map(StartedPluginAudioProcessor::reset)
    }

    pub fn latency(&mut self) -> Result<usize> {
        Ok(self.extension::<PluginLatency>()?.get(&self.instance.plugin_handle()) as usize)
    }

    /// In frames; from `i32::MAX` up is endless.
    pub fn tail(&mut self) -> Result<u32> {
        Ok(self.extension::<PluginTail>()?.get(&self.processor()?.plugin_handle()).to_raw())
    }

    pub fn save_state(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>()?.save(&self.instance.plugin_handle(), &mut bytes)?;
        Ok(bytes)
    }

    pub fn load_state(&mut self, mut bytes: &[u8]) -> Result<()> {
        self.extension::<PluginState>()?.load(&self.instance.plugin_handle(), &mut bytes)?;
        self.idle();
        Ok(())
    }

    /// Gives the plugin its turn on the main thread, if it has asked for one.
    pub fn idle(&mut self) {
        if self.instance.access_shared_handler(handlers::Shared::take_callback_request) {
            self.instance.call_on_main_thread_callback();
        }
    }

    /// Processes these frames of `audio` in place, as one buffer.
    pub fn process_buffer(&mut self, audio: &mut [Vec<f32>], frames: std::ops::Range<usize>) -> Result<()> {
        ensure!(
            audio.len() == self.inputs.len() && frames.len() <= MAX_BUFFER,
            "the buffer does not fit the activation"
        );
        for (input, samples) in self.inputs.iter_mut().zip(audio.iter()) {
            input[..frames.len()].copy_from_slice(&samples[frames.clone()]);
        }
        let [input_ports, output_ports] = &mut self.ports;
        let inputs = self.inputs.iter_mut().map(|input| InputChannel::variable(&mut input[..frames.len()]));
        let inputs = input_ports.with_input_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(inputs),
        }]);
        let outputs = audio.iter_mut().map(|samples| &mut samples[frames.clone()]);
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(outputs),
        }]);
        let processor = self.processor.as_mut().context("the plugin is not active")?;
        processor.process(&inputs, &mut outputs, &self.events.as_input(), &mut OutputEvents::void(), None, None)?;
        self.events.clear();
        self.idle();
        Ok(())
    }

    /// What the plugin makes of `input`, in buffers whose sizes `next_size` gives.
    pub fn process(&mut self, input: &[Vec<f32>], mut next_size: impl FnMut() -> usize) -> Result<Audio> {
        let (mut audio, mut done) = (input.to_vec(), 0);
        while done < input[0].len() {
            let end = input[0].len().min(done + next_size());
            self.process_buffer(&mut audio, done..end)?;
            done = end;
        }
        Ok(audio)
    }

    /// Resets, processes `input`, and takes out the latency that the plugin reports, as a bounce does.
    pub fn bounce(&mut self, input: &[Vec<f32>]) -> Result<Audio> {
        self.reset()?;
        let latency = self.latency()?;
        let output = self.process(&signals::joined(input, &vec![vec![0.0; latency]; input.len()]), || 512)?;
        Ok(signals::cut(&output, latency..output[0].len()))
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}
