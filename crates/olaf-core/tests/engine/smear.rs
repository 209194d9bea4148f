//! Smear: the wash that stands in for the loop of Freeze and Repeat.

use super::repeats::{mono, play};
use super::*;

const SHAPES: [&str; 5] = ["", "cosine=on", "block-size=32", "latency=128 overlap=0", "block-size=2048 overlap=50"];
const TRIAD_HZ: [f64; 3] = [261.6, 329.6, 392.0];

fn chord(notes_hz: &[f64], frames: usize) -> Audio {
    let notes: Vec<_> = notes_hz.iter().map(|hz| signals::tone(1, frames, hz / f64::from(RATE), 0.15)).collect();
    vec![(0..frames).map(|frame| notes.iter().map(|note| note[0][frame]).sum()).collect()]
}

fn last_second(audio: &[Vec<f32>]) -> Audio {
    signals::cut(audio, audio[0].len() - SECOND..audio[0].len())
}

/// The highest autocorrelation between 8 and 80 ms, of a quarter of a second.
fn buzz(samples: &[f32]) -> f32 {
    let product = |lag: usize| samples[..SECOND / 4].iter().zip(&samples[lag..]).map(|(a, b)| a * b).sum::<f32>();
    (8 * SECOND / 1000..80 * SECOND / 1000).map(product).fold(0.0, f32::max) / product(0)
}

/// The share of a second's energy that lies within 3 Hz of a note.
fn share_at(samples: &[f32], hz: f64) -> f64 {
    let power_at = |hz: f64| {
        let turn = |frame: usize| (std::f64::consts::TAU * hz * frame as f64 / f64::from(RATE)).sin_cos();
        let terms = samples.iter().enumerate().map(|(frame, &sample)| (f64::from(sample), turn(frame)));
        let (a, b) = terms.fold((0.0, 0.0), |(a, b), (sample, (sin, cos))| (a + sample * sin, b + sample * cos));
        2.0 * (a * a + b * b) / samples.len() as f64
    };
    let energy: f64 = samples.iter().map(|&sample| f64::from(sample * sample)).sum();
    (-3..=3).map(|offset| power_at(hz + f64::from(offset))).sum::<f64>() / energy
}

#[test]
fn frozen_noise_loses_its_buzz_and_keeps_its_level() {
    let noise = signals::noise(8, 1, 3 * SECOND / 2, -20.0);
    for shape in SHAPES {
        let [plain, half, smeared] =
            [0, 50, 100].map(|smear| last_second(&render(&noise, &format!("freeze=on smear={smear} {shape}")).0));
        let buzzes = [&plain, &half, &smeared].map(|audio| buzz(&audio[0]));
        assert!(buzzes[0] > 0.9 && (0.4..0.7).contains(&buzzes[1]) && buzzes[2] < 0.2, "{shape}: {buzzes:?}");
        for audio in [half, smeared] {
            assert!((signals::level_db(&audio) - signals::level_db(&plain)).abs() < 1.0, "{shape}");
        }
    }
}

#[test]
fn a_frozen_chord_keeps_its_notes_and_not_those_before_or_after() {
    let other = |frames| chord(&[293.7, 440.0], frames);
    let input = [other(2048), chord(&TRIAD_HZ, SECOND / 5), other(2 * SECOND)].map(|part| part[0].clone()).concat();
    for shape in SHAPES {
        // The engine is one latency behind, so the first part of the settings ends where the triad starts.
        let mut engine = mono(RATE);
        play(&mut engine, &[input[..4096].to_vec()], &[&format!("smear=100 {shape}")]);
        let output = play(&mut engine, &[input[4096..].to_vec()], &[&format!("freeze=on smear=100 {shape}")]);
        let shares = TRIAD_HZ.map(|hz| share_at(&last_second(&output)[0], hz));
        assert!(shares.iter().all(|&share| share > 0.18) && shares.iter().sum::<f64>() > 0.85, "{shape}: {shares:?}");
    }
}

#[test]
fn a_sound_that_ends_as_it_is_frozen_is_smeared_too() {
    for lasts_for in [0, 700, 2500] {
        let sound = signals::noise(9, 1, 3 * SECOND / 2 - 2048 + lasts_for, -20.0);
        let input = signals::joined(&sound, &[vec![0.0; 3 * SECOND / 2 + 2048 - lasts_for]]);
        let [plain, smeared] = [0, 100].map(|smear| {
            last_second(&play(
                &mut mono(RATE),
                &input,
                &[&format!("smear={smear}"), &format!("freeze=on smear={smear}")],
            ))
        });
        assert!(buzz(&smeared[0]) < 0.2 && (signals::level_db(&smeared) - signals::level_db(&plain)).abs() < 1.5);
    }
}

