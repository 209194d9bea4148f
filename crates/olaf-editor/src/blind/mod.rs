//! The blind test: ABX, and finding the listener's limit. It lives only in the open editor, and saves nothing.

mod abx;
mod report;
mod setup;
mod staircase;
mod trials;
mod view;

use olaf_core::inspect::Audition;
use olaf_core::{Format, Settings};

use super::controller::Controller;
use super::host::{Surface, Wording};
use super::monitor::{Activity, Monitor};
use super::state::Sides;
use report::{Bitrates, Report};
use setup::{Pairing, Setup};
use staircase::Finding;
use trials::{Method, Outcome, Trials, amount_at};

const USUAL_TRIALS: u32 = 16;
/// The music that the bitrate at a limit is measured on.
const MEASURED_SECONDS: f64 = 4.0;

enum Stage {
    /// No test is running. This has the reason why the last one or its result has gone, if that needs saying.
    Choosing(Option<&'static str>),
    Listening(Trials),
    /// The codec runs at the limit that was found, unheard, for the meter.
    Measuring {
        trials: Trials,
        outcome: Outcome,
        amount: f32,
        since: f64,
    },
    Done(Box<Report>),
}

pub struct BlindTest {
    stage: Stage,
    trial_count: u32,
    /// While a test runs, this is what it was started with.
    setup: Setup,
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
    pub fn new(controller: &Controller) -> Self {
        let setup = Setup::new(controller, &Sides::default());
        Self { stage: Stage::Choosing(None), trial_count: USUAL_TRIALS, setup }
    }

    fn trials(&self) -> Option<&Trials> {
        match &self.stage {
            Stage::Listening(trials) | Stage::Measuring { trials, .. } => Some(trials),
            Stage::Choosing(_) | Stage::Done(_) => None,
        }
    }

    /// While a test is running, nothing that depends on the output may be shown.
    pub fn is_running(&self) -> bool {
        self.trials().is_some()
    }

    /// What the audio thread is to play.
    pub fn audition(&self) -> Option<Audition> {
        let audition = self.trials()?.audition();
        match self.stage {
            Stage::Measuring { amount, .. } => Some(Audition { amount: Some(amount), ..audition }),
            _ => Some(audition),
        }
    }

    /// What a second engine is to play, while the two sides of A/B are compared.
    pub fn other_side(&self) -> Option<(Format, Settings)> {
        let compares_sides = self.trials()?.pairing() != Pairing::InputAndCodec;
        self.setup.second_engine().filter(|_| compares_sides)
    }

    /// Ends a test that is running. A result stays.
    pub fn stop(&mut self, reason: Option<&'static str>) {
        if self.is_running() {
            self.stage = Stage::Choosing(reason);
        }
    }

    /// Neither a test nor its result holds for another sound.
    pub fn change_sound(&mut self) {
        self.stop(Some("The sound changed, which ended the test."));
        if matches!(self.stage, Stage::Done(_)) {
            self.stage = Stage::Choosing(Some("The sound has changed, so the last result no longer holds."));
        }
    }

    /// Call in every frame.
    pub fn update(&mut self, controller: &Controller, sides: &Sides, monitor: &Monitor, surface: Surface) {
        let setup = Setup::new(controller, sides);
        if self.trials().is_some_and(|trials| !setup.is_like(&self.setup, trials.pairing())) {
            self.stop(Some(match surface {
                Surface::Window => "A control changed, which ended the test. Automation does that too.",
                Surface::Page | Surface::Phone => "A control changed, which ended the test.",
            }));
        }
        if matches!(&self.stage, Stage::Done(report) if !report.holds_for(&setup)) {
            self.stage = Stage::Choosing(Some("The settings have changed, so the last result no longer holds."));
        }
        if !self.is_running() {
            self.setup = setup;
        }

        let Stage::Measuring { trials, outcome, since, .. } = &self.stage else { return };
        let is_measured = monitor.clock - since >= MEASURED_SECONDS && !monitor.is_audition_paused();
        let own = monitor.average_kbps(MEASURED_SECONDS / 2.0).filter(|_| is_measured);
        // After a pause the meter reads the project's own settings, so the limit goes without its bitrate.
        if own.is_some() || monitor.is_audition_paused() {
            let bitrates = Bitrates { own, other_side: None };
            self.stage = Stage::Done(Box::new(Report::new(outcome, trials, self.setup, bitrates)));
        }
    }

    fn start(&mut self, method: Method, pairing: Pairing, monitor: &mut Monitor, seed: u64) {
        monitor.resume_audition();
        if pairing != Pairing::InputAndCodec {
            // The two sides' bitrates are then those of the same music.
            monitor.restart_average();
        }
        self.stage = Stage::Listening(Trials::new(method, pairing, self.setup.in_charge(), seed));
    }

    fn conclude(&mut self, outcome: Outcome, monitor: &mut Monitor) {
        let Stage::Listening(trials) = std::mem::replace(&mut self.stage, Stage::Choosing(None)) else { return };
        self.stage = match outcome {
            Outcome::Found(Finding::Limit { level, .. }) => {
                monitor.restart_average();
                let amount = amount_at(level, self.setup.in_charge());
                Stage::Measuring { trials, outcome, amount, since: monitor.clock }
            }
            _ => {
                let bitrates = Bitrates { own: monitor.average_kbps(0.0), other_side: monitor.other_side_kbps };
                Stage::Done(Box::new(Report::new(&outcome, &trials, self.setup, bitrates)))
            }
        };
    }
}

#[cfg(test)]
mod tests;
