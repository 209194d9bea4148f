//! Physical pixels per logical one. A host asks for the window's size before the window exists, so this is worked out
//! apart from it.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::AtomicF32;

/// The larger of the system's scale and the host's. Either may be 1 only because it knows no better.
#[derive(Default)]
pub struct Scale {
    desktop: OnceLock<f32>,
    /// As the window last reported it; 0 before that.
    window: AtomicF32,
    /// 0 until the host gives one.
    host: AtomicF32,
}

impl Scale {
    pub fn get(&self) -> f32 {
        let window = self.window.load(Relaxed);
        let system = if window > 0.0 { window } else { *self.desktop.get_or_init(|| desktop_scale().unwrap_or(1.0)) };
        system.max(self.host.load(Relaxed))
    }

    pub fn set_by_window(&self, scale: f64) {
        self.window.store(scale as f32, Relaxed);
    }

    /// Returns whether it is of use. On macOS sizes are logical, and the system scales them.
    pub fn set_by_host(&self, scale: f64) -> bool {
        let is_usable = !cfg!(target_os = "macos") && (0.25..=8.0).contains(&scale);
        if is_usable {
            self.host.store(scale as f32, Relaxed);
        }
        is_usable
    }
}

/// From `Xft.dpi`, which is where baseview will take it from.
#[cfg(target_os = "linux")]
fn desktop_scale() -> Option<f32> {
    const PLAIN_DPI: f32 = 96.0;
    let (server, _) = x11rb::connect(None).ok()?;
    let dpi: u32 = x11rb::resource_manager::new_from_default(&server).ok()?.get_value("Xft.dpi", "").ok()??;
    Some(dpi as f32 / PLAIN_DPI).filter(|&scale| scale > 0.0)
}

/// Elsewhere a host that scales says so.
#[cfg(not(target_os = "linux"))]
fn desktop_scale() -> Option<f32> {
    None
}
