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
fn a_vst3_tells_of_a_new_latency_only_once_it_has_reported_another() {
    let mut plugin = active(Api::Vst3);
    assert_eq!(plugin.latency().unwrap(), 2048);
    plugin.activate(2, 44_100.0).unwrap();
    assert!(!plugin.heard().wants_restart);
    plugin.activate(2, 96_000.0).unwrap();
    assert!(plugin.heard().wants_restart && plugin.latency().unwrap() == 4096);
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
