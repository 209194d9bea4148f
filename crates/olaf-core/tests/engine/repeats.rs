//! The sound of Repeat and Freeze.

use olaf_core::{Engine, Format};

use super::*;

/// The largest Hann-weighted mean over a quarter of a second, in dBFS.
fn worst_offset_db(samples: &[f32], rate: u32) -> f64 {
    let size = rate as usize / 4;
    let weight = |frame: usize| 2.0 * (std::f64::consts::PI * frame as f64 / size as f64).sin().powi(2) / size as f64;
    let weights: Vec<_> = (0..size).map(weight).collect();
    let mean = |window: &[f32]| window.iter().zip(&weights).map(|(&x, weight)| f64::from(x) * weight).sum::<f64>();
    20.0 * samples.windows(size).step_by(size / 16).map(|window| mean(window).abs()).fold(0.0, f64::max).log10()
}

/// Plays `input` in equal parts, one for each of `settings`.
pub fn play(engine: &mut Engine, input: &[Vec<f32>], settings: &[&str]) -> Audio {
    let part = input[0].len() / settings.len();
    let mut output = vec![Vec::new(); input.len()];
    for (index, text) in settings.iter().enumerate() {
        let mut audio = signals::cut(input, index * part..(index + 1) * part);
        engine.process(&mut audio, &with(text));
        output = signals::joined(&output, &audio);
    }
    output
}

pub fn mono(rate: u32) -> Engine {
    Engine::new(Format::new(1, rate).unwrap())
}

#[test]
fn repeating_the_bass_makes_no_dc() {
    let cases = [
        Preset::named("robot").unwrap().settings,
        Preset::named("stutter").unwrap().settings,
        Preset::named("bad-call").unwrap().settings,
        with("threshold=off packet-loss=20 burst=8"),
        with("block-size=32 overlap=0 packet-loss=50 burst=32"),
        with("block-size=2048 packet-loss=60 burst=2"),
        with("cosine=on block-size=256 packet-loss=85 burst=24"),
        with("cosine=on overlap=50 packet-loss=30 burst=4"),
    ];
    for (rate, hz) in [(48_000, 55.0), (44_100, 41.2), (96_000, 98.0)] {
        let bass = signals::tone(1, 6 * rate as usize, hz / f64::from(rate), 0.5);
        for settings in &cases {
            // The tone's sudden start is an offset in the input too.
            let offset_db = worst_offset_db(&signals::render(&bass, rate, settings).0[0][rate as usize / 4..], rate);
            assert!(offset_db < -40.0, "{offset_db} dBFS from {hz} Hz with {settings:?}");
        }
    }
}

#[test]
fn repeating_steps_of_the_bass_makes_no_dc() {
    for hz in [32.7, 41.2, 55.0, 65.4] {
        for [first, second] in [["1/16", "1/16"], ["1/64", "1/64"], ["1/32T", "1/32T"], ["1/8", "1/32"]] {
            let parts = [(first, 0), (first, 100), (second, 100), (second, 100)]
                .map(|(sync, loss)| format!("sync={sync} packet-loss={loss}"));
            let bass = signals::tone(1, 2 * SECOND, hz / f64::from(RATE), 0.5);
            let output = play(&mut mono(RATE), &bass, &parts.each_ref().map(String::as_str));
            let offset_db = worst_offset_db(&output[0][5 * SECOND / 4..], RATE);
            assert!(offset_db < -40.0, "{offset_db} dBFS from {hz} Hz, with {first} and then {second}");
        }
    }
}

