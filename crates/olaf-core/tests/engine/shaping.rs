use super::*;

#[test]
fn the_default_threshold_bites_on_loud_and_on_quiet_tracks() {
    for level_db in [-18.0, -30.0] {
        let snr_db = render(&at_level(&music(4), level_db), "").1.total.snr_db().unwrap();
        assert!((6.0..18.0).contains(&snr_db), "{snr_db} dB at {level_db} dBFS");
    }
}

#[test]
fn masking_lets_quiet_passages_and_high_bands_survive() {
    CODECS.into_iter().for_each(check_masking);
}

fn check_masking(codec: &str) {
    let render = |input: &Audio, settings: &str| render(input, &format!("{codec} {settings}"));
    let quiet = at_level(&music(2), -55.0);
    let [flat, full] =
        [0, 100].map(|amount| render(&quiet, &format!("threshold=-36 masking={amount}")).1.total.snr_db().unwrap());
    let loud = render(&at_level(&quiet, -20.0), "threshold=-36 masking=100").1.total.snr_db().unwrap();
    assert!(full > flat + 3.0 && (full - loud).abs() < 0.5, "{flat} {full} {loud}");

    let hiss_over_bass =
        signals::difference(&signals::tone(1, SECOND, 0.002, 0.3), &signals::noise(3, 1, SECOND, -56.0));
    let [flat, masked] = ["masking=0", ""].map(|masking| {
        let error =
            signals::difference(&hiss_over_bass, &render(&hiss_over_bass, &format!("threshold=-46 {masking}")).0);
        band_db(&hiss_over_bass, RATE, 10_000.0) - band_db(&error, RATE, 10_000.0)
    });
    assert!(masked > flat + 6.0, "at 10 kHz the SNR is {masked} dB, and {flat} dB without Masking");
}

#[test]
fn a_pure_high_tone_survives_at_any_pitch_until_the_threshold_passes_it() {
    let cases = [(48_000, 2, ""), (44_100, 1, "latency=128"), (96_000, 2, "transform=haar"), (44_100, 2, "follow=on")];
    for (rate, channels, settings) in cases {
        for hz in (3500..16_000).step_by(500) {
            let frames = rate as usize / 4;
            let tone = signals::tone(channels, frames, f64::from(hz) / f64::from(rate), 0.125);
            let change_db = |threshold_db: i32| {
                let settings = with(&format!("threshold={threshold_db} {settings}"));
                let output = signals::render(&tone, rate, &settings).0;
                signals::level_db(&signals::cut(&output, frames / 4..3 * frames / 4)) - signals::level_db(&tone)
            };
            let case = format!("{hz} Hz at {rate} Hz, {settings}");
            assert!(change_db(-30).abs() < 6.0, "{case}: {} dB", change_db(-30));
            assert!(change_db(12) < -60.0, "{case}: {} dB", change_db(12));
        }
    }
}

#[test]
fn tilt_slopes_the_threshold_about_1_khz_at_every_rate() {
    for (rate, codec) in [44_100, 48_000, 96_000].into_iter().flat_map(|rate| CODECS.map(|codec| (rate, codec))) {
        // Far above the threshold, the error is the quantizer's, and so has the threshold's shape.
        let noise = signals::noise(4, 1, 3 * rate as usize, -10.0);
        let error = |tilt: i32| {
            signals::difference(
                &noise,
                &signals::render(&noise, rate, &with(&format!("threshold=-45 masking=0 tilt={tilt} {codec}"))).0,
            )
        };
        let flat = error(0);
        let tilted = error(2);
        for octaves in [-2.0, 0.0, 2.0] {
            let hz = 1000.0 * f64::exp2(octaves);
            let rise_db = band_db(&tilted, rate, hz) - band_db(&flat, rate, hz);
            assert!((rise_db - 2.0 * octaves).abs() < 1.2, "{rise_db} dB at {hz} Hz and {rate} Hz, {codec}");
        }
    }
}

#[test]
fn auto_gain_restores_the_loudness() {
    let input = music(8);
    for settings in ["threshold=-12", "threshold=0 masking=0", "bandwidth=400"] {
        let [plain, restored] = ["off", "on"].map(|state| {
            signals::loudness(&render(&input, &format!("{settings} auto-gain={state}")).0, RATE)
                - signals::loudness(&input, RATE)
        });
        assert!(plain < -1.5 && restored.abs() < 1.0, "{settings}: from {plain} LU to {restored} LU");
    }
}

#[test]
fn auto_gain_is_bounded_and_stands_still_through_near_silence() {
    let gain_db = |input: &[Vec<f32>], settings: &str, range: std::ops::Range<usize>| {
        let [plain, restored] = ["off", "on"].map(|state| {
            signals::level_db(&signals::cut(&render(input, &format!("{settings} auto-gain={state}")).0, range.clone()))
        });
        restored - plain
    };
    assert!(
        (gain_db(&signals::noise(6, 1, 2 * SECOND, -20.0), "bandwidth=200 threshold=off", SECOND..2 * SECOND) - 12.04)
            .abs()
            < 0.1
    );
    let pause = signals::joined(&signals::joined(&music(2), &signals::noise(7, 2, 10 * SECOND, -80.0)), &music(1));
    assert!(gain_db(&pause, "masking=0 threshold=-45", 12 * SECOND..12 * SECOND + 4000).abs() < 0.1);
}

#[test]
fn auto_gain_follows_a_change_of_settings_within_two_seconds() {
    let mut engine = olaf_core::Engine::new(olaf_core::Format::new(2, RATE).unwrap());
    let mut before = music(8);
    let mut after = music(8);
    engine.process(&mut before, &with("auto-gain=on threshold=-12"));
    engine.process(&mut after, &with("auto-gain=on threshold=-60"));
    let change_db = signals::level_db(&signals::cut(&after, 2 * SECOND..4 * SECOND))
        - signals::level_db(&signals::cut(&music(8), 2 * SECOND - 2048..4 * SECOND - 2048));
    assert!(change_db.abs() < 1.0, "{change_db} dB");
}

#[test]
fn auto_gain_does_not_overshoot_when_the_threshold_is_lowered() {
    let mut engine = olaf_core::Engine::new(olaf_core::Format::new(2, RATE).unwrap());
    let input = music(8);
    let mut before = music(8);
    let mut after = music(1);
    engine.process(&mut before, &with("auto-gain=on threshold=-10"));
    engine.process(&mut after, &with("auto-gain=on threshold=-54"));
    let over = signals::peak(&signals::cut(&after, 2048..SECOND)) / signals::peak(&input);
    assert!(over < 1.15, "{over}");
}

#[test]
fn a_control_that_is_dimmed_changes_no_sample() {
    let [still, moved] = ["", "bitrate=8 control=threshold burst=9 seed=3"].map(|idle| {
        let mut engine = olaf_core::Engine::new(olaf_core::Format::new(2, RATE).unwrap());
        let mut audio = music(2);
        engine.process(&mut music(2), &with("auto-gain=on threshold=-12"));
        engine.process(&mut audio, &with(&format!("auto-gain=on threshold=-12 {idle}")));
        audio
    });
    assert!(still == moved);
}
