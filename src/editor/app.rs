//! An open editor, together with its host.

use std::sync::{Arc, Mutex};

use olaf_editor::{Editor, Handover, Wishes};

use super::host::PluginHost;
use crate::locked;

pub struct App {
    editor: Editor,
    host: PluginHost,
    /// The held peaks and the history outlive this window, for the next one.
    handover: Arc<Mutex<Handover>>,
}

impl App {
    pub(super) fn new(mut host: PluginHost, handover: Arc<Mutex<Handover>>) -> Self {
        let taken = std::mem::take(&mut *locked(&handover));
        Self { editor: Editor::new(&mut host, taken), host, handover }
    }

    pub fn show(&mut self, ui: &mut egui::Ui, zoom: f32) -> Wishes {
        self.editor.show(ui, zoom, &mut self.host)
    }

    pub fn hide(&mut self) {
        self.editor.hide(&mut self.host);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        let handover = self.editor.close(&mut self.host);
        *locked(&self.handover) = handover;
    }
}
