//! The CLAP host.

pub mod discovery;
mod handlers;
mod stream;

use std::ffi::CString;
use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, bail};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::preset_discovery::prelude::{Location, PluginPresetLoad};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use crate::backend::{Backend, Change, Heard, Key, Parameter, Stream};
use crate::{Host, ListedPreset, MAX_BUFFER, locked};
use handlers::{AudioThread, Handlers, MainThread, Shared};
use stream::{ClapStream, events_of};

pub struct Clap {
    stream: Arc<Mutex<ClapStream>>,
    instance: PluginInstance<Handlers>,
    id: String,
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn window_system() -> Result<GuiApiType<'static>> {
    GuiApiType::default_for_current_platform().context("this system has no windows")
}

impl Clap {
    pub fn load(path: &Path, host: Host, heard: Arc<Mutex<Heard>>) -> Result<Self> {
        // SAFETY: the callers load only the plugin that this workspace has built.
        let entry = unsafe { PluginEntry::load(path) }?;
        let descriptor = entry.get_plugin_factory().and_then(|factory| factory.plugin_descriptor(0));
        let id = descriptor.and_then(|descriptor| descriptor.id()).context("the file holds no plugin")?;
        let info = HostInfo::new(host.name, "Olaf", "", env!("CARGO_PKG_VERSION"))?;
        let shared = Shared::new(host, heard.clone());
        let main_thread = MainThread(heard.clone());
        let instance = PluginInstance::new(|()| shared, |_| main_thread, &entry, id, &info)?;
        Ok(Self {
            stream: Arc::new(Mutex::new(ClapStream::new(instance.raw_instance(), heard))),
            instance,
            id: id.to_string_lossy().into_owned(),
        })
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> Result<E> {
        let extension = self.instance.plugin_shared_handle().get_extension();
        extension.with_context(|| format!("the plugin lacks {:?}", E::IDENTIFIERS))
    }
}

impl Backend for Clap {
    fn id(&self) -> String {
        self.id.clone()
    }

    fn parameter_count(&mut self) -> Result<usize> {
        Ok(self.extension::<PluginParams>()?.count(&self.instance.plugin_handle()) as usize)
    }

    fn parameter(&mut self, index: usize) -> Result<Parameter> {
        let params = self.extension::<PluginParams>()?;
        let mut buffer = ParamInfoBuffer::new();
        let info = params.get_info(&self.instance.plugin_handle(), index as u32, &mut buffer);
        let info = info.context("a parameter has no description")?;
        Ok(Parameter {
            id: info.id.get(),
            name: text(info.name),
            group: text(info.module),
            is_bypass: info.flags.contains(ParamInfoFlags::IS_BYPASS),
            is_automatable: info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
            is_list: info.flags.contains(ParamInfoFlags::IS_ENUM),
        })
    }

    fn value_of_text(&mut self, id: u32, typed: &str) -> Result<f64> {
        let params = self.extension::<PluginParams>()?;
        let value = params.text_to_value(&self.instance.plugin_handle(), ClapId::new(id), &CString::new(typed)?);
        value.with_context(|| format!("the plugin refuses {typed:?}"))
    }

    fn shown_text(&mut self, id: u32) -> Result<String> {
        let params = self.extension::<PluginParams>()?;
        let handle = self.instance.plugin_handle();
        let value = params.get_value(&handle, ClapId::new(id)).context("a parameter has no value")?;
        Ok(text(params.value_to_text(&handle, ClapId::new(id), value, &mut [0; 64])?))
    }

    fn set(&mut self, changes: &[Change]) -> Result<()> {
        let params = self.extension::<PluginParams>()?;
        let events = events_of(changes);
        let stream = &mut *locked(&self.stream);
        let mut output = stream.output_events.as_output();
        match &mut stream.processor {
            Some(processor) => params.flush_active(&mut processor.plugin_handle(), &events.as_input(), &mut output),
            None => {
                let mut handle = self.instance.inactive_plugin_handle().context("the plugin is active")?;
                params.flush(&mut handle, &events.as_input(), &mut output);
            }
        }
        stream.hear_output_events();
        Ok(())
    }

    fn select_layout(&mut self, inputs: usize, outputs: usize) -> Result<()> {
        let layouts = self.extension::<PluginAudioPortsConfig>()?;
        let mut buffer = AudioPortsConfigBuffer::new();
        let handle = self.instance.plugin_handle();
        let fitting = (0..layouts.count(&handle)).find_map(|index| {
            let layout = layouts.get(&handle, index, &mut buffer)?;
            let counts = [layout.main_input?, layout.main_output?].map(|port| port.channel_count as usize);
            (counts == [inputs, outputs]).then_some(layout.id)
        });
        Ok(layouts.select(
            &handle,
            fitting.with_context(|| format!("no layout has {inputs} inputs and {outputs} outputs"))?,
        )?)
    }

    fn select_rate(&mut self, _: f64) -> Result<()> {
        bail!("a CLAP gets its rate with an activation")
    }

