//! Turning, resetting and typing.

use super::*;

#[test]
fn shift_the_wheel_keys_typing_and_a_double_click_all_work() {
    let mut rig = Rig::new();
    let mix = rig.knob("Mix");
    rig.drag(mix, -48.0, Modifiers::SHIFT);
    assert_eq!(rig.settings().get(Setting::Mix), 98.0);
    rig.scroll(mix, -3.0);
    rig.harness.run_steps(30);
    assert_eq!(rig.settings().get(Setting::Mix), 95.0);
    rig.double_click(mix);
    assert_eq!(rig.settings().get(Setting::Mix), 100.0);

    rig.harness.get_by_role_and_label(Role::Slider, "Block Size").focus();
    rig.harness.run_steps(2);
    rig.harness.key_press(Key::ArrowDown);
    rig.harness.run_steps(2);
    assert!(rig.shows("Block Size value: 512"));

    for (typed, key) in [("3.4k", Key::Enter), ("loud", Key::Enter), ("900", Key::Escape)] {
        rig.type_into(Setting::Bandwidth, typed, key);
        assert_eq!(rig.settings().get(Setting::Bandwidth), 3400.0, "{typed}");
    }
    assert_eq!(rig.gestures(), "bse".repeat(5));
}

#[test]
fn the_threshold_curve_can_be_dragged() {
    let mut rig = Rig::new();
    rig.click("Coefficients");
    rig.play_music();
    let plot = rig.harness.get_by_label("Threshold curve").rect();
    rig.drag(plot.center(), plot.height() / 6.0, Modifiers::NONE);
    // The axis spans 114 dB.
    assert_eq!((rig.settings().get(Setting::Threshold), rig.gestures().as_str()), (-11.0, "bse"));
}

/// A drag of this many units turns a knob from end to end.
const WHOLE_TURN: f32 = 240.0;

#[test]
fn most_of_the_large_knobs_turn_lies_where_the_sound_changes() {
    let mut rig = Rig::simple();
    rig.drag(rig.knob("Threshold"), -WHOLE_TURN, Modifiers::NONE);
    assert_eq!(rig.text_of(Setting::Threshold), "Off");
    let turn = |_| {
        // A notch is a hundredth of the turn.
        rig.scroll(rig.knob("Threshold"), 5.0);
        rig.settings().get(Setting::Threshold)
    };
    let values_db: Vec<_> = (0..21).map(turn).collect();
    let inside = values_db.iter().filter(|db| (-55.0..=-10.0).contains(*db)).count();
    assert!(inside >= 14 && values_db.is_sorted() && values_db[20] == 12.0, "{values_db:?}");
}

#[test]
fn clockwise_is_rougher_for_threshold_and_for_bitrate() {
    for name in ["Threshold", "Bitrate"] {
        let mut rig = Rig::simple();
        rig.click(&format!("Control: {name}"));
        let before = rig.play_music().recent;
        assert!(name == "Bitrate" || rig.shows("Turn right for a rougher sound."));
        rig.drag(rig.knob(name), 20.0, Modifiers::NONE);
        rig.scroll(rig.knob(name), 5.0);
        let after = rig.play_music().recent;
        assert!(after.kbps() < 0.8 * before.kbps() && after.snr_db() < before.snr_db(), "{name}");
    }
}

#[test]
fn up_raises_a_typed_bitrate() {
    let mut rig = Rig::simple();
    rig.click("Control: Bitrate");
    rig.click("Bitrate value: 32.0 kbit/s");
    rig.press(Key::ArrowUp);
    assert!(rig.settings().get(Setting::Bitrate) > 32.0);
}

#[test]
fn a_double_click_anywhere_on_the_large_knob_resets_it() {
    for (setting, value) in [(Setting::Threshold, "-12"), (Setting::Bitrate, "100")] {
        for place in [vec2(0.5, 0.5), vec2(0.3, 0.55), vec2(0.5, 0.25), vec2(0.05, 0.5), vec2(0.5, 0.9)] {
            let name = setting.spec().name;
            let mut rig = Rig::simple();
            rig.set(Setting::Control, name);
            rig.set(setting, value);
            rig.harness.step();
            rig.double_click(rig.harness.get_by_role_and_label(Role::Slider, name).rect().lerp_inside(place));
            assert_eq!(rig.settings().get(setting), setting.spec().default, "{name} at {place}");
            assert!(rig.harness.query_by_role(Role::TextInput).is_none() && rig.gestures() == "bse");
        }
    }
}

#[test]
fn a_typed_value_near_a_choice_takes_it_and_a_refused_one_says_so() {
    let mut rig = Rig::new();
    for (setting, typed, taken) in
        [(Setting::BlockSize, "500", "512"), (Setting::Latency, "10 ms", "512"), (Setting::Sync, "16", "1/16")]
    {
        rig.type_into(setting, typed, Key::Enter);
        assert_eq!(rig.text_of(setting), taken);
    }
    rig.type_into(Setting::Generations, "4", Key::Enter);
    rig.type_into(Setting::Latency, "20 ms", Key::Enter);
    assert!(rig.shows("Latency value: 256 · 21.3 ms"));

    rig.type_into(Setting::Mix, "wet", Key::Enter);
    assert!(rig.has("Mix stays at 100.0 %. It takes 0 to 100 %, not \"wet\"."));
    rig.type_into(Setting::Mix, "wet", Key::Escape);
    assert!(!rig.shows("Mix stays"));
}
