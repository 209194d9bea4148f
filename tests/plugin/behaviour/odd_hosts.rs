//! What some hosts do, whether or not the specifications allow it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use olaf_core::Setting;
use olaf_host::Wiring;

use super::*;

#[test]
fn an_input_may_be_the_memory_of_any_output() {
    for (inputs, outputs) in [(2, 2), (1, 2), (6, 6)] {
        let input = signals::noise(5, outputs, 6000, -20.0);
        let [apart, others @ ..] = [Wiring::Apart, Wiring::InPlace, Wiring::Crossed].map(|wiring| {
            let mut plugin = load();
            plugin.activate_layout(inputs, outputs, RATE.into()).unwrap();
            plugin.set_wiring(wiring);
            plugin.set_at(700, Setting::Mix, 50.0).unwrap();
            plugin.bounce(&input).unwrap()
        });
        assert!(others.iter().all(|other| *other == apart), "{inputs} in and {outputs} out");
    }
}

#[test]
fn a_new_layout_or_rate_is_refused_while_the_plugin_is_active() {
    let mut plugin = active(2, RATE, &Settings::default());
    assert!(plugin.offer_layout(6, 6).is_err());
    assert!(plugin.offer_rate(96_000.0).is_err());
    assert!(API == Api::Clap || plugin.offer_layout(2, 2).and(plugin.offer_rate(RATE.into())).is_ok());
    assert_eq!(plugin.latency().unwrap(), LATENCY);
    assert!(plugin.bounce(&music(6000)).unwrap() == signals::render(&music(6000), RATE, &Settings::default()).0);
    plugin.deactivate();
    assert!(plugin.offer_layout(6, 6).is_ok());
}

#[test]
fn a_buffer_before_or_during_an_activation_is_written() {
    // The outputs start as the inputs, and the lossy path lets no NaN through.
    let unwritten = vec![vec![f32::NAN; 64]; 2];
    let mut plugin = load();
    assert!(plugin.process(&unwritten, || 64).unwrap() == vec![vec![0.0; 64]; 2]);

    plugin.activate(2, RATE.into()).unwrap();
    let mut player = plugin.player().clone();
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Relaxed) {
                let mut audio = unwritten.clone();
                // A CLAP may also say that the buffer has failed.
                let result = player.process_buffer(&mut audio, 0..64);
                assert!(result.is_ok() || API == Api::Clap);
                assert!(audio.iter().flatten().all(|sample| sample.is_finite()));
                std::thread::sleep(std::time::Duration::from_micros(100));
            }
        });
        // Each new rate takes a new engine, which makes the activation long.
        let results: Vec<_> =
            [192_000.0, 96_000.0].repeat(15).into_iter().map(|rate| plugin.activate(2, rate)).collect();
        is_over.store(true, Relaxed);
        assert!(results.iter().all(Result::is_ok));
    });
}

#[test]
fn a_change_that_is_stamped_past_the_end_of_its_buffer_acts_at_the_end() {
    let mut on_time = active(2, RATE, &Settings::default());
    on_time.set_at(512, Setting::Output, -12.0).unwrap();
    let expected = on_time.process(&music(6000), || 512).unwrap();
    for frame in [512, 513, 5000] {
        let mut plugin = active(2, RATE, &Settings::default());
        plugin.stamp_past_end();
        plugin.set_at(frame, Setting::Output, -12.0).unwrap();
        assert!(plugin.process(&music(6000), || 512).unwrap() == expected, "at {frame}");
    }
}

#[test]
fn a_state_may_end_in_zeros_but_not_early() {
    let bytes = active(2, RATE, &with("mix=10")).save_bytes().unwrap();
    let mut plugin = active(2, RATE, &with("tilt=2"));
    for length in [0, 3, 8, bytes.len() / 2, bytes.len() - 1] {
        assert!(plugin.load_bytes(&bytes[..length]).is_err(), "{length} bytes");
        assert_eq!(plugin.settings().unwrap(), with("tilt=2"));
    }
    for zeros in [1, 7] {
        plugin.set(Setting::Mix, 90.0).unwrap();
        plugin.load_bytes(&[&bytes[..], &vec![0; zeros]].concat()).unwrap();
        assert_eq!(plugin.settings().unwrap(), with("mix=10"));
    }
}

#[test]
fn there_is_no_parameter_past_the_last() {
    let mut plugin = load();
    assert!(plugin.parameter_at(Setting::ALL.len() - 1).is_ok());
    for index in [Setting::ALL.len(), Setting::ALL.len() + 1, u32::MAX as usize] {
        assert!(plugin.parameter_at(index).is_err());
    }
}
