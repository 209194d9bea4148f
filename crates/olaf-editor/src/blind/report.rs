//! The result of a blind test, in words.

use olaf_core::{Setting, Settings};

use super::abx::Score;
use super::staircase::Finding;
use super::trials::{Outcome, amount_at, in_charge};

/// They play no part in a test.
const NOT_TESTED: [Setting; 4] = [Setting::Bypass, Setting::Listen, Setting::AutoGain, Setting::Mix];

pub struct Report {
    pub headline: String,
    pub lines: Vec<String>,
    /// The value that the limit is, for one click to apply.
    pub limit: Option<(Setting, f32)>,
    settings: Settings,
}

impl Report {
    /// `kbps` is what the codec took as it was tested, or at the limit.
    pub fn new(outcome: &Outcome, score: Score, settings: Settings, kbps: Option<f64>) -> Self {
        let setting = in_charge(&settings);
        let name = setting.spec().name;
        let answers = format!("{} of {} right", score.right, score.trials);
        let mut limit = None;
        let (headline, lines) = match outcome {
            Outcome::Score => {
                let headline = kbps.map_or(answers.clone(), |kbps| format!("{answers}, at {kbps:.0} kbit/s"));
                (headline, [score.chance_text()].into_iter().chain(score.meaning().map(str::to_owned)).collect())
            }
            Outcome::Found(Finding::Limit { level, range }) => {
                let value = amount_at(*level, setting);
                limit = Some((setting, value));
                let [clean, harsh] = [range.start(), range.end()].map(|&level| setting.text(amount_at(level, setting)));
                let cost = kbps.map(|kbps| format!("That takes {kbps:.0} kbit/s on this music."));
                let lines = [
                    Some(format!("Nine times in ten, it lies between {clean} and {harsh}.")),
                    cost,
                    Some(format!("There you hear the codec about half the time; from {clean} on, hardly ever.")),
                ];
                (format!("Your limit is {name} {}", setting.text(value)), lines.into_iter().flatten().collect())
            }
            Outcome::Found(Finding::HeardThroughout) => {
                let lines = [
                    format!("{answers}, down to {name} {}.", setting.text(amount_at(0, setting))),
                    "So it is another control that you hear, such as Bandwidth or Packet Loss.".to_owned(),
                ];
                ("You hear it at every setting".to_owned(), lines.to_vec())
            }
            Outcome::Found(Finding::Guessing) => {
                let lines = [
                    format!("{answers}, in a pattern that does not show any limit."),
                    "Check that you hear this track, loop a short passage, and try again.".to_owned(),
                ];
                ("Your answers could be guesses".to_owned(), lines.to_vec())
            }
        };
        let settings = limit.map_or(settings, |(setting, value)| settings.with(setting, value));
        Self { headline, lines, limit, settings }
    }

    /// The report as text for the clipboard.
    pub fn text(&self) -> String {
        let is_tested = |&&setting: &&Setting| self.settings.uses(setting) && !NOT_TESTED.contains(&setting);
        let line =
            |&setting: &Setting| format!("{} = {}\n", setting.spec().id, setting.text(self.settings.get(setting)));
        format!(
            "Olaf {} blind test: {}\n{}\n\nSettings, with the loudness matched:\n{}",
            env!("CARGO_PKG_VERSION"),
            self.headline,
            self.lines.join("\n"),
            Setting::ALL.iter().filter(is_tested).map(line).collect::<String>()
        )
    }
}
