//! The large knob: Threshold, or Bitrate when that is in charge, and what it is doing to the audio.

use egui::{Align2, Rect, vec2};
use olaf_core::inspect::{Codec, Shortfall, Standard, Stream};
use olaf_core::{Meter, Miss, Setting, Settings};

use super::canvas::Canvas;
use super::controller::Controller;
use super::layout::{Cut, GAP, columns, rows};
use super::views::khz_text;
use super::{buttons, knob, theme};

const MARGIN: f32 = 4.0;
const SWITCH_HEIGHT: f32 = 28.0;
const ENDS_HEIGHT: f32 = 34.0;
const NOTE_HEIGHT: f32 = 102.0;
const RADIUS: f32 = 86.0;
/// The room around the knob for its marks.
const MARKS_WIDTH: f32 = 20.0;

/// How the knob looks for one of its two settings.
struct Face {
    setting: Setting,
    marks: [f32; 6],
    ends: [&'static str; 2],
    value_size: f32,
}

const THRESHOLD: Face = Face {
    setting: Setting::Threshold,
    marks: [f32::MIN, -72.0, -54.0, -30.0, -12.0, 12.0],
    ends: ["larger, cleaner", "smaller, rougher"],
    value_size: 25.0,
};
const BITRATE: Face = Face {
    setting: Setting::Bitrate,
    marks: [2.0, 8.0, 32.0, 128.0, 320.0, 1024.0],
    ends: ["smaller, rougher", "larger, cleaner"],
    value_size: 19.0,
};

pub fn show(canvas: &mut Canvas, area: Rect, controller: &mut Controller, meter: Option<Meter>) {
    canvas.panel(area);
    let mut rest = area.shrink(GAP);
    let note_area = rest.cut_bottom(NOTE_HEIGHT);
    let is_standard = Standard::of(&controller.settings).is_some();
    let face = if is_standard || controller.is_bitrate_in_charge() { BITRATE } else { THRESHOLD };
    canvas
        .dimmed(controller.settings.uses(face.setting), |canvas| dial(canvas, rest.shrink(MARGIN), &face, controller));
    let meter = meter.filter(|meter| !meter.lossless);
    let (advice, first_figure) = match controller.stream {
        Ok(Some(stream)) if !controller.settings.is_on(Setting::Bypass) => {
            (stream_advice(stream), ("sample rate", Some(khz_text(stream.rate as f32))))
        }
        Err(shortfall) if !controller.settings.is_on(Setting::Bypass) => {
            (shortfall_advice(shortfall), ("sample rate", None))
        }
        _ => {
            let kept = meter.map(|meter| format!("{:.1} %", meter.recent.kept_percent()));
            (advice(face.setting, &controller.settings, meter), ("coefficients kept", kept))
        }
    };
    let snr = meter.and_then(|meter| meter.recent.snr_db()).map(|db| format!("{db:.1} dB"));
    note(canvas, note_area, advice, [first_figure, ("signal to noise", snr)]);
}

fn dial(canvas: &mut Canvas, mut area: Rect, face: &Face, controller: &mut Controller) {
    let switch = area.cut_top(SWITCH_HEIGHT);
    if controller.sound().uses(Setting::Control) {
        buttons::choice(canvas, columns(switch, 2, MARGIN), &["Threshold", "Bitrate"], Setting::Control, controller);
    } else {
        canvas.text(switch.center(), Align2::CENTER_CENTER, face.setting.spec().name, 15.0, theme::TEXT);
    }

    // The knob's arc is open at the bottom, where the words for its ends go.
    let centre = area.center();
    let radius = RADIUS.min(area.height() / 2.0 - MARKS_WIDTH);
    let mark = |value: f32| {
        let text = face.setting.text(value);
        let number = text.split(' ').next().unwrap_or_default().trim_end_matches(".0");
        (face.setting.travel_of(face.setting.nearest(value)), number.to_owned())
    };
    knob::ticks(canvas, centre, radius, face.marks.into_iter().map(mark));
    knob::show(canvas, centre, radius, face.setting, controller);
    knob::value(canvas, Rect::from_center_size(centre, vec2(108.0, 32.0)), face.value_size, face.setting, controller);

    let ends = area.with_min_y(centre.y + radius).cut_top(ENDS_HEIGHT);
    canvas.text(ends.left_center(), Align2::LEFT_CENTER, face.ends[0], 12.5, theme::DIM);
    canvas.text(ends.right_center(), Align2::RIGHT_CENTER, face.ends[1], 12.5, theme::DIM);
}

/// Two lines: what is happening, and what to do about it.
fn advice(in_charge: Setting, settings: &Settings, meter: Option<Meter>) -> [String; 2] {
    const FOLLOWS: &str = "The threshold follows the target.";
    let follows_level = settings.is_on(Setting::Follow) && settings.uses(Setting::Follow);
    let lines = match meter {
        _ if settings.is_on(Setting::Bypass) => ["Nothing is thrown away.", "Choose Lossy to use this knob."],
        Some(Meter { threshold_db: Some(db), .. }) if follows_level => {
            ["The threshold follows the track.", &format!("It is now {db:.1} dB.")]
        }
        _ if in_charge == Setting::Threshold => ["Detail below this is thrown away.", "Turn up to compress harder."],
        None => [FOLLOWS, "Turn down to compress harder."],
        Some(Meter { miss: Some(Miss::Above), .. }) => {
            ["The target cannot be met.", "Raise it, Block Size or Latency."]
        }
        Some(Meter { miss: Some(_), .. }) => ["The target is not reached:", "this audio needs fewer bits."],
        Some(meter) => [FOLLOWS, &format!("It is now {:.1} dB.", meter.threshold_db.unwrap_or_default())],
    };
    lines.map(str::to_owned)
}

fn stream_advice(stream: Stream) -> [String; 2] {
    let name = Codec::Standard(stream.standard).name();
    let (first, second) = match (stream.standard, stream.miss) {
        (Standard::G711 | Standard::Gsm, _) => {
            (format!("{name} has only one bitrate."), "Try Packet Loss or Generations.")
        }
        (_, Some(Miss::Above)) => (format!("{name} cannot go that low."), "Raise it or Latency, or try Mono."),
        (_, Some(_)) => (format!("{name} is at its highest rate."), "Turn down to compress harder."),
        (Standard::Adpcm, None) => ("The sample rate follows this.".to_owned(), "Turn down to compress harder."),
        (Standard::Opus, None) => ("Opus narrows as this falls.".to_owned(), "Turn down to compress harder."),
    };
    [first, second.to_owned()]
}

fn shortfall_advice(shortfall: Shortfall) -> [String; 2] {
    [format!("{shortfall}."), "The track plays on without it.".to_owned()]
}

fn note(canvas: &Canvas, area: Rect, advice: [String; 2], named: [(&str, Option<String>); 2]) {
    canvas.fill(area, 6.0, theme::WELL);
    let mut figures = area.shrink(8.0);
    let advice_area = figures.cut_top(0.45 * figures.height());
    for ((line, text), colour) in rows(advice_area, 2, 0.0).zip(advice).zip([theme::TEXT, theme::DIM]) {
        let size = canvas.size_to_fit(&text, 13.5, line.width());
        canvas.label(line.center(), Align2::CENTER_CENTER, &text, size, colour);
    }
    for (mut cell, (name, figure)) in columns(figures, 2, 0.0).zip(named) {
        canvas.text(cell.cut_bottom(14.0).center(), Align2::CENTER_CENTER, name, 12.0, theme::DIM);
        canvas.label(cell.center(), Align2::CENTER_CENTER, figure.as_deref().unwrap_or("–"), 18.0, canvas.accent);
    }
}
