//! The chart of a sweep.

use anyhow::Result;
use olaf_core::Setting;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::render::Reading;

const LOSSY: RGBColor = RGBColor(196, 88, 0);
const LOSSLESS: RGBColor = RGBColor(0, 110, 140);

/// SNR against bitrate as SVG, with each point's threshold beside it.
pub fn draw(name: &str, rows: &[(f32, Reading)], lossless: &Reading) -> Result<String> {
    let point = |(db, reading): &(f32, Reading)| Some(((reading.size.kbps(), reading.meter.total.snr_db()?), *db));
    let mut points: Vec<_> = rows.iter().filter_map(point).collect();
    points.sort_by(|a, b| a.1.total_cmp(&b.1));
    let exact = lossless.size.kbps().max(0.1);
    let rates = || points.iter().map(|((kbps, _), _)| *kbps);
    let left = rates().fold(exact, f64::min) / 2.2;
    let right = rates().fold(exact, f64::max) * 1.3;
    let snrs = || points.iter().map(|((_, snr), _)| *snr);
    let bottom = snrs().fold(0.0, f64::min) - 2.0;
    let top = snrs().fold(10.0, f64::max) + 5.0;

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (820, 500)).into_drawing_area();
    area.fill(&WHITE)?;
    let title = format!("Olaf on {}", name.replace(char::is_control, " "));
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 22))
        .margin(16)
        .x_label_area_size(46)
        .y_label_area_size(52)
        .build_cartesian_2d((left..right).log_scale(), bottom..top)?;
    let plain = |value: &f64| format!("{}", (value * 100.0).round() / 100.0);
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("bitrate, kbit/s")
        .y_desc("signal-to-noise ratio, dB")
        .label_style(("sans-serif", 16))
        .y_max_light_lines(1);
    mesh.x_label_formatter(&plain).y_label_formatter(&plain).draw()?;
    let key = |colour: RGBColor| move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2));
    let curve = LineSeries::new(points.iter().map(|(point, _)| *point), LOSSY.stroke_width(2));
    chart.draw_series(curve)?.label("lossy, with its threshold at each point").legend(key(LOSSY));
    let above_left = TextStyle::from(("sans-serif", 14)).pos(Pos::new(HPos::Right, VPos::Bottom));
    chart.draw_series(points.iter().map(|&(point, db)| {
        EmptyElement::at(point)
            + Circle::new((0, 0), 4, LOSSY.filled())
            + Text::new(Setting::Threshold.text(db), (-6, -4), above_left.clone())
    }))?;
    let wall = LineSeries::new([(exact, bottom), (exact, top)], LOSSLESS.stroke_width(2));
    chart
        .draw_series(wall)?
        .label(format!("lossless, the upright line: {:.0} kbit/s", lossless.size.kbps()))
        .legend(key(LOSSLESS));
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 16))
        .background_style(WHITE)
        .draw()?;
    area.present()?;
    drop((chart, area));
    Ok(svg)
}
