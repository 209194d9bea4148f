//! The window's size and scale. A host asks for them before the window exists, so they are kept apart from it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use egui::{Vec2, vec2};
use nice_plug::editor::dpi::{LogicalSize, NativeSize, Size};
use nice_plug::prelude::AtomicF32;
use nice_plug_egui::baseview;

use crate::window_size::WindowSize;
use crate::{OlafParams, locked};

/// A size that the window has had, or that the host has given it.
#[derive(Clone, Copy)]
struct Fit {
    native: NativeSize<u32>,
    scale: f32,
    /// What was saved for it, which is rounded and within the limits.
    saved: Vec2,
}

pub struct Sizing {
    params: Arc<OlafParams>,
    desktop_scale: OnceLock<f32>,
    /// As the window last reported it; 0 before that.
    window_scale: AtomicF32,
    /// 0 until the host gives one.
    host_scale: AtomicF32,
    fit: Mutex<Option<Fit>>,
    is_open: AtomicBool,
}

pub fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Sizing {
    pub fn new(params: Arc<OlafParams>) -> Self {
        Self {
            params,
            desktop_scale: OnceLock::new(),
            window_scale: 0.0.into(),
            host_scale: 0.0.into(),
            fit: Mutex::default(),
            is_open: false.into(),
        }
    }

    /// Physical pixels per logical one: the larger of the system's and the host's, as either may be 1 only because it
    /// knows no better.
    pub fn scale(&self) -> f32 {
        let window = self.window_scale.load(Relaxed);
        let desktop = || *self.desktop_scale.get_or_init(|| desktop_scale().unwrap_or(1.0));
        let system = if window > 0.0 { window } else { desktop() };
        system.max(self.host_scale.load(Relaxed))
    }

    pub fn set_window_scale(&self, scale: f64) {
        self.window_scale.store(scale as f32, Relaxed);
    }

    /// Returns whether it is of use. On macOS sizes are logical, and the system scales them.
    pub fn set_host_scale(&self, scale: f64) -> bool {
        let is_usable = !cfg!(target_os = "macos") && (0.25..=8.0).contains(&scale);
        if is_usable {
            self.host_scale.store(scale as f32, Relaxed);
        }
        is_usable
    }

    pub fn set_open(&self, is_open: bool) {
        self.is_open.store(is_open, Relaxed);
    }

    /// Saves the size that the window has taken by itself. Those that it passes through while it opens do not count.
    pub fn follow(&self, size: baseview::WindowSize) {
        if self.is_open.load(Relaxed) {
            self.set_window_scale(size.scale_factor);
            self.settle_at(NativeSize::from_logical_or_physical(size.logical, size.physical));
        }
    }

    /// Saves the size that the window has, or is to open with.
    pub fn settle_at(&self, native: NativeSize<u32>) {
        let scale = self.scale();
        let size = Size::from(native).to_logical::<f32>(scale.into());
        let mut fit = locked(&self.fit);
        self.params.window_size.set(vec2(size.width, size.height));
        *fit = Some(Fit { native, scale, saved: self.params.window_size.get() });
    }

    /// The size of a state that has been loaded into the open window, if it is another. It is given once, and the
    /// window's own stays saved until the host has granted it.
    pub fn take_loaded_size(&self) -> Option<NativeSize<u32>> {
        let fit = locked(&self.fit);
        let loaded = self.params.window_size.get();
        let fit = fit.filter(|fit| fit.saved != loaded)?;
        self.params.window_size.set(fit.saved);
        Some(self.native(loaded))
    }

    /// A logical size in the units that the host uses.
    pub fn native(&self, logical_size: Vec2) -> NativeSize<u32> {
        NativeSize::from_size(logical(logical_size).into(), self.scale().into())
    }

    /// The size that the window has, or will open with.
    pub fn size(&self) -> NativeSize<u32> {
        let saved = self.params.window_size.get();
        let fit = *locked(&self.fit);
        match fit.filter(|fit| fit.scale == self.scale()) {
            Some(fit) if self.is_open.load(Relaxed) => fit.native,
            Some(fit) if fit.saved == saved => self.nearest(fit.native),
            _ => self.native(saved),
        }
    }

    /// The nearest size that the editor can take.
    pub fn nearest(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        let smallest = self.native(WindowSize::SMALLEST);
        let largest = self.native(WindowSize::LARGEST);
        let width = size.width.clamp(smallest.width, largest.width);
        let height = size.height.clamp(smallest.height, largest.height);
        NativeSize::new(width, height)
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
