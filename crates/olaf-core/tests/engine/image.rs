//! With Fill, the cosine codec keeps each band where it is panned.

use super::*;

/// From plenty of bits to few, in long and in short blocks, and with nothing left but Fill's noise.
const CONDITIONS: [&str; 6] = [
    "bitrate=64",
    "bitrate=40",
    "bitrate=128 latency=256",
    "bitrate=96 coder=classic",
    "threshold=-40 quantize=30",
    "threshold=12",
];

fn render_filled(input: &[Vec<f32>], condition: &str) -> Audio {
    render(input, &format!("cosine=on overlap=50 masking=75 fill=70 {condition}")).0
}

fn panned(source: &[f32], gains: [f32; 2]) -> Audio {
    gains.iter().map(|gain| source.iter().map(|sample| gain * sample).collect()).collect()
}

/// By how many decibels the left is louder than the right, around `hz`.
fn balance_db(audio: &[Vec<f32>], hz: f64) -> f64 {
    band_db(&audio[..1], RATE, hz) - band_db(&audio[1..], RATE, hz)
}

/// A low chord in the left, and hiss in the right.
fn two_sources() -> Audio {
    let notes = [110.0, 220.0, 330.0].map(|hz| signals::tone(1, SECOND, hz / f64::from(RATE), 0.15));
    let chord = notes.into_iter().reduce(|sum, note| signals::difference(&sum, &note)).unwrap();
    let mut hiss = signals::noise(14, 1, SECOND + 4, -46.0).remove(0);
    for _ in 0..4 {
        hiss = hiss.windows(2).map(|pair| pair[1] - pair[0]).collect();
    }
    vec![chord[0].clone(), hiss]
}

#[test]
fn two_sources_stay_on_their_own_sides() {
    for condition in CONDITIONS {
        let output = signals::cut(&render_filled(&two_sources(), condition), SECOND / 4..3 * SECOND / 4);
        let chord_db = balance_db(&output, 220.0);
        let hiss_db = -balance_db(&output, 12_000.0);
        assert!(chord_db > 30.0 && hiss_db > 30.0, "{chord_db} and {hiss_db} dB apart with {condition}");
    }
}

#[test]
fn sources_that_have_a_side_each_lose_nothing_by_joint_stereo() {
    let drums = music(1).remove(0);
    let note = signals::tone(1, SECOND, 0.011, 0.003).remove(0);
    for right in [two_sources().remove(0), note, vec![0.0; SECOND]] {
        let input = [drums.clone(), right];
        for condition in ["bitrate=10", "bitrate=22", "bitrate=64", "bitrate=96 latency=128"] {
            let [joint, apart] = ["joint", "left-right"].map(|stereo| {
                let error =
                    signals::difference(&input, &render_filled(&input, &format!("{condition} stereo={stereo}")));
                [0, 1].map(|channel| signals::level_db(&error[channel..=channel]))
            });
            assert!(joint[0] <= apart[0] + 1.0 && joint[1] <= apart[1] + 1.0, "{joint:?}, {apart:?} with {condition}");
        }
    }
}

#[test]
fn a_panned_source_keeps_its_balance_in_every_band() {
    let source = signals::noise(15, 1, SECOND, -20.0).remove(0);
    for condition in CONDITIONS {
        for gains in [[1.0, 0.5], [0.2, 1.0], [1.0, -0.7]] {
            let input = panned(&source, gains);
            let output = render_filled(&input, condition);
            for hz in [300.0, 3000.0, 10_000.0] {
                let error_db = balance_db(&output, hz) - balance_db(&input, hz);
                assert!(error_db.abs() < 0.5, "{error_db} dB at {hz} Hz, for {gains:?} with {condition}");
            }
        }
    }
}

#[test]
fn a_silent_side_stays_silent_and_equal_sides_stay_equal() {
    let source = music(1).remove(0);
    for condition in CONDITIONS {
        let outputs = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]];
        let [left, right, centred, inverted] = outputs.map(|gains| render_filled(&panned(&source, gains), condition));
        assert!([&left, &right, &centred, &inverted].iter().all(|output| signals::peak(output) > 0.01), "{condition}");
        assert_eq!([signals::peak(&left[1..]), signals::peak(&right[..1])], [0.0; 2], "{condition}");
        assert!(centred[0] == centred[1], "{condition}");
        assert!(inverted[..1] == signals::map(&inverted[1..], |sample| -sample), "{condition}");
    }
}

#[test]
fn fill_is_as_wide_as_what_it_stands_for() {
    let apart = signals::noise(16, 2, SECOND, -24.0);
    let width_db = |audio: &Audio| {
        let side = signals::difference(&audio[..1], &audio[1..]);
        let mid = signals::difference(&audio[..1], &signals::map(&audio[1..], |sample| -sample));
        signals::level_db(&side) - signals::level_db(&mid)
    };
    for side_gain in [1.0, 0.35, 0.1] {
        let side = signals::map(&apart[1..], |sample| side_gain * sample);
        let opposite = signals::map(&side, |sample| -sample);
        let input = [side, opposite].map(|side| signals::difference(&apart[..1], &side).remove(0)).to_vec();
        let error_db = width_db(&render_filled(&input, "threshold=12")) - width_db(&input);
        assert!(error_db.abs() < 2.0, "{error_db} dB with a side of {side_gain}");
    }
}
