//! What the editor says of the audio, against what the audio does.

use olaf_core::Engine;

use super::*;

impl Rig {
    /// Why a setting's control is dimmed, as its tooltip says.
    fn idleness(&self, setting: Setting) -> Option<String> {
        let name = setting.spec().name;
        let is_its = |label: &str| {
            label == name || [": ", " value"].iter().any(|end| label.starts_with(&format!("{name}{end}")))
        };
        let nodes = self.harness.query_all_by_label_contains(name).map(|node| node.accesskit_node());
        let mut own = nodes.filter(|node| is_its(&node.label().unwrap_or_default()));
        let tooltip = own.find_map(|node| node.description()).unwrap_or_else(|| panic!("{name} has no control"));
        tooltip.lines().find(|line| line.contains("no effect")).map(str::to_owned)
    }

    /// Plays music, and returns the level of the output's second half.
    fn output_db(&mut self) -> f64 {
        let mut audio = signals::music(RATE, RATE as usize);
        self.host().process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        self.play_music();
        signals::level_db(&signals::cut(&audio, RATE as usize / 2..RATE as usize))
    }
}

#[test]
fn nothing_survives_is_said_just_when_the_threshold_mutes_the_track() {
    let cases = [
        ("threshold=12", true),
        ("threshold=12 codec=haar", true),
        ("threshold=12 codec=cosine", true),
        ("threshold=12 freeze=on", true),
        ("threshold=-24", false),
        ("threshold=12 listen=difference", false),
        ("threshold=12 codec=gsm", false),
        ("threshold=12 bypass=on", false),
        ("threshold=12 codec=cosine fill=100", false),
    ];
    for (settings, is_muted) in cases {
        let mut rig = Rig::simple();
        rig.host().parameters.settings = signals::settings(settings);
        let level_db = rig.output_db();
        assert_eq!([level_db < -100.0, rig.has("Nothing survives.")], [is_muted; 2], "{settings}: {level_db} dB");
    }
    let mut rig = Rig::simple();
    rig.play(vec![vec![0.0; RATE as usize / 2]; 2]);
    assert!(!rig.has("Nothing survives.") && rig.has("No audio"), "silence from the start has no figures");
    rig.choose("Artifacts Only");
    assert!(rig.has("You hear what is thrown away."));
}

#[test]
fn a_track_that_other_controls_mute_is_not_blamed_on_the_large_knob() {
    const CROSSED: &str = "Low Cut is above Bandwidth.";
    const ALL_LOST: &str = "Every packet is lost.";
    for (settings, cause) in [
        ("low-cut=2000 bandwidth=200", Some(CROSSED)),
        ("low-cut=2000 bandwidth=200 codec=g711", Some(CROSSED)),
        ("packet-loss=100 conceal=silence", Some(ALL_LOST)),
        ("packet-loss=100 conceal=silence sync=1/16", Some(ALL_LOST)),
        ("packet-loss=100 codec=gsm", Some(ALL_LOST)),
        ("low-cut=300 bandwidth=3400 packet-loss=30", None),
        ("packet-loss=100 sync=1/16", None),
        ("low-cut=2000 bandwidth=200 packet-loss=100 bypass=on", None),
    ] {
        let mut rig = Rig::simple();
        rig.host().parameters.settings = signals::settings(settings);
        let level_db = rig.output_db();
        assert_eq!(level_db < -60.0, cause.is_some(), "{settings}: {level_db} dB");
        for words in [CROSSED, ALL_LOST, "Nothing survives."] {
            assert_eq!(rig.has(words), cause == Some(words), "{settings}: {words}");
        }
    }
}

#[test]
fn freeze_says_that_it_waits_and_then_that_it_holds_and_nothing_is_kept_or_dropped() {
    let mut rig = Rig::new();
    rig.click("Coefficients");
    rig.click("Freeze");
    rig.play(vec![vec![0.0; RATE as usize / 2]; 2]);
    assert!(rig.has("Freeze waits for a sound.") && rig.idleness(Setting::Threshold).is_none());
    (0..5).for_each(|_| _ = rig.play_music());
    assert!(rig.has("Freeze holds one sound.") && rig.shows("these packets are not heard") && rig.has("Frozen"));
    assert!(["Kept", "Dropped", "Threshold curve"].iter().all(|label| !rig.has(label)));

    rig.click("Freeze");
    (0..5).for_each(|_| _ = rig.play_music());
    assert!(rig.has("Kept") && rig.has("Dropped") && !rig.shows("Frozen"));
}

