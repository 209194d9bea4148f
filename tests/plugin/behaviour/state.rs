use olaf_core::{Kind, Setting};
use olaf_signals::Rng;
use serde_json::{Value, json};

use super::*;

fn parsed(state: &[u8]) -> Value {
    serde_json::from_slice(state).unwrap()
}

#[test]
fn random_states_restored_before_and_after_activation_give_the_same_audio() {
    let mut rng = Rng::new(44);
    for _ in 0..20 {
        let settings = signals::random_settings(&mut rng).with(Setting::Bypass, rng.between(0.0, 0.6));
        let mut original = active(2, RATE, &settings);
        let state = original.save_state().unwrap();
        let expected = original.bounce(&music(8000)).unwrap();

        let mut early = load();
        let mut late = active(2, RATE, &signals::random_settings(&mut rng));
        early.load_state(&state).unwrap();
        early.activate(2, RATE.into()).unwrap();
        // Neither is reset, as no host would do so.
        late.load_state(&state).unwrap();
        late.restart_if_asked().unwrap();
        for plugin in [&mut early, &mut late] {
            let latency = plugin.latency().unwrap();
            let output = plugin.process(&signals::joined(&music(8000), &vec![vec![0.0; latency]; 2]), || 512).unwrap();
            assert!(signals::cut(&output, latency..latency + 8000) == expected);
            assert_eq!(plugin.settings().unwrap(), settings);
            assert_eq!(plugin.save_state().unwrap(), original.save_state().unwrap());
        }
    }
}

#[test]
fn a_wild_state_is_cleaned_and_a_broken_one_changes_nothing() {
    let mut plugin = active(2, RATE, &with("mix=10 tilt=2"));
    let params = json!({
        "threshold": { "f32": 1e30 }, "block-size": { "i32": 99 }, "transform": { "string": "haar" },
        "coder": { "i32": -5 },
        "freeze": { "f32": 1.0 }, "output": { "i32": 400 }, "depth": { "string": "?" }, "unknown": { "bool": true },
    });
    let fields = json!({ "window-size": "NaNx1e9", "tab": "?", "preset": "mix = 900", "other-settings": "" });
    plugin
        .load_state(json!({ "version": "9.9.9", "params": params, "fields": fields }).to_string().as_bytes())
        .unwrap();
    let cleaned = with("threshold=12 block-size=2048 transform=haar coder=classic freeze=on output=12");
    assert_eq!(plugin.settings().unwrap(), cleaned);
    let state = plugin.save_state().unwrap();
    assert_eq!(parsed(&state)["fields"]["window-size"], "1040x700");

    for broken in [&[][..], &state[..state.len() / 2], b"[1, 2]", &[0xFF; 64]] {
        assert!(plugin.load_state(broken).is_err());
        assert_eq!(plugin.save_state().unwrap(), state);
    }
}

#[test]
fn a_state_of_version_1_opens_whole_and_plays_the_same() {
    let mut plugin = active(2, 44_100, &Settings::default());
    let saved = include_bytes!("../../golden/state-v1.json").trim_ascii();
    plugin.load_state(saved).unwrap();
    let preset = Preset::parse(include_bytes!("../../../crates/olaf-core/tests/golden/v1.olafpreset")).unwrap();
    assert_eq!(plugin.settings().unwrap(), preset.settings);
    assert_eq!(parsed(&plugin.save_state().unwrap())["fields"]["window-size"], "1200x800");
    let input = signals::music(44_100, 44_100);
    assert!(plugin.bounce(&input).unwrap() == signals::render(&input, 44_100, &preset.settings).0);
}

#[test]
fn a_state_of_version_2_opens_whole_and_holds_its_frozen_sound() {
    let saved = include_bytes!("../../golden/state-v2.json").trim_ascii();
    let mut plugin = load();
    plugin.load_state(saved).unwrap();
    plugin.activate(2, RATE.into()).unwrap();
    let preset = Preset::parse(include_bytes!("../../../crates/olaf-core/tests/golden/v2.olafpreset")).unwrap();
    assert_eq!(plugin.settings().unwrap(), preset.settings.with(Setting::Latency, 3.0));
    assert_eq!(plugin.latency().unwrap(), 1024);

    // It had caught a tone of 480 Hz, at -13.5 dBFS, on the left alone.
    let held = plugin.process(&vec![vec![0.0; 48_000]; 2], || 512).unwrap();
    let crossings = held[0][24_000..].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    let levels_db = [0, 1].map(|channel| signals::level_db(&held[channel..=channel]));
    assert!(crossings.abs_diff(240) < 20, "{crossings} cycles in half a second");
    assert!((levels_db[0] + 13.5).abs() < 3.0 && levels_db[1] < -60.0, "{levels_db:?}");

    let again = parsed(&plugin.save_state().unwrap());
    for (name, value) in parsed(saved)["fields"].as_object().unwrap() {
        let is_kept = |line: &str| again["fields"][name].as_str().unwrap().lines().any(|kept| kept == line);
        assert!(value.as_str().unwrap().lines().all(is_kept), "{name}");
    }
}

