//! The plugin as its editor's host: parameters, state, preset files and audio. The editor's own tests are in its crate.

mod frozen;

use std::sync::{Arc, Mutex};

use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;
use olaf_core::{Preset, Setting, Settings};
use olaf_plugin::Olaf;
use olaf_signals as signals;
use tempfile::TempDir;

const RATE: u32 = 48_000;

/// Applies changes, and notes each call as a letter: begin, set, end.
#[derive(Default)]
struct Host {
    calls: Mutex<String>,
    /// While there is a list, changes wait in it until a buffer has been played, as a CLAP's do.
    waiting: Mutex<Option<Vec<(ParamPtr, f32)>>>,
}

impl Host {
    fn apply_waiting_changes(&self) {
        for (param, normalized) in self.waiting.lock().unwrap().iter_mut().flat_map(std::mem::take) {
            // SAFETY: the editor passes pointers into parameters that it keeps alive.
            unsafe { param._internal_set_normalized_value(normalized) };
        }
    }
}

impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {
        self.calls.lock().unwrap().push('b');
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.calls.lock().unwrap().push('s');
        if let Some(waiting) = &mut *self.waiting.lock().unwrap() {
            return waiting.push((param, normalized));
        }
        // SAFETY: the editor passes pointers into parameters that it keeps alive.
        unsafe { param._internal_set_normalized_value(normalized) };
    }

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {
        self.calls.lock().unwrap().push('e');
    }

    fn get_state(&self) -> PluginState {
        panic!("the editor changes parameters one by one, so that hosts can undo them")
    }

    fn set_state(&self, _: PluginState) {
        self.get_state();
    }

    fn request_restart(&self) {
        panic!("each format asks for its own restarts")
    }
}

struct Rig {
    harness: Harness<'static>,
    plugin: Olaf,
    host: Arc<Host>,
    presets: TempDir,
}

impl Rig {
    fn new() -> Self {
        let mut plugin = Olaf::default();
        let host = Arc::new(Host::default());
        let presets = tempfile::tempdir().unwrap();
        plugin.start(2, RATE as f32).unwrap();
        let mut app = plugin.window().app(GuiContext::new(host.clone()), presets.path().to_owned());
        let builder = Harness::builder().with_size(olaf_editor::DESIGN_SIZE).with_step_dt(0.02).with_max_steps(20);
        let harness = builder.build_ui(move |ui| _ = app.show(ui, 1.0));
        Self { harness, plugin, host, presets }
    }

    fn settings(&self) -> Settings {
        self.plugin.parameters().settings()
    }

    fn parameter(&self, setting: Setting) -> ParamPtr {
        self.plugin.params().param_map()[setting as usize].1
    }

    /// Plays a fifth of a second of noise, and returns the SNR of its second half.
    fn play(&mut self) -> f64 {
        let input = signals::noise(7, 2, 9600, -20.0);
        let mut audio = input.clone();
        self.plugin.run(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        self.harness.step();
        signals::snr_db(&signals::cut(&input, 4800..9600 - 2048), &signals::cut(&audio, 4800 + 2048..9600))
    }

    /// In a debug build, an allocation by the plugin aborts.
    fn play_in_buffers(&mut self, audio: &mut [Vec<f32>], buffer_frames: usize) {
        let frames = audio[0].len();
        for start in (0..frames).step_by(buffer_frames) {
            let end = frames.min(start + buffer_frames);
            let mut buffer: Vec<_> = audio.iter_mut().map(|samples| &mut samples[start..end]).collect();
            nice_assert_no_alloc::assert_no_alloc(|| self.plugin.run(&mut buffer));
            self.host.apply_waiting_changes();
        }
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.harness.run_steps(3);
    }

    fn click_each(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click(label));
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }
}

#[test]
fn edits_reach_the_host_as_gestures() {
    let mut rig = Rig::new();
    assert!(rig.shows("Press play in your host."));
    rig.click("Presets");
    rig.click("Published");
    // Published differs from Default in five settings.
    assert_eq!(*rig.host.calls.lock().unwrap(), "bbbbbssssseeeee");
    assert_eq!(rig.settings(), Preset::named("Published").unwrap().settings);
}

