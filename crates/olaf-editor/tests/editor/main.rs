//! The editor under `egui_kittest`, on a fake host with a real engine.

mod blind;
mod fake;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use olaf_core::{Format, Meter, Preset, Setting, Settings};
use olaf_editor::{DESIGN_SIZE, Editor, EditorState, Fields, HeldPeaks};
use olaf_signals as signals;

use fake::{Fake, RATE};

struct Rig {
    harness: Harness<'static, (Editor, Fake)>,
}

impl Rig {
    fn with(size: egui::Vec2, scale: f32, mut host: Fake) -> Self {
        let editor = Editor::new(&mut host, HeldPeaks::default());
        let show = |ui: &mut egui::Ui, (editor, host): &mut (Editor, Fake)| {
            editor.show(ui, 1.0, host);
            host.deliver_requests();
        };
        let builder = Harness::builder().with_size(size).with_pixels_per_point(scale).with_step_dt(0.02);
        Self { harness: builder.with_max_steps(20).build_ui_state(show, (editor, host)) }
    }

    fn seeded(seed: u64) -> Self {
        Self::with(DESIGN_SIZE, 1.0, Fake::new(seed))
    }

    fn new() -> Self {
        Self::seeded(0)
    }

    fn host(&mut self) -> &mut Fake {
        &mut self.harness.state_mut().1
    }

    fn settings(&self) -> Settings {
        self.harness.state().1.parameters.settings
    }

    /// The edits since the last look, with each run of sets as one.
    fn gestures(&mut self) -> String {
        let mut edits: Vec<_> = self.host().edits.drain(..).collect();
        edits.dedup_by(|a, b| (*a, *b) == ('s', 's'));
        edits.into_iter().collect()
    }

    /// Plays a second, lets the figures catch up, and returns the engine's meter.
    fn play(&mut self, mut audio: signals::Audio) -> Meter {
        for start in (0..audio[0].len()).step_by(4800) {
            let end = audio[0].len().min(start + 4800);
            self.host().process(&mut audio.iter_mut().map(|samples| &mut samples[start..end]).collect::<Vec<_>>());
            self.harness.step();
        }
        self.harness.run_steps(15);
        self.host().engine.meter()
    }

    fn play_music(&mut self) -> Meter {
        self.play(signals::on_grid(&signals::music(RATE, RATE as usize), 16))
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.harness.run_steps(3);
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// A point on a knob, clear of the value in the middle of the large one.
    fn knob(&self, name: &str) -> Pos2 {
        self.harness.get_by_role_and_label(Role::Slider, name).rect().lerp_inside(vec2(0.5, 0.25))
    }

    fn button(&mut self, pos: Pos2, pressed: bool, modifiers: Modifiers) {
        self.harness.event_modifiers(
            Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers },
            modifiers,
        );
    }

    fn drag(&mut self, from: Pos2, up: f32, modifiers: Modifiers) {
        self.harness.hover_at(from);
        self.button(from, true, modifiers);
        (1..=4u8).for_each(|step| {
            self.harness.event_modifiers(Event::PointerMoved(from - vec2(0.0, up * f32::from(step) / 4.0)), modifiers)
        });
        self.button(from - vec2(0.0, up), false, modifiers);
        self.harness.run_steps(30);
    }
}

#[test]
fn dragging_the_knob_is_one_gesture_and_the_figures_are_the_engines() {
    let mut rig = Rig::new();
    assert!(rig.shows("No audio"));
    let before = rig.play_music();
    rig.drag(rig.knob("Threshold"), 32.0, Modifiers::NONE);
    assert_eq!((rig.settings().get(Setting::Threshold), rig.gestures().as_str()), (-15.6, "bse"));
    let Meter { recent, .. } = rig.play_music();
    assert!(
        recent.kbps() < before.recent.kbps() / 2.0 && rig.shows("Threshold value: -15.6 dB") && !rig.shows("No audio")
    );
    rig.harness.get_by_label(&format!("{:.1}", recent.kbps()));
    assert!(rig.shows(&format!("{:.1} % of 16-bit PCM  ·  {:.1} : 1", recent.percent(), recent.ratio())));
    assert!(
        rig.shows(&format!("{:.1} dB", recent.snr_db().unwrap()))
            && rig.shows(&format!("{:.1} %", recent.kept_percent()))
    );

    rig.harness.run_steps(50);
    assert!(rig.shows("No audio") && rig.shows("Press play on the fake."));
    rig.play(vec![vec![0.0; 2 * RATE as usize]; 2]);
    assert!(rig.shows("The input is silent"));
}

