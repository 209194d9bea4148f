//! Both models' scores against bitrate, side by side.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use super::quality::{Codec, Score};

pub fn draw(scores: &[Score], path: &Path) -> Result<()> {
    const COLOURS: [RGBColor; 4] =
        [RGBColor(205, 95, 0), RGBColor(125, 60, 170), RGBColor(0, 100, 170), RGBColor(0, 135, 90)];
    let area = SVGBackend::new(path, (980, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    for (half, is_visqol) in area.split_evenly((1, 2)).iter().zip([true, false]) {
        let (title, range) = if is_visqol { ("ViSQOL", 2.3..5.0) } else { ("Zimtohrli", 3.2..5.0) };
        let mut chart = ChartBuilder::on(half)
            .caption(title, ("sans-serif", 20))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(36)
            .build_cartesian_2d(24.0..136.0, range)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_desc("kbit/s of the whole file, mono")
            .x_label_formatter(&|kbps| format!("{kbps:.0}"))
            .label_style(("sans-serif", 15))
            .draw()?;
        for (codec, colour) in Codec::ALL.into_iter().zip(COLOURS) {
            let own = scores.iter().filter(|score| score.codec == codec);
            let points: Vec<_> =
                own.map(|score| (score.kbps, if is_visqol { score.visqol } else { score.zimtohrli })).collect();
            let line = LineSeries::new(points, colour.filled().stroke_width(2)).point_size(3);
            chart
                .draw_series(line)?
                .label(codec.name())
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3)));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerRight)
            .label_font(("sans-serif", 16))
            .background_style(WHITE)
            .draw()?;
    }
    Ok(area.present()?)
}
