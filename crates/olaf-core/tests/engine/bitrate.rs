use olaf_core::{Engine, Format, Miss};

use super::*;

#[test]
fn any_five_seconds_are_within_three_percent_of_the_target() {
    let jumpy = signals::joined(
        &signals::joined(&music(3), &signals::noise(8, 2, 2 * SECOND, -10.0)),
        &at_level(&music(4), -45.0),
    );
    for kbps in [16, 48, 128, 320] {
        for others in [
            "",
            "masking=0",
            "coder=classic",
            "block-size=2048 quantize=0",
            "block-size=256 tilt=3 overlap=50",
            "cosine=on",
            "cosine=on overlap=50 fill=70",
            "cosine=on block-size=2048 coder=classic",
        ] {
            let error = signals::worst_bitrate_error(&jumpy, RATE, &with(&format!("bitrate={kbps} {others}")));
            assert!(error.unwrap() <= 0.03, "{error:?} at {kbps} kbit/s with {others}");
        }
    }
}

#[test]
fn on_steady_audio_the_threshold_does_not_pump() {
    let mut engine = Engine::new(Format::new(2, RATE).unwrap());
    let settings = with("bitrate=128");
    let thresholds: Vec<_> = (0..400)
        .filter_map(|seed| {
            engine.process(&mut signals::noise(seed, 2, 896, -20.0), &settings);
            engine.meter().threshold_db
        })
        .collect();
    let (low, high) = thresholds.iter().fold((f32::MAX, f32::MIN), |(low, high), &db| (low.min(db), high.max(db)));
    assert!(thresholds.len() > 390 && high - low < 1.5, "from {low} to {high} dB");
}

#[test]
fn silence_costs_a_byte_a_packet_and_a_missed_target_is_told() {
    let silent = render(&vec![vec![0.0; SECOND]; 2], "bitrate=320").1;
    assert_eq!((silent.total.bytes, silent.miss), (silent.total.packets, Some(Miss::Below)));
    assert_eq!(render(&music(1), "bitrate=2 block-size=32").1.miss, Some(Miss::Above));
    assert_eq!(render(&music(1), "bitrate=64").1.miss, None);
}

#[test]
fn a_lone_click_keeps_to_the_target_wherever_it_falls_in_its_block() {
    for at in [0, 1, 500, 896, 1022, 1023] {
        let mut click = vec![vec![0.0; 1024]; 2];
        click.iter_mut().for_each(|samples| samples[at] = 0.1);
        let total = render(&click, "bitrate=64").1.total;
        assert!(total.bytes < 400 * total.packets, "{} bytes for a click at {at}", total.bytes);
    }
}

#[test]
fn the_average_leaves_out_silence_and_starts_again_with_a_setting_of_the_codec() {
    let mut engine = Engine::new(Format::new(2, RATE).unwrap());
    let mut play = |mut audio: Audio, settings: &str| {
        engine.process(&mut audio, &with(settings));
        engine.meter()
    };
    let played = play(music(2), "");
    let rested = play(vec![vec![0.0; 8 * SECOND]; 2], "mix=50 packet-loss=10 bitrate=8 control=threshold");
    assert!((rested.average.kbps() / played.total.kbps() - 1.0).abs() < 0.03);
    assert!(rested.total.kbps() < 0.25 * played.total.kbps());
    let changed = play(music(2), "threshold=-50").average;
    assert!((changed.kbps() / render(&music(2), "threshold=-50").1.total.kbps() - 1.0).abs() < 0.03);
}

#[test]
fn a_high_bitrate_keeps_any_tone_clean() {
    // The transform spreads tones near a third and a sixth of the rate the most.
    for hz in [440.0, 4990.0, 8000.0, 10_000.0, 13_700.0, 16_007.0, 16_750.0, 19_000.0] {
        let tone = signals::tone(1, 3 * SECOND, hz / f64::from(RATE), 0.25);
        for codec in CODECS {
            let error = signals::difference(&tone, &render(&tone, &format!("bitrate=320 {codec}")).0);
            let peak_db = 20.0 * signals::peak(&signals::cut(&error, 0..3 * SECOND - 2048)).log10();
            assert!(peak_db < -50.0, "{peak_db} dBFS at {hz} Hz with {codec}");
        }
    }
}

#[test]
fn a_high_bitrate_keeps_tones_clean_at_96_khz() {
    for hz in [4000.0, 10_000.0, 16_007.0] {
        let tone = signals::tone(1, 96_000, hz / 96e3, 0.25);
        let error = signals::difference(&tone, &signals::render(&tone, 96_000, &with("bitrate=320")).0);
        let peak_db = 20.0 * signals::peak(&signals::cut(&error, 0..90_000)).log10();
        assert!(peak_db < -40.0, "{peak_db} dBFS at {hz} Hz");
    }
}

#[test]
fn at_a_short_latency_the_bitrate_gives_way_before_the_sound_does() {
    let input = signals::noise(3, 2, SECOND, -18.0);
    for codec in CODECS {
        let (output, meter) = render(&input, &format!("bitrate=8 latency=128 {codec}"));
        assert!(muted_share(&output) < 0.02, "{} is muted with {codec}", muted_share(&output));
        assert_eq!(meter.miss, Some(Miss::Above));
    }
}

#[test]
fn a_short_loop_keeps_to_the_target() {
    let settings = with("cosine=on overlap=50 bitrate=64");
    let mut engine = Engine::new(Format::new(2, RATE).unwrap());
    let beat = signals::cut(&music(1), 0..SECOND / 2);
    for _ in 0..20 {
        engine.set_song_position(100_003);
        engine.process(&mut beat.clone(), &settings);
    }
    let kbps = engine.meter().total.kbps();
    assert!((kbps / 64.0 - 1.0).abs() < 0.03, "{kbps} kbit/s");
}
