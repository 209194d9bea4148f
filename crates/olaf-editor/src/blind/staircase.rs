//! An adaptive staircase that finds where a listener stops hearing the codec.
//!
//! As the method QUEST does, it keeps the chance of every possible limit, given the answers so far. Each trial is at the
//! level that is expected to leave the least doubt, and the test ends once the limit very likely lies within 3 dB of one
//! level, and more trials would hardly help. Levels are in dB of threshold, from 0 at the cleanest to [`HARSHEST`].

use std::ops::{Range, RangeInclusive};

pub const HARSHEST: i32 = 96;
pub const MOST_TRIALS: u32 = 50;
/// Plainly audible on most music, so that the listener learns what to listen for.
const FIRST_LEVEL: i32 = 70;
/// Limits this far beyond the ends stand for listeners who hear every level, or none.
const MARGIN: i32 = 8;
/// A limit lies between two levels, and each such gap has a place in a list of chances.
const GAPS: usize = (HARSHEST + 2 * MARGIN) as usize;
/// A limit outside these levels is taken to be this many times as likely as one inside.
const USUAL_LIMITS: RangeInclusive<f64> = 14.0..=86.0;
const UNUSUAL_WEIGHT: f64 = 0.15;
/// A result is right if the limit is no further from it than this.
const TOLERANCE: usize = 3;

/// Listeners differ in how suddenly they begin to hear.
struct Kind {
    /// The scale of their logistic curve.
    spread_db: f64,
    /// The chance of a wrong click where the codec is plain to hear.
    lapse: f64,
    /// How common they are taken to be.
    weight: f64,
}

/// The sharpest comes first.
const KINDS: [Kind; 3] = [
    Kind { spread_db: 0.05, lapse: 0.002, weight: 1.0 },
    Kind { spread_db: 1.0, lapse: 0.02, weight: 1.0 },
    Kind { spread_db: 2.0, lapse: 0.002, weight: 0.4 },
];

/// The test ends once its result is this likely to be right, and a trial would add less than this to that chance. So it
/// goes on to rule out a run of lucky guesses, which is quick, and does not chase a gradual listener's last decibel.
const LEAST_CONFIDENCE: f64 = 0.85;
const LEAST_GAIN: f64 = 0.00105;
/// The levels at which such a trial might be, from the result.
const LEVELS_TRIED_AROUND: RangeInclusive<i32> = -8..=6;
/// From this confidence on, the doubt about the sharpest kind also counts in choosing a level.
const NEARLY_CONFIDENT: f64 = 0.8;
/// A wrong answer says more than a right one, so the best level is near where the codec is this likely to be heard.
const CHANCE_OF_HEARING_AIMED_AT: f64 = 0.68;
const LEVELS_TRIED_BESIDE: i32 = 4;
/// The chance that the limit lies below its range, and the same for above.
const OUTSIDE_RANGE: f64 = 0.03;
/// A limit needs answers that are this many times as likely with one as by guessing. So at most one guesser in this
/// many gets one. To finish early takes less: the 5 % that an ABX test allows.
const EVIDENCE_OF_HEARING: f64 = 100.0;
const EVIDENCE_TO_FINISH_EARLY: f64 = 20.0;
const EVIDENCE_OF_GUESSING: f64 = 60.0;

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

/// A weight for each gap between two levels, lowest first.
type Weights = [f64; GAPS];

fn limit_in(gap: usize) -> f64 {
    gap as f64 + 0.5 - f64::from(MARGIN)
}

fn sum(weights: &[f64]) -> f64 {
    weights.iter().sum()
}

/// The weight of the limits that are within the tolerance of each level, from the lowest that has them all.
fn near_each_level(weights: &Weights) -> impl Iterator<Item = f64> {
    let first = sum(&weights[..2 * TOLERANCE]);
    let changes = weights[2 * TOLERANCE..].iter().zip(weights).map(|(gained, lost)| gained - lost);
    let others = changes.scan(first, |near, change| {
        *near += change;
        Some(*near)
    });
    std::iter::once(first).chain(others)
}

