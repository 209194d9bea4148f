//! What the tabs share: axes and legends.

use egui::{Align2, Color32, Pos2, Rect, pos2, vec2};
use olaf_core::Format;

use crate::canvas::Canvas;
use crate::theme;

const LABEL: f32 = 11.5;
const LOWEST_HZ: f32 = 30.0;

/// The area inside the axes.
#[derive(Clone, Copy)]
pub struct Plot(pub Rect);

impl Plot {
    /// Leaves room for the labels at the left of `area` and below it.
    pub fn new(canvas: &Canvas, area: Rect) -> Self {
        let inner = Rect::from_min_max(area.min + vec2(50.0, 0.0), area.max - vec2(0.0, 16.0));
        canvas.fill(inner, 3.0, theme::WELL);
        Self(inner)
    }

    /// From the bottom left at 0 to the top right at 1, and a little beyond, where it is clipped.
    pub fn at(self, across: f32, up: f32) -> Pos2 {
        self.0.lerp_inside(vec2(across.clamp(-0.1, 1.1), 1.0 - up.clamp(-0.1, 1.1)))
    }

    pub fn x_axis(self, canvas: &Canvas, marks: impl IntoIterator<Item = (f32, String)>) {
        for (across, text) in marks {
            canvas.line([self.at(across, 0.0), self.at(across, 1.0)], 1.0, theme::GRID);
            let half = canvas.width_of(&text, LABEL) / 2.0;
            let x = self.at(across, 0.0).x.min(self.0.right() - half).max(self.0.left() + half);
            canvas.text(pos2(x, self.0.bottom() + 3.0), Align2::CENTER_TOP, &text, LABEL, theme::DIM);
        }
    }

    pub fn y_axis(self, canvas: &Canvas, marks: impl IntoIterator<Item = (f32, String)>) {
        for (up, text) in marks {
            canvas.line([self.at(0.0, up), self.at(1.0, up)], 1.0, theme::GRID);
            let y = self.at(0.0, up).y.min(self.0.bottom() - 5.0).max(self.0.top() + 6.0);
            canvas.text(pos2(self.0.left() - 6.0, y), Align2::RIGHT_CENTER, &text, LABEL, theme::DIM);
        }
    }

    /// A remark in the top right corner.
    pub fn note(self, canvas: &Canvas, text: &str) {
        let area = Rect::from_min_max(
            self.0.right_top() + vec2(-canvas.width_of(text, 12.0) - 16.0, 4.0),
            self.0.right_top() + vec2(-4.0, 23.0),
        );
        canvas.fill(area, 4.0, theme::PANEL);
        canvas.label(area.center(), Align2::CENTER_CENTER, text, 12.0, theme::DIM);
    }
}

/// A logarithmic frequency axis, from 0 to 1.
#[derive(Clone, Copy)]
pub struct Frequencies {
    highest_hz: f32,
}

impl Frequencies {
    pub fn new(format: Format) -> Self {
        Self { highest_hz: (format.sample_rate() as f32 / 2.0).min(24_000.0) }
    }

    pub fn place(self, hz: f32) -> f32 {
        (hz.max(1.0) / LOWEST_HZ).ln() / (self.highest_hz / LOWEST_HZ).ln()
    }

    pub fn hz(self, place: f32) -> f32 {
        LOWEST_HZ * (self.highest_hz / LOWEST_HZ).powf(place)
    }

    pub fn marks(self, at: &[f32]) -> impl Iterator<Item = (f32, String)> {
        let text = |hz: f32| if hz < 1000.0 { format!("{hz} Hz") } else { format!("{} kHz", hz / 1000.0) };
        at.iter().filter(move |&&hz| hz <= self.highest_hz).map(move |&hz| (self.place(hz), text(hz)))
    }
}

/// A level axis between two values in dB, from 0 to 1.
#[derive(Clone, Copy)]
pub struct Levels(pub f32, pub f32);

impl Levels {
    pub fn place(self, db: f32) -> f32 {
        (db - self.0) / (self.1 - self.0)
    }

    pub fn marks(self) -> impl Iterator<Item = (f32, String)> {
        (-6..=1)
            .map(|step| 20.0 * step as f32)
            .filter(move |db| (self.0..=self.1).contains(db))
            .map(move |db| (self.place(db), format!("{db} dB")))
    }
}

/// How a series is drawn, so that it is known by more than its colour.
#[derive(Clone, Copy)]
pub enum Mark {
    Solid,
    Faint,
    Outline,
    Striped,
    Line,
    Dashes,
}

impl Mark {
    pub fn draw(self, canvas: &Canvas, area: Rect, colour: Color32) {
        let across = [area.left_center(), area.right_center()];
        match self {
            Self::Solid => canvas.fill(area, 0.0, colour),
            Self::Faint => canvas.fill(area, 0.0, colour.gamma_multiply(0.45)),
            Self::Outline => canvas.outline(area, 0.0, colour),
            Self::Line => canvas.line(across, 2.0, colour),
            Self::Dashes => canvas.dashes(&across, 1.5, colour),
            Self::Striped => {
                for top in (0..area.height().ceil() as u16).step_by(4).map(|down| area.top() + f32::from(down)) {
                    canvas.fill(area.with_min_y(top).with_max_y(area.bottom().min(top + 2.0)), 0.0, colour);
                }
            }
        }
    }
}

/// Draws the entries so that they end at `right`.
pub fn legend(canvas: &Canvas, mut right: Pos2, entries: &[(Mark, Color32, &str)]) {
    for &(mark, colour, name) in entries.iter().rev() {
        let text = canvas.label(right, Align2::RIGHT_CENTER, name, 12.5, theme::DIM);
        let swatch = Rect::from_center_size(pos2(text.left() - 13.0, right.y), vec2(16.0, 10.0));
        mark.draw(canvas, swatch, colour);
        right.x = swatch.left() - 12.0;
    }
}
