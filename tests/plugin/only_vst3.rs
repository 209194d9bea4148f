//! What only the VST3 has.

use olaf_core::Setting;
use olaf_host::{Api, Host, ListedPreset};
use olaf_signals as signals;

use crate::{LATENCY, RATE, active, library, music, with};

#[test]
fn a_vstpreset_of_version_3_opens_whole() {
    let file = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/landline-v3.vstpreset");
    let mut plugin = active(Api::Vst3);
    plugin.load_preset(&ListedPreset { file: Some(file), ..ListedPreset::default() }).unwrap();
    let landline = with("codec=g711 mono=on low-cut=300 bandwidth=3400 auto-gain=on output=-3");
    assert_eq!(plugin.settings().unwrap(), landline);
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
fn ardour_hears_of_new_generations_once_another_thread_has_made_them() {
    let mut plugin = Host { name: "Ardour", ..Host::new(Api::Vst3) }.load(&library(Api::Vst3)).unwrap();
    plugin.activate(2, RATE.into()).unwrap();
    plugin.set_at(0, Setting::Generations, 3.0).unwrap();
    let has_notice = (0..1_000_000).any(|_| {
        plugin.process(&music(64), || 64).unwrap();
        plugin.heard().wants_restart
    });
    assert!(has_notice && plugin.latency().unwrap() == 3 * 2048);
    assert!(plugin.bounce(&music(8000)).unwrap() == signals::render(&music(8000), RATE, &with("generations=3")).0);
}

#[test]
fn a_vst3_reports_an_endless_tail_as_it_cannot_tell_of_a_longer_one() {
    assert_eq!(active(Api::Vst3).tail().unwrap(), u32::MAX);
}

#[test]
fn in_an_export_an_echo_of_any_age_does_not_reach_the_audio() {
    let second = vec![vec![0.5; RATE as usize]; 2];
    let [plain, echoed] = [false, true].map(|echoes| {
        let mut plugin = active(Api::Vst3);
        plugin.set_offline(true).unwrap();
        plugin.set_at(5000, Setting::Output, -24.0).unwrap();
        plugin.set_at(15_000, Setting::Output, 0.0).unwrap();
        plugin.process(&second, || 512).unwrap();
        if echoes {
            plugin.set(Setting::Output, -24.0).unwrap();
        }
        // No buffer has driven this one.
        plugin.set(Setting::Listen, 1.0).unwrap();
        plugin.process(&music(2 * RATE as usize), || 512).unwrap()
    });
    assert!(plain == echoed);
    let mut unlistened = active(Api::Vst3);
    unlistened.process(&second, || 512).unwrap();
    assert!(plain != unlistened.process(&music(2 * RATE as usize), || 512).unwrap());
}

/// Plays `input` while `setting` goes from one share to another in `length` frames, with one point for each buffer.
fn along_a_line(input: &[Vec<f32>], setting: Setting, shares: [f64; 2], length: usize, size: usize) -> signals::Audio {
    let mut plugin = active(Api::Vst3);
    plugin.apply(&with(if setting == Setting::Output { "mix=0" } else { "packet-loss=10" })).unwrap();
    plugin.lead_to(0, setting, shares[0]).unwrap();
    for frame in (size - 1..length).step_by(size).chain([length]) {
        let share = shares[0] + (shares[1] - shares[0]) * frame as f64 / length as f64;
        plugin.lead_to(frame, setting, share).unwrap();
    }
    plugin.process(input, || size).unwrap()
}

#[test]
fn a_fade_follows_the_line_between_its_points() {
    const LENGTH: usize = 32_768;
    // The mixer's glide, by which it lags.
    const LAG: usize = 720;
    let output = along_a_line(&vec![vec![0.5; 2 * LENGTH]; 2], Setting::Output, [24.0 / 36.0, 0.0], LENGTH, 8192);
    for (frame, &sample) in output[0][LATENCY..].iter().enumerate() {
        let drawn_db = -24.0 * frame.saturating_sub(LAG).min(LENGTH) as f32 / LENGTH as f32;
        let played_db = 20.0 * (sample / 0.5).log10();
        assert!((played_db - drawn_db).abs() < 0.4, "{played_db} for {drawn_db} dB at frame {frame}");
    }
}

#[test]
fn a_line_plays_the_same_in_buffers_of_any_size() {
    let input = music(24_000);
    for setting in [Setting::Threshold, Setting::Bandwidth, Setting::PacketLoss, Setting::Mix, Setting::Output] {
        let [first, others @ ..] =
            [8192, 1031, 100, 17].map(|size| along_a_line(&input, setting, [0.7, 0.1], 20_011, size));
        assert!(others.iter().all(|other| *other == first), "{setting:?}");
    }
}

#[test]
fn a_setting_with_steps_takes_no_line_to_its_next_point() {
    let [led, jumped] = [true, false].map(|is_line| {
        let mut plugin = active(Api::Vst3);
        match is_line {
            true => plugin.lead_to(7000, Setting::BlockSize, 0.0).unwrap(),
            false => plugin.set_at(7000, Setting::BlockSize, 0.0).unwrap(),
        }
        plugin.process(&music(16_000), || 8192).unwrap()
    });
    assert!(led == jumped);
}

#[cfg(not(target_os = "macos"))]
#[test]
fn a_view_that_is_not_yet_attached_takes_a_scale_and_a_size() {
    let mut plugin = active(Api::Vst3);
    plugin.create_editor().unwrap();
    plugin.scale_editor(4.0).unwrap();
    assert_eq!(plugin.heard().wanted_size, Some((4160, 2800)));
    // No whole number of logical pixels makes this.
    plugin.resize_editor(4801, 3203).unwrap();
    assert_eq!(plugin.editor_size().unwrap(), (4801, 3203));
    assert!(plugin.resize_editor(100, 100).is_err());
    assert_eq!(plugin.editor_size().unwrap(), (4801, 3203));
}

#[test]
fn in_ardour_a_lone_point_is_a_jump_and_a_marked_ramp_is_a_line() {
    const SIZE: usize = 4096;
    // As Ardour sends them: each buffer has a point at either end, and the lane's own between.
    let play = |buffers: [&[(usize, f64)]; 3]| {
        let mut plugin = Host { name: "Ardour", ..Host::new(Api::Vst3) }.load(&library(Api::Vst3)).unwrap();
        plugin.apply(&with("mix=0")).unwrap();
        plugin.activate(1, RATE.into()).unwrap();
        plugin.stamp_past_end();
        let outputs = buffers.map(|points| {
            for &(frame, db) in points {
                plugin.lead_to(frame, Setting::Output, (db + 24.0) / 36.0).unwrap();
            }
            plugin.process(&[vec![1.0; SIZE]], || SIZE).unwrap().remove(0)
        });
        outputs[1..].concat().iter().map(|sample| 20.0 * sample.log10()).collect::<Vec<_>>()
    };
    let level = &[(0, 0.0), (SIZE, 0.0)];
    let stepped_db = play([level, &[(0, 0.0), (3000, -24.0), (SIZE, -24.0)], &[]]);
    assert!(stepped_db[..3000].iter().all(|&db| db == 0.0) && stepped_db[3240] < -23.9);
    let ramped_db = play([level, &[(0, 0.0), (96, 0.0), (SIZE, -8.0)], &[(0, -8.0), (4000, -16.0), (SIZE, -16.0)]]);
    assert!(ramped_db[3000] < -3.5 && ramped_db[SIZE + 3000] < -11.5, "{}", ramped_db[SIZE + 3000]);
}
