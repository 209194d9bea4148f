//! The true peaks and the loudness.

use super::*;

#[test]
fn an_over_between_the_samples_lights_the_light_until_it_is_clicked() {
    let mut rig = Rig::new();
    rig.set(Setting::Bypass, "on");
    // A quarter of the rate, whose samples are 3 dB under its peaks.
    let tone = |peak: f32| -> Vec<f32> {
        let fade = |frame: usize| frame.min(RATE as usize - frame).min(1000) as f32 / 1000.0;
        (0..RATE as usize).map(|frame| [0.707, 0.707, -0.707, -0.707][frame % 4] * peak * fade(frame)).collect()
    };
    rig.play(vec![tone(0.9); 2]);
    assert!(rig.shows("No overs") && rig.harness.query_all_by_label("-0.9").count() == 2);
    rig.play(vec![tone(1.2); 2]);
    rig.play(vec![tone(0.1); 2]);
    assert!(!rig.shows("No overs") && rig.harness.query_all_by_label("+1.6").count() == 2);
    rig.click("Over");
    assert!(rig.shows("No overs"));
}

#[test]
fn the_first_hit_lights_over_however_long_the_editor_has_rested_in_silence() {
    for (rested_seconds, buffer) in [(3, 512), (3, 4096), (1, 64), (10, 1000), (0, 64)] {
        let mut rig = Rig::new();
        if rested_seconds > 0 {
            rig.play(signals::map(&signals::music(RATE, RATE as usize), |sample| 0.1 * sample));
            rig.play(vec![vec![0.0; 2 * RATE as usize]; 2]);
        }
        // No frame is drawn until the hit has passed.
        let mut audio = vec![vec![0.0; rested_seconds * RATE as usize + 4096]; 2];
        let hit_at = rested_seconds * RATE as usize;
        for frame in 0..200 {
            audio[0][hit_at + frame] = 1.5 * (std::f32::consts::PI * frame as f32 / 200.0).sin();
        }
        for start in (0..audio[0].len()).step_by(buffer) {
            let end = audio[0].len().min(start + buffer);
            rig.host().process(&mut audio.iter_mut().map(|samples| &mut samples[start..end]).collect::<Vec<_>>());
            if rested_seconds == 0 {
                rig.harness.step();
            }
        }
        rig.harness.run_steps(3);
        assert!(rig.shows("+3.5") && rig.shows("Over"), "after {rested_seconds} s, in buffers of {buffer}");
    }
}

#[test]
fn the_loudness_after_a_rest_holds_nothing_from_before_it() {
    let tone = |peak| signals::tone(2, RATE as usize, 997.0 / f64::from(RATE), peak);
    let mut rig = Rig::new();
    rig.set(Setting::Bypass, "on");
    rig.play(tone(1.0));
    rig.play(vec![vec![0.0; 3 * RATE as usize / 2]; 2]);
    for _ in 0..400 {
        rig.host().process(&mut [&mut [0.0; 512], &mut [0.0; 512]]);
    }
    rig.play(tone(0.01));
    // One second of -40 LUFS in three. The output has had one latency less of it.
    assert!(rig.shows("-44.8") && rig.shows("-45.0"));
}

#[test]
fn held_peaks_start_again_with_the_bypass_and_hold_nothing_of_the_codec() {
    let tone = || signals::tone(2, RATE as usize / 2, 1000.0 / f64::from(RATE), 0.5);
    let mut rig = Rig::new();
    rig.set(Setting::Output, "12");
    rig.play(tone());
    assert!(rig.has("Over"));
    rig.click("Bypass: Lossless bypass");
    assert!(rig.has("No overs"));
    // The loud output is still on its way out.
    rig.play(tone());
    assert!(rig.has("No overs") && rig.harness.query_all_by_label("-6.0").count() == 2);

    rig.set(Setting::Bypass, "off");
    rig.play(tone());
    assert!(rig.has("Over"));
    rig.set(Setting::Bypass, "on");
    rig.close_and_open();
    assert!(rig.has("No overs"));
}
