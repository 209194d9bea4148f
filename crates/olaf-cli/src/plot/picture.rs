//! Pixels, rectangles and text, written as PNG. The font is built in, so a picture is the same on every machine.

use std::io::Write;
use std::ops::Range;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use anyhow::Result;

pub type Colour = [u8; 3];

/// Which part of a text is at its place.
#[derive(Clone, Copy)]
pub enum Anchor {
    Left,
    Centre,
    Right,
}

pub struct Picture {
    width: usize,
    pixels: Vec<Colour>,
    font: FontRef<'static>,
}

impl Picture {
    pub fn new(width: usize, height: usize, background: Colour) -> Result<Self> {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT)?;
        Ok(Self { width, pixels: vec![background; width * height], font })
    }

    pub fn fill(&mut self, across: Range<usize>, down: Range<usize>, colour: Colour) {
        down.for_each(|y| self.pixels[y * self.width..][across.clone()].fill(colour));
    }

    pub fn width_of(&self, text: &str, size: f32) -> f32 {
        let font = self.font.as_scaled(size);
        text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum()
    }

    /// `y` is halfway up its digits.
    pub fn text(&mut self, text: &str, (x, y): (usize, usize), anchor: Anchor, size: f32, colour: Colour) {
        const DIGIT_HEIGHT: f32 = 0.62;
        let mut pen = point(x as f32 - self.width_of(text, size) * f32::from(anchor as u8) / 2.0, y as f32);
        pen.y += (size * DIGIT_HEIGHT / 2.0).round();
        for letter in text.chars() {
            let id = self.font.glyph_id(letter);
            if let Some(outline) = self.font.outline_glyph(id.with_scale_and_position(size, pen)) {
                let corner = outline.px_bounds().min;
                outline.draw(|right, down, cover| {
                    // The typeface is light, and a projector loses thin strokes.
                    self.blend(corner.x + right as f32, corner.y + down as f32, colour, (1.6 * cover).min(1.0));
                });
            }
            pen.x += self.font.as_scaled(size).h_advance(id);
        }
    }

    fn blend(&mut self, x: f32, y: f32, colour: Colour, share: f32) {
        let is_inside = (0.0..self.width as f32).contains(&x) && y >= 0.0;
        let Some(pixel) = self.pixels.get_mut(y as usize * self.width + x as usize).filter(|_| is_inside) else {
            return;
        };
        for (old, new) in pixel.iter_mut().zip(colour) {
            *old = (f32::from(*old) + share * (f32::from(new) - f32::from(*old))).round() as u8;
        }
    }

    pub fn write(&self, output: impl Write) -> Result<()> {
        let mut encoder = png::Encoder::new(output, self.width as u32, (self.pixels.len() / self.width) as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}
