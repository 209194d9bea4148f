//! The browser, the arrows, the lock, and the user's own presets.

use super::*;

fn named(name: &str) -> Settings {
    Preset::named(name).unwrap().settings
}

/// The user has presets of these names, and each has another Mix.
fn with_own(names: &[&str]) -> Rig {
    let mut rig = Rig::simple();
    let preset = |(name, mix): (&&str, u8)| Preset::new(name, Settings::default().with(Setting::Mix, mix.into()));
    rig.host().store.presets = names.iter().zip(1..).map(preset).collect();
    rig
}

#[test]
fn presets_load_step_compare_and_keep_the_seed() {
    let mut rig = Rig::new();
    rig.click("Roll a new seed");
    let seed = rig.settings().get(Setting::Seed);
    let preset = |name: &str| Preset::named(name).unwrap().settings.with(Setting::Seed, seed);
    rig.choose("Bad Reception");
    assert_eq!(rig.settings(), preset("Bad Reception"));
    rig.click("Settings B");
    rig.click("Next preset");
    assert_eq!(rig.settings(), preset("Voice Chat"));
    rig.click("Settings A");
    assert_eq!(rig.settings(), preset("Bad Reception"));
    rig.click("Previous preset");
    assert_eq!(rig.settings(), preset("Mobile Phone"));
}

#[test]
fn a_preset_is_one_overlapping_gesture() {
    let mut rig = Rig::new();
    rig.choose("Published");
    // Published differs from Default in five settings.
    assert_eq!(rig.host().edits, "bbbbbssssseeeee");
}

#[test]
fn only_a_preset_file_that_names_bypass_changes_it() {
    let mut rig = Rig::new();
    rig.host().store.text_to_pick = "output = -6";
    rig.click("Settings B");
    rig.click("Bypass: Lossless bypass");
    for label in ["Next preset", "Settings A", "Load a preset file", "Save a preset", "Save preset"] {
        rig.click(label);
        assert!(rig.settings().is_on(Setting::Bypass), "{label}");
    }
    let saved = rig.host().store.presets[0].to_string();
    assert!(saved.contains("output = -6.0 dB") && !saved.contains("bypass"));
    rig.host().store.text_to_pick = "bypass = off";
    rig.click("Load a preset file");
    rig.click("Settings B");
    assert_eq!(rig.settings(), named("Swirl"));
}

#[test]
fn the_preset_the_other_side_and_the_tab_are_saved() {
    let mut rig = Rig::new();
    rig.choose("Robot");
    rig.click("Settings B");
    rig.choose("Dropouts");
    rig.click("Waveform");
    let mut reopened = rig.reloaded();
    reopened.play_music();
    assert!(reopened.shows("Dropouts: ") && reopened.shows("Hold the waveform"));
    reopened.click("Settings A");
    assert!(reopened.shows("Robot: ") && reopened.settings() == Preset::named("Robot").unwrap().settings);
}

#[test]
fn typing_after_save_names_the_preset() {
    let mut rig = Rig::new();
    rig.click("Save a preset");
    rig.harness.event(Event::Text("Typed".to_owned()));
    rig.harness.key_press(Key::Enter);
    rig.harness.run_steps(3);
    assert_eq!(rig.host().store.presets, [Preset::new("Typed", Settings::default())]);
}

#[test]
fn the_browser_shows_every_preset_at_once_at_the_smallest_size_with_the_calls_first() {
    let size = vec2(884.0, 595.0);
    let mut host = Fake::new(0);
    let own =
        (1..=24).map(|number| Preset::new(&format!("Mine {number}"), Settings::default().with(Setting::Mix, 5.0)));
    host.store.presets = own.collect();
    let presets = [Preset::factory(), host.store.presets.clone()].concat();
    let mut rig = Rig::with(size, 1.0, host);
    rig.click("Presets");
    let place = |name: &str| rig.harness.get_by_role_and_label(Role::RadioButton, name).rect();
    let footer = rig.harness.get_by_label("Close the presets").rect();
    let places: Vec<_> = presets.iter().map(|preset| place(&preset.name)).collect();
    for (index, own) in places.iter().enumerate() {
        let is_in_view = own.right() < size.x && own.bottom() < footer.top();
        assert!(is_in_view && !places[..index].iter().any(|other| other.shrink(0.5).intersects(*own)), "{own}");
    }
    let lefts =
        ["Landline", "Swirl", "Beat Stutter", "Underwater", "Published", "Mine 1"].map(|name| place(name).left());
    assert!(lefts.is_sorted_by(|left, right| left < right));

    for preset in &presets {
        rig.harness.get_by_role_and_label(Role::RadioButton, &preset.name).hover();
        rig.harness.run_steps(2);
        let own_description = format!("{}: Codec Olaf, Mix 5.0 %.", preset.name);
        assert!(rig.has(if preset.description.is_empty() { &own_description } else { &preset.description }));
    }
}

#[test]
fn more_presets_than_fit_have_pages() {
    let names: Vec<_> = (1..=60).map(|number| format!("Mine {number}")).collect();
    let mut rig = with_own(&names.iter().map(String::as_str).collect::<Vec<_>>());
    rig.click("Presets");
    let mut seen = Vec::new();
    for _ in 0..3 {
        seen.extend(names.iter().filter(|name| rig.has(name)).cloned());
        rig.click("Next page");
    }
    assert!(seen == names && rig.has("Mine 1"));
}

