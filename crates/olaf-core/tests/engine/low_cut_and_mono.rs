use olaf_core::inspect::Codec;
use olaf_core::{Engine, Format, Setting};

use super::*;

/// What these settings do to the level of a tone, once it has settled.
fn gain_db(hz: f64, rate: u32, text: &str) -> f64 {
    let frames = rate as usize;
    let tone = signals::tone(1, frames, hz / f64::from(rate), 0.3);
    let output = signals::render(&tone, rate, &with(&format!("threshold=off {text}"))).0;
    let steady_db = |audio: &[Vec<f32>]| signals::level_db(&signals::cut(audio, frames / 4..3 * frames / 4));
    steady_db(&output) - steady_db(&tone)
}

#[test]
fn low_cut_is_flat_from_twice_its_frequency_and_far_down_at_four_tenths_of_it() {
    for (rate, cut_hz) in [44_100, 96_000].into_iter().flat_map(|rate| [20.0, 300.0, 2000.0].map(|hz| (rate, hz))) {
        for more in ["", "latency=128 cosine=on", "generations=3"] {
            let gain_db = |ratio: f64| gain_db(ratio * cut_hz, rate, &format!("low-cut={cut_hz} {more}"));
            let gains = [0.4, 1.0, 2.0, 6.0].map(gain_db);
            let is_right = gains[0] < -30.0 && (gains[1] + 6.0).abs() < 0.3 && gains[2] > -0.6 && gains[3].abs() < 0.05;
            assert!(is_right, "{gains:?} for {cut_hz} Hz at {rate} Hz, {more}");
        }
    }
}

#[test]
fn mix_cancels_nothing_around_low_cut_and_difference_is_the_bass_that_it_took() {
    for (ratio, kept) in [(0.25, 0.004), (1.0, 0.5), (2.0, 0.94), (4.0, 0.996)] {
        let gain = |text: &str| 10f64.powf(gain_db(ratio * 300.0, RATE, &format!("low-cut=300 {text}")) / 20.0);
        assert!((gain("mix=50") - (0.5 + 0.5 * kept)).abs() < 0.01, "{ratio}");
        assert!((gain("listen=difference") - (1.0 - kept)).abs() < 0.01, "{ratio}");
    }
}

#[test]
fn low_cut_comes_moves_and_goes_without_a_click_with_auto_gain_too() {
    let tone = signals::tone(2, 3 * SECOND, 100.0 / f64::from(RATE), 0.2);
    let bend = |audio: &[Vec<f32>]| {
        audio[0]
            .windows(3)
            .skip(SECOND / 4)
            .map(|three| (three[0] - 2.0 * three[1] + three[2]).abs())
            .fold(0.0, f32::max)
    };
    for text in
        ["threshold=off", "threshold=off cosine=on overlap=50", "threshold=off auto-gain=on", "threshold=off mix=50"]
    {
        let mut engine = Engine::new(Format::new(2, RATE).unwrap());
        let mut output = vec![Vec::new(); 2];
        for (start, hz) in (0..).step_by(SECOND / 2).zip([0.0, 2000.0, 20.0, 150.0, 20.0, 0.0]) {
            let mut audio = signals::cut(&tone, start..start + SECOND / 2);
            engine.process(&mut audio, &with(text).with(Setting::LowCut, hz));
            output = signals::joined(&output, &audio);
        }
        assert!(bend(&output) < 10.0 * bend(&tone), "{text}: {} against {}", bend(&output), bend(&tone));
    }
}

#[test]
fn with_mono_every_codec_makes_the_packets_and_the_sound_of_a_mono_track() {
    let stereo = signals::joined(&music(1), &signals::noise(1, 2, 5000, -20.0));
    let mean = [stereo[0].iter().zip(&stereo[1]).map(|(left, right)| 0.5 * (left + right)).collect::<Vec<_>>()];
    for codec in Codec::ALL {
        let settings = codec.applied_to(with("follow=on threshold=-20 bandwidth=9000 packet-loss=10 conceal=silence"));
        let (folded, meter) = signals::render(&stereo, RATE, &settings.with(Setting::Mono, 1.0));
        let (alone, mono_meter) = signals::render(&mean, RATE, &settings);
        assert!(folded[0] == alone[0] && folded[1] == alone[0], "{codec:?}");
        assert_eq!(meter.total.bytes, mono_meter.total.bytes);
        assert_eq!(meter.total.kept_percent(), mono_meter.total.kept_percent());
    }
}

#[test]
fn in_surround_mono_folds_each_left_with_its_right_and_leaves_the_centre_and_the_bass() {
    let input = signals::noise(2, 6, SECOND / 4, -20.0);
    // 5.1, and then three pairs.
    for (mask, groups) in [(0, vec![0..2, 2..3, 3..4, 4..6]), (0x633, vec![0..2, 2..4, 4..6])] {
        let mut engine = Engine::new(Format::new(6, RATE).unwrap());
        engine.set_speakers(mask);
        let output = signals::render_with(engine, &input, &with("threshold=off mono=on")).0;
        for group in groups {
            let sides = input[group.start].iter().zip(&input[group.end - 1]);
            let mean: Vec<_> = sides.map(|(left, right)| 0.5 * (left + right)).collect();
            assert!(signals::snr_db(&vec![mean; group.len()], &output[group]) > 70.0, "{mask}");
        }
    }
}
