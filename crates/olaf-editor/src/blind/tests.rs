//! Simulated listeners, who know of a test only what it plays.

use olaf_core::Setting;
use olaf_core::inspect::Sound;
use olaf_signals::Rng;

use super::abx::Score;
use super::setup::{Pairing, Source};
use super::staircase::{Finding, HARSHEST, Staircase};
use super::trials::{Method, Outcome, Trials, amount_at};

/// Takes a whole test. `chance_of_hearing` gets the threshold; a listener who does not hear guesses.
fn take(method: Method, rng: &mut Rng, chance_of_hearing: impl Fn(f32) -> f32) -> (Outcome, Score) {
    let mut trials = Trials::new(method, Pairing::InputAndCodec, Setting::Threshold, rng.bits());
    loop {
        trials.play(Source::X);
        let heard = trials.audition();
        let hears = rng.unit() < chance_of_hearing(heard.amount.unwrap_or_default());
        let says_codec = if hears { heard.sound == Sound::Codec } else { rng.below(2) == 1 };
        if let Some(outcome) = trials.answer(if says_codec { Source::B } else { Source::A }) {
            return (outcome, trials.score());
        }
    }
}

fn find_limit(rng: &mut Rng, chance_of_hearing: impl Fn(f32) -> f32) -> (Finding, u32) {
    let (Outcome::Found(finding), score) = take(Method::Staircase(Staircase::new()), rng, chance_of_hearing) else {
        panic!("a staircase ends with a finding")
    };
    (finding, score.trials)
}

#[test]
fn the_chances_are_those_of_the_binomial_tables() {
    for (right, trials, chance) in
        [(16, 16, 1.0 / 65_536.0), (12, 16, 2517.0 / 65_536.0), (7, 8, 9.0 / 256.0), (0, 8, 1.0)]
    {
        assert!((Score { right, trials }.chance() - chance).abs() < 1e-12);
    }
    assert!(Score { right: 12, trials: 16 }.passes() && !Score { right: 11, trials: 16 }.passes());
}

#[test]
fn a_perfect_listener_scores_full_marks_and_guessers_pass_by_the_stated_chance() {
    const GUESSERS: usize = 20_000;
    let mut rng = Rng::new(90);
    assert_eq!(take(Method::Abx { trials: 16 }, &mut rng, |_| 1.0).1, Score { right: 16, trials: 16 });
    let passed = (0..GUESSERS).filter(|_| take(Method::Abx { trials: 16 }, &mut rng, |_| 0.0).1.passes()).count();
    let share = passed as f64 / GUESSERS as f64;
    // Three standard errors.
    assert!((share - Score { right: 12, trials: 16 }.chance()).abs() < 0.0041 && share < 0.05, "{share}");
}

#[test]
fn x_is_fair_and_new_in_every_test() {
    let tosses = |seed| {
        let mut trials = Trials::new(Method::Abx { trials: 4000 }, Pairing::InputAndCodec, Setting::Threshold, seed);
        let toss = |_| {
            trials.play(Source::X);
            let is_codec = trials.audition().sound == Sound::Codec;
            trials.answer(Source::A);
            is_codec
        };
        (0..4000).map(toss).collect::<Vec<_>>()
    };
    let first = tosses(1);
    let heads = first.iter().filter(|&&is_head| is_head).count();
    let repeats = first.windows(2).filter(|pair| pair[0] == pair[1]).count();
    assert!(heads.abs_diff(2000) < 100 && repeats.abs_diff(2000) < 100);
    let mut dice = crate::dice::Dice::new(1);
    assert!(tosses(dice.roll()) != tosses(dice.roll()));
}

#[test]
fn a_known_limit_is_found_within_3_db_in_nine_runs_of_ten() {
    const RUNS: usize = 1000;
    let mut rng = Rng::new(91);
    // From a sudden limit to one that takes 9 dB to go from hearing one time in ten to nine in ten.
    for (spread_db, lapse) in [(0.01, 0.0), (1.0, 0.02), (2.0, 0.0)] {
        let mut close = 0;
        let mut in_range = 0;
        let mut all_trials = 0;
        for _ in 0..RUNS {
            let limit_db = rng.between(-80.0, -12.0);
            let (finding, trials) =
                find_limit(&mut rng, |db| (1.0 - 2.0 * lapse) / (1.0 + ((limit_db - db) / spread_db).exp()));
            all_trials += trials;
            let Finding::Limit { level, range } = finding else { continue };
            close += usize::from((amount_at(level, Setting::Threshold) - limit_db).abs() <= 3.0);
            in_range += usize::from(range.contains(&(limit_db.round() as i32 + HARSHEST)));
        }
        let figures = format!("{spread_db} dB: {close} close, {in_range} in range, {all_trials} trials in {RUNS} runs");
        println!("{figures}");
        assert!(10 * close >= 9 * RUNS && 100 * in_range >= 85 * RUNS, "{figures}");
    }
}

#[test]
fn guessers_and_those_who_hear_every_level_are_told_so() {
    let mut rng = Rng::new(92);
    let told = (0..500).filter(|_| find_limit(&mut rng, |_| 0.0).0 == Finding::Guessing).count();
    println!("{told} of 500 guessers are told so");
    assert!(told >= 495, "{told}");
    assert_eq!(find_limit(&mut rng, |_| 1.0).0, Finding::HeardThroughout);
}

#[test]
fn the_staircase_spans_each_settings_range() {
    assert_eq!([0, HARSHEST].map(|level| amount_at(level, Setting::Threshold)), [-96.0, 0.0]);
    assert_eq!([0, HARSHEST].map(|level| amount_at(level, Setting::Bitrate)), [1024.0, 2.0]);
}
