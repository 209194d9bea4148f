//! A pixel that tells whether the buffer holds the last frame, and not an older one or none.

use egui::{Color32, Rect, vec2};
use egui_glow::glow::{self, HasContext, PixelPackData};
use olaf_editor::BACKGROUND;

/// More than the buffers that a driver may use in turn.
const SHADES: u8 = 5;

/// The bottom left pixel goes through shades of the background that are too close for the eye.
#[derive(Default)]
pub struct Mark {
    shade: u8,
}

impl Mark {
    pub fn advance(&mut self) {
        self.shade = (self.shade + 1) % SHADES;
    }

    pub fn colour(&self) -> Color32 {
        Color32::from_rgb(BACKGROUND.r(), BACKGROUND.g(), BACKGROUND.b() + self.shade)
    }

    pub fn area(window: Rect, pixels_per_point: f32) -> Rect {
        Rect::from_two_pos(window.left_bottom(), window.left_bottom() + vec2(1.0, -1.0) / pixels_per_point)
    }

    /// The colour that the buffer has there.
    ///
    /// # Safety
    /// `gl` must be current.
    pub unsafe fn read(gl: &glow::Context) -> Color32 {
        let mut pixel = [0; 4];
        // SAFETY: the context is current, and there is room for one pixel.
        unsafe { gl.read_pixels(0, 0, 1, 1, glow::RGBA, glow::UNSIGNED_BYTE, PixelPackData::Slice(Some(&mut pixel))) };
        Color32::from_rgb(pixel[0], pixel[1], pixel[2])
    }
}
