//! The blind test: ABX, and finding the listener's limit. It lives only in the open editor, and saves nothing.

mod abx;
mod report;
mod staircase;
mod trials;
mod view;

use olaf_core::inspect::Audition;
use olaf_core::{Setting, Settings};

use super::host::Wording;
use super::monitor::{Activity, Monitor};
use report::Report;
use staircase::Finding;
use trials::{Method, Outcome, Source, Trials, amount_at, in_charge};

const USUAL_TRIALS: u32 = 16;
/// The music that the bitrate at a limit is measured on.
const MEASURED_SECONDS: f64 = 4.0;

enum Stage {
    /// No test is running. This has the reason why the last one ended early, if it did.
    Choosing(Option<&'static str>),
    Listening(Trials),
    /// The codec runs at the limit that was found, unheard, for the meter.
    Measuring {
        trials: Trials,
        outcome: Outcome,
        amount: f32,
        since: f64,
    },
    Done(Report),
}

pub struct BlindTest {
    stage: Stage,
    trial_count: u32,
    /// The settings that the test was started with.
    settings: Settings,
}

/// Why no test can run with these settings.
fn obstacle(settings: &Settings) -> Option<&'static str> {
    if settings.is_on(Setting::Bypass) {
        Some("The lossless bypass leaves no difference to hear. Choose Lossy.")
    } else if settings.is_on(Setting::Freeze) {
        Some("Freeze holds one sound, so there is nothing to compare. Turn it off.")
    } else {
        None
    }
}

/// Why a test has to wait.
fn silence(monitor: &Monitor, wording: Wording) -> Option<String> {
    match monitor.activity {
        Activity::Stopped => Some(format!("There is no audio to test. {}", wording.press_play)),
        _ if monitor.is_input_quiet() => Some("The input is silent. Play some music, best a short loop.".to_owned()),
        _ => None,
    }
}

impl BlindTest {
    pub fn new() -> Self {
        Self { stage: Stage::Choosing(None), trial_count: USUAL_TRIALS, settings: Settings::default() }
    }

    /// While a test is running, nothing that depends on the output may be shown.
    pub fn is_running(&self) -> bool {
        self.audition().is_some()
    }

    /// What the audio thread is to play.
    pub fn audition(&self) -> Option<Audition> {
        match &self.stage {
            Stage::Listening(trials) => Some(trials.audition()),
            Stage::Measuring { trials, amount, .. } => Some(Audition { amount: Some(*amount), ..trials.audition() }),
            Stage::Choosing(_) | Stage::Done(_) => None,
        }
    }

    /// Ends a test that is running. A result stays.
    pub fn stop(&mut self, reason: Option<&'static str>) {
        if self.is_running() {
            self.stage = Stage::Choosing(reason);
        }
    }

    /// Call in every frame, with the settings that the audio follows.
    pub fn update(&mut self, settings: &Settings, monitor: &Monitor) {
        // Output changes both sources alike.
        if settings.with(Setting::Output, 0.0) != self.settings.with(Setting::Output, 0.0) {
            self.stop(Some("A control changed, which ended the test. Automation does that too."));
        }
        let Stage::Measuring { trials, outcome, since, .. } = &self.stage else { return };
        let is_measured = monitor.clock - since >= MEASURED_SECONDS && !monitor.is_audition_paused();
        let kbps = monitor.average_kbps(MEASURED_SECONDS / 2.0).filter(|_| is_measured);
        // After a pause the meter reads the project's own settings, so the limit goes without its bitrate.
        if kbps.is_some() || monitor.is_audition_paused() {
            self.stage = Stage::Done(Report::new(outcome, trials.score(), self.settings, kbps));
        }
    }

    fn start(&mut self, method: Method, settings: Settings, monitor: &mut Monitor, seed: u64) {
        monitor.resume_audition();
        self.settings = settings;
        self.stage = Stage::Listening(Trials::new(method, in_charge(&settings), seed));
    }

    fn answer(&mut self, source: Source, monitor: &mut Monitor) {
        let Stage::Listening(mut trials) = std::mem::replace(&mut self.stage, Stage::Choosing(None)) else { return };
        self.stage = match trials.answer(source) {
            None => Stage::Listening(trials),
            Some(outcome @ Outcome::Found(Finding::Limit { level, .. })) => {
                monitor.restart_average();
                let amount = amount_at(level, in_charge(&self.settings));
                Stage::Measuring { trials, outcome, amount, since: monitor.clock }
            }
            Some(outcome) => {
                Stage::Done(Report::new(&outcome, trials.score(), self.settings, monitor.average_kbps(0.0)))
            }
        };
    }
}

#[cfg(test)]
mod tests;