#[test]
fn shift_the_wheel_keys_typing_and_a_double_click_all_work() {
    let mut rig = Rig::new();
    let mix = rig.knob("Mix");
    rig.drag(mix, -48.0, Modifiers::SHIFT);
    assert_eq!(rig.settings().get(Setting::Mix), 98.0);
    rig.harness.hover_at(mix);
    rig.harness.event(Event::MouseWheel {
        unit: egui::MouseWheelUnit::Line,
        delta: vec2(0.0, -3.0),
        phase: egui::TouchPhase::Move,
        source: egui::MouseWheelSource::Unknown,
        modifiers: Modifiers::NONE,
    });
    rig.harness.run_steps(30);
    assert_eq!(rig.settings().get(Setting::Mix), 95.0);
    [true, false, true, false].into_iter().for_each(|pressed| rig.button(mix, pressed, Modifiers::NONE));
    rig.harness.run_steps(2);
    assert_eq!(rig.settings().get(Setting::Mix), 100.0);

    rig.harness.get_by_role_and_label(Role::Slider, "Block Size").focus();
    rig.harness.run_steps(2);
    rig.harness.key_press(Key::ArrowDown);
    rig.harness.run_steps(2);
    assert!(rig.shows("Block Size value: 512"));

    for (typed, key) in [("3.4k", Key::Enter), ("loud", Key::Enter), ("900", Key::Escape)] {
        rig.harness.get_by_label_contains("Bandwidth value").click();
        rig.harness.run_steps(3);
        rig.harness.event(Event::Text(typed.to_owned()));
        rig.harness.key_press(key);
        rig.harness.run_steps(30);
        assert_eq!(rig.settings().get(Setting::Bandwidth), 3400.0, "{typed}");
    }
    assert_eq!(rig.gestures(), "bse".repeat(5));
}

#[test]
fn the_switch_shows_the_verified_count_and_both_sizes() {
    let mut rig = Rig::new();
    rig.click("Bypass: Lossless bypass");
    let meter = rig.play_music();
    assert!(
        meter.lossless
            && meter.total.verified > 20
            && rig.shows(&format!("bit-exact  ·  {} blocks verified", meter.total.verified))
    );
    assert!(rig.shows("1536 kbit/s") && rig.shows(&format!("{:.0} kbit/s", meter.recent.kbps())));
    let mut lossy = olaf_core::Engine::new(rig.host().engine.format());
    lossy.process(&mut signals::on_grid(&signals::music(RATE, RATE as usize), 16), &Settings::default());
    assert!(rig.shows(&format!("{:.1} kbit/s", lossy.meter().recent.kbps())));
}

#[test]
fn in_bitrate_mode_the_knob_changes_and_a_missed_target_is_told() {
    let mut rig = Rig::new();
    rig.click("Control: Bitrate");
    let meter = rig.play_music();
    assert!(rig.shows(&format!("It is now {:.1} dB", meter.threshold_db.unwrap())));
    rig.drag(rig.knob("Bitrate"), -200.0, Modifiers::NONE);
    rig.drag(rig.knob("Block Size"), -300.0, Modifiers::NONE);
    rig.play_music();
    assert!(rig.settings().get(Setting::Bitrate) == 2.0 && rig.shows("The target cannot be met"));
}

#[test]
fn presets_load_step_compare_and_keep_the_seed() {
    let mut rig = Rig::new();
    rig.click("Roll a new seed");
    let seed = rig.settings().get(Setting::Seed);
    let preset = |name: &str| Preset::named(name).unwrap().settings.with(Setting::Seed, seed);
    rig.click("Presets");
    rig.click("Bad Call");
    assert_eq!(rig.settings(), preset("Bad Call"));
    rig.click("Settings B");
    rig.click("Next preset");
    assert_eq!(rig.settings(), preset("Underwater"));
    rig.click("Settings A");
    assert_eq!(rig.settings(), preset("Bad Call"));
    rig.click("Previous preset");
    assert_eq!(rig.settings(), preset("Dial-Up"));
}

#[test]
fn a_preset_is_one_overlapping_gesture() {
    let mut rig = Rig::new();
    rig.click("Next preset");
    // Published differs from Default in five settings.
    assert_eq!(rig.host().edits, "bbbbbssssseeeee");
}

#[test]
fn only_a_preset_file_that_names_bypass_changes_it() {
    let mut rig = Rig::new();
    rig.host().store.text_to_pick = "output = -6";
    rig.click("Settings B");
    rig.click("Bypass: Lossless bypass");
    for label in ["Next preset", "Settings A", "Load a preset file", "Save a preset", "Save preset"] {
        rig.click(label);
        assert!(rig.settings().is_on(Setting::Bypass), "{label}");
    }
    let saved = rig.host().store.presets[0].to_string();
    assert!(saved.contains("output = -6.0 dB") && !saved.contains("bypass"));
    rig.host().store.text_to_pick = "bypass = off";
    rig.click("Load a preset file");
    rig.click("Settings B");
    assert_eq!(rig.settings(), Preset::factory()[1].settings);
}