#[test]
fn a_faint_packet_from_between_two_hits_is_not_repeated_for_ever_over_hiss() {
    let levels_db = [-14.0, -34.0, -14.0, -55.0, -55.0, -55.0];
    let input = [levels_db.iter().flat_map(|&db| signals::noise(9, 1, SECOND / 2, db).remove(0)).collect()];
    // The losses start in the quiet part.
    let parts: Vec<_> = (0..12).map(|part| if part < 3 { "threshold=off" } else { "packet-loss=100" }).collect();
    let output = play(&mut mono(RATE), &input, &parts);
    assert!(signals::level_db(&signals::cut(&output, SECOND..3 * SECOND / 2)) > -36.0);
    assert_eq!(signals::peak(&signals::cut(&output, 5 * SECOND / 2..3 * SECOND)), 0.0);
}

#[test]
fn freezing_the_bass_makes_no_dc_at_any_phase() {
    for (case, size) in (0..24).zip([32, 256, 1024].into_iter().cycle()) {
        let bass = signals::tone(1, 3 * (SECOND / 2 + 173 * case), 55.0 / f64::from(RATE), 0.5);
        let [live, frozen] = ["off", "on"].map(|state| format!("threshold=-42 block-size={size} freeze={state}"));
        let output = play(&mut mono(RATE), &bass, &[&live, &frozen, &live]);
        let offset_db = worst_offset_db(&output[0][SECOND / 10..], RATE);
        assert!(offset_db < -40.0, "{offset_db} dBFS in case {case}");
    }
}

#[test]
fn threshold_off_nulls_again_after_a_freeze() {
    let input = &music(3)[..1];
    let output = play(&mut mono(RATE), input, &["threshold=off freeze=on", "threshold=off", "threshold=off"]);
    let end = signals::cut(&output, 2 * SECOND..3 * SECOND);
    let error = signals::difference(&end, &signals::cut(input, 2 * SECOND - 2048..3 * SECOND - 2048));
    assert!(signals::level_db(&error) < -96.0);
}

#[test]
fn changing_the_blocks_while_frozen_changes_nothing() {
    let input = &music(3)[..1];
    let still = play(&mut mono(RATE), input, &["", "freeze=on", "freeze=on", "freeze=on", "freeze=on", "freeze=on"]);
    for transform in ["transform=haar", "transform=cosine"] {
        let sizes = ["block-size=32", "block-size=2048 overlap=50", "block-size=256 overlap=0", transform];
        let [a, b, c, d] = sizes.map(|text| format!("freeze=on {text}"));
        let moved = play(&mut mono(RATE), input, &["", "freeze=on", &a, &b, &c, &d]);
        assert!(signals::peak(&signals::difference(&still, &moved)) < 1e-6 && signals::level_db(&still) > -30.0);
    }
}

#[test]
fn a_saved_sound_plays_the_same_and_any_damage_to_it_is_noticed() {
    for others in ["", "corruption=100", "threshold=-12 auto-gain=on", "block-size=32 coder=classic packet-loss=70"] {
        let frozen = format!("freeze=on {others}");
        let mut engine = mono(RATE);
        let held = play(&mut engine, &music(3)[..1], &[others, &frozen, &frozen]);
        let saved = engine.frozen_sound().unwrap();

        let mut reopened = mono(RATE);
        assert!(
            reopened.restore_frozen_sound(saved)
                && !Engine::new(Format::new(2, RATE).unwrap()).restore_frozen_sound(saved)
        );
        let again = play(&mut reopened, &[vec![0.0; SECOND]], &[&frozen]);
        let peak_of_end = |audio: &Audio| signals::peak(&signals::cut(audio, audio[0].len() - 9000..audio[0].len()));
        assert!((peak_of_end(&again) / peak_of_end(&held) - 1.0).abs() < 0.01, "{others}");
        assert_eq!(reopened.frozen_sound(), Some(saved));

        for place in 0..saved.len() {
            let mut damaged = saved.to_vec();
            damaged[place] ^= 1 << (place % 8);
            assert!(!reopened.restore_frozen_sound(&damaged) && !reopened.restore_frozen_sound(&saved[..place]));
        }
        assert_eq!(reopened.frozen_sound(), None);
    }
}

