use olaf_core::{Format, Setting};
use olaf_signals::Rng;

use super::*;

const EVERYTHING_ON: &str =
    "bitrate=96 tilt=1 bandwidth=12000 packet-loss=15 burst=2 corruption=50 seed=5 auto-gain=on mix=80 output=-2";

#[test]
fn bypass_is_bit_exact_for_every_kind_of_input() {
    let mut rng = Rng::new(40);
    let source = music(10_000);
    let specials = [f32::NAN, f32::from_bits(0x7F80_0001), f32::NEG_INFINITY, -0.0, f32::MAX, 0.25];
    let inputs = [
        signals::on_grid(&source, 16),
        signals::on_grid(&source, 24),
        signals::map(&signals::on_grid(&source, 16), |sample| sample * 0.83),
        signals::map(&source, |sample| sample * 1e30),
        signals::map(&source, |sample| sample * 1e-39),
        signals::map(&source, |sample| specials[sample.to_bits() as usize % specials.len()]),
    ];
    for coder in ["classic", "adaptive"] {
        let mut plugin = active(2, RATE, &with(&format!("bypass=on coder={coder} {EVERYTHING_ON}")));
        for input in inputs.iter().cloned().chain((0..20).map(|_| signals::awkward(&mut rng, 2, 5000))) {
            assert!(signals::identical(&plugin.bounce(&input).unwrap(), &input));
        }
    }
}

#[test]
fn the_plugin_plays_what_the_core_renders() {
    let mut rng = Rng::new(41);
    for (channels, rate) in [(2, 44_100), (1, 48_000), (2, 96_000)] {
        let mut plugin = active(channels, rate, &Settings::default());
        let input = &signals::music(rate, 12_000)[..channels];
        for settings in Preset::factory()
            .into_iter()
            .map(|preset| preset.settings)
            .chain((0..15).map(|_| signals::random_settings(&mut rng)))
        {
            // A frozen sound would outlast the reset.
            plugin.set(Setting::Freeze, 0.0).unwrap();
            plugin.bounce(&signals::cut(input, 0..1)).unwrap();
            plugin.apply(&settings).unwrap();
            assert!(
                signals::identical(&plugin.bounce(input).unwrap(), &signals::render(input, rate, &settings).0),
                "{settings:?}"
            );
        }
    }
}

#[test]
fn with_threshold_off_the_output_nulls_at_any_mix() {
    for mix in [0, 1, 37, 50, 100] {
        let output = active(2, RATE, &with(&format!("threshold=off mix={mix}"))).bounce(&music(20_000)).unwrap();
        assert!(signals::level_db(&signals::difference(&output, &music(20_000))) < -96.0, "at {mix} %");
    }
}

#[test]
fn the_measured_delay_is_the_reported_one_for_every_setting_and_rate() {
    let mut plugin = load();
    for (rate, latency) in
        [(8000, 2048), (44_100, 2048), (48_000, 2048), (88_200, 4096), (96_000, 4096), (192_000, 8192), (768_000, 8192)]
    {
        plugin.activate(1, rate.into()).unwrap();
        let sizes = [32, 64, 128, 256, 512, 1024, 2048].map(|size| format!("block-size={size} overlap={}", size % 51));
        for settings in sizes.iter().map(String::as_str).chain([
            "bypass=on",
            "mix=0",
            "transform=haar depth=2 coder=classic",
            "transform=cosine overlap=50 fill=50 bandwidth=9000 follow=on",
            "bitrate=1024",
        ]) {
            plugin.apply(&with(&format!("threshold=-80 {settings}"))).unwrap();
            plugin.reset().unwrap();
            let click = [(0..latency + 1000).map(|frame| if frame == 300 { 0.5 } else { 0.0 }).collect()];
            let output = plugin.process(&click, || 256).unwrap().remove(0);
            let loudest = (0..output.len()).max_by(|&a, &b| output[a].total_cmp(&output[b])).unwrap();
            assert_eq!((loudest - 300, plugin.latency().unwrap()), (latency, latency), "{settings} at {rate} Hz");
        }
    }
}

#[test]
fn stereo_can_be_activated_again_as_mono_and_back() {
    let mut plugin = load();
    for channels in [2, 1, 1, 2] {
        plugin.activate(channels, RATE.into()).unwrap();
        let input = &music(8000)[..channels];
        assert!(plugin.bounce(input).unwrap() == signals::render(input, RATE, &Settings::default()).0);
    }
}

