//! The meter: the bitrate of the real packets, its history, and the three sizes side by side.

use egui::{Align2, Color32, CursorIcon, Rect, Role, Sense, Vec2, pos2, vec2};
use olaf_core::{Meter, Setting, Settings, Tally};

use super::canvas::{self, Canvas};
use super::controller::Controller;
use super::monitor::{Activity, HISTORY_SECONDS, Monitor};
use super::theme;

const MARGIN: Vec2 = vec2(16.0, 12.0);

pub fn show(canvas: &mut Canvas, area: Rect, monitor: &mut Monitor, controller: &Controller) {
    canvas.panel(area);
    let inner = area.shrink2(MARGIN);
    let (figure, rest) = inner.split_left_right_at_x(inner.left() + 228.0);
    let (graph, bars) = rest.split_left_right_at_x(rest.right() - 184.0);
    figures(canvas, figure, monitor, controller);
    history(canvas, graph.with_max_x(graph.right() - 14.0), monitor);
    comparison(canvas, bars, monitor, controller.is_frozen);
}

/// The figures alone, for a phone.
pub fn show_figures(canvas: &mut Canvas, area: Rect, monitor: &mut Monitor, controller: &Controller) {
    canvas.panel(area);
    figures(canvas, area.shrink2(MARGIN), monitor, controller);
}

/// Draws a cover in place of the meter and the levels, during a blind test.
pub fn cover(canvas: &Canvas, area: Rect) {
    canvas.panel(area);
    canvas.label(area.center(), Align2::CENTER_CENTER, "The meters are covered during the test.", 15.0, theme::DIM);
}

fn pcm_name(tally: &Tally) -> String {
    if tally.pcm_bits == 32 { "float PCM".to_owned() } else { format!("{}-bit PCM", tally.pcm_bits) }
}

fn kbps_text(kbps: f64) -> String {
    if kbps < 99.95 { format!("{kbps:.1}") } else { format!("{kbps:.0}") }
}

fn figures(canvas: &Canvas, area: Rect, monitor: &mut Monitor, controller: &Controller) {
    let line = |down: f32| area.min + vec2(0.0, down);
    let meter = monitor.shown();
    match meter {
        Some(Meter { recent, .. }) => {
            let number = kbps_text(recent.kbps());
            let ink = if controller.is_frozen { theme::DIM } else { canvas.accent };
            canvas.label(line(23.0), Align2::LEFT_CENTER, &number, 50.0, ink);
            // The unit stands still while the digits change.
            let width = canvas.width_of(&number.replace(|c: char| c.is_ascii_digit(), "0"), 50.0);
            canvas.text(line(34.0) + vec2(width + 8.0, 0.0), Align2::LEFT_CENTER, "kbit/s", 17.0, theme::TEXT);
            let size = format!("{:.1} % of {}  ·  {:.1} : 1", recent.percent(), pcm_name(&recent), recent.ratio());
            canvas.label(line(62.0), Align2::LEFT_CENTER, &size, 14.0, theme::TEXT);
        }
        None => {
            let cause =
                if monitor.activity == Activity::Stopped { canvas.wording.press_play } else { "The input is silent." };
            canvas.label(line(23.0), Align2::LEFT_CENTER, "No audio", 36.0, theme::DIM);
            canvas.label(line(62.0), Align2::LEFT_CENTER, cause, 14.0, theme::DIM);
        }
    }
    match meter {
        _ if monitor.mismatches() > 0 => {
            badge(canvas, line(87.0), false, &format!("mismatch in {} blocks", monitor.mismatches()))
        }
        Some(meter) if meter.lossless => {
            badge(canvas, line(87.0), true, &format!("bit-exact  ·  {} blocks verified", meter.total.verified))
        }
        Some(_) if controller.is_frozen => {
            canvas.label(line(87.0), Align2::LEFT_CENTER, "Frozen: these packets are not heard.", 13.0, canvas.accent);
        }
        _ => average(canvas, line(87.0), monitor, &controller.settings),
    }
}

fn average(canvas: &Canvas, left: egui::Pos2, monitor: &mut Monitor, settings: &Settings) {
    let Some(average) = monitor.average() else { return };
    let lost = settings.is_on(Setting::PacketLoss).then(|| format!("  ·  {} lost", average.lost));
    let text = format!("{} kbit/s on average{}", kbps_text(average.kbps()), lost.unwrap_or_default());
    let area = canvas.label(left, Align2::LEFT_CENTER, &text, 13.0, theme::DIM);
    let response =
        canvas.interact(area.expand(3.0), "average", Sense::click()).on_hover_cursor(CursorIcon::PointingHand);
    canvas::name(&response, Role::Button, "Start the average again");
    if response
        .on_hover_text("What these settings cost on this music, without its silence. Click to start again.")
        .clicked()
    {
        monitor.restart_average();
    }
}

