//! The audio of a blind test.

use olaf_core::inspect::{Audition, Sound};
use olaf_core::{Engine, Format, Timing};

use super::*;

const PART: usize = SECOND / 4;

/// Plays a part of `input` for each entry: the codec, the input, or no test.
fn play(input: &[Vec<f32>], settings: &str, sources: &[Option<bool>]) -> Audio {
    let mut engine = Engine::new(Format::new(input.len(), RATE).unwrap());
    engine.set_timing(Timing::Input);
    let part = input[0].len() / sources.len();
    let mut output = vec![Vec::new(); input.len()];
    for (number, source) in sources.iter().enumerate() {
        engine.set_audition(source.map(|plays_codec| Audition {
            sound: if plays_codec { Sound::Codec } else { Sound::Input },
            switch_number: number as u16,
            amount: None,
        }));
        let mut audio = signals::cut(input, number * part..(number + 1) * part);
        engine.process(&mut audio, &with(settings));
        output = signals::joined(&output, &audio);
    }
    output
}

#[test]
fn with_threshold_off_no_order_of_sources_shows_in_the_output() {
    let input = signals::music(RATE, 6 * PART);
    for settings in ["threshold=off", "threshold=off cosine=on mix=30 listen=difference output=-6"] {
        let order = |bits: u32| (0..6).map(|part| (part > 0).then_some(bits >> part & 1 == 1)).collect::<Vec<_>>();
        let all_input = play(&input, settings, &order(0));
        for bits in [0b111110, 0b101010, 0b001100] {
            let error = signals::difference(&play(&input, settings, &order(bits)), &all_input);
            assert!(signals::level_db(&error) < -96.0 && signals::peak(&error) < 2e-4, "{settings}: {bits:b}");
        }
    }
}

#[test]
fn every_switch_has_the_same_gap_and_no_click() {
    let input = [vec![0.25; 6 * PART]];
    let output =
        play(&input, "threshold=off", &[None, Some(false), Some(false), Some(true), Some(true), None]).remove(0);
    let gaps: Vec<_> =
        output[PART..].chunks(PART).map(|part| part.iter().filter(|&&sample| sample == 0.0).count()).collect();
    assert_eq!(gaps, [961; 5]);
    assert!(output[PART / 2..].windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1e-3));
}

#[test]
fn the_codec_is_as_loud_as_the_input() {
    let input = music(12);
    for settings in ["threshold=-18", "bandwidth=1500", "cosine=on bitrate=16", "threshold=-14 masking=0 output=-9"] {
        let lufs = |source| {
            signals::loudness(&signals::cut(&play(&input, settings, &[source]), 4 * SECOND..12 * SECOND), RATE)
        };
        let [dry, coded, unmatched] = [Some(false), Some(true), None].map(lufs);
        assert!(
            (coded - dry).abs() < 0.15 && (unmatched - dry).abs() > 0.15,
            "{settings}: {dry}, {coded}, {unmatched}"
        );
    }
}

#[test]
fn after_a_test_the_sound_is_as_if_there_had_been_none_and_a_bypass_is_never_touched() {
    let input = music(4);
    let end = |audio: Audio| signals::cut(&audio, 3 * SECOND..4 * SECOND);
    let sources = [Some(true), Some(false), None, None];
    assert!(end(play(&input, "threshold=-20 mix=70", &sources)) == end(play(&input, "threshold=-20 mix=70", &[None])));
    assert!(play(&input, "bypass=on", &sources) == play(&input, "bypass=on", &[None]));
}

#[test]
fn a_test_that_is_ended_at_once_leaves_no_fade_and_no_gain() {
    let settings = with("threshold=-14 mix=70");
    for timing in [Timing::Input, Timing::Output] {
        let [tested, untested] = [true, false].map(|is_tested| {
            let mut engine = Engine::new(Format::new(2, RATE).unwrap());
            engine.set_timing(timing);
            engine.set_audition(is_tested.then_some(Audition { sound: Sound::Input, switch_number: 0, amount: None }));
            engine.process(&mut music(1), &settings);
            engine.end_audition_at_once();
            let mut audio = music(1);
            engine.process(&mut audio, &settings);
            // What comes out first went in during the test.
            signals::cut(&audio, 1024..SECOND)
        });
        assert!(tested == untested, "{timing:?}");
    }
}
