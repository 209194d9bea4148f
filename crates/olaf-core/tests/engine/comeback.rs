//! A saved frozen sound that takes over while the track plays. The laws of a song measure its clicks.

use olaf_core::{Engine, Timing};

use super::repeats::{mono, play};
use super::*;

const FROZEN: &str = "freeze=on smear=100";

fn saved_tone() -> Vec<u8> {
    let mut engine = mono(RATE);
    play(&mut engine, &signals::tone(1, SECOND, 0.01, 0.3), &[FROZEN]);
    engine.frozen_sound().unwrap().to_vec()
}

/// An engine that has played another tone with `settings`, and has just been given the saved one.
fn about_to_fade(settings: &str) -> Engine {
    let mut engine = mono(RATE);
    engine.set_timing(Timing::Input);
    engine.set_latency(&with(settings));
    play(&mut engine, &signals::tone(1, SECOND / 2, 0.05, 0.3), &[settings]);
    assert!(engine.fade_to_frozen_sound(&saved_tone()));
    engine
}

fn silence() -> Audio {
    vec![vec![0.0; SECOND]]
}

#[test]
fn it_takes_over_within_a_fiftieth_of_a_second_with_no_gap_and_the_same_in_any_buffers() {
    for before in ["", FROZEN, "block-size=2048 overlap=0", "latency=128 freeze=on", "codec=gsm", "bypass=on"] {
        let input = signals::tone(1, SECOND, 0.05, 0.3);
        let [whole, in_pieces] = [1, 1000].map(|buffers| {
            let mut engine = about_to_fade(before);
            let output = play(&mut engine, &input, &vec![FROZEN; buffers]);
            assert_eq!(engine.frozen_sound(), Some(&saved_tone()[..]), "{before}");
            output
        });
        assert!(whole == in_pieces && muted_share(&whole) == 0.0, "{before}");
        let soon = signals::cut(&whole, SECOND / 50..SECOND / 5);
        assert!(band_db(&soon, RATE, 480.0) > band_db(&soon, RATE, 2400.0) + 30.0, "{before}");
    }
}

#[test]
fn neither_sound_is_heard_with_the_others_output_or_listen() {
    // Both catches play at about -30 dBFS, and the difference at far less.
    let loud_catch = (0.3, "threshold=off freeze=on output=-20");
    let quiet_catch = (0.03, "threshold=off freeze=on");
    let difference = (0.3, "threshold=off listen=difference");
    for (from, to) in [(loud_catch, quiet_catch), (quiet_catch, loud_catch), (difference, quiet_catch)] {
        let [mut engine, other] = [from, to].map(|(amplitude, settings)| {
            let mut engine = mono(RATE);
            play(&mut engine, &signals::tone(1, SECOND / 2, 0.01, amplitude), &[settings]);
            engine
        });
        assert!(engine.fade_to_frozen_sound(other.frozen_sound().unwrap()));
        let peak = signals::peak(&play(&mut engine, &signals::tone(1, SECOND / 2, 0.01, from.0), &[to.1]));
        assert!((0.027..0.033).contains(&peak), "{peak} from {from:?} to {to:?}");
    }
}

#[test]
fn after_a_reset_and_on_a_new_engine_it_plays_as_in_a_reopened_project() {
    let mut reopened = mono(RATE);
    assert!(reopened.restore_frozen_sound(&saved_tone()));
    let expected = play(&mut reopened, &silence(), &[FROZEN]);

    let mut new = mono(RATE);
    assert!(new.fade_to_frozen_sound(&saved_tone()));
    assert!(play(&mut new, &silence(), &[FROZEN]) == expected);
    for played_frames in [0, 100, 240, 300, 2000] {
        let mut engine = about_to_fade("");
        play(&mut engine, &[vec![0.1; played_frames]], &[FROZEN]);
        engine.reset_but_stay_frozen();
        assert!(play(&mut engine, &silence(), &[FROZEN]) == expected, "{played_frames}");
    }
}

#[test]
fn a_reset_forgets_a_return_that_the_bypass_kept_from_being_heard() {
    let [returned, reopened] = [about_to_fade(""), mono(RATE)].map(|mut engine| {
        assert!(engine.fade_to_frozen_sound(&saved_tone()));
        play(&mut engine, &silence(), &[&format!("{FROZEN} bypass=on")]);
        engine.reset_but_stay_frozen();
        play(&mut engine, &silence(), &[FROZEN])
    });
    assert!(returned == reopened);
}

#[test]
fn it_is_dropped_if_freeze_is_off_or_its_bytes_are_damaged() {
    let mut engine = about_to_fade("");
    let output = play(&mut engine, &silence(), &["freeze=off"]);
    assert_eq!((engine.frozen_sound(), signals::peak(&signals::cut(&output, SECOND / 2..SECOND))), (None, 0.0));

    let mut engine = about_to_fade(FROZEN);
    assert!(!engine.fade_to_frozen_sound(&saved_tone()[1..]) && engine.frozen_sound().is_none());
}
