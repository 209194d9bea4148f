//! The Test tab and the levels, with a listener who knows only the audio.

use super::*;

/// A tenth of a second.
const PART: usize = 4800;

impl Rig {
    fn set(&mut self, setting: Setting, text: &str) {
        self.host().parameters.settings.set(setting, setting.parse(text).unwrap());
    }

    /// Plays some more noise, and returns the SNR at its end.
    fn listen(&mut self) -> f64 {
        let input = signals::noise(7, 2, 2 * PART, -20.0);
        let mut audio = input.clone();
        self.host().process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        self.harness.step();
        signals::snr_db(&signals::cut(&input, PART..2 * PART - 2048), &signals::cut(&audio, PART + 2048..2 * PART))
    }

    fn start(&mut self, button: &str) {
        self.click("Test");
        self.listen();
        self.click(button);
    }

    /// One trial, by a listener who hears noise that is less than `limit_db` under the signal, and else says A.
    fn take_trial(&mut self, limit_db: f64) {
        self.click("Play X");
        let answer = if self.listen() < limit_db { "X is B" } else { "X is A" };
        self.click(answer);
    }

    fn copied_text(&mut self) -> String {
        self.harness.get_by_label("Copy as text").click();
        self.harness.step();
        let commands = &self.harness.output().platform_output.commands;
        let [egui::OutputCommand::CopyText(text)] = &commands[..] else { panic!("{commands:?}") };
        text.clone()
    }
}

#[test]
fn a_whole_abx_test_is_scored_and_copied_and_leaves_no_trace() {
    let mut rig = Rig::new();
    rig.listen();
    let state = rig.host().state.clone();
    rig.start("Start ABX");
    rig.click("X is A");
    assert!(rig.shows("Trial 1 of 16") && !rig.shows("kbit/s on average"), "an answer needs a listen to X");
    (0..16).for_each(|_| rig.take_trial(60.0));
    assert!(rig.shows("16 of 16 right") && rig.shows("1 test of 65536"));
    let text = rig.copied_text();
    assert!(text.contains("16 of 16 right") && text.contains("threshold = -30.0 dB"), "{text}");
    assert_eq!((rig.gestures(), rig.settings()), (String::new(), Settings::default()));
    assert_eq!(rig.host().state, state);
}

#[test]
fn the_limit_of_a_listener_to_the_real_audio_is_found_and_applied() {
    const LIMIT_DB: f32 = -48.0;
    let input = signals::noise(7, 2, 2 * PART, -20.0);
    let output = signals::render(&input, RATE, &Settings::default().with(Setting::Threshold, LIMIT_DB)).0;
    let mut rig = Rig::seeded(3);
    rig.start("Find my limit");
    while rig.shows("Trial ") {
        rig.take_trial(signals::snr_db(&input, &output));
    }
    (0..21).for_each(|_| _ = rig.listen());
    assert_eq!(rig.gestures(), "");
    rig.click("Apply the limit");
    let found_db = rig.settings().get(Setting::Threshold);
    assert!((found_db - LIMIT_DB).abs() <= 3.0 && rig.gestures() == "bse", "{found_db}");
    let text = rig.copied_text();
    let kbps: f64 = text.split("That takes ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let expected = signals::render(&input, RATE, &rig.settings()).1.total.kbps();
    assert!((kbps / expected - 1.0).abs() < 0.1, "{kbps} against {expected}");
}

#[test]
fn the_picture_does_not_depend_on_x() {
    for (setting, value) in [(Setting::Threshold, "-30"), (Setting::Threshold, "12"), (Setting::Output, "12")] {
        let mut pictures = [None, None];
        let mut seeds = 0..;
        while pictures.contains(&None) {
            let mut rig = Rig::seeded(seeds.next().unwrap());
            rig.set(setting, value);
            rig.start("Start ABX");
            rig.click("Play A");
            let input_snr_db = rig.listen();
            rig.click("Play X");
            let is_codec = rig.listen() != input_snr_db;
            (0..6).for_each(|_| _ = rig.listen());
            pictures[usize::from(is_codec)] = Some(format!("{:?}", rig.harness.output().shapes));
        }
        assert!(pictures[0] == pictures[1], "{setting:?}");
    }
}

#[test]
fn leaving_the_tab_a_change_and_closing_the_editor_each_bring_the_sound_back() {
    let endings: [fn(&mut Rig); 4] = [
        |rig| rig.click("Spectrum"),
        |rig| rig.click("Stop the test"),
        |rig| {
            rig.set(Setting::Masking, "60");
            rig.harness.step();
            assert!(rig.shows("A control changed"));
        },
        |rig| {
            let (editor, host) = rig.harness.state_mut();
            editor.close(host);
            host.deliver_requests();
        },
    ];
    for end in endings {
        let mut rig = Rig::new();
        rig.start("Start ABX");
        assert!(rig.listen() > 200.0);
        end(&mut rig);
        assert!(rig.listen() < 30.0);
    }
}

#[test]
fn a_test_starts_pauses_goes_on_and_ends_though_every_message_is_late() {
    for lag_frames in [0, 1, 5] {
        let mut rig = Rig::new();
        rig.host().lag_frames = lag_frames;
        let wait = |rig: &mut Rig| rig.harness.run_steps(2 * lag_frames + 1);
        // An earlier window has ended its test, and the reports say so until the engine hears of the new one.
        rig.host().taps.outlet().end_audition();
        rig.listen();
        wait(&mut rig);
        rig.start("Start ABX");
        wait(&mut rig);
        assert!(rig.listen() > 200.0 && rig.shows("Trial 1 of 16") && !rig.shows("Paused"), "{lag_frames}");

        let host = rig.host();
        host.taps.follow_transport(&mut host.engine, true, false);
        wait(&mut rig);
        assert!(rig.listen() < 30.0 && rig.shows("Paused"), "{lag_frames}");
        rig.click("Play A");
        assert!(!rig.shows("Paused"), "{lag_frames}");
        wait(&mut rig);
        assert!(rig.listen() > 200.0 && !rig.shows("Paused"), "{lag_frames}");

        rig.host().taps.outlet().end_audition();
        wait(&mut rig);
        assert!(rig.listen() < 30.0 && !rig.shows("Trial 1"), "{lag_frames}");
    }
}

#[test]
fn silence_bypass_and_freeze_each_say_why_no_test_can_run() {
    let mut rig = Rig::new();
    rig.click("Test");
    assert!(rig.shows("There is no audio to test"));
    rig.play(vec![vec![1e-5; RATE as usize]; 2]);
    rig.click("Start ABX");
    assert!(rig.shows("The input is silent. Play") && !rig.shows("Trial 1"));
    for (setting, reason) in [(Setting::Freeze, "Freeze holds one sound"), (Setting::Bypass, "no difference to hear")] {
        rig.set(setting, "on");
        rig.start("Find my limit");
        assert!(rig.shows(reason) && !rig.shows("Trial 1"));
    }
}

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
