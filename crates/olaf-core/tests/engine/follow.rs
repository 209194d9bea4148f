use olaf_core::{Engine, Format};

use super::*;

/// The output's level and the error's, both against the input, over `range`.
fn character_db(input: &[Vec<f32>], output: &[Vec<f32>], range: std::ops::Range<usize>) -> [f64; 2] {
    let [input, output] = [input, output].map(|audio| signals::cut(audio, range.clone()));
    [signals::level_db(&output) - signals::level_db(&input), signals::snr_db(&input, &output)]
}

fn assert_alike(a: [f64; 2], b: [f64; 2], what: &str) {
    assert!((a[0] - b[0]).abs() < 1.0 && (a[1] - b[1]).abs() < 1.0, "{what}: {a:?} against {b:?}");
}

/// The threshold in force after each tenth of a second.
fn thresholds_db(input: &[Vec<f32>], settings: &str) -> Vec<f32> {
    let mut engine = Engine::new(Format::new(input.len(), RATE).unwrap());
    let starts = (0..input[0].len()).step_by(SECOND / 10);
    let after = |start| {
        engine.process(&mut signals::cut(input, start..start + SECOND / 10), &with(settings));
        engine.meter().threshold_db.unwrap()
    };
    starts.map(after).collect()
}

#[test]
fn every_preset_treats_a_quiet_track_like_a_loud_one() {
    // These are the default's and the published codec's fixed thresholds.
    let fixed = ["Default", "Published", "Artifacts Only"];
    for preset in Preset::factory().into_iter().filter(|preset| !fixed.contains(&preset.name.as_str())) {
        let [loud, quiet] = [-18.0, -40.0].map(|level_db| {
            let input = at_level(&music(2), level_db);
            character_db(&input, &signals::render(&input, RATE, &preset.settings).0, 0..2 * SECOND)
        });
        assert_alike(loud, quiet, &preset.name);
    }
}

#[test]
fn four_seconds_after_a_change_of_level_it_has_followed() {
    for (settings, level_db) in [
        ("masking=0 threshold=-20", -40.0),
        ("threshold=-20", -40.0),
        ("masking=0", -6.0),
        ("cosine=on threshold=-20", -40.0),
    ] {
        let [steady, changed] = [-18.0, level_db].map(|level_db| {
            let input = signals::joined(&at_level(&music(4), -18.0), &at_level(&music(5), level_db));
            character_db(&input, &render(&input, &format!("follow=on {settings}")).0, 8 * SECOND..9 * SECOND)
        });
        assert_alike(steady, changed, settings);
    }
}

#[test]
fn a_beat_does_not_pump_the_threshold_and_silence_does_not_move_it() {
    let mut beat = signals::noise(8, 1, 8 * SECOND, -10.0);
    for (frame, sample) in beat[0].iter_mut().enumerate() {
        *sample *= (-8.0 * (frame % (2 * SECOND / 3)) as f32 / SECOND as f32).exp();
    }
    let input = signals::joined(&beat, &signals::noise(9, 1, 6 * SECOND, -90.0));
    let thresholds = thresholds_db(&input, "follow=on masking=0");
    let expected = -30.0 + signals::level_db(&beat) as f32 + 18.0;
    for threshold in &thresholds[45..] {
        assert!((threshold - expected).abs() < 0.5, "{threshold} for {expected} dB");
    }
}

#[test]
fn a_new_passage_is_followed_within_a_quarter_of_a_second() {
    for (first_db, second_db) in [(-14.0, -34.0), (-30.0, -40.0), (-40.0, -14.0)] {
        let input =
            signals::joined(&signals::noise(8, 2, 4 * SECOND, first_db), &signals::noise(9, 2, SECOND, second_db));
        // Each threshold is that of the audio one latency earlier.
        for threshold in &thresholds_db(&input, "follow=on masking=0")[42..] {
            assert!((threshold - (second_db - 12.0)).abs() < 1.5, "{threshold} dB from {first_db} to {second_db}");
        }
    }
}

#[test]
fn a_jump_starts_it_afresh() {
    let settings = with("follow=on masking=0");
    let mut engine = Engine::new(Format::new(2, RATE).unwrap());
    engine.set_timing(olaf_core::Timing::Input);
    engine.process(&mut signals::noise(8, 2, 4 * SECOND, -18.0), &settings);
    engine.set_song_position(0);
    engine.process(&mut signals::noise(9, 2, 4096, -21.0), &settings);
    assert!((engine.meter().threshold_db.unwrap() + 33.0).abs() < 0.5);
}

#[test]
fn an_accent_is_no_new_passage() {
    let mut engine = olaf_core::Engine::new(olaf_core::Format::new(1, RATE).unwrap());
    let mut threshold_after = |frames: usize, level_db: f32| {
        engine.process(&mut signals::noise(4, 1, frames, level_db), &with("follow=on masking=0"));
        engine.meter().threshold_db.unwrap()
    };
    let before_db = threshold_after(4 * SECOND, -30.0);
    threshold_after(SECOND / 10, -23.0);
    let after_db = threshold_after(SECOND / 10, -30.0);
    assert!((after_db - before_db).abs() < 1.0, "from {before_db} to {after_db} dB");
}