    fn activate(&mut self, sample_rate: f64) -> Result<()> {
        let configuration =
            PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: MAX_BUFFER as u32 };
        let stopped = self.instance.activate(|_, main_thread| AudioThread(main_thread.0.clone()), configuration)?;
        let mut stream = locked(&self.stream);
        stream.processor = Some(stopped.start_processing().ok().context("the plugin does not start")?);
        stream.sample_rate = sample_rate;
        Ok(())
    }

    fn deactivate(&mut self) {
        let processor = locked(&self.stream).processor.take();
        if let Some(processor) = processor {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    fn stream(&self) -> Arc<Mutex<dyn Stream>> {
        self.stream.clone()
    }

    fn latency(&mut self) -> Result<usize> {
        Ok(self.extension::<PluginLatency>()?.get(&self.instance.plugin_handle()) as usize)
    }

    fn tail(&mut self) -> Result<u32> {
        let tail = self.extension::<PluginTail>()?;
        let mut stream = locked(&self.stream);
        Ok(tail.get(&stream.processor.as_mut().context("the plugin is not active")?.plugin_handle()).to_raw())
    }

    fn set_offline(&mut self, is_offline: bool) -> Result<()> {
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        Ok(self.extension::<PluginRender>()?.set(&self.instance.plugin_handle(), mode)?)
    }

    fn save_bytes(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>()?.save(&self.instance.plugin_handle(), &mut bytes)?;
        Ok(bytes)
    }

    fn load_bytes(&mut self, mut bytes: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>()?.load(&self.instance.plugin_handle(), &mut bytes)?)
    }

    fn load_preset(&mut self, preset: &ListedPreset) -> Result<()> {
        let loader = self.extension::<PluginPresetLoad>()?;
        let handle = self.instance.plugin_handle();
        let key = preset.load_key.as_deref().map(CString::new).transpose()?;
        let load = |location: Location| loader.load_from_location(&handle, location, key.as_deref());
        Ok(discovery::at_location(preset.file.as_deref(), load)??)
    }

    fn state_header(&self, json_length: usize) -> Vec<u8> {
        (json_length as u64).to_le_bytes().into()
    }

    fn idle(&mut self) {
        if self.instance.access_shared_handler(Shared::take_callback_request) {
            self.instance.call_on_main_thread_callback();
        }
        if self.instance.access_shared_handler(Shared::take_flush_request) {
            self.set(&[]).expect("a plugin that asks for a flush has parameters");
        }
    }

    fn create_editor(&mut self) -> Result<()> {
        let configuration = GuiConfiguration { api_type: window_system()?, is_floating: false };
        Ok(self.extension::<PluginGui>()?.create(&self.instance.plugin_handle(), configuration)?)
    }

    fn scale_editor(&mut self, scale: f64) -> Result<()> {
        self.extension::<PluginGui>()?.set_scale(&self.instance.plugin_handle(), scale)?;
        // A busy host takes its time before it goes on.
        std::thread::sleep(std::time::Duration::from_millis(200));
        Ok(())
    }

    fn attach_editor(&mut self, parent: usize) -> Result<()> {
        let gui = self.extension::<PluginGui>()?;
        let handle = self.instance.plugin_handle();
        let api_type = window_system()?;
        // SAFETY: the caller keeps the parent for as long as the editor is open.
        unsafe { gui.set_parent(&handle, Window::from_generic_ptr(api_type, parent as *mut _)) }?;
        Ok(gui.show(&handle)?)
    }

    fn editor_size(&mut self) -> Result<(u32, u32)> {
        let size = self.extension::<PluginGui>()?.get_size(&self.instance.plugin_handle());
        size.map(|size| (size.width, size.height)).context("the editor has no size")
    }

    fn resize_editor(&mut self, width: u32, height: u32) -> Result<()> {
        Ok(self.extension::<PluginGui>()?.set_size(&self.instance.plugin_handle(), GuiSize { width, height })?)
    }

    fn offer_key(&mut self, _: Key) -> Result<bool> {
        bail!("a CLAP gets its keys from the system alone")
    }

    fn close_editor(&mut self) -> Result<()> {
        self.extension::<PluginGui>()?.destroy(&self.instance.plugin_handle());
        Ok(())
    }

    fn remote_pages(&mut self) -> Result<Vec<(String, Vec<u32>)>> {
        let controls = self.extension::<PluginRemoteControls>()?;
        let mut buffer = RemoteControlsPageBuffer::new();
        let handle = self.instance.plugin_handle();
        let page = |index| {
            let page = controls.get(&handle, index, &mut buffer).context("a page is missing")?;
            Ok((text(page.page_name), page.param_ids.iter().flatten().map(|id| id.get()).collect()))
        };
        (0..controls.count(&handle)).map(page).collect()
    }
}

impl Drop for Clap {
    /// An audio thread may still hold the stream.
    fn drop(&mut self) {
        locked(&self.stream).plugin = None;
    }
}
