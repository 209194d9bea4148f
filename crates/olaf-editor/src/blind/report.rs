//! The result of a blind test, in words.

use std::ops::RangeInclusive;

use olaf_core::inspect::Codec;
use olaf_core::{Setting, Settings};

use super::setup::{Pairing, Setup};
use super::staircase::Finding;
use super::trials::{Outcome, Trials, amount_at};

/// A codec that takes within this share of its Bitrate has met it.
const MET_SHARE: f64 = 0.1;

/// What the codecs took as they were tested, or at the limit, in kbit/s.
#[derive(Clone, Copy)]
pub struct Bitrates {
    pub own: Option<f64>,
    pub other_side: Option<f64>,
}

pub struct Report {
    pub headline: String,
    pub lines: Vec<String>,
    /// The value that the limit is, for one click to apply.
    pub limit: Option<(Setting, f32)>,
    setup: Setup,
    pairing: Pairing,
}

/// A limit is not known to a tenth of a kbit/s.
fn rounded_amount(level: i32, setting: Setting) -> f32 {
    let amount = amount_at(level, setting);
    if setting == Setting::Bitrate { amount.round() } else { amount }
}

fn amount_text(level: i32, setting: Setting) -> String {
    setting.text(rounded_amount(level, setting)).replace(".0 ", " ")
}

fn limit_words(level: i32, range: &RangeInclusive<i32>, setting: Setting, kbps: Option<f64>) -> (String, Vec<String>) {
    let [limit, clean, rough] = [level, *range.start(), *range.end()].map(|level| amount_text(level, setting));
    if setting == Setting::Threshold {
        let lines = [
            Some("There you hear the codec about half the time, and less often below it.".to_owned()),
            kbps.map(|kbps| format!("That takes {kbps:.0} kbit/s on this music.")),
            Some(format!("Nine times in ten, the true limit lies between {clean} and {rough}.")),
        ];
        return (format!("Your limit is a Threshold of {limit}"), lines.into_iter().flatten().collect());
    }
    let is_missed = |kbps: &f64| (kbps / f64::from(amount_at(level, setting)) - 1.0).abs() > MET_SHARE;
    let lines = [
        Some("There you hear the codec about half the time, and less often with more bits.".to_owned()),
        Some(format!("Nine times in ten, the true limit lies between {rough} and {clean}.")),
        kbps.filter(is_missed).map(|kbps| format!("With that Bitrate, the codec really takes {kbps:.0} kbit/s here.")),
    ];
    (format!("You stop hearing the codec at about {limit}"), lines.into_iter().flatten().collect())
}

/// Such as "A is Olaf at 31 kbit/s, and B is Opus at 32 kbit/s."
fn sides_line(setup: &Setup, pairing: Pairing, bitrates: Bitrates) -> Option<String> {
    let side = |settings: &Settings, kbps: Option<f64>| {
        let cost = kbps.map(|kbps| format!(" at {kbps:.0} kbit/s"));
        format!("{}{}", Codec::of(settings).name(), cost.unwrap_or_default())
    };
    let [a, b] = pairing.in_order(side(&setup.settings, bitrates.own), side(&setup.other_side?, bitrates.other_side));
    Some(format!("A is {a}, and B is {b}."))
}

impl Report {
    pub fn new(outcome: &Outcome, trials: &Trials, setup: Setup, bitrates: Bitrates) -> Self {
        let setting = setup.in_charge();
        let pairing = trials.pairing();
        let score = trials.score();
        let answers = format!("{} of {} right", score.right, score.trials);
        let verdict = || [score.chance_text()].into_iter().chain(score.meaning(pairing).map(str::to_owned));
        let mut limit = None;
        let (headline, lines) = match outcome {
            Outcome::Score if pairing == Pairing::InputAndCodec => {
                let cost = bitrates.own.map(|kbps| format!(", at {kbps:.0} kbit/s"));
                (answers + &cost.unwrap_or_default(), verdict().collect())
            }
            Outcome::Score => (answers, sides_line(&setup, pairing, bitrates).into_iter().chain(verdict()).collect()),
            Outcome::Found(Finding::Limit { level, range }) => {
                limit = Some((setting, rounded_amount(*level, setting)));
                limit_words(*level, range, setting, bitrates.own)
            }
            Outcome::Found(Finding::HeardThroughout) => {
                let cause = match setting {
                    Setting::Bitrate => "So this codec never gets clean enough, or you hear another control.",
                    _ => "So it is another control that you hear, such as Bandwidth or Packet Loss.",
                };
                let reach = format!("{answers}, even at a {} of {}.", setting.spec().name, amount_text(0, setting));
                ("You hear it at every setting".to_owned(), vec![reach, cause.to_owned()])
            }
            Outcome::Found(Finding::Guessing) => {
                let lines = [
                    format!("{answers}, in a pattern that does not show any limit."),
                    "Check that you hear this track, loop a short passage, and try again.".to_owned(),
                ];
                ("Your answers could be guesses".to_owned(), lines.to_vec())
            }
        };
        Self { headline, lines, limit, setup, pairing }
    }

    fn setup_at_limit(&self) -> Setup {
        let settings = self.setup.settings;
        Setup { settings: self.limit.map_or(settings, |(setting, value)| settings.with(setting, value)), ..self.setup }
    }

    /// Whether it still speaks of these settings. It does after its own limit is applied, and on either side of A/B if
    /// it compared the two.
    pub fn holds_for(&self, setup: &Setup) -> bool {
        [self.setup, self.setup_at_limit()].iter().any(|own| own.codecs(self.pairing) == setup.codecs(self.pairing))
    }

    /// The report as text for the clipboard.
    pub fn text(&self) -> String {
        let line = |&(setting, value): &(Setting, f32)| format!("{} = {}\n", setting.spec().id, setting.text(value));
        let listed = |(title, codec): (&&str, Vec<_>)| {
            format!("\n{title}, with the loudness matched:\n{}", codec.iter().map(line).collect::<String>())
        };
        let titles: &[_] = if self.pairing == Pairing::InputAndCodec { &["Settings"] } else { &["A", "B"] };
        let settings: String = titles.iter().zip(self.setup_at_limit().codecs(self.pairing)).map(listed).collect();
        format!(
            "Olaf {} blind test: {}\n{}\n{settings}",
            env!("CARGO_PKG_VERSION"),
            self.headline,
            self.lines.join("\n")
        )
    }
}