#[test]
fn the_browser_stays_open_for_clicks_and_arrows_and_closes_on_a_double_click_or_elsewhere() {
    let mut rig = Rig::simple();
    for label in ["Presets", "Landline", "Next preset"] {
        rig.click(label);
    }
    assert!(rig.settings() == named("Mobile Phone") && rig.has("Glass"));
    rig.harness.run_steps(30);
    rig.double_click(rig.harness.get_by_label("Glass").rect().center());
    assert!(rig.settings() == named("Glass") && !rig.has("Landline"));
    for way_out in ["Close the presets", "Presets", "Freeze"] {
        rig.click("Presets");
        rig.click(way_out);
        assert!(!rig.has("Landline"), "{way_out}");
    }
}

#[test]
fn escape_closes_every_popup() {
    for (button, content) in [("Presets", "Landline"), ("Save a preset", "Save preset"), ("Olaf menu", "Window size")] {
        let mut rig = Rig::simple();
        rig.click(button);
        assert!(rig.shows(content));
        rig.press(Key::Escape);
        assert!(!rig.shows(content) && rig.host().store.presets.is_empty(), "{button}");
    }
}

#[test]
fn the_arrows_go_through_every_preset_once() {
    let mut rig = with_own(&["Mine"]);
    let mut names: Vec<_> =
        Preset::factory().into_iter().map(|preset| preset.name).chain(["Mine".to_owned()]).collect();
    for _ in 0..names.len() {
        rig.click("Next preset");
        let name = rig.host().state.sides.preset.clone().unwrap().name;
        names.retain(|other| *other != name);
    }
    assert!(names.is_empty() && rig.settings().with(Setting::Seed, 0.0) == Settings::default(), "{names:?}");
}

#[test]
fn an_own_preset_is_overwritten_renamed_and_deleted_and_each_asks_first() {
    let mut rig = with_own(&["Mine", "Other"]);
    let stored = |rig: &mut Rig| rig.host().store.presets.clone();
    let before = stored(&mut rig);
    rig.click_each(&["Codec: GSM", "Presets", "Edit Mine", "Overwrite", "Cancel", "Edit Mine"]);
    rig.harness.run_steps(30);
    rig.double_click(rig.harness.get_by_label("Delete").rect().center());
    assert!(rig.shows("Delete “Mine” for good?") && stored(&mut rig) == before);

    rig.click_each(&["Cancel", "Edit Mine", "Overwrite", "Yes, overwrite"]);
    let gsm = signals::settings("codec=gsm");
    assert_eq!(stored(&mut rig), [Preset::new("Mine", gsm), before[1].clone()]);

    rig.click_each(&["Edit Mine", "Rename"]);
    for (new, outcome) in [("Other", "Cannot rename “Mine”"), ("My Phone", "Renamed")] {
        rig.harness.event(Event::Text(new.to_owned()));
        rig.press(Key::Enter);
        assert!(rig.shows(outcome), "{outcome}");
    }
    assert_eq!(rig.host().state.sides.preset, Some(Preset::new("My Phone", gsm)));

    rig.click_each(&["Edit My Phone", "Delete", "Yes, delete"]);
    assert!(stored(&mut rig) == before[1..] && !rig.has("My Phone") && rig.settings() == gsm);
}

#[test]
fn save_offers_the_name_of_the_own_preset_in_use_and_enter_alone_does_not_replace_it() {
    let mut rig = with_own(&["Mine"]);
    rig.choose("Mine");
    rig.click_each(&["Freeze", "Save a preset"]);
    rig.press(Key::Enter);
    assert!(rig.has("Replace the preset of this name") && rig.host().store.presets.len() == 1);
    rig.harness.event(Event::Text("Another".to_owned()));
    rig.press(Key::Enter);
    let saved = Preset::new("Another", rig.settings());
    assert_eq!(rig.host().store.presets[1], saved);
}

#[test]
fn the_lock_keeps_mix_and_output_through_presets_but_not_through_a_and_b_and_is_saved() {
    let mut rig = Rig::simple();
    rig.click("Settings B");
    rig.type_into(Setting::Mix, "40", Key::Enter);
    rig.type_into(Setting::Output, "-9", Key::Enter);
    rig.click("Lock Mix and Output");
    let mut rig = rig.reloaded();
    rig.host().store.text_to_pick = "mix = 5";
    let kept = |settings: Settings| settings.with(Setting::Mix, 40.0).with(Setting::Output, -9.0);
    rig.click("Load a preset file");
    assert_eq!(rig.settings(), kept(Settings::default()));
    rig.choose("Landline");
    rig.click("Next preset");
    assert!(rig.settings() == kept(named("Mobile Phone")) && rig.shows("Mobile Phone: "));
    rig.click("Settings A");
    assert_eq!(rig.settings(), Settings::default());

    rig.click_each(&["Presets", "Keep Mix and Output", "Landline"]);
    assert_eq!(rig.settings(), named("Landline"));
}