#[test]
fn the_editors_state_is_saved_with_the_parameters() {
    let mut rig = Rig::new();
    for label in ["Presets", "Robot", "Settings B", "Presets", "Dropouts"] {
        rig.click(label);
    }
    let mut reopened = Rig::new();
    reopened.plugin.parameters().deserialize_fields(&rig.plugin.parameters().serialize_fields());
    reopened.click("Settings A");
    assert_eq!(reopened.settings(), Preset::named("Robot").unwrap().settings);
}

#[test]
fn the_editor_is_told_of_modulation_and_of_a_latency_that_waits() {
    let mut rig = Rig::new();
    rig.click("All controls");
    // SAFETY: the plugin keeps its parameters alive.
    unsafe {
        rig.parameter(Setting::Mix)._internal_modulate_value(-0.25);
        rig.parameter(Setting::Latency)._internal_set_normalized_value(0.0);
    }
    rig.harness.step();
    assert!(rig.shows("Mix value: 100.0 %") && rig.shows("Mix is modulated to 75.0 %"));
    assert!(rig.shows("Latency stays 2048 until your host restarts Olaf"));
    rig.plugin.start(2, 44_100.0).unwrap();
    rig.harness.step();
    assert!(rig.shows("Latency value: 128 · 2.9 ms") && !rig.shows("Latency stays"));
}

#[test]
fn a_preset_is_saved_and_loaded_with_the_mouse_alone_and_a_bad_file_is_explained() {
    let mut rig = Rig::new();
    rig.click("Codec: Haar");
    rig.click("Save a preset");
    rig.click("Save preset");
    let saved = Preset::parse(&std::fs::read(rig.presets.path().join("My Preset 1.olafpreset")).unwrap()).unwrap();
    assert_eq!(saved.settings, Settings::default().with(Setting::Transform, 0.0));

    std::fs::write(rig.presets.path().join("typo.txt"), "mix = 5\nthresold = 1").unwrap();
    rig.click("Codec: Olaf");
    rig.click("Load a preset file");
    rig.click("typo.txt");
    assert!(
        rig.shows("typo.txt: line 2: there is no setting called \"thresold\"") && rig.settings() == Settings::default()
    );
    rig.click("Load a preset file");
    rig.click("My Preset 1.olafpreset");
    assert_eq!(rig.settings(), saved.settings);
}

