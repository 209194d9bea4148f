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
