//! What only one of the formats has.

use olaf_core::{Group, Setting, Settings};
use olaf_host::{Api, Host, Plugin};
use olaf_signals as signals;

use crate::{RATE, library, music, with};

fn active(api: Api) -> Plugin {
    let mut plugin = Host::new(api).load(&library(api)).unwrap();
    plugin.activate(2, RATE.into()).unwrap();
    plugin
}

#[test]
fn each_group_is_a_page_of_clap_remote_controls() {
    let mut plugin = active(Api::Clap);
    let page = |group: &Group| {
        (group.name().to_owned(), group.settings().map(|setting| plugin.id_of(setting).unwrap()).collect::<Vec<_>>())
    };
    let expected: Vec<_> = Group::ALL.iter().map(page).collect();
    assert_eq!(plugin.remote_pages().unwrap(), expected);
}

#[test]
fn clap_modulation_is_heard_but_neither_shown_nor_saved() {
    let mut plugin = active(Api::Clap);
    let before = plugin.save_state().unwrap();
    plugin.modulate(Setting::Mix, -0.25).unwrap();
    assert!(plugin.bounce(&music(8000)).unwrap() == signals::render(&music(8000), RATE, &with("mix=75")).0);
    assert_eq!((plugin.settings().unwrap(), plugin.save_state().unwrap()), (Settings::default(), before));
}

#[test]
fn a_late_echo_of_vst3_automation_does_not_reach_the_audio() {
    let [plain, echoed] = [false, true].map(|echoes| {
        let mut plugin = active(Api::Vst3);
        plugin.set_at(1000, Setting::Mix, 20.0).unwrap();
        plugin.set_at(2000, Setting::Mix, 60.0).unwrap();
        plugin.process(&music(4000), || 512).unwrap();
        if echoes {
            plugin.set(Setting::Mix, 20.0).unwrap();
        }
        let between = plugin.process(&music(4000), || 512).unwrap();
        plugin.set(Setting::Mix, 60.0).unwrap();
        signals::joined(&between, &plugin.process(&music(40_000), || 512).unwrap())
    });
    assert!(plain == echoed);
}

#[test]
fn a_vst3_host_that_plays_on_with_the_latency_of_another_rate_gets_a_notice_then() {
    for (rate, notices) in [(44_100.0, 0), (96_000.0, 1)] {
        let mut plugin = active(Api::Vst3);
        assert_eq!(plugin.latency().unwrap(), 2048);
        plugin.activate(2, rate).unwrap();
        assert_eq!(plugin.heard().latency_notices, 0);
        plugin.process(&music(2000), || 512).unwrap();
        plugin.process(&music(2000), || 512).unwrap();
        assert_eq!(plugin.heard().latency_notices, notices);
        assert_eq!(plugin.heard().calls_off_main_thread, 0);
    }
}

#[test]
fn a_vst3_host_that_only_asks_after_a_notice_has_granted_the_latency() {
    let mut plugin = active(Api::Vst3);
    plugin.set(Setting::Bypass, 1.0).unwrap();
    plugin.set_at(0, Setting::Latency, Setting::Latency.parse("256").unwrap()).unwrap();
    let input = music(6000);
    plugin.process(&input, || 512).unwrap();
    assert_eq!(plugin.heard().latency_notices, 1);
    assert_eq!(plugin.heard().calls_off_main_thread, 0);
    assert_eq!(plugin.latency().unwrap(), 256);
    let output = plugin.process(&input, || 512).unwrap();
    assert!(signals::cut(&output, 256..6000) == signals::cut(&input, 0..6000 - 256));
}

#[test]
fn ardour_gets_a_new_vst3_latency_by_asking_for_it_and_no_notice_while_it_loads() {
    let mut plugin = Host { name: "Ardour", ..Host::new(Api::Vst3) }.load(&library(Api::Vst3)).unwrap();
    plugin.activate(2, RATE.into()).unwrap();
    plugin
        .load_state(br#"{"version":"1.0.0","params":{"latency":{"i32":1},"bypass":{"bool":true}},"fields":{}}"#)
        .unwrap();
    assert!(!plugin.heard().wants_restart);
    let input = music(6000);
    let before = plugin.process(&input, || 512).unwrap();
    assert!(plugin.heard().wants_restart && signals::cut(&before, 2048..6000) == signals::cut(&input, 0..6000 - 2048));
    assert_eq!(plugin.latency().unwrap(), 256);
    let after = plugin.process(&input, || 512).unwrap();
    assert!(signals::cut(&after, 256..6000) == signals::cut(&input, 0..6000 - 256));
}

#[test]
fn a_clap_tells_of_a_new_latency_during_the_activation_that_brings_it() {
    let mut plugin = active(Api::Clap);
    plugin.activate(2, 44_100.0).unwrap();
    assert_eq!(plugin.heard().latency_notices, 1);
    plugin.apply(&with("latency=512")).unwrap();
    assert_eq!(plugin.heard().latency_notices, 2);
}

#[test]
fn a_vst3_reports_an_endless_tail_as_it_cannot_tell_of_a_longer_one() {
    assert_eq!(active(Api::Vst3).tail().unwrap(), u32::MAX);
}

#[test]
fn a_clap_knows_its_tail_before_any_audio() {
    let mut plugin = active(Api::Clap);
    plugin.activate(2, 96_000.0).unwrap();
    assert_eq!(plugin.tail().unwrap(), 3 * 4096);
}

#[test]
fn a_clap_tells_of_each_new_tail_and_wakes_its_track_for_a_loaded_one() {
    const ENDLESS: u32 = i32::MAX as u32;
    let mut plugin = active(Api::Clap);
    let tail_after_buffers = |plugin: &mut Plugin| {
        plugin.process(&music(2000), || 512).unwrap();
        let notices = std::mem::take(&mut plugin.heard().tail_notices);
        (notices, plugin.tail().unwrap())
    };
    assert_eq!(tail_after_buffers(&mut plugin), (0, 3 * 2048));
    plugin.set_at(700, Setting::Freeze, 1.0).unwrap();
    assert_eq!(tail_after_buffers(&mut plugin), (1, ENDLESS));
    let frozen = plugin.save_state().unwrap();

    plugin.set(Setting::Freeze, 0.0).unwrap();
    assert_eq!(plugin.heard().tail_notices, 1, "with no audio");
    assert_eq!(tail_after_buffers(&mut plugin), (1, 3 * 2048));
    plugin.apply(&with("sync=1/4 packet-loss=50")).unwrap();
    assert!(matches!(tail_after_buffers(&mut plugin), (1, 48_000..ENDLESS)));

    assert!(!plugin.heard().wants_buffer);
    plugin.load_state(&frozen).unwrap();
    assert!(plugin.heard().wants_buffer);
    assert_eq!(tail_after_buffers(&mut plugin), (1, ENDLESS));
}
