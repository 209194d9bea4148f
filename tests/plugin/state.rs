use olaf_core::internals::Rng;
use olaf_core::{Group, Setting};
use serde_json::{Value, json};

use super::*;

/// A CLAP state is its length, and then JSON.
fn framed(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json].concat()
}

fn parsed(state: &[u8]) -> Value {
    serde_json::from_slice(&state[8..]).unwrap()
}

#[test]
fn random_states_restored_before_and_after_activation_give_the_same_audio() {
    let mut rng = Rng::new(44);
    for _ in 0..20 {
        let settings = signals::random_settings(&mut rng).with(Setting::Bypass, rng.between(0.0, 0.6));
        let mut original = active(2, RATE, &settings);
        let (state, expected) = (original.save_state().unwrap(), original.bounce(&music(8000)).unwrap());

        let (mut early, mut late) = (load(), active(2, RATE, &signals::random_settings(&mut rng)));
        early.load_state(&state).unwrap();
        early.activate(2, RATE.into()).unwrap();
        // Neither is reset, as no host would do so.
        late.load_state(&state).unwrap();
        for plugin in [&mut early, &mut late] {
            let output = plugin
                .process(&signals::joined(&music(8000), &[vec![0.0; LATENCY], vec![0.0; LATENCY]]), || 512)
                .unwrap();
            assert!(signals::cut(&output, LATENCY..LATENCY + 8000) == expected);
            assert_eq!((plugin.settings().unwrap(), plugin.save_state().unwrap()), (settings, state.clone()));
        }
    }
}

#[test]
fn a_wild_state_is_cleaned_and_a_broken_one_changes_nothing() {
    let mut plugin = active(2, RATE, &with("mix=10 tilt=2"));
    let params = json!({
        "threshold": { "f32": 1e30 }, "block-size": { "i32": 99 }, "transform": { "string": "haar" }, "coder": { "i32": -5 },
        "freeze": { "f32": 1.0 }, "output": { "i32": 400 }, "depth": { "string": "?" }, "unknown": { "bool": true },
    });
    plugin
        .load_state(&framed(
            json!({ "version": "9.9.9", "params": params, "fields": { "window-size": "NaNx1e9" } })
                .to_string()
                .as_bytes(),
        ))
        .unwrap();
    let cleaned = with("threshold=12 block-size=2048 transform=haar coder=classic freeze=on output=12");
    assert_eq!(plugin.settings().unwrap(), cleaned);
    let state = plugin.save_state().unwrap();
    assert_eq!(parsed(&state)["fields"]["window-size"], "1040x700");

    for broken in [&[][..], &state[..state.len() / 2], &framed(b"[1, 2]"), &[0xFF; 64]] {
        assert!(plugin.load_state(broken).is_err());
        assert_eq!(plugin.save_state().unwrap(), state);
    }
}

#[test]
fn a_state_of_version_1_opens_whole_and_plays_the_same() {
    let mut plugin = active(2, 44_100, &Settings::default());
    let saved = include_bytes!("../golden/state-v1.json").trim_ascii();
    plugin.load_state(&framed(saved)).unwrap();
    let preset = Preset::parse(include_bytes!("../../crates/olaf-core/tests/golden/v1.olafpreset")).unwrap();
    assert_eq!(plugin.settings().unwrap(), preset.settings);
    assert_eq!(parsed(&plugin.save_state().unwrap())["fields"]["window-size"], "1200x800");
    // The core's own test pins what this preset renders.
    let input = signals::music(44_100, 44_100);
    assert!(plugin.bounce(&input).unwrap() == signals::render(&input, 44_100, &preset.settings).0);
}

#[test]
fn the_ids_ranges_and_defaults_are_those_of_version_1() {
    use nice_plug::prelude::{Params, Vst3Plugin};
    let plugin = load();
    assert_eq!((plugin.id.as_str(), &olaf_plugin::Olaf::VST3_CLASS_ID), ("audio.olaf.olaf", b"OlafCodecEffect1"));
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
    assert_eq!(lines, include_str!("../golden/parameters-v1.txt").lines().collect::<Vec<_>>());
}

#[test]
fn parameters_are_grouped_automatable_and_on_remote_pages() {
    let mut plugin = load();
    for (parameter, setting) in plugin.parameters.iter().zip(Setting::ALL) {
        assert_eq!(
            (parameter.group.as_str(), parameter.is_bypass, parameter.is_automatable),
            (setting.spec().group.name(), *setting == Setting::Bypass, true)
        );
    }
    let pages = plugin.remote_pages().unwrap();
    assert!(pages.iter().map(|(name, _)| name).eq(Group::ALL.iter().map(|group| group.name())));
    assert!(pages.iter().flat_map(|(_, ids)| ids).eq(plugin.parameters.iter().map(|parameter| &parameter.id)));
}
