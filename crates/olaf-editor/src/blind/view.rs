//! The Test tab.

use egui::{Align2, Color32, Rect, Role, Sense, vec2};
use olaf_core::inspect::{Codec, Standard};

use super::report::Report;
use super::setup::{Pairing, Setup, Source};
use super::staircase::Staircase;
use super::trials::{Method, Outcome, Trials};
use super::{BlindTest, Stage, silence};
use crate::canvas::{self, Canvas};
use crate::controller::Controller;
use crate::dice::Dice;
use crate::layout::{BUTTON_GAP, Cut, GAP, columns};
use crate::monitor::Monitor;
use crate::theme;

const TRIAL_COUNTS: [u32; 4] = [8, 16, 24, 32];
const PAUSED: &str = "Paused: you hear your own settings. While the music plays, choose A, B or X to go on.";
const HEADING_HEIGHT: f32 = 34.0;
const LINE_HEIGHT: f32 = 21.0;
const BUTTON_HEIGHT: f32 = 30.0;
const SOURCES: [(Source, &str); 3] = [(Source::A, "A"), (Source::X, "X"), (Source::B, "B")];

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
                self.choice(canvas, area, ending, monitor, controller, dice);
            }
            Stage::Listening(trials) => {
                if let Some(outcome) = trial(canvas, area, trials, &self.setup, monitor) {
                    self.conclude(outcome, monitor);
                }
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
        controller: &Controller,
        dice: &mut Dice,
    ) {
        let setup = self.setup;
        let hindrance = setup.obstacle(controller).or_else(|| silence(monitor, canvas.wording));
        let advice = canvas.wording.test_advice;
        let (text, colour) = hindrance.as_deref().or(ending).map_or((advice, theme::DIM), |text| (text, canvas.accent));
        line(canvas, area.cut_bottom(LINE_HEIGHT), text, colour);
        area.cut_bottom(GAP);
        let places: Vec<_> = columns(area, 3, GAP).collect();

        let lines = ["X is either the input or the codec.", "Say which, trial after trial."];
        let (left_length, input_start) = offer(canvas, places[0], "Can you hear it?", lines);
        let sides_obstacle = setup.obstacle_to_sides(controller);
        let lines = sides_obstacle.unwrap_or(["X is one of your two settings.", "Say which, trial after trial."]);
        let (right_length, sides_start) = offer(canvas, places[1], "Do A and B differ?", lines);
        self.trial_counts(canvas, centred(left_length.union(right_length), 280.0));

        let moves = format!("{} follows your answers", setup.in_charge().spec().name);
        let can_move = Standard::of(&setup.settings).is_none_or(Standard::follows_bitrate);
        let lines = match can_move {
            true => [&moves, "to where you stop hearing it."],
            false => ["This codec has only one bitrate,", "so there is no limit to find."],
        };
        let (length, limit_start) = offer(canvas, places[2], "Where do you stop?", lines);
        if can_move {
            line(canvas, length, "About 30 trials", theme::DIM);
        }

        let tests = [
            (input_start, "Start ABX", true, Pairing::InputAndCodec),
            (sides_start, "Compare A and B", sides_obstacle.is_none(), Pairing::Sides { is_on_b: setup.is_on_b }),
        ];
        for (place, text, can_run, pairing) in tests {
            if button(canvas, place, text, can_run && hindrance.is_none()) {
                self.start(Method::Abx { trials: self.trial_count }, pairing, monitor, dice.roll());
            }
        }
        if button(canvas, limit_start, "Find my limit", can_move && hindrance.is_none()) {
            self.start(Method::Staircase(Staircase::new()), Pairing::InputAndCodec, monitor, dice.roll());
        }
    }

    fn trial_counts(&mut self, canvas: &Canvas, area: Rect) {
        for (place, count) in columns(area, TRIAL_COUNTS.len(), BUTTON_GAP).zip(TRIAL_COUNTS) {
            let name = format!("{count} trials");
            if canvas.button(place, &name, &name, Some(self.trial_count == count)).clicked() {
                self.trial_count = count;
            }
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

/// Returns the outcome, once the test has one.
fn trial(
    canvas: &mut Canvas,
    mut area: Rect,
    trials: &mut Trials,
    setup: &Setup,
    monitor: &mut Monitor,
) -> Option<Outcome> {
    let silence = silence(monitor, canvas.wording);
    let hindrance = if monitor.is_audition_paused() { Some(PAUSED) } else { silence.as_deref() };
    let early_outcome = finish_button(canvas, area, trials);
    title_and_progress(canvas, &mut area, trials);
    let advice = if trials.can_answer() {
        "If you cannot tell, guess."
    } else {
        "Switch as often as you like, and listen to X."
    };
    let colour = if hindrance.is_some() { canvas.accent } else { theme::DIM };
    line(canvas, area.cut_bottom(LINE_HEIGHT), hindrance.unwrap_or(advice), colour);
    area.cut_bottom(GAP / 2.0);
    let answers = centred(area.cut_bottom(BUTTON_HEIGHT), 310.0);
    area.cut_bottom(GAP / 2.0);
    source_buttons(canvas, centred(area.cut_top(area.height().min(110.0)), 470.0), trials, setup, monitor);

    let mut outcome = early_outcome;
    for (place, (source, text)) in columns(answers, 2, GAP).zip([(Source::A, "X is A"), (Source::B, "X is B")]) {
        if button(canvas, place, text, trials.can_answer() && hindrance.is_none()) {
            outcome = trials.answer(source);
        }
    }
    outcome
}

/// Lets the listener end a staircase early, in the corner opposite Stop.
fn finish_button(canvas: &mut Canvas, mut area: Rect, trials: &Trials) -> Option<Outcome> {
    const TEXT: &str = "Finish now";
    let Method::Staircase(_) = trials.method() else { return None };
    let outcome = trials.early_outcome();
    let place = area.cut_top(22.0).cut_left(88.0);
    let response = canvas.dimmed(outcome.is_some(), |canvas| canvas.button(place, TEXT, TEXT, None));
    if response.hovered() {
        canvas.hint = Some(match outcome {
            Some(_) => "Ends the test here, and gives your limit with a wider range.",
            None => "So far your answers could be guesses, so there is no limit to give yet.",
        });
    }
    outcome.filter(|_| response.clicked())
}

fn title_and_progress(canvas: &Canvas, area: &mut Rect, trials: &Trials) {
    let done = trials.score().trials;
    let (title, share) = match trials.method() {
        Method::Abx { trials } => (format!("Trial {} of {trials}", done + 1), done as f32 / *trials as f32),
        Method::Staircase(staircase) => (format!("Trial {}", done + 1), staircase.progress()),
    };
    heading(canvas, area, &title, theme::TEXT);
    let track = centred(area.cut_top(5.0), 470.0);
    canvas.fill(track, 2.5, theme::RAISED);
    canvas.fill(track.with_max_x(track.left() + share * track.width()), 2.5, canvas.accent);
    let name = format!("{:.0} % done", 100.0 * share);
    canvas::name(&canvas.interact(track, "progress", Sense::hover()), Role::ProgressIndicator, &name);
    area.cut_top(GAP);
}

fn source_buttons(canvas: &Canvas, area: Rect, trials: &mut Trials, setup: &Setup, monitor: &mut Monitor) {
    let codec_name = |settings| Codec::of(settings).name();
    let pairing = trials.pairing();
    let [a, b] = match setup.other_side.as_ref().filter(|_| pairing != Pairing::InputAndCodec) {
        Some(other) => pairing.in_order(codec_name(&setup.settings), codec_name(other)),
        None => ["the input", "the codec"],
    };
    let meanings = [a, "one of the two", b];
    for ((mut place, (source, name)), meaning) in columns(area, SOURCES.len(), GAP).zip(SOURCES).zip(meanings) {
        line(canvas, place.cut_bottom(LINE_HEIGHT), meaning, theme::DIM);
        let is_playing = trials.playing() == source && !monitor.is_audition_paused();
        if canvas.button(place, "", &format!("Play {name}"), Some(is_playing)).clicked() {
            trials.play(source);
            monitor.resume_audition();
        }
        let ink = if is_playing { theme::BACKGROUND } else { theme::TEXT };
        canvas.strong(place.center(), Align2::CENTER_CENTER, name, 30.0, ink);
    }
}

/// Returns whether the listener is done with it.
fn result(canvas: &mut Canvas, mut area: Rect, report: &Report, controller: &mut Controller) -> bool {
    let count = 2 + usize::from(report.limit.is_some());
    // Clear of where the answers were, so that one click too many does nothing.
    let mut places = columns(centred(area.cut_bottom(BUTTON_HEIGHT - 4.0), 160.0 * count as f32), count, GAP);
    area.cut_top(GAP);
    heading(canvas, &mut area, &report.headline, canvas.accent);
    area.cut_top(GAP);
    for text in &report.lines {
        line(canvas, area.cut_top(LINE_HEIGHT), text, theme::TEXT);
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
