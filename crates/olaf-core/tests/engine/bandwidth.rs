use super::*;

/// Blocks with input to look ahead into, blocks with none, and blocks whose own damage is wide and loud.
const SHAPES: [&str; 4] = [
    "",
    "cosine=on fill=100",
    "block-size=2048 overlap=0 threshold=off",
    "block-size=32 overlap=0 transform=haar threshold=-36",
];
const CUTS: [(u32, f64); 4] = [(48_000, 3400.0), (44_100, 200.0), (96_000, 900.0), (44_100, 11_000.0)];

/// The steady part of a tone at −12 dBFS, before and after.
fn tone_through(rate: u32, hz: f64, settings: &str) -> (Audio, Audio) {
    let frames = rate as usize / 2;
    let input = signals::tone(1, frames, hz / f64::from(rate), 0.25);
    let (output, _) = signals::render(&input, rate, &with(settings));
    let steady = frames / 4..3 * frames / 4;
    (signals::cut(&input, steady.clone()), signals::cut(&output, steady))
}

#[test]
fn a_tone_passes_below_the_cut_and_is_gone_above_it() {
    for ((rate, cut), shape) in CUTS.into_iter().flat_map(|cut| SHAPES.map(|shape| (cut, shape))) {
        let [below, above] = [0.7, 1.5].map(|factor| {
            let (input, output) = tone_through(rate, factor * cut, &format!("bandwidth={cut} {shape}"));
            signals::level_db(&output) - signals::level_db(&input)
        });
        assert!(below.abs() < 1.5 && above < -55.0, "{below} and {above} dB around {cut} Hz at {rate} Hz, {shape}");
    }
}

#[test]
fn the_codecs_own_images_and_noise_are_cut_too_even_when_packets_are_damaged() {
    let noise = signals::noise(5, 1, SECOND, -20.0);
    for shape in SHAPES.into_iter().chain(["corruption=80 packet-loss=30", "bitrate=8"]) {
        let (output, _) = render(&noise, &format!("bandwidth=3400 {shape}"));
        for hz in [5400.0, 8000.0, 12_000.0, 20_000.0] {
            let gain_db = band_db(&output, RATE, hz) - band_db(&noise, RATE, hz);
            assert!(gain_db < -55.0, "{gain_db} dB at {hz} Hz, {shape}");
        }
    }
}

#[test]
fn what_passes_lines_up_with_the_input() {
    for ((rate, cut), size) in CUTS.into_iter().flat_map(|cut| [(cut, 64), (cut, 1024), (cut, 2048)]) {
        let (input, output) =
            tone_through(rate, 0.6 * cut, &format!("bandwidth={cut} threshold=off block-size={size}"));
        let null_db = signals::level_db(&signals::difference(&input, &output)) - signals::level_db(&input);
        assert!(null_db < -45.0, "{null_db} dB under {cut} Hz at {rate} Hz, in blocks of {size}");
    }
}

#[test]
fn moving_the_cut_does_not_click() {
    let mut engine = olaf_core::Engine::new(olaf_core::Format::new(1, RATE).unwrap());
    let mut audio = signals::tone(1, 2 * SECOND, 150.0 / f64::from(RATE), 0.25);
    let cuts = ["full", "3400", "full", "20000", "12000", "2000", "8000"].iter().cycle();
    for (samples, cut) in audio[0].chunks_mut(3000).zip(cuts) {
        engine.process(&mut [samples], &with(&format!("threshold=off bandwidth={cut}")));
    }
    // The tone's own steepest step is 0.005.
    let step = audio[0].windows(2).map(|pair| (pair[1] - pair[0]).abs()).skip(SECOND / 10).fold(0.0, f32::max);
    assert!(step < 0.012, "{step}");
}

#[test]
fn bandwidth_cuts_at_the_stated_frequency_at_every_rate() {
    for (rate, hz) in
        [44_100, 48_000, 96_000].into_iter().flat_map(|rate| [(rate, 500.0), (rate, 3400.0), (rate, 9000.0)])
    {
        let noise = signals::noise(5, 1, rate as usize, -20.0);
        for others in ["threshold=off", "threshold=-60"] {
            let (output, _) = signals::render(&noise, rate, &with(&format!("bandwidth={hz} {others}")));
            let [below, above] =
                [0.5, 2.0].map(|factor| band_db(&output, rate, factor * hz) - band_db(&noise, rate, factor * hz));
            let passed = 10f64.powf((signals::level_db(&output) + 20.0) / 10.0) * f64::from(rate) / 2.0;
            assert!(below.abs() < 1.5 && above < -10.0, "{below} and {above} dB around {hz} Hz at {rate} Hz");
            assert!((passed / hz - 1.0).abs() < 0.2, "the power of {passed} Hz passes for {hz} Hz at {rate} Hz");
        }
    }
}

#[test]
fn a_short_latency_leaves_a_low_cut_clean() {
    for (latency, cut_hz) in [(128, 200.0), (128, 800.0), (128, 3400.0), (256, 1800.0), (512, 400.0), (1024, 500.0)] {
        let settings = format!("threshold=off latency={latency} bandwidth={cut_hz}");
        let tone_db = |share: f64| {
            let output = render(&signals::tone(1, SECOND, share * cut_hz / f64::from(RATE), 0.5), &settings).0;
            signals::level_db(&signals::cut(&output, SECOND / 4..3 * SECOND / 4)) + 9.03
        };
        let levels_db = [0.3, 0.7, 1.6].map(tone_db);
        assert!(
            levels_db[0].abs() < 0.5 && levels_db[1].abs() < 0.5 && levels_db[2] < -59.0,
            "{settings}: {levels_db:?}"
        );
    }
}

#[test]
fn at_a_short_latency_mix_is_flat_and_difference_holds_only_what_was_cut() {
    for (rate, latency, cut_hz) in [(48_000, 128, 2500.0), (44_100, 256, 1000.0), (96_000, 1024, 300.0)] {
        for share in [0.1, 0.3, 0.5, 0.7, 0.9, 2.0] {
            let gain_db = |others: &str| {
                let settings = format!("threshold=off latency={latency} bandwidth={cut_hz} {others}");
                let (input, output) = tone_through(rate, share * cut_hz, &settings);
                (
                    signals::level_db(&output) - signals::level_db(&input),
                    signals::peak(&signals::difference(&input, &output)) < 1e-12,
                )
            };
            let [(mixed_db, _), (difference_db, _), (_, is_input)] =
                ["mix=50", "listen=difference", "mix=0"].map(gain_db);
            let holds = if share < 1.0 { mixed_db > -0.7 && difference_db < -15.0 } else { difference_db.abs() < 0.1 };
            assert!(holds && is_input, "{mixed_db} and {difference_db} dB at {share} of {cut_hz} Hz");
        }
    }
}
