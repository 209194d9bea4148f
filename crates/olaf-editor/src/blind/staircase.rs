//! An adaptive staircase that finds where a listener stops hearing the codec.
//!
//! It steps up after a wrong answer and down after a right one, by as much as the answers so far warrant. For that it
//! keeps the likelihood of every possible limit, as the method QUEST does. Levels are in dB of threshold, from 0 at the
//! cleanest to [`HARSHEST`].

use std::ops::RangeInclusive;

pub const HARSHEST: i32 = 96;
pub const MOST_TRIALS: u32 = 50;
/// Plainly audible on most music, so that the listener learns what to listen for.
const FIRST_LEVEL: i32 = 78;
const LARGEST_STEP: i32 = 15;
const FEWEST_TRIALS: u32 = 14;
/// Limits this far beyond the ends stand for listeners who hear every level, or none.
const MARGIN: i32 = 6;
/// Listeners differ in how suddenly they begin to hear. These are the scales of their logistic curves.
const SPREADS_DB: [f64; 3] = [0.3, 1.0, 2.5];
/// The chance of a wrong click where the codec is plain to hear.
const LAPSE: f64 = 0.02;
/// A wrong answer says more than a right one, so trials tell most where the codec is rather likely to be heard.
const CHANCE_OF_HEARING_AIMED_AT: f64 = 0.66;
/// The chance that the limit lies below its range, and the same for above.
const OUTSIDE_RANGE: f64 = 0.05;
const NARROW_RANGE_DB: i32 = 4;
/// A limit needs answers that are this many times as likely with one as by guessing. So at most one guesser in this
/// many gets one.
const EVIDENCE_OF_HEARING: f64 = 100.0;
const EVIDENCE_OF_GUESSING: f64 = 8.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    /// At `level`, three answers in four are right.
    Limit {
        level: i32,
        range: RangeInclusive<i32>,
    },
    HeardThroughout,
    Guessing,
}

/// A listener that this one may be.
struct Listener {
    limit: i32,
    spread_db: f64,
    /// The chance that this listener gives the answers so far, as a multiple of the chance by guessing.
    likelihood: f64,
}

impl Listener {
    fn chance_of_hearing(&self, level: i32) -> f64 {
        1.0 / (1.0 + (f64::from(self.limit - level) / self.spread_db).exp())
    }
}

pub struct Staircase {
    /// The listeners are sorted by their limits, lowest first.
    listeners: Vec<Listener>,
    level: i32,
    trials: u32,
}

impl Staircase {
    pub fn new() -> Self {
        let with_limit = |limit| SPREADS_DB.map(|spread_db| Listener { limit, spread_db, likelihood: 1.0 });
        Self { listeners: (-MARGIN..=HARSHEST + MARGIN).flat_map(with_limit).collect(), level: FIRST_LEVEL, trials: 0 }
    }

    /// The level of the next trial.
    pub fn level(&self) -> i32 {
        self.level
    }

    /// Takes an answer, and returns what has been found if that was the last.
    pub fn answer(&mut self, is_right: bool) -> Option<Finding> {
        for listener in &mut self.listeners {
            let chance_of_right = 0.5 + (0.5 - LAPSE) * listener.chance_of_hearing(self.level);
            listener.likelihood *= 2.0 * if is_right { chance_of_right } else { 1.0 - chance_of_right };
        }
        self.trials += 1;
        self.level = self.next_level();
        self.finding()
    }

    fn total(&self) -> f64 {
        self.listeners.iter().map(|listener| listener.likelihood).sum()
    }

    fn next_level(&self) -> i32 {
        let enough = CHANCE_OF_HEARING_AIMED_AT * self.total();
        let is_too_clean = |&level: &i32| {
            let hearing = self.listeners.iter().map(|listener| listener.likelihood * listener.chance_of_hearing(level));
            hearing.sum::<f64>() < enough
        };
        let levels: Vec<_> = ((self.level - LARGEST_STEP).max(0)..=(self.level + LARGEST_STEP).min(HARSHEST)).collect();
        levels[levels.partition_point(is_too_clean).min(levels.len() - 1)]
    }

    /// The limit with this chance that the real one is no higher.
    fn limit_at(&self, chance: f64) -> i32 {
        let mut left = chance * self.total();
        let reached = self.listeners.iter().find(|listener| {
            left -= listener.likelihood;
            left <= 0.0
        });
        reached.map_or(HARSHEST, |listener| listener.limit)
    }

    fn finding(&self) -> Option<Finding> {
        let evidence = self.total() / self.listeners.len() as f64;
        let [lowest, level, highest] = [OUTSIDE_RANGE, 0.5, 1.0 - OUTSIDE_RANGE].map(|chance| self.limit_at(chance));
        let hears = evidence >= EVIDENCE_OF_HEARING;
        let is_settled = if hears {
            highest.max(0) - lowest.max(0) <= NARROW_RANGE_DB
        } else {
            evidence * EVIDENCE_OF_GUESSING <= 1.0
        };
        if self.trials < if is_settled { FEWEST_TRIALS } else { MOST_TRIALS } {
            return None;
        }
        Some(match level {
            _ if !hears => Finding::Guessing,
            ..0 => Finding::HeardThroughout,
            // Limits are only known to the nearest level.
            _ => {
                Finding::Limit { level: level.min(HARSHEST), range: (lowest - 1).max(0)..=(highest + 1).min(HARSHEST) }
            }
        })
    }
}