/// The standard deviation of whether the limit is in a `part` of the weights, times their `total`. As a measure of doubt
/// it falls steeply when a chance nears 1, so it rewards becoming sure more than entropy would.
fn deviation(part: f64, total: f64) -> f64 {
    (part * (total - part)).max(0.0).sqrt()
}

/// The doubt whether the limit is near a level, summed over all levels.
fn doubt(weights: &Weights) -> f64 {
    let total = sum(weights);
    near_each_level(weights).map(|near| deviation(near, total)).sum()
}

/// The doubt to expect after a trial, where `if_right` is the part of `weights` that a right answer would leave.
fn expected_doubt(weights: &Weights, if_right: &Weights) -> f64 {
    (doubt(if_right) + doubt(&without(weights, if_right))) / sum(weights)
}

fn without(weights: &Weights, part: &Weights) -> Weights {
    std::array::from_fn(|gap| weights[gap] - part[gap])
}

fn together(kinds: &[Weights; KINDS.len()]) -> Weights {
    let [sharp, middling, gradual] = kinds;
    std::array::from_fn(|gap| sharp[gap] + middling[gap] + gradual[gap])
}

/// The level that is most likely to be right.
struct Estimate {
    level: i32,
    confidence: f64,
    /// The gaps that are within the tolerance of it.
    near: Range<usize>,
}

pub struct Staircase {
    /// For each kind of listener and each limit: its chance at the start, times how many times as likely the answers so
    /// far are with it as by guessing. So their sum is the evidence of hearing.
    weights: Box<[Weights; KINDS.len()]>,
    /// For each kind, the chance of a right answer at a limit that lies ever further above the level.
    curves: [Vec<f64>; KINDS.len()],
    level: i32,
    trials: u32,
    progress: f32,
}

impl Staircase {
    pub fn new() -> Self {
        let usualness = |gap| if USUAL_LIMITS.contains(&limit_in(gap)) { 1.0 } else { UNUSUAL_WEIGHT };
        let mut weights = Box::new(KINDS.map(|kind| std::array::from_fn(|gap| kind.weight * usualness(gap))));
        let total = sum(weights.as_flattened());
        weights.as_flattened_mut().iter_mut().for_each(|weight| *weight /= total);

        let curve = |kind: Kind| {
            let chance_of_hearing =
                |place| 1.0 / (1.0 + ((limit_in(place) - f64::from(HARSHEST)) / kind.spread_db).exp());
            (0..GAPS + HARSHEST as usize).map(|place| 0.5 + (0.5 - kind.lapse) * chance_of_hearing(place)).collect()
        };
        Self { weights, curves: KINDS.map(curve), level: FIRST_LEVEL, trials: 0, progress: 0.0 }
    }

    /// The level of the next trial.
    pub fn level(&self) -> i32 {
        self.level
    }

    /// How much of the test is done, from 0 to 1. It is an estimate, and never falls.
    pub fn progress(&self) -> f32 {
        self.progress
    }

    /// Takes an answer, and returns what has been found if that was the last.
    pub fn answer(&mut self, is_right: bool) -> Option<Finding> {
        let if_right = self.if_right(self.level);
        for (weight, if_right) in self.weights.as_flattened_mut().iter_mut().zip(if_right.as_flattened()) {
            *weight = 2.0 * if is_right { *if_right } else { *weight - if_right };
        }
        self.trials += 1;

        let estimate = self.estimate();
        let is_sure = estimate.confidence >= LEAST_CONFIDENCE && self.gain_of_a_trial(&estimate) < LEAST_GAIN;
        let is_guessing = self.evidence() * EVIDENCE_OF_GUESSING <= 1.0;
        let hears = self.evidence() >= EVIDENCE_OF_HEARING;
        if is_sure && hears || is_guessing || self.trials == MOST_TRIALS {
            return Some(self.finding_so_far().filter(|_| hears).unwrap_or(Finding::Guessing));
        }
        self.level = self.next_level(estimate.confidence);
        self.advance_progress(estimate.confidence);
        None
    }

