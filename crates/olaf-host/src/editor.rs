//! What a host does with a plugin's editor.

use anyhow::Result;

use crate::{Key, Plugin};

impl Plugin {
    /// Shows the editor in the system's window `parent`, which must outlive it. A scale is given before it is attached.
    pub fn open_editor(&mut self, parent: usize, scale: Option<f64>) -> Result<()> {
        self.create_editor()?;
        if let Some(scale) = scale {
            self.scale_editor(scale)?;
        }
        self.attach_editor(parent)
    }

    /// The first step of [`Self::open_editor`].
    pub fn create_editor(&mut self) -> Result<()> {
        self.backend.create_editor()
    }

    pub fn scale_editor(&mut self, scale: f64) -> Result<()> {
        self.backend.scale_editor(scale)
    }

    /// The last step of [`Self::open_editor`].
    pub fn attach_editor(&mut self, parent: usize) -> Result<()> {
        self.backend.attach_editor(parent)
    }

    /// In physical pixels.
    pub fn editor_size(&mut self) -> Result<(u32, u32)> {
        self.backend.editor_size()
    }

    pub fn resize_editor(&mut self, width: u32, height: u32) -> Result<()> {
        self.backend.resize_editor(width, height)
    }

    /// Presses and releases a key through a VST3's own calls, and returns whether the editor takes it.
    pub fn offer_key(&mut self, key: Key) -> Result<bool> {
        self.backend.offer_key(key)
    }

    pub fn close_editor(&mut self) -> Result<()> {
        self.backend.close_editor()
    }
}
