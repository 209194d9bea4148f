//! The simple view and that of all controls, and the logo's menu.

use olaf_core::inspect::Codec;

use super::*;

#[test]
fn a_new_instance_leads_with_the_sound_and_has_the_rest_one_click_away() {
    let mut rig = Rig::simple();
    rig.play_music();
    let knobs: Vec<_> =
        rig.harness.query_all_by_role(Role::Slider).map(|node| node.accesskit_node().label().unwrap()).collect();
    assert_eq!(knobs, ["Threshold", "Low Cut", "Bandwidth", "Packet Loss", "Sync", "Smear", "Mix", "Output"]);
    assert!(["Freeze", "Lossless bypass", "kbit/s on average", "Spectrum"].iter().all(|text| rig.shows(text)));
    for codec in Codec::ALL {
        rig.click(&format!("Codec: {}", codec.name()));
        assert!(Codec::of(&rig.settings()) == codec && !rig.shows(" changed"));
    }

    rig.gestures();
    rig.click("All controls");
    assert!(rig.has("Depth") && rig.gestures().is_empty() && rig.reloaded().has("Depth"));
    rig.click("Simple view");
    assert!(!rig.has("Depth") && !rig.reloaded().has("Depth"));
}

#[test]
fn the_button_counts_just_the_changed_controls_that_are_out_of_sight() {
    for &setting in Setting::ALL {
        let mut rig = Rig::simple();
        let is_in_sight = rig.shows(setting.spec().name) || Codec::SETTINGS.contains(&setting);
        let (lowest, highest) = setting.range();
        let value = if setting.spec().default == lowest { highest } else { lowest };
        rig.host().parameters.settings.set(setting, value);
        rig.harness.run_steps(2);
        assert_eq!(rig.has("1 changed"), !is_in_sight, "{setting:?}");
    }
    let mut rig = Rig::simple();
    rig.choose("Published");
    assert!(rig.has("4 changed"));
}

#[test]
fn the_logos_menu_has_the_version_a_help_and_sizes() {
    let mut rig = Rig::with(vec2(1500.0, 620.0), 1.0, Fake::new(0));
    for (name, size) in [("85 %", vec2(884.0, 595.0)), ("200 %", vec2(2080.0, 1400.0)), ("Default", DESIGN_SIZE)] {
        rig.click("Olaf menu");
        assert!(rig.has(&format!("Olaf {}", env!("CARGO_PKG_VERSION"))) && rig.shows("turn the large knob right"));
        rig.click(&format!("Window size: {name}"));
        assert!(rig.host().wanted_size == Some(size) && !rig.shows("Window size"), "{name}");
    }
}