#[test]
fn muting_and_freezing_are_told_on_a_mono_track_at_the_shortest_latency() {
    for (settings, words) in [
        ("threshold=12", "Nothing survives."),
        ("freeze=on", "Freeze holds one sound."),
        ("freeze=on codec=g711 packet-loss=50 sync=1/16", "Freeze holds one sound."),
    ] {
        let mut rig = Rig::simple();
        rig.host().parameters.settings = signals::settings(settings).with(Setting::Latency, 0.0);
        rig.host().restart(1);
        rig.play(signals::music(RATE, RATE as usize)[..1].to_vec());
        assert!(rig.has(words), "{settings}");
    }
}

/// How far the held sound moves when `setting` is changed, in dB against its own level.
fn effect_on_frozen_sound_db(settings: Settings, setting: Setting) -> f64 {
    let (lowest, highest) = setting.range();
    let value = if settings.get(setting) > f32::midpoint(lowest, highest) { lowest } else { highest };
    let [kept, changed] = [settings, settings.with(setting, value)].map(|later| {
        let mut engine = Engine::new(Format::new(2, RATE).unwrap());
        engine.process(&mut signals::music(RATE, RATE as usize / 2), &settings);
        let mut audio = signals::music(RATE, RATE as usize);
        engine.process(&mut audio, &later);
        audio
    });
    -signals::snr_db(&kept, &changed)
}

#[test]
fn under_freeze_a_control_is_dimmed_just_when_it_leaves_the_held_sound_alone() {
    // These have no control of their own here, or restart the audio. Auto Gain keeps a gain from before the freeze.
    let untried = [
        Setting::Transform,
        Setting::Cosine,
        Setting::Bitrate,
        Setting::Latency,
        Setting::Generations,
        Setting::AutoGain,
    ];
    for others in ["", "smear=60", "sync=1/16 packet-loss=40 burst=2 conceal=silence"] {
        let mut rig = Rig::new();
        let settings = signals::settings(&format!("freeze=on {others}"));
        rig.host().parameters.settings = settings;
        rig.play_music();
        for &setting in Setting::ALL.iter().filter(|setting| !untried.contains(setting)) {
            let effect_db = effect_on_frozen_sound_db(settings, setting);
            let idleness = rig.idleness(setting);
            assert_eq!(
                idleness.is_some(),
                effect_db < -20.0,
                "{setting:?} with {others:?}: {effect_db:.1} dB, {idleness:?}"
            );
        }
    }
}

#[test]
fn stereo_and_mono_are_dimmed_on_a_mono_track_before_any_audio() {
    let mut rig = Rig::new();
    assert_eq!([Setting::Stereo, Setting::Mono].map(|setting| rig.idleness(setting)), [None, None]);
    rig.host().restart(1);
    rig.harness.step();
    for setting in [Setting::Stereo, Setting::Mono] {
        assert_eq!(rig.idleness(setting).as_deref(), Some("It has no effect on a mono track."));
    }
}

#[test]
fn the_pcm_bar_and_the_figures_stand_through_a_loops_turn() {
    const BUFFER: usize = 1024;
    let mut bar = signals::on_grid(&signals::music(RATE, 40 * BUFFER), 16);
    // Ardour fades out and in there.
    for samples in &mut bar {
        for _ in 0..2 {
            samples.iter_mut().zip(0..200u8).for_each(|(sample, step)| *sample *= f32::from(step) / 201.0);
            samples.reverse();
        }
    }
    for (bypass, host_resets) in [("off", false), ("on", false), ("off", true), ("on", true)] {
        let mut rig = Rig::simple();
        rig.set(Setting::Bypass, bypass);
        rig.play_music();
        for start in (0..3).flat_map(|_| (0..bar[0].len()).step_by(BUFFER)) {
            if host_resets && start == 0 {
                rig.host().engine.reset();
            }
            let mut audio = signals::cut(&bar, start..start + BUFFER);
            rig.host().process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
            // Each frame is late enough for new figures.
            rig.harness.run_steps(if start < 5 * BUFFER { 13 } else { 1 });
            assert!(rig.has("1536 kbit/s") && !rig.has("No audio"), "bypass {bypass}, {host_resets}, at {start}");
        }
    }
}

#[test]
fn an_edited_preset_is_not_described_and_adpcm_knows_its_lowest_rate() {
    let mut rig = Rig::simple();
    assert!(rig.shows("Default: "));
    rig.click("Codec: ADPCM");
    assert!(!rig.shows("Default: ") && rig.has("ADPCM is at its lowest rate."));
}
