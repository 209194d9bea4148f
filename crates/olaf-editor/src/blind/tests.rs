//! Simulated listeners, who know of a test only what it plays.

use std::ops::RangeInclusive;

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

fn holds(range: &RangeInclusive<i32>, limit_db: f32) -> bool {
    let [lowest_db, highest_db] = [range.start(), range.end()].map(|&level| amount_at(level, Setting::Threshold));
    (lowest_db..=highest_db).contains(&limit_db)
}

/// Of those who take the test, as percentages and as a mean.
#[derive(Debug)]
struct Figures {
    within_3_db: f64,
    within_range: f64,
    trials: f64,
}

/// For three kinds of listener, from a sudden limit to one that takes 9 dB to go from hearing one time in ten to nine in
/// ten. Each has a limit of its own, between `lowest_db` and `highest_db`.
fn figures(seed: u64, listeners: u32, (lowest_db, highest_db): (f32, f32)) -> [Figures; 3] {
    let mut rng = Rng::new(seed);
    [(0.01, 0.0), (1.0, 0.02), (2.0, 0.0)].map(|(spread_db, lapse)| {
        let mut close = 0;
        let mut in_range = 0;
        let mut all_trials = 0;
        for _ in 0..listeners {
            let limit_db = rng.between(lowest_db, highest_db);
            let (finding, trials) =
                find_limit(&mut rng, |db| (1.0 - 2.0 * lapse) / (1.0 + ((limit_db - db) / spread_db).exp()));
            all_trials += trials;
            let Finding::Limit { level, range } = finding else { continue };
            close += u32::from((amount_at(level, Setting::Threshold) - limit_db).abs() <= 3.0);
            in_range += u32::from(holds(&range, limit_db));
        }
        let mean = |sum: u32| f64::from(sum) / f64::from(listeners);
        Figures { within_3_db: mean(100 * close), within_range: mean(100 * in_range), trials: mean(all_trials) }
    })
}

const USUAL_LIMITS_DB: (f32, f32) = (-80.0, -12.0);

#[test]
fn a_known_limit_is_found_within_3_db_in_nine_runs_of_ten_and_by_sharp_listeners_in_under_30_trials() {
    let kinds = figures(91, 4000, USUAL_LIMITS_DB);
    println!("{kinds:.1?}");
    assert!(kinds.iter().all(|kind| kind.within_3_db >= 90.0 && kind.within_range >= 85.0), "{kinds:?}");
    assert!(kinds[..2].iter().all(|kind| kind.trials < 30.0), "{kinds:?}");
}

#[test]
#[ignore = "it takes minutes, and gives the figures of the manual"]
fn many_sharp_listeners_need_under_30_trials() {
    let kinds = figures(93, 40_000, USUAL_LIMITS_DB);
    println!("{kinds:.2?}\nbelow: {:.1?}", figures(94, 4000, (-95.0, -80.0)));
    println!("above: {:.1?}", figures(95, 4000, (-12.0, -2.0)));
    assert!(kinds[..2].iter().all(|kind| kind.trials < 30.0), "{kinds:?}");
}

#[test]
fn a_test_that_is_finished_as_early_as_it_can_be_keeps_its_word_on_the_range() {
    const LISTENERS: usize = 400;
    let mut rng = Rng::new(96);
    let mut is_in_range = |_: &usize| {
        let limit_db = rng.between(USUAL_LIMITS_DB.0, USUAL_LIMITS_DB.1);
        let mut staircase = Staircase::new();
        loop {
            let chance_of_hearing = 0.96 / (1.0 + (limit_db - amount_at(staircase.level(), Setting::Threshold)).exp());
            let is_right = rng.unit() < chance_of_hearing || rng.below(2) == 1;
            match staircase.answer(is_right).or_else(|| staircase.finding_so_far()) {
                Some(Finding::Limit { range, .. }) => return holds(&range, limit_db),
                Some(_) => return false,
                None => {}
            }
        }
    };
    let in_range = (0..LISTENERS).filter(&mut is_in_range).count();
    println!("{in_range} of {LISTENERS} early ranges hold the limit");
    assert!(100 * in_range >= 85 * LISTENERS, "{in_range}");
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
