//! The true peak and the loudness of the input and the output, and the light that tells of an over.

use egui::{Align2, Rect};
use olaf_core::Format;
use olaf_core::inspect::LevelMeter;

use super::canvas::Canvas;
use super::layout::{Cut, GAP, columns, rows};
use super::theme;

const NAME_WIDTH: f32 = 34.0;
const LIGHT_HEIGHT: f32 = 22.0;

/// One `T` for the input, and one for the output.
pub type Both<T> = [T; 2];

/// The highest true peaks since the light was last clicked, or the bypass switched.
#[derive(Clone, Copy, Default)]
pub struct HeldPeaks {
    db: Both<Option<f64>>,
    /// The setting that they were measured with.
    is_bypassed: bool,
}

#[derive(Default)]
pub struct Levels {
    meters: Option<Both<LevelMeter>>,
    pub peaks: HeldPeaks,
    lufs: Both<Option<f64>>,
}

impl Levels {
    /// Starts the meters on audio that is already playing.
    pub fn start(&mut self, format: Format) {
        self.meters = Some([(); 2].map(|()| LevelMeter::new(format, 0)));
        self.cut();
    }

    /// Says that audio is missing before what is heard next.
    pub fn cut(&mut self) {
        self.meters.iter_mut().flatten().for_each(LevelMeter::cut);
    }

    pub fn hear(&mut self, audio: Both<&[Vec<f32>]>) {
        for ((meter, audio), held_db) in self.meters.iter_mut().flatten().zip(audio).zip(&mut self.peaks.db) {
            meter.add(audio);
            *held_db = held_db.iter().copied().chain(meter.true_peak_db()).reduce(f64::max);
        }
    }

    /// Takes the loudness that is shown. Without audio, there is none.
    pub fn read(&mut self, is_playing: bool) {
        let meters = self.meters.as_ref().filter(|_| is_playing);
        self.lufs = [0, 1].map(|side| meters?[side].short_term_lufs());
    }

    /// The codec's peaks say nothing of the bypass, nor the other way round.
    pub fn follow_bypass(&mut self, is_bypassed: bool) {
        if std::mem::replace(&mut self.peaks.is_bypassed, is_bypassed) != is_bypassed {
            self.forget_peaks();
        }
    }

    pub fn forget_peaks(&mut self) {
        self.meters.iter_mut().flatten().for_each(LevelMeter::forget_peak);
        self.peaks.db = [None; 2];
    }

    pub fn show(&mut self, canvas: &Canvas, area: Rect) {
        canvas.panel(area);
        let mut table = area.shrink(GAP);
        self.light(canvas, table.cut_bottom(LIGHT_HEIGHT));
        table.cut_bottom(GAP / 2.0);
        let names = rows(table.cut_left(NAME_WIDTH), 3, 0.0).skip(1);
        for (place, name) in names.zip(["dBTP", "LUFS"]) {
            canvas.text(place.left_center(), Align2::LEFT_CENTER, name, 12.0, theme::DIM);
        }
        for (side, (column, title)) in columns(table, 2, 0.0).zip(["In", "Out"]).enumerate() {
            let peak = self.peaks.db[side].map(|db| format!("{db:+.1}"));
            let loudness = self.lufs[side].map(|lufs| format!("{lufs:.1}"));
            let peak_colour = if is_over(self.peaks.db[side]) { theme::ALARM } else { theme::TEXT };
            let cells =
                [(Some(title.to_owned()), 12.0, theme::DIM), (peak, 14.0, peak_colour), (loudness, 14.0, theme::TEXT)];
            for (place, (text, size, colour)) in rows(column, 3, 0.0).zip(cells) {
                let text = text.as_deref().unwrap_or("–");
                let size = canvas.size_to_fit(text, size, place.width());
                canvas.label(place.right_center(), Align2::RIGHT_CENTER, text, size, colour);
            }
        }
    }

    fn light(&mut self, canvas: &Canvas, area: Rect) {
        let is_over = is_over(self.peaks.db[1]);
        let response = canvas.button(area, "No overs", if is_over { "Over" } else { "No overs" }, None);
        if is_over {
            canvas.fill(area, 5.0, theme::ALARM);
            canvas.strong(area.center(), Align2::CENTER_CENTER, "Over", 13.0, theme::BACKGROUND);
        }
        let help = "Lights when the output's true peak passes 0 dBTP, while the editor is open. Click to start the peaks \
                    again.\nLoudness is that of the last three seconds.";
        if response.on_hover_text(help).clicked() {
            self.forget_peaks();
        }
    }
}

fn is_over(peak_db: Option<f64>) -> bool {
    peak_db.is_some_and(|db| db > 0.0)
}
