//! The plugin's parameters, set and read through their text, as a user of a generic editor would.

use std::ffi::CString;

use anyhow::{Context, Result};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use olaf_core::{Setting, Settings};

use crate::Plugin;

#[derive(Clone, Debug)]
pub struct Parameter {
    pub id: u32,
    pub name: String,
    pub group: String,
    pub is_bypass: bool,
    pub is_automatable: bool,
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

impl Plugin {
    pub(crate) fn list_parameters(&mut self) -> Result<Vec<Parameter>> {
        let (params, mut buffer) = (self.extension::<PluginParams>()?, ParamInfoBuffer::new());
        let handle = self.instance.plugin_handle();
        let parameter = |index| {
            let info = params.get_info(&handle, index, &mut buffer).context("a parameter has no description")?;
            let (is_bypass, is_automatable) =
                (info.flags.contains(ParamInfoFlags::IS_BYPASS), info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE));
            Ok(Parameter {
                id: info.id.get(),
                name: text(info.name),
                group: text(info.module),
                is_bypass,
                is_automatable,
            })
        };
        (0..params.count(&handle)).map(parameter).collect()
    }

    fn id_of(&self, setting: Setting) -> Result<ClapId> {
        let parameter = self.parameters.iter().find(|parameter| parameter.name == setting.spec().name);
        parameter.map(|parameter| ClapId::new(parameter.id)).with_context(|| format!("the plugin has no {setting:?}"))
    }

    /// Changes a parameter `frame` frames into the next buffer. Calls must come in the order of their frames.
    pub fn set_at(&mut self, frame: usize, setting: Setting, value: f32) -> Result<()> {
        let (id, typed) = (self.id_of(setting)?, CString::new(setting.text(value))?);
        let value = self.extension::<PluginParams>()?.text_to_value(&self.instance.plugin_handle(), id, &typed);
        self.events.push(&ParamValueEvent::new(
            frame as u32,
            id,
            Pckn::match_all(),
            value.with_context(|| format!("the plugin refuses {typed:?}"))?,
        ));
        Ok(())
    }

    /// Sets every parameter now, whether or not the plugin is active.
    pub fn apply(&mut self, settings: &Settings) -> Result<()> {
        Setting::ALL.iter().try_for_each(|&setting| self.set_at(0, setting, settings.get(setting)))?;
        let (params, events) = (self.extension::<PluginParams>()?, std::mem::take(&mut self.events));
        match &mut self.processor {
            Some(processor) => {
                params.flush_active(&mut processor.plugin_handle(), &events.as_input(), &mut OutputEvents::void())
            }
            None => params.flush(
                &mut self.instance.inactive_plugin_handle().context("the plugin is active")?,
                &events.as_input(),
                &mut OutputEvents::void(),
            ),
        }
        self.idle();
        Ok(())
    }

    /// The values that the plugin shows.
    pub fn settings(&mut self) -> Result<Settings> {
        let params = self.extension::<PluginParams>()?;
        Setting::ALL.iter().try_fold(Settings::default(), |settings, &setting| {
            let (id, mut buffer) = (self.id_of(setting)?, [0; 64]);
            let handle = self.instance.plugin_handle();
            let value = params.get_value(&handle, id).context("a parameter has no value")?;
            Ok(settings.with(setting, setting.parse(&text(params.value_to_text(&handle, id, value, &mut buffer)?))?))
        })
    }

    /// Each remote-control page's name and parameter ids.
    pub fn remote_pages(&mut self) -> Result<Vec<(String, Vec<u32>)>> {
        let (controls, mut buffer) = (self.extension::<PluginRemoteControls>()?, RemoteControlsPageBuffer::new());
        let handle = self.instance.plugin_handle();
        let page = |index| {
            let page = controls.get(&handle, index, &mut buffer).context("a page is missing")?;
            Ok((text(page.page_name), page.param_ids.iter().flatten().map(|id| id.get()).collect()))
        };
        (0..controls.count(&handle)).map(page).collect()
    }
}
