//! The Test tab.

use egui::{Align2, Color32, Rect, vec2};
use olaf_core::Settings;
use olaf_core::inspect::Standard;

use super::report::Report;
use super::staircase::{MOST_TRIALS, Staircase};
use super::trials::{Method, Source, Trials, in_charge};
use super::{BlindTest, Stage, obstacle, silence};
use crate::canvas::Canvas;
use crate::controller::Controller;
use crate::dice::Dice;
use crate::layout::{Cut, GAP, columns, rows};
use crate::monitor::Monitor;
use crate::theme;

const TRIAL_COUNTS: [u32; 4] = [8, 16, 24, 32];
const PAUSED: &str = "Paused: you hear your own settings. While the music plays, choose A, B or X to go on.";
const HEADING_HEIGHT: f32 = 34.0;
const LINE_HEIGHT: f32 = 21.0;
const BUTTON_HEIGHT: f32 = 30.0;
const SOURCES: [(Source, &str, &str); 3] =
    [(Source::A, "A", "the input"), (Source::X, "X", "one of the two"), (Source::B, "B", "the codec")];

fn centred(area: Rect, width: f32) -> Rect {
    Rect::from_center_size(area.center(), vec2(width, area.height()))
}

fn heading(canvas: &Canvas, area: &mut Rect, text: &str, colour: Color32) {
    canvas.label(area.cut_top(HEADING_HEIGHT).center(), Align2::CENTER_CENTER, text, 21.0, colour);
}

fn line(canvas: &Canvas, area: Rect, text: &str, colour: Color32) {
    canvas.label(area.center(), Align2::CENTER_CENTER, text, canvas.size_to_fit(text, 14.0, area.width()), colour);
}

/// Whether it was clicked. One that is not `enabled` is dimmed, and does nothing.
fn button(canvas: &mut Canvas, area: Rect, text: &str, is_enabled: bool) -> bool {
    canvas.dimmed(is_enabled, |canvas| canvas.button(area, text, text, None).clicked()) && is_enabled
}

impl BlindTest {
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        monitor: &mut Monitor,
        controller: &mut Controller,
        dice: &mut Dice,
    ) {
        canvas.fill(area, 6.0, theme::WELL);
        let mut area = area.shrink(GAP);
        match &mut self.stage {
            Stage::Choosing(ending) => {
                let ending = *ending;
                self.choice(canvas, area, ending, monitor, controller.modulated, dice);
            }
            Stage::Listening(trials) => {
                let answer = trial(canvas, area, trials, monitor);
                answer.into_iter().for_each(|source| self.answer(source, monitor));
            }
            Stage::Measuring { .. } => {
                area.cut_top(area.height() / 3.0);
                heading(canvas, &mut area, "Found it", canvas.accent);
                let silence = silence(monitor, canvas.wording);
                let text = silence.as_deref().unwrap_or("Keep the music playing while its bitrate is measured.");
                line(canvas, area.cut_top(LINE_HEIGHT), text, theme::DIM);
            }
            Stage::Done(report) => {
                if result(canvas, area, report, controller) {
                    self.stage = Stage::Choosing(None);
                }
            }
        }
        let corner = area.cut_top(22.0).cut_right(52.0);
        if self.is_running() && canvas.button(corner, "Stop", "Stop the test", None).clicked() {
            self.stop(None);
        }
    }

    fn choice(
        &mut self,
        canvas: &mut Canvas,
        mut area: Rect,
        ending: Option<&str>,
        monitor: &mut Monitor,
        settings: Settings,
        dice: &mut Dice,
    ) {
        let silence = silence(monitor, canvas.wording);
        let hindrance = obstacle(&settings).or(silence.as_deref());
        let advice = canvas.wording.test_advice;
        let (text, colour) = hindrance.or(ending).map_or((advice, theme::DIM), |text| (text, canvas.accent));
        line(canvas, area.cut_bottom(LINE_HEIGHT), text, colour);
        area.cut_bottom(GAP);
        let (abx_area, limit_area) = area.split_left_right_at_fraction(0.5);

        let lines = ["X is either the input or the codec as it is set.", "Say which, trial after trial."];
        let (counts, start) = offer(canvas, abx_area, "Can you hear it?", lines);
        for (place, count) in columns(centred(counts, 260.0), TRIAL_COUNTS.len(), 3.0).zip(TRIAL_COUNTS) {
            let name = format!("{count} trials");
            if canvas.button(place, &name, &name, Some(self.trial_count == count)).clicked() {
                self.trial_count = count;
            }
        }
        if button(canvas, start, "Start ABX", hindrance.is_none()) {
            self.start(Method::Abx { trials: self.trial_count }, settings, monitor, dice.roll());
        }

        let moves = format!("The same, while {} follows your answers", in_charge(&settings).spec().name);
        let can_move = Standard::of(&settings).is_none_or(Standard::follows_bitrate);
        let lines = match can_move {
            true => [&moves, "to where you stop hearing the codec."],
            false => ["This codec has only one bitrate,", "so there is no limit to find."],
        };
        let (length, start) = offer(canvas, limit_area, "Where do you stop?", lines);
        if can_move {
            line(canvas, length, &format!("Up to {MOST_TRIALS} trials"), theme::DIM);
        }
        if button(canvas, start, "Find my limit", hindrance.is_none() && can_move) {
            self.start(Method::Staircase(Staircase::new()), settings, monitor, dice.roll());
        }
    }
}