#[test]
fn buffers_of_any_size_and_a_second_bounce_give_the_same_output() {
    let mut rng = Rng::new(42);
    for settings in ["", "bypass=on", EVERYTHING_ON, "freeze=on block-size=64"] {
        let mut plugin = active(2, RATE, &with(settings));
        let first = plugin.process(&music(12_000), || 512).unwrap();
        let sizes: [&mut (dyn FnMut() -> usize + Send); 5] =
            [&mut || 512, &mut || 1, &mut || 1031, &mut || 8192, &mut || rng.below(3) * rng.below(700)];
        for next_size in sizes {
            plugin.reset().unwrap();
            assert!(signals::identical(&plugin.process(&music(12_000), next_size).unwrap(), &first), "{settings}");
        }
    }
}

#[test]
fn high_rates_give_a_similar_level_snr_and_bitrate() {
    let measure = |rate: u32, settings: &str| {
        let input = signals::music(rate, 2 * rate as usize);
        let output = active(2, rate, &with(settings)).bounce(&input).unwrap();
        let (twin, meter) = signals::render(&input, rate, &with(settings));
        assert!(twin == output);
        (signals::level_db(&output) - signals::level_db(&input), signals::snr_db(&input, &output), meter.total.kbps())
    };
    for settings in ["", "masking=0", "bitrate=64"] {
        let base = measure(48_000, settings);
        for rate in [96_000, 192_000] {
            let high = measure(rate, settings);
            let most_kbps = if settings.starts_with("bitrate") { 0.03 } else { 0.45 };
            assert!(
                (high.0 - base.0).abs() < 0.5
                    && (high.1 - base.1).abs() < 2.0
                    && (high.2 / base.2 - 1.0).abs() < most_kbps,
                "{settings}: {high:?} at {rate} Hz against {base:?}"
            );
        }
    }
}

#[test]
fn a_minute_of_silence_is_exact_zeros_from_the_end_of_the_reported_tail() {
    for settings in ["", "block-size=2048 overlap=50", EVERYTHING_ON, "packet-loss=99 burst=32"] {
        let mut plugin = active(2, RATE, &with(settings));
        plugin.process(&music(30_000), || 512).unwrap();
        // A VST3 reports an endless one.
        let tail = if API == Api::Clap { plugin.tail().unwrap() as usize } else { 3 * LATENCY };
        let output = plugin.process(&vec![vec![0.0; 60 * RATE as usize]; 2], || 4096).unwrap();
        assert!(
            tail <= 3 * LATENCY && output.iter().all(|samples| samples[tail..].iter().all(|&sample| sample == 0.0)),
            "{settings}"
        );
    }
    let mut plugin = active(2, RATE, &Settings::default().with(Setting::Freeze, 1.0));
    plugin.process(&music(512), || 512).unwrap();
    assert!(plugin.tail().unwrap() >= i32::MAX as u32);
}

#[test]
fn freezes_tail_is_known_before_any_audio() {
    assert!(active(2, RATE, &with("freeze=on")).tail().unwrap() >= i32::MAX as u32);
}

#[test]
fn lossy_output_stays_finite_through_nan_infinity_and_denormals_and_recovers() {
    let poison = signals::map(&music(5000), |sample| {
        [f32::NAN, f32::INFINITY, 1e-40, f32::MIN, sample][sample.to_bits() as usize % 5]
    });
    for settings in ["", "mix=50 output=12", "listen=difference", "bitrate=64 auto-gain=on"] {
        let mut plugin = active(2, RATE, &with(settings));
        let [poisoned, clean] =
            [&poison, &music(5000)].map(|start| plugin.bounce(&signals::joined(start, &music(200_000))).unwrap());
        let [poisoned_db, clean_db] =
            [&poisoned, &clean].map(|output| signals::level_db(&signals::cut(output, 100_000..200_000)));
        assert!(
            signals::peak(&poisoned).is_finite() && (poisoned_db - clean_db).abs() < 0.5,
            "{settings}: {poisoned_db} against {clean_db} dB"
        );
    }
}