#[test]
fn the_preset_the_other_side_and_the_tab_are_saved() {
    let mut rig = Rig::new();
    for label in ["Presets", "Robot", "Settings B", "Presets", "Dropouts", "Waveform"] {
        rig.click(label);
    }
    let mut reopened = Rig::new();
    let mut fields = Fields::new();
    rig.host().state.write_fields(&mut fields);
    reopened.host().state = EditorState::from_fields(&fields);
    reopened.play_music();
    assert!(reopened.shows("Dropouts: ") && reopened.shows("Hold the waveform"));
    reopened.click("Settings A");
    assert!(reopened.shows("Robot: ") && reopened.settings() == Preset::named("Robot").unwrap().settings);
}

#[test]
fn modulation_is_a_mark_beside_the_knobs_own_value_and_stays_out_of_a_and_b() {
    let mut rig = Rig::new();
    rig.host().parameters.modulations = vec![(Setting::Mix, 75.0)];
    rig.click("Settings B");
    assert!(rig.shows("Mix value: 100.0 %") && rig.shows("Mix is modulated to 75.0 %"));
    rig.host().parameters.modulations.clear();
    rig.click("Settings A");
    assert!(rig.settings() == Settings::default() && !rig.shows("is modulated"));
}

#[test]
fn the_average_outlasts_silence_and_starts_again_on_a_click() {
    let mut rig = Rig::new();
    rig.play_music();
    let average = rig.play(vec![vec![0.0; 2 * RATE as usize]; 2]).average;
    assert!(rig.shows(&format!("{:.1} kbit/s on average", average.kbps())));
    rig.click("Start the average again");
    assert!(!rig.shows("on average"));
    assert_eq!(rig.play(vec![vec![0.0; 4800]; 2]).average.packets, 0);
}

#[test]
fn typing_after_save_names_the_preset() {
    let mut rig = Rig::new();
    rig.click("Save a preset");
    rig.harness.event(Event::Text("Typed".to_owned()));
    rig.harness.key_press(Key::Enter);
    rig.harness.run_steps(3);
    assert_eq!(rig.host().store.presets, [Preset::new("Typed", Settings::default())]);
}

#[test]
fn the_seven_codecs_are_one_choice() {
    let mut rig = Rig::new();
    rig.click("Coefficients");
    let cosine = Settings::default().with(Setting::Cosine, 1.0);
    let haar = Settings::default().with(Setting::Transform, 0.0);
    let standards = [("G.711", 1.0), ("GSM", 2.0), ("ADPCM", 3.0), ("Opus", 4.0)];
    let standards = standards.map(|(name, value)| (name, cosine.with(Setting::Codec, value)));
    let wavelets = [("Haar", haar), ("Olaf", Settings::default())];
    for (name, expected) in [("Cosine", cosine)].into_iter().chain(standards).chain(wavelets) {
        rig.click(&format!("Codec: {name}"));
        rig.play_music();
        assert_eq!(rig.settings(), expected);
    }
}

#[test]
fn a_standard_codec_shows_its_stream_and_no_threshold() {
    let mut rig = Rig::new();
    rig.click("Coefficients");
    rig.click("Codec: GSM");
    rig.click("Mono");
    rig.play_music();
    assert!(
        ["13.2", "Packets", "8 kHz", "20.0 ms", "33 bytes", "GSM has only one bitrate."]
            .iter()
            .all(|text| rig.shows(text))
    );
    assert!(!rig.shows("Threshold") && !rig.shows("Coefficients") && rig.shows("Bitrate value: Fixed"));
    rig.click("Test");
    rig.click("Find my limit");
    assert!(rig.shows("there is no limit to find"));

    rig.click("Codec: ADPCM");
    rig.drag(rig.knob("Bitrate"), 24.0, Modifiers::NONE);
    let rate_khz = rig.settings().get(Setting::Bitrate) / 4.0;
    assert!(rate_khz > 10.0 && rig.shows(&format!("{rate_khz:.1} kHz")));
}