#[test]
fn a_preset_file_is_renamed_with_its_comments_and_overwritten_and_deleted() {
    let mut rig = Rig::new();
    let folder = rig.presets.path().to_owned();
    let text = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let utf16 = "# For the chorus\r\nName: Old\r\ndescription = Soft.\r\nmix = 5\r\n".encode_utf16();
    std::fs::write(folder.join("mine.txt"), utf16.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    std::fs::write(folder.join("taken.olafpreset"), "mix = 6").unwrap();
    std::fs::write(folder.join("typo.olafpreset"), "thresold = 1").unwrap();
    rig.click_each(&["Presets", "Edit mine.txt", "Rename"]);
    for (name, outcome) in [("Taken", "you already have a preset called"), (" ", "needs a name"), ("A/B", "Renamed")] {
        rig.harness.event(egui::Event::Text(name.to_owned()));
        rig.click("Use this name");
        assert!(rig.shows(outcome), "{name}");
    }
    assert_eq!(text("A-B.olafpreset"), "name = A/B\n# For the chorus\ndescription = Soft.\nmix = 5\n");

    rig.click_each(&["Edit A-B.olafpreset", "Overwrite", "Yes, overwrite"]);
    assert!(text("A-B.olafpreset").starts_with("name = A/B\ndescription = Soft.\nthreshold = -30.0 dB\n"));
    rig.click_each(&["Freeze", "Save a preset", "Replace the preset of this name", "Presets"]);
    assert!(["description = Soft.", "freeze = On"].iter().all(|line| text("A-B.olafpreset").contains(line)));
    rig.click_each(&["Edit typo.olafpreset", "Delete", "Yes, delete", "Edit taken.olafpreset", "Delete"]);
    assert_eq!(text("taken.olafpreset"), "mix = 6");
    std::fs::remove_file(folder.join("taken.olafpreset")).unwrap();
    rig.click("Yes, delete");
    assert!(rig.shows("taken.olafpreset is no longer there") && std::fs::read_dir(&folder).unwrap().count() == 1);
}

#[test]
fn escape_closes_the_browser_of_files() {
    let mut rig = Rig::new();
    rig.click("Load a preset file");
    assert!(rig.shows("My presets"));
    rig.harness.key_press(egui::Key::Escape);
    rig.harness.run_steps(3);
    assert!(!rig.shows("My presets"));
}

#[test]
fn a_project_of_an_earlier_release_opens_with_all_controls_and_one_of_this_release_as_it_was() {
    let projects = [
        (include_str!("../golden/state-v1.json"), false),
        (include_str!("../golden/state-v2.json"), false),
        (include_str!("../golden/state-v3-simple.json"), true),
    ];
    for (project, is_simple_and_locked) in projects {
        let mut rig = Rig::new();
        assert!(rig.shows("All controls"));
        let state: PluginState = serde_json::from_str(project).unwrap();
        rig.plugin.parameters().deserialize_fields(&state.fields);
        rig.click("Presets");
        assert_eq!(rig.shows("All controls"), is_simple_and_locked);
        rig.click("Landline");
        assert_eq!(rig.settings().get(Setting::Output), if is_simple_and_locked { 0.0 } else { -3.0 });
    }
}

#[test]
fn each_instance_rolls_seeds_of_its_own() {
    // Two instances meet on one seed now and then, but not on five in a row.
    let seeds = |mut rig: Rig| {
        rig.click("All controls");
        [(); 5].map(|()| {
            rig.click("Roll a new seed");
            rig.settings().get(Setting::Seed)
        })
    };
    assert_ne!(seeds(Rig::new()), seeds(Rig::new()));
}

#[test]
fn closing_the_window_ends_a_blind_test() {
    let mut rig = Rig::new();
    rig.click("Test");
    rig.play();
    rig.click("Start ABX");
    assert!(rig.play() > 200.0);
    rig.harness = Rig::new().harness;
    assert!(rig.play() < 30.0);
}

#[test]
fn a_test_of_a_against_b_plays_the_other_side_on_any_track_without_allocating() {
    for (channels, rate, latency, buffer_frames) in
        [(1, 44_100, 0.25, 37), (2, 48_000, 1.0, 5000), (6, 96_000, 0.5, 512)]
    {
        let mut rig = Rig::new();
        // SAFETY: the plugin keeps its parameters alive.
        unsafe {
            rig.parameter(Setting::Latency)._internal_set_normalized_value(latency);
            rig.parameter(Setting::Threshold)._internal_set_normalized_value(0.0);
        }
        rig.plugin.start(channels, rate as f32).unwrap();
        let treble_db = |rig: &mut Rig| {
            let mut audio = signals::tone(channels, rate / 2, 6000.0 / rate as f64, 0.25);
            rig.play_in_buffers(&mut audio, buffer_frames);
            rig.harness.step();
            signals::level_db(&signals::cut(&audio, rate / 4..rate / 2))
        };
        treble_db(&mut rig);
        rig.click_each(&["Settings B", "Codec: G.711", "Test", "Compare A and B"]);
        // The track is on B, whose telephone band leaves nothing of the tone.
        let levels_db = ["Play A", "Play B", "Play A", "Stop the test"].map(|label| {
            rig.click(label);
            treble_db(&mut rig)
        });
        let is_heard = levels_db.map(|db| db > -20.0);
        assert_eq!(is_heard, [true, false, true, false], "{channels} channels: {levels_db:?}");
    }
}

#[test]
fn an_open_a_stalled_and_a_closed_editor_change_no_sample() {
    let input = signals::music(RATE, 4 * RATE as usize);
    let Rig { harness, mut plugin, .. } = Rig::new();
    let mut harness = Some(harness);
    let mut audio = input.clone();
    let (left, right) = audio.split_at_mut(1);
    for (index, (left, right)) in left[0].chunks_mut(480).zip(right[0].chunks_mut(480)).enumerate() {
        plugin.run(&mut [left, right]);
        match index {
            0..20 | 300..320 => harness.as_mut().unwrap().step(),
            350 => harness = None,
            _ => {}
        }
    }
    let expected = signals::render(&input, RATE, &Settings::default()).0;
    assert!(signals::cut(&audio, 2048..input[0].len()) == signals::cut(&expected, 0..input[0].len() - 2048));
}