#[test]
fn a_state_of_version_3_opens_whole_and_holds_its_frozen_sound_at_any_rate() {
    let saved = include_bytes!("../../golden/state-v3.json").trim_ascii();
    for rate in [48_000, 44_100, 96_000] {
        let mut plugin = load();
        plugin.load_state(saved).unwrap();
        plugin.activate(2, rate as f64).unwrap();
        let settings = with("freeze=on smear=50 latency=256 block-size=512 threshold=-50 bandwidth=8000");
        assert_eq!(plugin.settings().unwrap(), settings);

        // It had caught a tone of 480 Hz, at -13.5 dBFS, on the left alone.
        let held = plugin.process(&vec![vec![0.0; rate]; 2], || 512).unwrap();
        let crossings = held[0][rate / 2..].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        let levels_db = [0, 1].map(|channel| signals::level_db(&held[channel..=channel]));
        assert!(crossings.abs_diff(240) < 8, "{crossings} cycles in half a second at {rate} Hz");
        assert!((levels_db[0] + 13.5).abs() < 3.0 && levels_db[1] < -60.0, "{levels_db:?} at {rate} Hz");
        assert_eq!(parsed(&plugin.save_state().unwrap())["fields"]["frozen"], parsed(saved)["fields"]["frozen"]);
    }
}

#[test]
fn a_state_of_version_3_keeps_its_standard_codec_and_its_generations() {
    let preset = Preset::parse(include_bytes!("../../../crates/olaf-core/tests/golden/v3.olafpreset")).unwrap();
    let mut plugin = load();
    plugin.load_state(include_bytes!("../../golden/state-v3-generations.json").trim_ascii()).unwrap();
    plugin.activate(2, RATE.into()).unwrap();
    assert_eq!(plugin.settings().unwrap(), preset.settings);
    assert_eq!(plugin.latency().unwrap(), 3 * 2048);
    assert!(plugin.bounce(&music(12_000)).unwrap() == signals::render(&music(12_000), RATE, &preset.settings).0);
}

#[test]
fn a_frozen_sound_of_any_version_is_in_tune_at_other_rates_and_is_saved_as_it_was() {
    let version_2 = include_bytes!("../../golden/state-v2.json").trim_ascii();
    let mut plugin = active(2, RATE, &with("freeze=on smear=100"));
    plugin.process(&signals::tone(2, 8000, 0.01, 0.3), || 512).unwrap();
    let latest = plugin.save_state().unwrap();
    for (state, rate) in [(version_2, 96_000), (version_2, 192_000), (&latest, 44_100), (&latest, 96_000)] {
        let mut plugin = active(2, rate, &Settings::default());
        plugin.load_state(state).unwrap();
        plugin.restart_if_asked().unwrap();
        // Both had caught a tone of 480 Hz.
        let held = plugin.process(&signals::tone(2, rate as usize, 0.1, 0.3), || 512).unwrap();
        let crossings = held[0][rate as usize / 2..].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!(crossings.abs_diff(240) < 8, "{crossings} cycles in half a second at {rate} Hz");
        assert_eq!(parsed(&plugin.save_state().unwrap())["fields"]["frozen"], parsed(state)["fields"]["frozen"]);
    }
}

#[test]
fn the_ids_ranges_and_defaults_are_those_that_were_released() {
    use nice_plug::prelude::Params;
    let plugin = load();
    // Windows orders the bytes of a class id as those of a GUID.
    let class_id = if cfg!(windows) { "falOoCedcEffect1" } else { "OlafCodecEffect1" };
    assert_eq!(plugin.id, if API == olaf_host::Api::Clap { "audio.olaf.olaf" } else { class_id });
    let params = olaf_plugin::OlafParams::default();
    // Automation is stored as a share of the range, so what each share means is pinned too.
    let describe =
        |((id, pointer, _), parameter): (&(String, nice_plug::prelude::ParamPtr, String), &olaf_host::Parameter)| {
            // SAFETY: `params` outlives the pointer.
            let texts = unsafe {
                [0.0, 0.4, 1.0, pointer.default_normalized_value()]
                    .map(|share| pointer.normalized_value_to_string(share, true))
            };
            format!("{id} | {} | {} | {}", parameter.id, parameter.name, texts.join(" | "))
        };
    let lines: Vec<_> = params.param_map().iter().zip(&plugin.parameters).map(describe).collect();
    let released = [
        include_str!("../../golden/parameters-v1.txt"),
        include_str!("../../golden/parameters-v2.txt"),
        include_str!("../../golden/parameters-v3.txt"),
    ];
    assert_eq!(lines, released.concat().lines().collect::<Vec<_>>());
}

