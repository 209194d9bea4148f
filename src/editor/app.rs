//! An open editor, together with its host.

use std::sync::{Arc, Mutex};

use olaf_editor::{Editor, HeldPeaks, Wishes};

use super::host::PluginHost;
use crate::locked;

pub struct App {
    editor: Editor,
    host: PluginHost,
    /// The peaks outlive this window, for the next one.
    held_peaks: Arc<Mutex<HeldPeaks>>,
}

impl App {
    pub(super) fn new(mut host: PluginHost, held_peaks: Arc<Mutex<HeldPeaks>>) -> Self {
        let peaks = *locked(&held_peaks);
        Self { editor: Editor::new(&mut host, peaks), host, held_peaks }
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
        let peaks = self.editor.close(&mut self.host);
        *locked(&self.held_peaks) = peaks;
    }
}
