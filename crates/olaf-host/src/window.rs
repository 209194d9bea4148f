//! The plugin's editor, embedded in an X11 window.

use anyhow::{Context, Result};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};

use crate::Plugin;

impl Plugin {
    /// Shows the editor in the window `parent`, which must outlive it.
    pub fn open_editor(&mut self, parent: u32, scale: f64) -> Result<()> {
        let gui = self.extension::<PluginGui>()?;
        let handle = self.instance.plugin_handle();
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })?;
        gui.set_scale(&handle, scale)?;
        // SAFETY: an X11 window is only a number. If it is stale, the server answers with an error.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(parent.into())) }?;
        Ok(gui.show(&handle)?)
    }

    /// In physical pixels.
    pub fn editor_size(&mut self) -> Result<(u32, u32)> {
        let size = self
            .extension::<PluginGui>()?
            .get_size(&self.instance.plugin_handle())
            .context("the editor has no size")?;
        Ok((size.width, size.height))
    }

    pub fn resize_editor(&mut self, width: u32, height: u32) -> Result<()> {
        Ok(self.extension::<PluginGui>()?.set_size(&self.instance.plugin_handle(), GuiSize { width, height })?)
    }

    pub fn close_editor(&mut self) -> Result<()> {
        self.extension::<PluginGui>()?.destroy(&self.instance.plugin_handle());
        Ok(())
    }
}
