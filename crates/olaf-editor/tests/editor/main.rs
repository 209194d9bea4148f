//! The editor under `egui_kittest`, on a fake host with a real engine.

mod blind;
mod fake;
mod knobs;
mod levels;
mod page;
mod presets;
mod truth;
mod undo;
mod views;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use olaf_core::{Format, Meter, Preset, Setting, Settings};
use olaf_editor::{DESIGN_SIZE, Editor, EditorState, Fields, Handover};
use olaf_signals as signals;

use fake::{Fake, RATE};

struct Rig {
    harness: Harness<'static, (Editor, Fake)>,
}

impl Rig {
    fn with(size: egui::Vec2, scale: f32, mut host: Fake) -> Self {
        let editor = Editor::new(&mut host, Handover::default());
        let show = |ui: &mut egui::Ui, (editor, host): &mut (Editor, Fake)| {
            let wishes = editor.show(ui, 1.0, host);
            host.wanted_size = wishes.window_size.or(host.wanted_size);
            host.deliver_requests();
        };
        let builder = Harness::builder().with_size(size).with_pixels_per_point(scale).with_step_dt(0.02);
        Self { harness: builder.with_max_steps(20).build_ui_state(show, (editor, host)) }
    }

    /// A new instance.
    fn simple() -> Self {
        Self::with(DESIGN_SIZE, 1.0, Fake::new(0))
    }

    /// One that shows all controls, as a project with no saved view does.
    fn seeded(seed: u64) -> Self {
        let mut host = Fake::new(seed);
        host.state = EditorState::from_fields(&Fields::new());
        Self::with(DESIGN_SIZE, 1.0, host)
    }

    /// Another instance, with this one's saved state.
    fn reloaded(&mut self) -> Self {
        let mut fields = Fields::new();
        self.host().state.write_fields(&mut fields);
        let mut host = Fake::new(0);
        host.state = EditorState::from_fields(&fields);
        host.parameters.settings = self.settings();
        Self::with(DESIGN_SIZE, 1.0, host)
    }

    fn close_and_open(&mut self) {
        let (editor, host) = self.harness.state_mut();
        let handover = editor.close(host);
        *editor = Editor::new(host, handover);
        self.harness.run_steps(2);
    }

    /// Changes a setting as automation does.
    fn set(&mut self, setting: Setting, text: &str) {
        self.host().parameters.settings.set(setting, setting.parse(text).unwrap());
    }

    fn text_of(&self, setting: Setting) -> String {
        setting.text(self.settings().get(setting))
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

    /// Opens the browser, clicks a preset, and closes the browser again.
    fn choose(&mut self, preset: &str) {
        self.click("Presets");
        self.click(preset);
        self.press(Key::Escape);
    }

    fn press(&mut self, key: Key) {
        self.harness.key_press(key);
        self.harness.run_steps(3);
    }

    fn type_into(&mut self, setting: Setting, text: &str, last_key: Key) {
        self.harness.get_by_label_contains(&format!("{} value", setting.spec().name)).click();
        self.harness.run_steps(3);
        self.harness.event(Event::Text(text.to_owned()));
        self.harness.key_press(last_key);
        self.harness.run_steps(30);
    }

    fn double_click(&mut self, place: Pos2) {
        self.harness.hover_at(place);
        [true, false, true, false].into_iter().for_each(|pressed| self.button(place, pressed, Modifiers::NONE));
        self.harness.run_steps(30);
    }

    fn scroll(&mut self, place: Pos2, notches: f32) {
        self.harness.hover_at(place);
        self.harness.event(Event::MouseWheel {
            unit: egui::MouseWheelUnit::Line,
            delta: vec2(0.0, notches),
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
            modifiers: Modifiers::NONE,
        });
        self.harness.run_steps(3);
    }

    fn has(&self, label: &str) -> bool {
        self.harness.query_all_by_label(label).next().is_some()
    }

    fn click_each(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click(label));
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
    rig.drag(rig.knob("Threshold"), 55.3, Modifiers::NONE);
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
    rig.drag(rig.knob("Bitrate"), 200.0, Modifiers::NONE);
    rig.drag(rig.knob("Block Size"), -300.0, Modifiers::NONE);
    rig.play_music();
    assert!(rig.settings().get(Setting::Bitrate) == 2.0 && rig.shows("The target cannot be met"));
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
fn the_spectrum_does_not_call_its_dashes_the_difference_while_that_is_the_output() {
    for (listen, name) in [("output", "Difference"), ("difference", "Input minus output")] {
        let mut rig = Rig::simple();
        rig.set(Setting::Listen, listen);
        rig.play_music();
        assert!(rig.has(name) && rig.has("Difference") == (listen == "output"), "{listen}");
    }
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
    assert!(!rig.shows("Threshold") && !rig.shows("Coefficients") && rig.has("Fixed") && !rig.has("Bitrate"));
    rig.click("Test");
    rig.click("Find my limit");
    assert!(rig.shows("there is no limit to find"));

    rig.click("Codec: ADPCM");
    rig.drag(rig.knob("Bitrate"), -48.0, Modifiers::NONE);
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
fn every_tab_draws_any_audio_at_every_size_and_scale_with_every_control_named_and_in_view() {
    let mut rng = olaf_signals::Rng::new(50);
    for (size, scale) in
        [(vec2(884.0, 595.0), 2.0), (vec2(2080.0, 1400.0), 1.0), (vec2(900.0, 1400.0), 1.5), (vec2(2080.0, 600.0), 1.0)]
    {
        let mut rig = Rig::with(size, scale, Fake::new(0));
        rig.click("All controls");
        for tab in ["Spectrum", "Coefficients", "Waveform", "Bit planes", "Test", "Olaf menu", "Presets"] {
            rig.click("Next preset");
            rig.set(Setting::Codec, "own");
            rig.harness.step();
            rig.click(tab);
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
fn the_corner_follows_a_drag_that_has_left_the_window() {
    let mut rig = Rig::new();
    let corner = (DESIGN_SIZE - vec2(10.0, 10.0)).to_pos2();
    rig.harness.hover_at(corner);
    rig.button(corner, true, Modifiers::NONE);
    rig.harness.run_steps(3);
    assert_eq!(rig.host().wanted_size, None, "a click is no drag");

    let way = vec2(160.0, 100.0);
    rig.harness.input_mut().events.extend([Event::PointerMoved(corner + way), Event::PointerGone]);
    rig.harness.run_steps(3);
    assert_eq!(rig.host().wanted_size, Some(DESIGN_SIZE + way));

    rig.harness.hover_at(corner + 2.0 * way);
    rig.harness.run_steps(3);
    assert_eq!(rig.host().wanted_size, Some(DESIGN_SIZE + 2.0 * way));
}

#[test]
fn closing_the_editor_ends_a_drag_and_hands_on_the_peaks() {
    let mut rig = Rig::new();
    let tone = signals::tone(2, RATE as usize, 997.0 / f64::from(RATE), 0.25);
    rig.play(tone);
    let mix = rig.knob("Mix");
    rig.harness.hover_at(mix);
    rig.button(mix, true, Modifiers::NONE);
    rig.harness.event(Event::PointerMoved(mix + vec2(0.0, 30.0)));
    rig.harness.run_steps(3);
    assert_eq!(rig.gestures(), "bs");

    rig.close_and_open();
    assert!(rig.gestures().starts_with('e') && rig.has("-12.0"));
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
