//! The controls: the large knob, and the groups along the bottom.

use std::hash::{BuildHasher, RandomState};

use egui::{Align2, Rect, pos2, vec2};
use olaf_core::{Group, Kind, Miss, Setting};

use super::canvas::{Canvas, columns};
use super::knob::{explain, knob, modulation_mark, ticks, value};
use super::monitor::Monitor;
use super::remote::Remote;
use super::{GAP, theme};

/// A button for each of a setting's two values.
pub fn either(
    canvas: &Canvas,
    areas: impl IntoIterator<Item = Rect>,
    labels: &[&str],
    setting: Setting,
    remote: &mut Remote,
) {
    for ((area, label), value) in areas.into_iter().zip(labels).zip([0.0, 1.0]) {
        let response = canvas.button(
            area,
            label,
            &format!("{}: {label}", setting.spec().name),
            Some(remote.settings.get(setting) == value),
        );
        if explain(response, setting, remote).clicked() {
            remote.set(setting, value);
        }
        if remote.modulation(setting) == Some(value) {
            modulation_mark(canvas, area.right_top() + vec2(-6.0, 6.0), 2.7, setting, value);
        }
    }
}

/// Threshold, or Bitrate when that is in charge.
pub fn main_knob(canvas: &mut Canvas, area: Rect, remote: &mut Remote, monitor: &Monitor) {
    canvas.panel(area);
    let by_bitrate = remote.settings.is_on(Setting::Control);
    let (setting, marks, ends): (_, &[f32], _) = if by_bitrate {
        (Setting::Bitrate, &[2.0, 8.0, 32.0, 128.0, 320.0, 1024.0], ["smaller, rougher", "larger, cleaner"])
    } else {
        (Setting::Threshold, &[f32::MIN, -72.0, -54.0, -30.0, -12.0, 12.0], ["larger, cleaner", "smaller, rougher"])
    };
    let centre = pos2(area.center().x, area.top() + 54.0 + (area.height() - 190.0) / 2.0 + 8.0);
    canvas.dimmed(remote.settings.uses(setting), |canvas| {
        let switch = Rect::from_min_size(area.min + vec2(14.0, 14.0), vec2(area.width() - 28.0, 28.0));
        either(canvas, columns(switch, 2, 4.0), &["Threshold", "Bitrate"], Setting::Control, remote);
        let radius = 86.0;
        let mark = |&value: &f32| {
            let value = setting.nearest(value);
            let number = setting.text(value).split(' ').next().unwrap_or_default().trim_end_matches(".0").to_owned();
            (remote.travel(setting, value), number)
        };
        ticks(canvas, centre, radius, marks.iter().map(mark));
        knob(canvas, centre, radius, setting, remote);
        value(
            canvas,
            Rect::from_center_size(centre, vec2(108.0, 32.0)),
            if by_bitrate { 19.0 } else { 25.0 },
            setting,
            remote,
        );
        canvas.text(pos2(area.left() + 14.0, centre.y + 100.0), Align2::LEFT_CENTER, ends[0], 12.5, theme::DIM);
        canvas.text(pos2(area.right() - 14.0, centre.y + 100.0), Align2::RIGHT_CENTER, ends[1], 12.5, theme::DIM);
    });

    let meter = monitor.shown().filter(|meter| !meter.lossless);
    let (first, second) = match meter {
        _ if remote.settings.is_on(Setting::Bypass) => {
            ("Nothing is thrown away.", "Choose Lossy to use this knob.".to_owned())
        }
        Some(meter) if by_bitrate && meter.miss == Some(Miss::Above) => {
            ("The target cannot be met.", "Raise it, or the Block Size.".to_owned())
        }
        Some(meter) if by_bitrate && meter.miss.is_some() => {
            ("The target is not reached:", "this audio needs fewer bits.".to_owned())
        }
        Some(meter) if by_bitrate => (
            "The threshold follows the target.",
            format!("It is now {:.1} dB.", meter.threshold_db.unwrap_or_default()),
        ),
        None if by_bitrate => ("The threshold follows the target.", "Turn down to compress harder.".to_owned()),
        _ => ("Detail below this is thrown away.", "Turn up to compress harder.".to_owned()),
    };
    let note = Rect::from_min_max(pos2(area.left() + 10.0, area.bottom() - 112.0), area.max - vec2(10.0, 10.0));
    canvas.fill(note, 6.0, theme::WELL);
    canvas.label(pos2(centre.x, note.top() + 18.0), Align2::CENTER_CENTER, first, 13.5, theme::TEXT);
    canvas.label(pos2(centre.x, note.top() + 37.0), Align2::CENTER_CENTER, &second, 13.5, theme::DIM);
    let kept = meter.map(|meter| format!("{:.1} %", meter.recent.kept_percent()));
    let snr = meter.and_then(|meter| meter.recent.snr_db()).map(|db| format!("{db:.1} dB"));
    for (cell, (name, figure)) in columns(note, 2, 0.0).zip([("coefficients kept", kept), ("signal to noise", snr)]) {
        canvas.label(
            pos2(cell.center().x, note.bottom() - 35.0),
            Align2::CENTER_CENTER,
            figure.as_deref().unwrap_or("–"),
            18.0,
            canvas.accent,
        );
        canvas.text(pos2(cell.center().x, note.bottom() - 15.0), Align2::CENTER_CENTER, name, 12.0, theme::DIM);
    }
}

