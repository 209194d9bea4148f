//! What each bit plane costs in the lossless codec, and how it is stored.

use egui::{Align2, Color32, Pos2, Rect, vec2};
use olaf_core::inspect::{PlaneAnalyser, PlaneCoding, PlaneReport};
use olaf_core::{Format, Settings};

use super::plot::{Mark, Plot, legend};
use crate::canvas::Canvas;
use crate::monitor::Monitor;
use crate::theme;

const PICTURE_SECONDS: f64 = 0.15;
/// The top of the axis, in bits per sample.
const TOP: f32 = 1.3;
const CODINGS: [(PlaneCoding, Mark, Color32, &str); 4] = [
    (PlaneCoding::Literal, Mark::Faint, theme::INPUT, "Literal"),
    (PlaneCoding::Modelled, Mark::Solid, theme::LOSSLESS, "Modelled"),
    (PlaneCoding::Runs, Mark::Striped, theme::LOSSLESS, "Runs"),
    (PlaneCoding::Constant, Mark::Outline, theme::DIM, "Constant"),
];

#[derive(Default)]
pub struct Planes {
    encoder: Option<(Format, PlaneAnalyser)>,
    report: Option<(f64, PlaneReport)>,
}

impl Planes {
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        key: Pos2,
        monitor: &Monitor,
        format: Format,
        settings: &Settings,
    ) {
        self.encoder.take_if(|(own, _)| *own != format);
        self.report.take_if(|(clock, _)| monitor.clock - *clock >= PICTURE_SECONDS);
        let (_, encoder) = self.encoder.get_or_insert_with(|| (format, PlaneAnalyser::new(format)));
        let (_, report) = self.report.get_or_insert_with(|| {
            let block = monitor.newest_input(format, encoder.block_frames());
            (monitor.clock, encoder.report(&block, settings))
        });
        let per_sample = |bits: f32| bits / report.samples as f32;
        let is_deep =
            (17..PlaneReport::PLANES).any(|plane| CODINGS.iter().any(|coding| report.bits(plane, coding.0) > 0.0));
        let count = if is_deep || report.float_bits > 0 { PlaneReport::PLANES } else { 17 };

        let plot = Plot::new(canvas, area.with_max_y(area.bottom() - 15.0));
        plot.y_axis(
            canvas,
            [(0.0, "0"), (0.5, "0.5"), (1.0, "1 bit")].map(|(bits, text)| (bits / TOP, text.to_owned())),
        );
        for plane in 0..count {
            let [left, middle, right] = [0.12, 0.5, 0.88].map(|share| (plane as f32 + share) / count as f32);
            let mut bits = 0.0;
            for (coding, mark, colour, _) in CODINGS {
                let own = per_sample(report.bits(plane, coding));
                if own > 0.0 {
                    let bar =
                        Rect::from_two_pos(plot.at(left, bits / TOP), plot.at(right, ((bits + own) / TOP).min(1.0)));
                    // A constant plane costs next to nothing, and would not show.
                    mark.draw(
                        canvas,
                        bar.with_min_y(
                            bar.top().min(bar.bottom() - if coding == PlaneCoding::Constant { 4.0 } else { 1.0 }),
                        ),
                        colour,
                    );
                }
                bits += own;
            }
            canvas.text(
                plot.at(middle, 0.0) + vec2(0.0, 3.0),
                Align2::CENTER_TOP,
                &plane.to_string(),
                11.5,
                theme::DIM,
            );
        }
        let caption =
            "Cost per sample of each bit plane, lowest first. Noise fills the low planes; the high ones pack well.";
        canvas.text(plot.0.center_bottom() + vec2(0.0, 18.0), Align2::CENTER_TOP, caption, 12.0, theme::DIM);
        let floats = (report.float_bits > 0)
            .then(|| format!(", {:.1} of them the fine bits of floats", per_sample(report.float_bits as f32)));
        plot.note(
            canvas,
            &format!(
                "{:.1} bits per sample in all{}",
                per_sample(report.packet_bits as f32),
                floats.unwrap_or_default()
            ),
        );
        legend(canvas, key, &CODINGS.map(|(_, mark, colour, name)| (mark, colour, name)));
    }
}