fn badge(canvas: &Canvas, left: egui::Pos2, is_good: bool, text: &str) {
    let colour = if is_good { theme::LOSSLESS } else { theme::ALARM };
    let area = Rect::from_min_size(left - vec2(0.0, 11.0), vec2(canvas.width_of(text, 12.5) + 36.0, 22.0));
    canvas.fill(area, 11.0, colour.gamma_multiply(if is_good { 0.16 } else { 0.4 }));
    let mark = |points: &[(f32, f32)]| canvas.line(points.iter().map(|&(x, y)| left + vec2(14.0 + x, y)), 1.8, colour);
    if is_good {
        mark(&[(-5.0, 0.0), (-1.5, 3.5), (5.0, -4.0)]);
    } else {
        mark(&[(-4.0, -4.0), (4.0, 4.0)]);
        mark(&[(-4.0, 4.0), (4.0, -4.0)]);
    }
    canvas.label(left + vec2(26.0, 0.0), Align2::LEFT_CENTER, text, 12.5, theme::TEXT);
}

fn colour_of(lossless: bool) -> Color32 {
    if lossless { theme::LOSSLESS } else { theme::LOSSY }
}

fn history(canvas: &mut Canvas, area: Rect, monitor: &Monitor) {
    canvas.fill(area, 6.0, theme::WELL);
    let highest = monitor.history.iter().map(|&(_, kbps, _)| kbps).fold(8.0, f32::max);
    let top = (1.1 * highest).log2().ceil().exp2();
    let plot = area.with_min_y(area.top() + 20.0).with_max_y(area.bottom() - 18.0).shrink2(vec2(6.0, 0.0));
    for y in [plot.top(), plot.center().y, plot.bottom()] {
        canvas.line([pos2(plot.left(), y), pos2(plot.right(), y)], 1.0, theme::GRID);
    }
    let points: Vec<_> = monitor.history.iter().collect();
    for run in points.chunk_by(|a, b| a.2 == b.2) {
        let place = |&&(time, kbps, _): &&(f64, f32, bool)| {
            plot.lerp_inside(vec2(1.0 - (monitor.clock - time) as f32 / HISTORY_SECONDS, 1.0 - kbps / top))
        };
        let curve: Vec<_> = run.iter().map(place).collect();
        canvas.under(&curve, plot.bottom(), colour_of(run[0].2).gamma_multiply(0.3));
        canvas.line(curve, 1.4, colour_of(run[0].2));
    }
    canvas.text(plot.left_top() - vec2(0.0, 2.0), Align2::LEFT_BOTTOM, &format!("{top} kbit/s"), 11.5, theme::DIM);
    canvas.text(
        plot.left_bottom() + vec2(0.0, 2.0),
        Align2::LEFT_TOP,
        &format!("{HISTORY_SECONDS} s ago"),
        11.5,
        theme::DIM,
    );
    canvas.text(plot.right_bottom() + vec2(0.0, 2.0), Align2::RIGHT_TOP, "now", 11.5, theme::DIM);
}

fn comparison(canvas: &Canvas, area: Rect, monitor: &Monitor, is_frozen: bool) {
    let meter = monitor.shown();
    let (lossless, lossy) = match meter {
        Some(meter) if meter.lossless => (meter.recent, monitor.other()),
        Some(meter) => (monitor.other(), meter.recent),
        None => Default::default(),
    };
    let is_playing = |is_lossless| !is_frozen && meter.is_some_and(|meter| meter.lossless == is_lossless);
    let playing = |is_lossless| if is_playing(is_lossless) { " (playing)" } else { "" };
    let pcm = if lossless.packets > 0 { lossless } else { lossy };
    let bars = [
        (if pcm.packets > 0 { pcm_name(&pcm) } else { "PCM".to_owned() }, pcm.pcm_kbps(), theme::INPUT),
        (format!("Lossless{}", playing(true)), lossless.kbps(), theme::LOSSLESS),
        (format!("Lossy{}", playing(false)), lossy.kbps(), theme::LOSSY),
    ];
    let longest = bars.iter().map(|bar| bar.1).fold(1.0, f64::max);
    for ((name, kbps, colour), down) in bars.into_iter().zip([0.0, 34.0, 68.0]) {
        let track = Rect::from_min_size(area.min + vec2(0.0, down + 19.0), vec2(area.width(), 9.0));
        canvas.text(track.left_top() - vec2(0.0, 3.0), Align2::LEFT_BOTTOM, &name, 12.5, theme::DIM);
        canvas.fill(track, 3.0, theme::WELL);
        if kbps > 0.0 {
            canvas.label(
                track.right_top() - vec2(0.0, 3.0),
                Align2::RIGHT_BOTTOM,
                &format!("{} kbit/s", kbps_text(kbps)),
                12.5,
                theme::TEXT,
            );
            canvas.fill(
                track.with_max_x(track.left() + (track.width() * (kbps / longest) as f32).max(2.0)),
                3.0,
                colour,
            );
        }
    }
}
