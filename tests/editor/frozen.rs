//! A sound that Freeze has held comes back with Undo, Redo and A/B.

use super::*;

const LOW_HZ: f64 = 400.0;
const HIGH_HZ: f64 = 1000.0;
/// What the track plays while nothing is to be caught.
const LIVE_HZ: f64 = 2200.0;
const BUFFER_FRAMES: usize = 500;

impl Rig {
    /// One for each kind of track and host. Each holds a tone of [`LOW_HZ`] with Frozen Pad.
    fn each_with_a_pad() -> impl Iterator<Item = Self> {
        let tracks = [(2, 48_000.0, 1.0, false), (2, 96_000.0, 1.0, true), (1, 44_100.0, 0.25, true)];
        tracks.into_iter().map(|(channels, rate, latency, is_like_clap)| {
            let mut rig = Self::new();
            // SAFETY: the plugin keeps its parameters alive.
            unsafe { rig.parameter(Setting::Latency)._internal_set_normalized_value(latency) };
            rig.plugin.start(channels, rate).unwrap();
            *rig.host.waiting.lock().unwrap() = is_like_clap.then(Vec::new);
            rig.click("Presets");
            rig.assert_hears_after("Frozen Pad", LOW_HZ, LOW_HZ);
            rig.harness.key_press(egui::Key::Escape);
            rig.harness.run_steps(3);
            rig
        })
    }

    /// Plays half a second of a tone, and returns the pitch of the last part of what comes out.
    fn pitch_hz_with(&mut self, input_hz: f64) -> f64 {
        let format = self.plugin.engine().unwrap().format();
        let rate = f64::from(format.sample_rate());
        let frames = rate as usize / 2;
        let mut audio = signals::tone(format.channels(), frames, input_hz / rate, 0.3);
        self.play_in_buffers(&mut audio, BUFFER_FRAMES);
        self.harness.run_steps(2);
        let end = &audio[0][frames / 2..];
        let cycles = end.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        cycles as f64 * rate / end.len() as f64
    }

    #[track_caller]
    fn assert_hears_after(&mut self, label: &str, input_hz: f64, expected_hz: f64) {
        self.click(label);
        let heard_hz = self.pitch_hz_with(input_hz);
        assert!((heard_hz / expected_hz - 1.0).abs() < 0.1, "{heard_hz} Hz after {label}, not {expected_hz}");
    }

    fn saved_sound(&self) -> Option<String> {
        self.plugin.parameters().serialize_fields().remove("frozen")
    }

    /// Lets go of the sound that is held, and catches one of [`HIGH_HZ`].
    fn catch_another(&mut self) {
        self.assert_hears_after("Freeze", HIGH_HZ, HIGH_HZ);
        self.assert_hears_after("Freeze", HIGH_HZ, HIGH_HZ);
    }
}

#[test]
fn undo_brings_back_the_frozen_sound_that_the_next_preset_ended() {
    for mut rig in Rig::each_with_a_pad() {
        let pad = rig.saved_sound().unwrap();
        rig.click("Next preset");
        rig.pitch_hz_with(LIVE_HZ);
        assert_eq!(rig.saved_sound(), None);
        rig.assert_hears_after("Undo", LIVE_HZ, LOW_HZ);
        assert!(rig.saved_sound() == Some(pad));
    }
}

#[test]
fn undo_and_redo_go_through_each_sound_that_freeze_has_caught() {
    for mut rig in Rig::each_with_a_pad() {
        rig.catch_another();
        for (label, expected_hz) in [("Undo", LIVE_HZ), ("Undo", LOW_HZ), ("Redo", LIVE_HZ), ("Redo", HIGH_HZ)] {
            rig.assert_hears_after(label, LIVE_HZ, expected_hz);
        }
        // Freeze itself still catches anew.
        rig.assert_hears_after("Freeze", LOW_HZ, LOW_HZ);
        rig.assert_hears_after("Freeze", LIVE_HZ, LIVE_HZ);
    }
}

#[test]
fn each_side_of_a_and_b_keeps_its_own_frozen_sound() {
    for mut rig in Rig::each_with_a_pad() {
        rig.assert_hears_after("Settings B", LIVE_HZ, LOW_HZ);
        rig.catch_another();
        for (label, expected_hz) in [
            ("Settings A", LOW_HZ),
            ("Settings B", HIGH_HZ),
            ("Undo", LOW_HZ),
            ("Redo", HIGH_HZ),
            ("Copy to the other settings", HIGH_HZ),
            ("Freeze", LIVE_HZ),
            ("Settings A", HIGH_HZ),
        ] {
            rig.assert_hears_after(label, LIVE_HZ, expected_hz);
        }
    }
}

#[test]
fn a_sound_that_is_brought_back_while_no_audio_runs_is_saved_and_then_played() {
    let mut rig = Rig::each_with_a_pad().next().unwrap();
    let pad = rig.saved_sound();
    rig.catch_another();
    rig.click_each(&["Undo", "Undo"]);
    assert!(rig.saved_sound() == pad);
    rig.plugin.start(2, 44_100.0).unwrap();
    rig.assert_hears_after("All controls", LIVE_HZ, LOW_HZ);
}

#[test]
fn a_project_keeps_the_frozen_sound_of_the_other_side() {
    let project: PluginState = serde_json::from_str(include_str!("../golden/state-v3-frozen-side.json")).unwrap();
    for rate in [44_100.0, 96_000.0] {
        let mut rig = Rig::new();
        rig.plugin.start(1, rate).unwrap();
        rig.plugin.parameters().deserialize_fields(&project.fields);
        assert!(rig.plugin.parameters().serialize_fields()["other-frozen"] == project.fields["other-frozen"]);
        rig.pitch_hz_with(LIVE_HZ);
        rig.assert_hears_after("Settings A", LIVE_HZ, LOW_HZ);
    }
}