#[test]
fn parameters_are_grouped_choices_are_lists_and_all_that_leave_the_latency_are_automatable() {
    let plugin = load();
    for (parameter, setting) in plugin.parameters.iter().zip(Setting::ALL) {
        assert_eq!(
            (parameter.group.as_str(), parameter.is_bypass, parameter.is_automatable),
            (
                setting.spec().group.name(),
                *setting == Setting::Bypass,
                ![Setting::Latency, Setting::Generations].contains(setting)
            )
        );
        assert_eq!(parameter.is_list, matches!(setting.spec().kind, Kind::Choice(_)), "{setting:?}");
    }
}

#[test]
fn a_change_made_while_the_host_sends_no_audio_is_saved_and_then_played() {
    let mut plugin = active(2, RATE, &Settings::default());
    plugin.process(&music(512), || 512).unwrap();
    plugin.set(Setting::Mix, 0.0).unwrap();
    let mut reopened = load();
    reopened.load_state(&plugin.save_state().unwrap()).unwrap();
    assert_eq!(reopened.settings().unwrap(), with("mix=0"));
    let output = plugin.process(&music(8000), || 512).unwrap();
    assert!(signals::cut(&output, LATENCY + 1000..8000) == signals::cut(&music(8000), 1000..8000 - LATENCY));
}

/// The level of each channel at the end of a second in which only the right one has input.
fn levels_db(plugin: &mut Plugin) -> [f64; 2] {
    let input = [vec![0.0; 48_000], signals::tone(1, 48_000, 0.02, 0.3).remove(0)];
    let end = signals::cut(&plugin.process(&input, || 512).unwrap(), 48_000 - 10 * 896..48_000);
    [0, 1].map(|channel| signals::level_db(&end[channel..=channel]).max(-150.0))
}

#[test]
fn a_frozen_sound_stays_until_freeze_is_turned_off() {
    let mut plugin = active(2, RATE, &with("freeze=on stereo=left-right"));
    plugin.process(&[signals::tone(1, 8000, 0.01, 0.3).remove(0), vec![0.0; 8000]], || 512).unwrap();
    let caught = levels_db(&mut plugin);
    let is_held = |plugin: &mut Plugin| {
        let levels = levels_db(plugin);
        (levels[0] - caught[0]).abs() < 0.01 && levels[1] == -150.0
    };
    assert!(caught[0] > -16.0);
    plugin.reset().unwrap();
    assert!(is_held(&mut plugin), "after a reset");
    plugin.activate(2, RATE.into()).unwrap();
    assert!(is_held(&mut plugin), "after another activation");
    plugin.set_at(0, Setting::Bypass, 1.0).unwrap();
    plugin.set_at(9000, Setting::Bypass, 0.0).unwrap();
    assert!(is_held(&mut plugin), "after a bypass");

    let state = plugin.save_state().unwrap();
    let mut early = load();
    early.load_state(&state).unwrap();
    early.activate(2, RATE.into()).unwrap();
    assert!(is_held(&mut early), "in a project that is opened");
    let mut late = active(2, RATE, &Settings::default());
    levels_db(&mut late);
    late.load_state(&state).unwrap();
    assert!(is_held(&mut late), "in a state that is loaded while it plays");

    let mut damaged = parsed(&state);
    damaged["fields"]["frozen"] = "AgIA".into();
    late.load_state(damaged.to_string().as_bytes()).unwrap();
    assert_eq!(levels_db(&mut late)[0], -150.0);
    plugin.set_at(0, Setting::Freeze, 0.0).unwrap();
    plugin.set_at(100, Setting::Freeze, 1.0).unwrap();
    assert_eq!(levels_db(&mut plugin)[0], -150.0);
}

#[test]
fn a_sound_that_freeze_has_let_go_is_not_saved() {
    let mut plugin = active(2, RATE, &with("freeze=on"));
    plugin.process(&music(8000), || 512).unwrap();
    let silence = vec![vec![0.0; 16_000]; 2];
    plugin.process(&silence, || 512).unwrap();
    // Freeze is on again by the time that its release is heard, and then finds nothing to catch.
    plugin.set_at(0, Setting::Freeze, 0.0).unwrap();
    plugin.set_at(1500, Setting::Freeze, 1.0).unwrap();
    plugin.set_at(0, Setting::Threshold, 12.0).unwrap();
    let end = signals::cut(&plugin.process(&silence, || 512).unwrap(), 12_000..16_000);
    assert_eq!(signals::peak(&end), 0.0);
    assert_eq!(parsed(&plugin.save_state().unwrap())["fields"].get("frozen"), None);
}