/// Describes a kind of test, and returns the places for its length and for its button.
fn offer(canvas: &Canvas, mut area: Rect, title: &str, lines: [&str; 2]) -> (Rect, Rect) {
    heading(canvas, &mut area, title, theme::TEXT);
    for text in lines {
        line(canvas, area.cut_top(LINE_HEIGHT), text, theme::DIM);
    }
    area.cut_top(GAP);
    let length = area.cut_top(22.0);
    area.cut_top(GAP);
    (length, centred(area.cut_top(BUTTON_HEIGHT + 4.0), 170.0))
}

/// Returns the listener's answer, once there is one.
fn trial(canvas: &mut Canvas, mut area: Rect, trials: &mut Trials, monitor: &mut Monitor) -> Option<Source> {
    let is_paused = monitor.is_audition_paused();
    let silence = silence(monitor, canvas.wording);
    let hindrance = if is_paused { Some(PAUSED) } else { silence.as_deref() };
    let number = trials.score().trials + 1;
    let title = match trials.method() {
        Method::Abx { trials } => format!("Trial {number} of {trials}"),
        Method::Staircase(_) => format!("Trial {number} of at most {MOST_TRIALS}"),
    };
    heading(canvas, &mut area, &title, theme::TEXT);
    let advice = if trials.can_answer() {
        "If you cannot tell, guess."
    } else {
        "Switch as often as you like, and listen to X."
    };
    let colour = if hindrance.is_some() { canvas.accent } else { theme::DIM };
    line(canvas, area.cut_bottom(LINE_HEIGHT), hindrance.unwrap_or(advice), colour);
    area.cut_bottom(GAP / 2.0);
    let answers = centred(area.cut_bottom(BUTTON_HEIGHT), 310.0);
    area.cut_bottom(GAP);

    let sources = centred(area.cut_top(area.height().min(110.0)), 470.0);
    for (mut place, (source, name, meaning)) in columns(sources, SOURCES.len(), GAP).zip(SOURCES) {
        line(canvas, place.cut_bottom(LINE_HEIGHT), meaning, theme::DIM);
        let is_playing = trials.playing() == source && !is_paused;
        if canvas.button(place, "", &format!("Play {name}"), Some(is_playing)).clicked() {
            trials.play(source);
            monitor.resume_audition();
        }
        let ink = if is_playing { theme::BACKGROUND } else { theme::TEXT };
        canvas.strong(place.center(), Align2::CENTER_CENTER, name, 30.0, ink);
    }
    let mut answer = None;
    for (place, (source, text)) in columns(answers, 2, GAP).zip([(Source::A, "X is A"), (Source::B, "X is B")]) {
        if button(canvas, place, text, trials.can_answer() && hindrance.is_none()) {
            answer = Some(source);
        }
    }
    answer
}

/// Returns whether the listener is done with it.
fn result(canvas: &mut Canvas, mut area: Rect, report: &Report, controller: &mut Controller) -> bool {
    let count = 2 + usize::from(report.limit.is_some());
    // Clear of where the answers were, so that one click too many does nothing.
    let mut places = columns(centred(area.cut_bottom(BUTTON_HEIGHT - 4.0), 160.0 * count as f32), count, GAP);
    area.cut_top(GAP);
    heading(canvas, &mut area, &report.headline, canvas.accent);
    area.cut_top(GAP);
    for (place, text) in rows(area.cut_top(3.0 * LINE_HEIGHT), 3, 0.0).zip(&report.lines) {
        line(canvas, place, text, theme::TEXT);
    }
    let mut is_clicked = |text: &str| places.next().is_some_and(|place| button(canvas, place, text, true));
    if let Some((setting, value)) = report.limit
        && is_clicked("Apply the limit")
    {
        controller.set(setting, value);
    }
    let is_copied = is_clicked("Copy as text");
    let is_done = is_clicked("Another test");
    if is_copied {
        canvas.ui.ctx().copy_text(report.text());
    }
    is_done
}