/// Every group but the main one, in two rows each.
pub fn groups(canvas: &mut Canvas, area: Rect, remote: &mut Remote) {
    let groups = || {
        Group::ALL
            .iter()
            .filter(|&&group| group != Group::Main)
            .map(|&group| (group, group.settings().count().div_ceil(2)))
    };
    let cell_width =
        (area.width() - GAP * (groups().count() - 1) as f32) / groups().map(|(_, across)| across).sum::<usize>() as f32;
    let (mut left, cell_height) = (area.left(), (area.height() - 26.0) / 2.0);
    for (group, across) in groups() {
        let panel = Rect::from_min_size(pos2(left, area.top()), vec2(cell_width * across as f32, area.height()));
        canvas.panel(panel);
        let title = canvas.strong(
            panel.min + vec2(12.0, 14.0),
            Align2::LEFT_CENTER,
            &group.name().to_uppercase(),
            11.5,
            canvas.accent,
        );
        canvas.line(
            [title.right_center() + vec2(8.0, 0.0), pos2(panel.right() - 12.0, title.center().y)],
            1.0,
            theme::RAISED,
        );
        for (index, setting) in group.settings().enumerate() {
            let corner =
                panel.min + vec2(cell_width * (index % across) as f32, 26.0 + cell_height * (index / across) as f32);
            canvas.dimmed(remote.settings.uses(setting), |canvas| {
                control(canvas, Rect::from_min_size(corner, vec2(cell_width, cell_height)), setting, remote)
            });
        }
        left = panel.right() + GAP;
    }
}

fn control(canvas: &mut Canvas, cell: Rect, setting: Setting, remote: &mut Remote) {
    let spec = setting.spec();
    canvas.text(cell.center_top() + vec2(0.0, 8.0), Align2::CENTER_CENTER, spec.name, 12.5, theme::DIM);
    let row =
        |top: f32, height: f32| Rect::from_min_size(pos2(cell.center().x - 40.0, cell.top() + top), vec2(80.0, height));
    match spec.kind {
        Kind::Choice(labels @ [_, _]) => either(canvas, [row(21.0, 23.0), row(47.0, 23.0)], labels, setting, remote),
        Kind::Switch => {
            let now = remote.settings.get(setting);
            let response = canvas.button(row(30.0, 30.0), &setting.text(now), spec.name, Some(now != 0.0));
            if explain(response, setting, remote).clicked() {
                remote.set(setting, 1.0 - now);
            }
            if let Some(modulated) = remote.modulation(setting) {
                modulation_mark(canvas, row(30.0, 30.0).right_top() + vec2(-6.0, 6.0), 2.7, setting, modulated);
            }
        }
        _ if setting == Setting::Seed => {
            if explain(canvas.button(row(25.0, 26.0), "Roll", "Roll a new seed", None), setting, remote).clicked() {
                remote.set(setting, (RandomState::new().hash_one(0) % (setting.range().1 as u64 + 1)) as f32);
            }
            value(canvas, row(58.0, 18.0), 13.0, setting, remote);
        }
        _ => {
            knob(canvas, cell.center_top() + vec2(0.0, 39.0), 20.0, setting, remote);
            value(canvas, row(58.0, 18.0), 13.0, setting, remote);
        }
    }
}