#[test]
fn the_seed_picks_the_wash_and_the_image_stays() {
    let left = signals::noise(10, 1, SECOND, -20.0).remove(0);
    let quieter: Vec<_> = left.iter().map(|sample| 0.5 * sample).collect();
    let input = [left, vec![0.0; SECOND], quieter];
    let wash = |seed: u32| render(&input, &format!("threshold=off freeze=on smear=100 seed={seed}")).0;
    let first = wash(1);
    assert!(first == wash(1) && signals::snr_db(&first, &wash(2)) < 0.0);
    assert!(first[1].iter().all(|&sample| sample == 0.0));
    assert!(signals::snr_db(&first[2..], &signals::map(&first[..1], |sample| 0.5 * sample)) > 60.0);
}

#[test]
fn a_saved_sound_has_its_wash_even_if_smear_comes_up_later() {
    let input = chord(&TRIAD_HZ, 2 * SECOND);
    let expected = play(&mut mono(RATE), &input, &["freeze=on smear=100"]);
    let mut engine = mono(RATE);
    play(&mut engine, &input, &["freeze=on"]);
    let mut reopened = mono(RATE);
    assert!(reopened.restore_frozen_sound(engine.frozen_sound().unwrap()));
    let silence = [vec![0.0; 2 * SECOND]];
    assert!(play(&mut reopened, &silence, &["freeze=on smear=100"]) == expected);
    let turned_up = play(&mut engine, &silence, &["freeze=on smear=100"]);
    assert!(TRIAD_HZ.iter().all(|&hz| share_at(&last_second(&turned_up)[0], hz) > 0.18));
}

#[test]
fn a_smeared_repeat_keeps_a_tone_in_tune_and_does_not_click() {
    let tone = chord(&[311.0], 4 * SECOND);
    let steepest = |audio: &Audio| audio[0].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    for transform in CODECS {
        let [plain, smeared] = [0, 100].map(|smear| {
            let [clean, lossy] =
                [0, 100].map(|loss| format!("threshold=off {transform} smear={smear} packet-loss={loss}"));
            play(&mut mono(RATE), &tone, &[&clean, &lossy, &clean, &lossy])
        });
        let shares = [&plain, &smeared].map(|audio| share_at(&last_second(audio)[0], 311.0));
        assert!(shares[0] < 0.3 && shares[1] > 0.85, "{shares:?}");
        assert!(steepest(&smeared) < 2.0 * steepest(&tone));
    }
}

#[test]
fn a_pad_has_the_level_of_its_chord_wherever_in_a_block_that_starts() {
    let pad = Preset::named("frozen-pad").unwrap().settings.with(olaf_core::Setting::Output, 0.0);
    let notes = chord(&TRIAD_HZ, 3 * SECOND / 2);
    for wait in (4096..5120).step_by(128) {
        let output = signals::render(&signals::joined(&[vec![0.0; wait]], &notes), RATE, &pad).0;
        let change_db = signals::level_db(&last_second(&output)) - signals::level_db(&notes);
        assert!(change_db.abs() < 5.0, "{change_db} dB after {wait} frames");
    }
}

#[test]
fn bandwidth_does_not_clip_a_note_that_swells_after_freeze_has_caught_it() {
    let swell = |(frame, sample): (usize, f32)| sample * (0.3 + frame as f32 / 6000.0).min(1.0);
    for transform in CODECS {
        for amplitude in [0.1, 0.12, 0.15, 0.18] {
            let note = signals::tone(1, SECOND, 300.0 / f64::from(RATE), amplitude).remove(0);
            let note = [note.into_iter().enumerate().map(swell).collect()];
            let [open, limited] = ["24000", "8000"].map(|bandwidth| {
                render(&note, &format!("threshold=off {transform} freeze=on smear=100 bandwidth={bandwidth}")).0
            });
            let share = signals::peak(&limited) / signals::peak(&open);
            assert!(share > 0.99, "{share} of the peak with {transform} at {amplitude}");
        }
    }
}
