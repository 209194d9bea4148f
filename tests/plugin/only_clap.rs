//! What only the CLAP has.

use olaf_core::{Group, Setting, Settings};
use olaf_host::{Api, Plugin};
use olaf_signals as signals;

use crate::{RATE, active, music, with};

#[test]
fn each_group_is_a_page_of_clap_remote_controls() {
    let mut plugin = active(Api::Clap);
    let mut expected = Vec::new();
    for group in Group::ALL {
        let ids: Vec<_> = group.settings().map(|setting| plugin.id_of(setting).unwrap()).collect();
        // A page has eight controls.
        for (page, own) in (1..).zip(ids.chunks(8)) {
            let name = if ids.len() > 8 { format!("{} {page}", group.name()) } else { group.name().to_owned() };
            expected.push((name, own.to_vec()));
        }
    }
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
fn a_clap_tells_of_a_new_latency_during_the_activation_that_brings_it() {
    let mut plugin = active(Api::Clap);
    plugin.activate(2, 44_100.0).unwrap();
    assert_eq!(plugin.heard().latency_notices, 1);
    plugin.apply(&with("latency=512")).unwrap();
    assert_eq!(plugin.heard().latency_notices, 2);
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
