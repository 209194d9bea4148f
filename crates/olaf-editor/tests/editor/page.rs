//! The editor in a web page: without a window, on a phone, and with sounds that the page chooses.

use egui::{Key, Modifiers, Rect, Role, vec2};
use egui_kittest::kittest::Queryable;
use olaf_core::{Preset, Setting, Settings};
use olaf_editor::{DESIGN_SIZE, Surface};

use crate::Rig;
use crate::fake::Fake;

fn rig_on(surface: Surface, size: egui::Vec2) -> Rig {
    let mut host = Fake::new(0);
    host.surface = surface;
    Rig::with(size, 1.0, host)
}

#[test]
fn only_a_window_offers_to_be_resized() {
    for (surface, is_offered) in [(Surface::Window, true), (Surface::Page, false)] {
        let mut rig = rig_on(surface, DESIGN_SIZE);
        assert_eq!(rig.has("Resize the window"), is_offered);
        rig.click("Olaf menu");
        assert!(rig.shows("Rest the pointer"));
        assert_eq!(rig.shows("Window size"), is_offered);
    }
}

#[test]
fn a_phone_has_the_large_knob_the_meter_and_the_bypass_either_way_up() {
    for size in [vec2(290.0, 500.0), vec2(340.0, 570.0), vec2(640.0, 330.0)] {
        let mut rig = rig_on(Surface::Phone, size);
        let before = rig.play_music();
        rig.drag(rig.knob("Threshold"), 50.0, Modifiers::NONE);
        let after = rig.play_music();
        assert!(after.recent.kbps() < before.recent.kbps() / 2.0);
        assert!(rig.has(&format!("{:.1}", after.recent.kbps())));
        rig.click("Bypass: Lossless bypass");
        rig.play_music();

        let screen = Rect::from_min_size(Default::default(), size).expand(0.5);
        let knob = rig.harness.get_by_role(Role::Slider).rect();
        let switch = rig.harness.get_by_label("Bypass: Lossy").rect();
        let badge = rig.harness.get_by_label_contains("bit-exact").rect();
        assert!([knob, switch, badge].iter().all(|&area| screen.contains_rect(area)), "{size:?}");
        assert!(knob.width() > 150.0 && switch.height() > 36.0, "{size:?}: {knob:?}, {switch:?}");
    }
}

#[test]
fn a_sound_that_the_page_chooses_is_one_step_of_undo() {
    let mut rig = rig_on(Surface::Page, DESIGN_SIZE);
    let swirl = Preset::named("swirl").unwrap();
    let edited = swirl.settings.with(Setting::Mix, 40.0);
    let (editor, host) = rig.harness.state_mut();
    editor.choose(Some(swirl.clone()), &edited, host);
    assert_eq!((host.parameters.settings, host.state.sides.preset.as_ref()), (edited, Some(&swirl)));

    rig.harness.run_steps(2);
    rig.click("Undo");
    assert_eq!(rig.settings(), Settings::default());
    assert_eq!(rig.host().state.sides.preset, Preset::named("default"));
    rig.click("Redo");
    assert_eq!(rig.settings(), edited);
}

#[test]
fn another_sound_ends_a_blind_test_and_so_does_a_phone() {
    let end_by: [fn(&mut Rig); 2] = [
        |rig| {
            let (editor, host) = rig.harness.state_mut();
            editor.start_afresh(host);
        },
        |rig| rig.host().surface = Surface::Phone,
    ];
    for end in end_by {
        let mut rig = rig_on(Surface::Page, DESIGN_SIZE);
        rig.play_music();
        rig.harness.state_mut().0.set_test_open(true);
        rig.harness.run_steps(2);
        rig.click("Start ABX");
        assert!(rig.has("Play X"));
        end(&mut rig);
        rig.harness.run_steps(2);
        rig.host().surface = Surface::Page;
        rig.play_music();
        assert!(!rig.has("Play X") && rig.shows("which ended the test"));
    }
}

#[test]
fn a_phone_gives_no_advice_about_controls_that_it_lacks() {
    for (setting, text) in [(Setting::Codec, "gsm"), (Setting::Freeze, "on")] {
        let mut rig = rig_on(Surface::Phone, vec2(340.0, 570.0));
        rig.set(setting, text);
        rig.play_music();
        rig.play_music();
        assert!(rig.shows("Other presets use this knob."), "{setting:?}");
    }
}

#[test]
fn a_result_goes_with_the_sound_that_it_was_found_on() {
    let mut rig = rig_on(Surface::Page, DESIGN_SIZE);
    rig.play_music();
    rig.harness.state_mut().0.set_test_open(true);
    rig.harness.run_steps(2);
    rig.click_each(&["8 trials", "Start ABX"]);
    for _ in 0..8 {
        rig.click("Play X");
        rig.play_music();
        rig.click("X is A");
    }
    assert!(rig.shows(" of 8") && !rig.has("Play X"));

    let (editor, host) = rig.harness.state_mut();
    editor.start_afresh(host);
    rig.play_music();
    assert!(!rig.shows(" of 8") && rig.shows("the last result no longer holds"));
}

#[test]
fn a_page_has_the_usual_keys_for_undo_and_redo_and_a_window_leaves_them_to_its_host() {
    for (surface, has_keys) in [(Surface::Page, true), (Surface::Window, false)] {
        let mut rig = rig_on(surface, DESIGN_SIZE);
        rig.drag(rig.knob("Threshold"), 50.0, Modifiers::NONE);
        let turned = rig.settings();
        let undone = if has_keys { Settings::default() } else { turned };
        let presses = [
            (Modifiers::COMMAND, Key::Z, undone),
            (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, turned),
            (Modifiers::COMMAND, Key::Z, undone),
            (Modifiers::COMMAND, Key::Y, turned),
        ];
        for (modifiers, key, expected) in presses {
            rig.harness.key_press_modifiers(modifiers, key);
            rig.harness.run_steps(3);
            assert_eq!(rig.settings(), expected, "{surface:?}");
        }
    }
}
