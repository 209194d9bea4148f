use olaf_core::Setting;

use super::*;

const SHORTEST: f32 = 0.0;

/// Of a click, in the stream as it runs.
fn measured_delay(plugin: &mut Plugin) -> usize {
    let click: Vec<_> = (0..10_000).map(|frame| if frame == 300 { 0.5 } else { 0.0 }).collect();
    let output = plugin.process(&[click], || 32).unwrap().remove(0);
    (0..output.len()).max_by(|&a, &b| output[a].total_cmp(&output[b])).unwrap() - 300
}

#[test]
fn every_latency_is_the_reported_one_at_every_rate_and_nulls() {
    let mut plugin = load();
    for (rate, factor) in [(44_100, 1), (48_000, 1), (96_000, 2), (192_000, 4)] {
        plugin.activate(1, rate.into()).unwrap();
        let input = &signals::music(rate, 12_000)[..1];
        for latency in [128, 256, 512, 1024, 2048] {
            for path in ["transform=haar", "block-size=2048", "cosine=on overlap=50", "bypass=on"] {
                plugin.apply(&with(&format!("threshold=off latency={latency} {path}"))).unwrap();
                let case = format!("{path} at {latency}, {rate} Hz");
                let output = plugin.bounce(input).unwrap();
                assert!(signals::level_db(&signals::difference(&output, input)) < -96.0, "{case}");
                assert!(path != "bypass=on" || signals::identical(&output, input), "{case}");
                assert_eq!([plugin.latency().unwrap(), measured_delay(&mut plugin)], [latency * factor; 2], "{case}");
            }
        }
    }
}

#[test]
fn the_old_latency_stays_until_the_host_restarts_on_one_notice_from_the_main_thread() {
    let saved = active(1, RATE, &with("latency=128")).save_state().unwrap();
    type Change<'a> = &'a dyn Fn(&mut Plugin);
    let changes: [(&str, Change); 3] = [
        ("in the host's panel", &|plugin| plugin.set(Setting::Latency, SHORTEST).unwrap()),
        ("with a project", &|plugin| plugin.load_state(&saved).unwrap()),
        ("with a buffer", &|plugin| plugin.set_at(100, Setting::Latency, SHORTEST).unwrap()),
    ];
    let input = &music(12_000)[..1];
    for (how, change) in changes {
        let mut plugin = active(1, RATE, &Settings::default());
        assert_eq!(plugin.latency().unwrap(), LATENCY);
        change(&mut plugin);
        assert_eq!(plugin.heard().wants_restart, how != "with a buffer", "{how}");
        let output = plugin.process(&signals::joined(input, &[vec![0.0; LATENCY]]), || 512).unwrap();
        assert!(signals::cut(&output, LATENCY..output[0].len()) == signals::render(input, RATE, &with("")).0, "{how}");
        assert_eq!(measured_delay(&mut plugin), LATENCY, "{how}");
        // To a VST3, the question would be the grant.
        assert!(API == Api::Vst3 || plugin.latency().unwrap() == LATENCY, "{how}");

        let earlier_notices = if API == Api::Clap { plugin.heard().latency_notices } else { 0 };
        assert!(plugin.restart_if_asked().unwrap(), "{how}");
        assert!(plugin.bounce(input).unwrap() == signals::render(input, RATE, &with("latency=128")).0, "{how}");
        assert_eq!([plugin.latency().unwrap(), measured_delay(&mut plugin)], [128; 2], "{how}");
        assert!(!plugin.restart_if_asked().unwrap(), "{how}");
        assert_eq!(plugin.heard().latency_notices, earlier_notices + 1, "{how}");
        assert_eq!(plugin.heard().calls_off_main_thread, 0, "{how}");
    }
}

#[test]
fn generations_wait_for_the_host_and_the_audio_thread_does_not_allocate_them() {
    let input = &music(24_000)[..1];
    let mut plugin = active(1, RATE, &Settings::default());
    assert_eq!(plugin.latency().unwrap(), LATENCY);
    let mut old_latency = LATENCY;
    for generations in [4, 2, 1] {
        plugin.set_at(100, Setting::Generations, generations as f32).unwrap();
        plugin.reset().unwrap();
        assert_eq!(measured_delay(&mut plugin), old_latency);
        // A VST3 host may grant by asking, and play on.
        assert!(API == Api::Vst3 || plugin.restart_if_asked().unwrap());
        assert_eq!(plugin.latency().unwrap(), generations * LATENCY);
        let expected = signals::render(input, RATE, &with(&format!("generations={generations}"))).0;
        assert!(plugin.bounce(input).unwrap() == expected, "{generations}");
        old_latency = generations * LATENCY;
    }
    assert_eq!(plugin.heard().calls_off_main_thread, 0);
}

#[test]
fn a_latency_from_before_the_activation_needs_no_restart() {
    let mut plugin = load();
    plugin.set(Setting::Latency, SHORTEST).unwrap();
    plugin.activate(1, 96_000.0).unwrap();
    assert_eq!([plugin.latency().unwrap(), measured_delay(&mut plugin)], [256; 2]);
    assert!(!plugin.heard().wants_restart);
}

#[test]
fn an_activation_at_a_new_rate_asks_for_no_other() {
    let mut plugin = active(1, RATE, &Settings::default());
    assert_eq!(plugin.latency().unwrap(), LATENCY);
    plugin.activate(1, 96_000.0).unwrap();
    assert_eq!([plugin.latency().unwrap(), measured_delay(&mut plugin)], [2 * LATENCY; 2]);
    assert!(!plugin.heard().wants_restart);
}