    /// The limit, once the answers show that there is one. The fewer they are, the wider its range.
    pub fn finding_so_far(&self) -> Option<Finding> {
        let level = self.estimate().level;
        let lowest = (self.limit_at(OUTSIDE_RANGE).floor() as i32).min(level - 1);
        let highest = (self.limit_at(1.0 - OUTSIDE_RANGE).ceil() as i32).max(level + 1);
        let finding = match level {
            ..0 => Finding::HeardThroughout,
            _ => {
                Finding::Limit { level: level.min(HARSHEST), range: lowest.clamp(0, HARSHEST)..=highest.min(HARSHEST) }
            }
        };
        (self.evidence() >= EVIDENCE_TO_FINISH_EARLY).then_some(finding)
    }

    fn evidence(&self) -> f64 {
        sum(self.weights.as_flattened())
    }

    /// The part of each weight that a right answer at this level would leave.
    fn if_right(&self, level: i32) -> [Weights; KINDS.len()] {
        std::array::from_fn(|kind| {
            let chances = &self.curves[kind][(HARSHEST - level) as usize..];
            std::array::from_fn(|gap| self.weights[kind][gap] * chances[gap])
        })
    }

    fn estimate(&self) -> Estimate {
        let all = together(&self.weights);
        let best = near_each_level(&all).enumerate().max_by(|one, other| one.1.total_cmp(&other.1));
        let (first_gap, near) = best.unwrap_or_default();
        Estimate {
            level: (first_gap + TOLERANCE) as i32 - MARGIN,
            confidence: near / sum(&all),
            near: first_gap..first_gap + 2 * TOLERANCE,
        }
    }

    /// The chance that the estimate is wrong, times the share of that doubt which the best trial would remove.
    fn gain_of_a_trial(&self, estimate: &Estimate) -> f64 {
        let doubt_in = |weights: &Weights| deviation(sum(&weights[estimate.near.clone()]), sum(weights));
        let all = together(&self.weights);
        let doubt_after = |beside: i32| {
            let if_right = together(&self.if_right((estimate.level + beside).clamp(0, HARSHEST)));
            doubt_in(&if_right) + doubt_in(&without(&all, &if_right))
        };
        let least_doubt = LEVELS_TRIED_AROUND.map(doubt_after).fold(f64::MAX, f64::min);
        (1.0 - estimate.confidence) * (1.0 - least_doubt / doubt_in(&all).max(f64::MIN_POSITIVE))
    }

    fn next_level(&self, confidence: f64) -> i32 {
        let all = together(&self.weights);
        let cost = |level: i32| {
            let if_right = self.if_right(level);
            let sharp_doubt = (confidence > NEARLY_CONFIDENT).then(|| expected_doubt(&self.weights[0], &if_right[0]));
            expected_doubt(&all, &together(&if_right)) + sharp_doubt.unwrap_or(0.0)
        };
        let near = self.limit_at(CHANCE_OF_HEARING_AIMED_AT).round() as i32;
        let levels = (near - LEVELS_TRIED_BESIDE..=near + LEVELS_TRIED_BESIDE).map(|level| level.clamp(0, HARSHEST));
        let best = levels.map(|level| (level, cost(level))).min_by(|one, other| one.1.total_cmp(&other.1));
        best.map_or(self.level, |(level, _)| level)
    }

    /// The limit with this chance that the real one is no higher.
    fn limit_at(&self, chance: f64) -> f64 {
        let mut left = chance * self.evidence();
        let reached = together(&self.weights).into_iter().position(|weight| {
            left -= weight;
            left <= 0.0
        });
        limit_in(reached.unwrap_or(GAPS - 1))
    }

    /// Confidence rises most in the middle of a test, and the logarithm of the doubt most at its end.
    fn advance_progress(&mut self, confidence: f64) {
        const USUAL_CONFIDENCE: f64 = 0.95;
        const MOST_BEFORE_THE_END: f64 = 0.95;
        let by_doubt = (1.0 - confidence).ln() / (1.0 - USUAL_CONFIDENCE).ln();
        let by_answers = f64::midpoint(confidence / USUAL_CONFIDENCE, by_doubt).min(MOST_BEFORE_THE_END);
        self.progress = self.progress.max(by_answers as f32).max(self.trials as f32 / MOST_TRIALS as f32);
    }
}