#[test]
fn repeats_make_no_dc_where_notes_start_and_end() {
    const EDGE: usize = SECOND / 50;
    let mut note = signals::tone(1, SECOND, 41.2 / f64::from(RATE), 0.5).remove(0);
    for (frame, sample) in note.iter_mut().enumerate() {
        *sample *= frame.min(SECOND - frame).min(EDGE) as f32 / EDGE as f32;
    }
    let notes = [[vec![0.0; SECOND / 2], note].concat().repeat(6)];
    for cosine in [0.0, 1.0] {
        let settings = Preset::named("robot").unwrap().settings.with(olaf_core::Setting::Cosine, cosine);
        let offset_db = worst_offset_db(&signals::render(&notes, RATE, &settings).0[0], RATE);
        assert!(offset_db < -40.0, "{offset_db} dBFS");
    }
}

#[test]
fn a_frozen_bass_note_keeps_its_level_at_any_latency() {
    for (case, hz) in [41.2, 55.0, 82.4].into_iter().cycle().take(18).enumerate() {
        let latency = [128, 256, 512][case / 6];
        let bass = signals::tone(1, 2 * (SECOND / 2 + 211 * case), hz / f64::from(RATE), 0.25);
        for shape in ["", "smear=100", "cosine=on overlap=50 block-size=2048 smear=100", "block-size=32 smear=100"] {
            let [live, frozen] =
                ["off", "on"].map(|state| format!("threshold=-60 latency={latency} {shape} freeze={state}"));
            let mut engine = mono(RATE);
            engine.set_latency(&with(&live));
            let output = play(&mut engine, &bass, &[&live, &frozen]);
            let end = signals::cut(&output, output[0].len() - SECOND / 4..output[0].len());
            let change_db = signals::level_db(&end) - signals::level_db(&bass);
            assert!(change_db.abs() < 3.0, "{change_db} dB at {hz} Hz with {frozen}");
            let steepest = output[0][SECOND / 4..].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
            assert!(shape.contains("32") || steepest < 0.02, "a step of {steepest} at {hz} Hz with {frozen}");
        }
    }
}

#[test]
fn a_saved_sound_keeps_its_pitch_and_its_level_at_any_rate() {
    // The mean frequency, by the power of the slope, and the level.
    let measure = |audio: &Audio, rate: u32| {
        let end = signals::cut(audio, audio[0].len() - rate as usize..audio[0].len());
        let slopes = [end[0].windows(2).map(|pair| pair[1] - pair[0]).collect()];
        let ratio = 10f64.powf((signals::level_db(&slopes) - signals::level_db(&end)) / 20.0);
        ((ratio / 2.0).asin() * f64::from(rate) / std::f64::consts::PI, signals::level_db(&end))
    };
    for (from, to) in [(48_000, 44_100), (44_100, 48_000), (48_000, 96_000), (192_000, 44_100), (8000, 48_000)] {
        for (hz, shape) in
            [(330.0, ""), (330.0, "block-size=64"), (55.0, "smear=100"), (330.0, "cosine=on smear=100 bandwidth=400")]
        {
            let [live, frozen] = ["off", "on"].map(|state| format!("threshold=off {shape} freeze={state}"));
            let mut engine = mono(from);
            let note = signals::tone(1, 9 * from as usize / 4, hz / f64::from(from), 0.25);
            let before = measure(&play(&mut engine, &note, &[&live, &frozen, &frozen]), from);
            let mut reopened = mono(to);
            assert!(reopened.restore_frozen_sound(engine.frozen_sound().unwrap()));
            let after = measure(&play(&mut reopened, &[vec![0.0; 3 * to as usize / 2]], &[&frozen]), to);
            let cents = 1200.0 * (after.0 / before.0).log2();
            assert!(
                cents.abs() < 20.0 && (after.1 - before.1).abs() < 1.0,
                "{before:?} to {after:?}, {from} to {to} Hz, {shape}"
            );
        }
    }
}
