//! Presets that are chosen in the host's own browser.

use olaf_core::Setting;
use olaf_host::ListedPreset;
use serde_json::{Value, json};

use super::*;

/// A factory preset, as this format's browser lists it.
fn listed(preset: &Preset, folder: &tempfile::TempDir) -> ListedPreset {
    if API == Api::Clap {
        return ListedPreset { load_key: Some(preset.name.clone()), ..ListedPreset::default() };
    }
    let file = folder.path().join("chosen.vstpreset");
    std::fs::write(&file, olaf_vstpresets::file_of(preset)).unwrap();
    ListedPreset { file: Some(file), ..ListedPreset::default() }
}

fn fields(plugin: &mut Plugin) -> Value {
    serde_json::from_slice::<Value>(&plugin.save_state().unwrap()).unwrap()["fields"].take()
}

#[test]
fn every_factory_preset_plays_what_the_core_renders_and_the_host_hears_of_its_values() {
    let folder = tempfile::tempdir().unwrap();
    for preset in Preset::factory() {
        let mut plugin = active(2, RATE, &with("mix=20"));
        // Recent automation must not outlast the preset.
        plugin.set_at(0, Setting::Output, -20.0).unwrap();
        plugin.process(&[vec![0.0; 64], vec![0.0; 64]], || 64).unwrap();
        plugin.load_preset(&listed(&preset, &folder)).unwrap();
        assert_eq!(plugin.heard().value_notices, 1, "{}", preset.name);
        assert_eq!(plugin.settings().unwrap(), preset.settings);
        let has_generations = preset.settings.get(Setting::Generations) > 1.0;
        assert_eq!(plugin.restart_if_asked().unwrap(), has_generations, "{}", preset.name);
        assert!(plugin.bounce(&music(6000)).unwrap() == signals::render(&music(6000), RATE, &preset.settings).0);
        assert_eq!(fields(&mut plugin)["preset"], preset.to_string());
    }
}

#[test]
fn a_preset_leaves_bypass_latency_and_the_editor_alone_and_sets_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let mut plugin = load();
    let params = json!({ "bypass": { "bool": true }, "latency": { "i32": 1 }, "seed": { "i32": 7 } });
    let editor =
        json!({ "window-size": "1200x800", "tab": "waveform", "side": "b", "view": "simple", "output-lock": "off" });
    plugin
        .load_state(json!({ "version": "1.1.0", "params": params, "fields": editor }).to_string().as_bytes())
        .unwrap();
    plugin.activate(2, RATE.into()).unwrap();

    let preset = Preset::named("Bad Call").unwrap();
    plugin.load_preset(&listed(&preset, &folder)).unwrap();
    let kept = preset.settings.with(Setting::Bypass, 1.0).with(Setting::Latency, 1.0);
    assert_eq!(plugin.settings().unwrap(), kept);
    let mut fields = fields(&mut plugin);
    fields.as_object_mut().unwrap().remove("preset");
    assert_eq!(fields, editor);
    assert!(plugin.latency().unwrap() == 256 && !plugin.heard().wants_restart);
}

#[test]
fn the_editors_lock_holds_in_the_hosts_browser_too() {
    let folder = tempfile::tempdir().unwrap();
    let mut plugin = load();
    let state = json!({ "version": "1.1.0", "params": { "mix": { "f32": 30.0 } }, "fields": { "output-lock": "on" } });
    plugin.load_state(state.to_string().as_bytes()).unwrap();
    let preset = Preset::named("Landline").unwrap();
    plugin.load_preset(&listed(&preset, &folder)).unwrap();
    assert_eq!(plugin.settings().unwrap(), preset.settings.with(Setting::Mix, 30.0).with(Setting::Output, 0.0));
}

#[test]
fn ardour_gets_no_vst3_notice_while_it_loads_a_preset() {
    let folder = tempfile::tempdir().unwrap();
    let mut plugin = Host { name: "Ardour", ..Host::new(API) }.load(&library(API)).unwrap();
    let preset = Preset::named("Swirl").unwrap();
    plugin.load_preset(&listed(&preset, &folder)).unwrap();
    assert_eq!(plugin.settings().unwrap(), preset.settings);
    assert_eq!(plugin.heard().value_notices, usize::from(API == Api::Clap));
}
