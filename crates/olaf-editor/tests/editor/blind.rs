//! The Test tab, with a listener who knows only the audio.

use super::*;

/// A tenth of a second.
const PART: usize = 4800;

/// The first word after `words`.
fn number_after(text: &str, words: &str) -> f64 {
    text.split_once(words).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

impl Rig {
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
    let kbps = number_after(&text, "That takes");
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
        |rig| {
            rig.click_each(&["Spectrum", "Test"]);
            assert!(rig.shows("Leaving this tab ended the test."));
        },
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
fn a_limit_shows_its_progress_and_can_be_finished_early_with_a_wider_range() {
    let range_db = |finishes_early: bool| {
        let mut rig = Rig::seeded(5);
        rig.start("Find my limit");
        rig.click("Finish now");
        let mut percents = Vec::new();
        while rig.shows("Trial ") {
            let bar = rig.harness.get_by_role(Role::ProgressIndicator).accesskit_node().label().unwrap();
            percents.push(number_after(&bar, ""));
            rig.take_trial(30.0);
            if finishes_early && rig.has("Finish now") {
                rig.click("Finish now");
            }
        }
        assert!(percents[0] == 0.0 && percents.is_sorted() && percents.len() > 4, "{percents:?}");
        assert!(finishes_early || percents[percents.len() - 1] > 70.0, "{percents:?}");
        (0..21).for_each(|_| _ = rig.listen());
        let text = rig.copied_text();
        let range = text.split_once("between").unwrap().1;
        (percents.len(), number_after(range, "and") - number_after(range, ""))
    };
    let (early_trials, early_range_db) = range_db(true);
    let (trials, range_db) = range_db(false);
    assert!(early_trials < trials && early_range_db > range_db, "{early_trials} {early_range_db}, {trials} {range_db}");
}

#[test]
fn a_limit_of_bitrate_reads_from_few_bits_to_many_and_goes_when_the_settings_change() {
    let mut rig = Rig::seeded(3);
    rig.click("Control: Bitrate");
    rig.start("Find my limit");
    while rig.shows("Trial ") {
        // Rate control takes a moment to find the new target.
        rig.listen();
        rig.take_trial(8.0);
    }
    (0..21).for_each(|_| _ = rig.listen());
    rig.click("Apply the limit");
    rig.type_into(Setting::Output, "-3", Key::Enter);
    let text = rig.copied_text();
    let limit_kbps = number_after(&text, "You stop hearing the codec at about");
    let range = text.split_once("between").unwrap().1;
    assert_eq!(limit_kbps, rig.settings().get(Setting::Bitrate).into());
    assert!((number_after(range, "")..number_after(range, "and")).contains(&limit_kbps), "{text}");

    rig.click("Codec: Haar");
    rig.listen();
    assert!(!rig.shows("You stop hearing") && rig.shows("the last result no longer holds"));
}

/// The wavelet on one side of A/B and Opus on the other, both at 64 kbit/s.
fn wavelet_against_opus(seed: u64, ends_on: &str) -> Rig {
    let mut rig = Rig::seeded(seed);
    rig.click("Control: Bitrate");
    rig.type_into(Setting::Bitrate, "64", Key::Enter);
    rig.click_each(&["Settings B", "Codec: Opus", ends_on]);
    rig.gestures();
    rig
}

#[test]
fn abx_compares_the_two_sides_from_either_and_names_their_bitrates() {
    for side in ["Settings A", "Settings B"] {
        let mut rig = wavelet_against_opus(1, side);
        let before = (rig.settings(), rig.host().state.clone());
        rig.start("Compare A and B");
        let snr_of = |rig: &mut Rig, source: &str| {
            rig.click(source);
            rig.listen()
        };
        snr_of(&mut rig, "Play A");
        let [a_db, b_db] = ["Play A", "Play B"].map(|source| snr_of(&mut rig, source));
        while rig.shows("Trial ") {
            let x_db = snr_of(&mut rig, "Play X");
            rig.click(if (x_db - a_db).abs() < (x_db - b_db).abs() { "X is A" } else { "X is B" });
        }
        assert!(rig.shows("16 of 16 right") && rig.shows("you can tell A from B"), "{a_db} and {b_db} dB");
        let text = rig.copied_text();
        for side in ["A is Olaf at", "B is Opus at"] {
            assert!((number_after(&text, side) - 64.0).abs() < 5.0, "{text}");
        }
        assert!(text.split_once("B, with the loudness matched").unwrap().1.contains("codec = Opus"), "{text}");
        assert_eq!((rig.gestures(), (rig.settings(), rig.host().state.clone())), (String::new(), before));

        rig.click_each(&["Settings A", "Settings B", "Bypass: Lossless bypass"]);
        assert!(rig.shows("16 of 16 right"), "listening to either side leaves the result");
        rig.click("Copy to the other settings");
        assert!(!rig.shows("16 of 16 right"));
    }
}

#[test]
fn each_side_plays_what_it_would_alone_whatever_was_heard_before() {
    let input = signals::music(RATE, 4 * 2 * PART);
    for (own_side, order) in [("Settings A", "ABBA"), ("Settings A", "BAAB"), ("Settings B", "AABA")] {
        let mut rig = wavelet_against_opus(0, own_side);
        rig.start("Compare A and B");
        // Both engines start here, as those that they are compared with do.
        rig.host().restart(2);
        for (part, side) in order.chars().enumerate() {
            rig.click(&format!("Play {side}"));
            let frames = part * 2 * PART..(part + 1) * 2 * PART;
            let mut audio = signals::cut(&input, frames.clone());
            rig.host().process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());

            let codec = if side == 'A' { "olaf" } else { "opus" };
            let settings = signals::settings(&format!("codec={codec} bitrate=64 auto-gain=on"));
            let alone = signals::render(&input, RATE, &settings).0;
            let expected = signals::cut(&alone, frames.start + PART - 2048..frames.end - 2048);
            assert!(signals::cut(&audio, PART..2 * PART) == expected, "part {part} of {order}, on {own_side}");
        }
    }
}

#[test]
fn the_picture_of_a_against_b_does_not_depend_on_x() {
    let mut pictures = [None, None];
    let mut seeds = 0..;
    while pictures.contains(&None) {
        let mut rig = Rig::seeded(seeds.next().unwrap());
        rig.set(Setting::Threshold, "off");
        rig.harness.step();
        rig.click("Settings B");
        rig.set(Setting::Threshold, "12");
        rig.start("Compare A and B");
        rig.click("Play X");
        let is_b = rig.listen() < 30.0;
        (0..6).for_each(|_| _ = rig.listen());
        pictures[usize::from(is_b)] = Some(format!("{:?}", rig.harness.output().shapes));
    }
    assert!(pictures[0] == pictures[1]);
}

#[test]
fn sides_that_cannot_be_compared_say_why() {
    let cases = [
        (Setting::Mix, "50", "First give A and B"),
        (Setting::Freeze, "on", "The other side has Freeze on"),
        (Setting::Generations, "3", "need the same Generations"),
        (Setting::Codec, "gsm", "needs a longer Latency"),
    ];
    for (setting, value, reason) in cases {
        let mut rig = Rig::new();
        rig.set(Setting::Latency, "512");
        rig.host().restart(2);
        rig.click("Settings B");
        rig.set(setting, value);
        rig.click("Settings A");
        rig.start("Compare A and B");
        assert!(rig.shows(reason) && !rig.shows("Trial 1"), "{reason}");
    }
}