#[test]
fn a_rate_beyond_the_limits_still_plays() {
    for rate in [100.0, 1234.5678, f64::from(*Format::SAMPLE_RATES.end()) * 2.0] {
        let mut plugin = load();
        plugin.activate(2, rate).unwrap();
        assert!(signals::snr_db(&music(20_000), &plugin.bounce(&music(20_000)).unwrap()) > 5.0);
    }
}

#[test]
fn removing_an_instance_leaves_the_others_playing() {
    let mut plugins: Vec<_> = (0..4).map(|_| active(2, RATE, &Settings::default())).collect();
    let expected = signals::render(&music(5000), RATE, &Settings::default()).0;
    while !plugins.is_empty() {
        assert!(plugins.iter_mut().all(|plugin| plugin.bounce(&music(5000)).unwrap() == expected));
        plugins.remove(0);
    }
}

#[test]
fn dropouts_fall_in_the_same_places_wherever_playing_starts() {
    const START: usize = 12_345;
    let settings = with("packet-loss=30 burst=3 conceal=silence");
    let song = music(48_000);
    let bounce = signals::render(&song, RATE, &settings).0;
    let mut plugin = active(2, RATE, &settings);
    plugin.process(&music(5000), || 512).unwrap();
    plugin.locate(Some(START as i64), 133.0);
    let played = plugin.process(&signals::cut(&song, START..48_000), || 300).unwrap();
    let settled = 4000;
    let expected = signals::cut(&bounce, START + settled..48_000 - LATENCY);
    assert!(signals::cut(&played, LATENCY + settled..48_000 - START) == expected);
}

#[test]
fn synced_dropouts_follow_the_hosts_beat_through_a_change_of_tempo() {
    const STEP_FRAMES: [usize; 2] = [7200, 4800];
    let input = signals::noise(3, 1, 10 * STEP_FRAMES[0], -20.0);
    let mut plugin = active(1, RATE, &with("threshold=off sync=1/16 packet-loss=50 conceal=silence"));
    plugin.locate(Some(3 * STEP_FRAMES[0] as i64), 100.0);
    for step_frames in STEP_FRAMES {
        let output = plugin.process(&input, || 300).unwrap();
        plugin.set_tempo(150.0);
        // At these settings every other step is lost.
        let is_lost = |step: &[f32]| step[..step_frames - 240].iter().map(|&sample| sample == 0.0).collect::<Vec<_>>();
        let steps: Vec<_> = output[0][LATENCY..].chunks_exact(step_frames).map(is_lost).collect();
        let silent = |step: &Vec<bool>| step.iter().filter(|&&is_zero| is_zero).count();
        assert!(steps.windows(2).all(|pair| silent(&pair[0]).abs_diff(silent(&pair[1])) >= step_frames - 243));
    }
}

#[test]
fn every_surround_layout_is_exact_in_bypass_and_plays_what_the_core_renders() {
    let mut plugin = load();
    for channels in [4, 6, 8] {
        plugin.activate(channels, RATE.into()).unwrap();
        let shared = signals::tone(1, 9000, 0.01, 0.3).remove(0);
        let input = signals::difference(&signals::noise(4, channels, 9000, -30.0), &vec![shared; channels]);
        for settings in ["bypass=on", "bypass=on latency=128", "", "cosine=on sync=1/64 packet-loss=50"].map(with) {
            plugin.apply(&settings).unwrap();
            let expected = if settings.is_on(Setting::Bypass) {
                input.clone()
            } else {
                signals::render(&input, RATE, &settings).0
            };
            assert!(signals::identical(&plugin.bounce(&input).unwrap(), &expected), "{channels}: {settings:?}");
        }
    }
    assert!(plugin.activate(3, RATE.into()).is_err() && plugin.activate_layout(2, 1, RATE.into()).is_err());
}

#[test]
fn a_mono_input_goes_to_both_sides_of_a_stereo_output() {
    let mut plugin = load();
    plugin.activate_layout(1, 2, RATE.into()).unwrap();
    let input = music(9000);
    let mono = signals::render(&input[..1], RATE, &Settings::default()).0.remove(0);
    assert!(plugin.bounce(&input).unwrap() == [mono.clone(), mono]);
    plugin.set(Setting::Bypass, 1.0).unwrap();
    assert!(signals::identical(&plugin.bounce(&input).unwrap(), &[input[0].clone(), input[0].clone()]));
}
