//! The chart of a sweep.

use anyhow::Result;
use olaf_core::Setting;
use olaf_core::inspect::Codec;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::aligned::Reading;
use super::sweep::Point;

/// For each codec.
const LOSSY: [RGBColor; Codec::ALL.len()] = [
    RGBColor(110, 110, 110),
    RGBColor(196, 88, 0),
    RGBColor(125, 60, 170),
    RGBColor(0, 0, 0),
    RGBColor(215, 25, 90),
    RGBColor(40, 140, 40),
    RGBColor(30, 90, 230),
];
const LOSSLESS: RGBColor = RGBColor(0, 110, 140);
/// Labels that are nearer in height would cover one another.
const LABEL_PIXELS: u32 = 14;

/// A point that has an SNR.
struct Mark {
    /// Its codec's place in [`Codec::ALL`].
    curve: usize,
    threshold_db: Option<f32>,
    /// Its kbit/s and its SNR.
    at: (f64, f64),
}

/// SNR against bitrate as SVG, with a curve for each codec. The last has its thresholds beside it, unless standard
/// codecs are drawn too, whose curves those would cover.
pub fn draw(name: &str, points: &[Point], lossless: &Reading) -> Result<String> {
    let mark = |point: &Point| {
        let at = (point.reading.size.kbps(), point.reading.meter.total.snr_db()?);
        let curve = Codec::ALL.iter().position(|&codec| codec == point.codec)?;
        let threshold_db = point.settings.uses(Setting::Threshold).then(|| point.settings.get(Setting::Threshold));
        Some(Mark { curve, threshold_db, at })
    };
    let mut marks: Vec<_> = points.iter().filter_map(mark).collect();
    let place = |mark: &Mark| mark.threshold_db.map_or(mark.at.0, f64::from);
    marks.sort_by(|a, b| a.curve.cmp(&b.curve).then(place(a).total_cmp(&place(b))));
    let exact = lossless.size.kbps().max(0.1);
    let rates = || marks.iter().map(|mark| mark.at.0);
    // Only the powers of ten have labels, and a scale takes two.
    let left = (rates().fold(exact, f64::min) / 2.2).min(10f64.powf(exact.log10().floor() - 1.0) * 0.9);
    let right = rates().fold(exact, f64::max) * 1.3;
    let snrs = || marks.iter().map(|mark| mark.at.1);
    let bottom = snrs().fold(0.0, f64::min) - 2.0;
    let top = snrs().fold(10.0, f64::max) + 5.0;

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (820, 500)).into_drawing_area();
    area.fill(&WHITE)?;
    let is_not_xml = |letter: char| letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}');
    let title = format!("Olaf on {}", name.replace(is_not_xml, " "));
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
    let labelled = marks.last().filter(|mark| mark.threshold_db.is_some()).map(|mark| mark.curve);
    for curve in marks.chunk_by(|a, b| a.curve == b.curve) {
        let index = curve[0].curve;
        let colour = LOSSY[index];
        let remark = if labelled == Some(index) { ", with its thresholds" } else { "" };
        let line = LineSeries::new(curve.iter().map(|mark| mark.at), colour.filled().stroke_width(2)).point_size(4);
        let series = chart.draw_series(line)?.label(format!("{}{remark}", Codec::ALL[index].name()));
        if curve.len() == 1 {
            series.legend(move |(x, y)| Circle::new((x + 10, y), 4, colour.filled()));
        } else {
            series.legend(key(colour));
        }
    }
    let above_left = TextStyle::from(("sans-serif", 14)).pos(Pos::new(HPos::Right, VPos::Bottom));
    let mut spaced: Vec<_> = marks.iter().filter(|mark| Some(mark.curve) == labelled).collect();
    spaced.dedup_by(|a, b| chart.backend_coord(&a.at).1.abs_diff(chart.backend_coord(&b.at).1) < LABEL_PIXELS);
    chart.draw_series(spaced.into_iter().filter_map(|mark| {
        let text = Setting::Threshold.text(mark.threshold_db?);
        Some(EmptyElement::at(mark.at) + Text::new(text, (-6, -4), above_left.clone()))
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
