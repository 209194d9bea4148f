//! The size of the editor's window, which is saved with the project.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Vec2, vec2};
use nice_plug::prelude::AtomicF32;
use olaf_editor::Fields;

/// The editor's size in logical pixels.
pub struct WindowSize([AtomicF32; 2]);

impl Default for WindowSize {
    fn default() -> Self {
        Self([Self::USUAL.x, Self::USUAL.y].map(AtomicF32::new))
    }
}

impl WindowSize {
    pub const USUAL: Vec2 = olaf_editor::DESIGN_SIZE;
    pub const SMALLEST: Vec2 = vec2(884.0, 595.0);
    pub const LARGEST: Vec2 = vec2(2080.0, 1400.0);
    const FIELD: &str = "window-size";

    pub fn get(&self) -> Vec2 {
        vec2(self.0[0].load(Relaxed), self.0[1].load(Relaxed))
    }

    pub fn set(&self, size: Vec2) {
        if size.is_finite() {
            let size = size.round().clamp(Self::SMALLEST, Self::LARGEST);
            self.0[0].store(size.x, Relaxed);
            self.0[1].store(size.y, Relaxed);
        }
    }

    pub fn write_fields(&self, fields: &mut Fields) {
        fields.insert(Self::FIELD.to_owned(), format!("{}x{}", self.get().x, self.get().y));
    }

    pub fn read_fields(&self, fields: &Fields) {
        let size = || {
            let (width, height) = fields.get(Self::FIELD)?.split_once('x')?;
            Some(vec2(width.parse().ok()?, height.parse().ok()?))
        };
        self.set(size().unwrap_or(Self::USUAL));
    }
}