#[test]
fn a_codec_says_what_latency_it_needs_and_generations_wait_for_the_host() {
    let mut rig = Rig::new();
    rig.click("Codec: GSM");
    rig.drag(rig.knob("Latency"), -240.0, Modifiers::NONE);
    assert!(!rig.shows("GSM needs"));
    rig.host().restart(2);
    rig.play_music();
    assert!(rig.shows("GSM needs Latency 2048. The track plays on without it."));
    rig.click("Codec: G.711");
    assert!(!rig.shows("needs Latency"));

    rig.drag(rig.knob("Generations"), 48.0, Modifiers::NONE);
    assert!(rig.shows("Generations stays 1 until the fake") && rig.shows("Latency value: 128 · 10.7 ms"));
    rig.host().restart(2);
    rig.play_music();
    assert!(!rig.shows("Generations stays"));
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

#[test]
fn every_tab_draws_any_audio_at_every_size_and_scale_with_every_control_named_and_in_view() {
    let mut rng = olaf_signals::Rng::new(50);
    for (size, scale) in
        [(vec2(884.0, 595.0), 2.0), (vec2(2080.0, 1400.0), 1.0), (vec2(900.0, 1400.0), 1.5), (vec2(2080.0, 600.0), 1.0)]
    {
        let mut rig = Rig::with(size, scale, Fake::new(0));
        for tab in ["Spectrum", "Coefficients", "Waveform", "Bit planes", "Test"] {
            rig.click(tab);
            rig.click("Next preset");
            rig.play(signals::joined(&signals::awkward(&mut rng, 2, 9600), &signals::awkward(&mut rng, 2, 9600)));
            // Transform is among the buttons of Codec.
            assert!(
                Setting::ALL.iter().all(|&setting| setting == Setting::Transform || rig.shows(setting.spec().name))
            );
            for node in [Role::Button, Role::RadioButton, Role::Slider]
                .into_iter()
                .flat_map(|role| rig.harness.query_all_by_role(role))
            {
                let label = node.accesskit_node().label().unwrap_or_default();
                assert!(
                    !label.is_empty() && egui::Rect::from_min_size(Pos2::ZERO, size).contains_rect(node.rect()),
                    "{label} is at {:?}",
                    node.rect()
                );
            }
        }
    }
}

#[test]
fn latency_shows_its_milliseconds_its_wait_and_its_cap_and_presets_leave_it_alone() {
    let mut rig = Rig::new();
    rig.play_music();
    assert!(rig.shows("Latency value: 2048 · 42.7 ms") && rig.shows("Block Size value: 1024"));
    rig.drag(rig.knob("Latency"), -240.0, Modifiers::NONE);
    assert!(
        rig.shows("Latency value: 128 · 2.7 ms")
            && rig.shows("Latency stays 2048 until the fake")
            && !rig.shows("capped")
    );
    rig.host().restart(2);
    rig.play_music();
    assert!(rig.shows("Block Size value: 128 (capped)") && !rig.shows("Latency stays"));
    for button in ["Next preset", "Settings B", "Next preset", "Settings A"] {
        rig.click(button);
        assert_eq!(rig.settings().get(Setting::Latency), 0.0);
    }
}

#[test]
fn in_surround_every_tab_draws_and_the_waveform_finds_the_channel_with_the_sound() {
    let mut rig = Rig::new();
    rig.host().restart(6);
    let mut audio = vec![vec![0.0; RATE as usize]; 6];
    audio[2] = signals::on_grid(&signals::music(RATE, RATE as usize), 16).remove(0);
    for tab in ["Spectrum", "Coefficients", "Bit planes", "Waveform"] {
        rig.click(tab);
        rig.play(audio.clone());
    }
    assert!(rig.shows("Centre.") && rig.shows("4608 kbit/s") && !rig.shows("No audio"));
}

#[test]
fn closing_the_editor_ends_a_drag_and_hands_on_the_peaks() {
    let mut rig = Rig::new();
    rig.play_music();
    let mix = rig.knob("Mix");
    rig.harness.hover_at(mix);
    rig.button(mix, true, Modifiers::NONE);
    rig.harness.event(Event::PointerMoved(mix + vec2(0.0, 30.0)));
    rig.harness.run_steps(3);
    assert_eq!(rig.gestures(), "bs");

    let (editor, host) = rig.harness.state_mut();
    let peaks = editor.close(host);
    *editor = Editor::new(host, peaks);
    rig.harness.step();
    assert!(rig.gestures().starts_with('e') && rig.shows(&format!("{:+.1}", peaks[1].unwrap())));
}

#[test]
fn a_posted_format_is_checked_like_any_other() {
    let posted = |channels: usize, rate: u32| {
        let bytes = postcard::to_allocvec(&(channels, rate)).unwrap();
        postcard::from_bytes::<Format>(&bytes).ok()
    };
    assert_eq!(posted(1, 44_100), Some(Format::new(1, 44_100).unwrap()));
    assert_eq!(posted(0, 44_100), None);
    assert_eq!(posted(1, 0), None);
}
