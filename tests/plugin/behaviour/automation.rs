use olaf_core::Setting;
use olaf_core::inspect::Codec;
use olaf_signals::Rng;

use super::*;

const BUFFER: usize = 256;
const ADPCM: f32 = 3.0;

fn bass(frames: usize) -> Audio {
    signals::tone(2, frames, 60.0 / f64::from(RATE), 0.25)
}

fn largest_step(audio: &[Vec<f32>]) -> f32 {
    audio[0][2 * LATENCY..].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

/// Plays the bass tone with `setting` at `value(buffer)`, changed in the middle of each buffer.
fn play(base: &Settings, setting: Setting, buffers: usize, value: impl Fn(usize) -> f32) -> Audio {
    let mut plugin = active(2, RATE, &base.with(setting, value(0)));
    let mut audio = bass(buffers * BUFFER);
    for buffer in 0..buffers {
        plugin.set_at(101, setting, value(buffer)).unwrap();
        plugin.process_buffer(&mut audio, buffer * BUFFER..(buffer + 1) * BUFFER).unwrap();
    }
    audio
}

#[test]
fn switching_bypass_mid_tone_keeps_the_delay_and_the_level() {
    let output =
        play(&with("threshold=off"), Setting::Bypass, 200, |buffer| (buffer / 7 % 2 * (buffer % 3).min(1)) as f32);
    let error = signals::difference(&signals::cut(&output, LATENCY..200 * BUFFER), &bass(200 * BUFFER));
    assert!(signals::peak(&error) < 1e-4, "{}", signals::peak(&error));
}

/// Between them, these put every control into effect.
const BASES: [&str; 3] = ["threshold=-60", "bitrate=256", "threshold=-60 packet-loss=20"];

/// With each codec, the first of the bases in which `setting` has an effect, if there is one.
fn bases_for(setting: Setting) -> Vec<Settings> {
    let first_with =
        |codec: Codec| BASES.iter().map(|base| codec.applied_to(with(base))).find(|base| base.uses(setting));
    let bases = Codec::ALL.into_iter().filter_map(first_with);
    // The standard codecs are slow to try, and all share one line.
    bases.filter(|base| [0.0, ADPCM].contains(&base.get(Setting::Codec))).collect()
}

#[test]
fn moving_a_parameter_makes_no_larger_step_than_leaving_it_at_any_of_its_values() {
    // A fade of 128 samples from one peak of the tone to the other, on top of the tone's own slope.
    const ALLOWANCE: f32 = 0.008;
    for &setting in Setting::ALL {
        let at = |share: f32| setting.range().0 + share * (setting.range().1 - setting.range().0);
        let mut has_effect = false;
        for base in bases_for(setting) {
            let left_at = |eighths: u8| play(&base, setting, 200, |_| at(f32::from(eighths) / 8.0));
            let unmoved: Vec<_> = (0..=8).map(left_at).collect();
            has_effect |= unmoved[0] != unmoved[8];
            let still = unmoved.iter().map(|output| largest_step(output)).fold(0.0, f32::max);
            let stepped = largest_step(&play(&base, setting, 200, |buffer| at((buffer / 23 % 2) as f32)));
            let swept = largest_step(&play(&base, setting, 200, |buffer| at((buffer as f32 / 50.0 % 2.0 - 1.0).abs())));
            assert!(
                stepped.max(swept) <= 1.25 * still + ALLOWANCE,
                "{setting:?} with {:?}: {stepped} stepped and {swept} swept, against {still}",
                Codec::of(&base)
            );
        }
        // The two coders give the same samples.
        assert!(has_effect || setting == Setting::Coder, "{setting:?} has no effect in any of the bases");
    }
}

#[test]
fn automation_is_sample_accurate_and_never_allocates_while_every_parameter_moves() {
    let outputs = [64, 1024].map(|size| {
        let mut plugin = active(2, RATE, &Settings::default());
        let mut audio = music(40 * 1024);
        let mut rng = Rng::new(43);
        for start in (0..audio[0].len()).step_by(size) {
            for frame in (start..start + size).filter(|frame| frame % 333 == 0) {
                let settings = signals::random_settings(&mut rng).with(Setting::Bypass, rng.between(0.0, 0.7));
                Setting::ALL
                    .iter()
                    .for_each(|&setting| plugin.set_at(frame - start, setting, settings.get(setting)).unwrap());
            }
            plugin.process_buffer(&mut audio, start..start + size).unwrap();
        }
        assert!(API == Api::Vst3 || plugin.latency().unwrap() == LATENCY);
        audio
    });
    assert!(outputs[0] == outputs[1] && signals::level_db(&outputs[0]) > -40.0);
}

/// The first frame of `output` that differs from `unchanged`, and the first where it is halfway to `changed`.
fn landing(output: &[f32], unchanged: &[f32], changed: &[f32]) -> [usize; 2] {
    let way = |frame: usize| (output[frame] - unchanged[frame]) / (changed[frame] - unchanged[frame]);
    let clear_frames = || (0..output.len()).filter(|&frame| (changed[frame] - unchanged[frame]).abs() > 1e-3);
    [1e-3, 0.5].map(|share| clear_frames().find(|&frame| way(frame) > share).unwrap())
}

#[test]
fn a_step_lands_within_3_ms_of_the_audio_that_came_in_with_it() {
    const STEP_AT: usize = 10_007;
    for rate in [44_100, 96_000] {
        let input = signals::noise(1, 2, 30_000, -20.0);
        for (setting, value) in [(Setting::Output, -12.0), (Setting::Mix, 0.0), (Setting::Bypass, 1.0)] {
            let base = with("threshold=-30");
            let mut plugin = active(2, rate, &base);
            plugin.locate(Some(0), 120.0);
            plugin.set_at(STEP_AT, setting, value).unwrap();
            let output = plugin.bounce(&input).unwrap();
            let [unchanged, changed] =
                [base, base.with(setting, value)].map(|own| signals::render(&input, rate, &own).0);
            let [start, halfway] = landing(&output[0], &unchanged[0], &changed[0]);
            let late = STEP_AT + 3 * rate as usize / 1000;
            assert!(
                STEP_AT <= start && halfway <= late,
                "{setting:?} at {rate} Hz: from {start}, halfway at {halfway}"
            );
        }
    }
}

#[test]
fn in_ardour_a_step_acts_on_the_audio_that_is_coming_out() {
    for name in ["Ardour", "Harrison Mixbus32C"] {
        let mut plugin = Host { name, ..Host::new(API) }.load(&library(API)).unwrap();
        plugin.activate(2, RATE.into()).unwrap();
        plugin.set_at(10_000 + LATENCY, Setting::Output, -12.0).unwrap();
        let output = plugin.bounce(&music(20_000)).unwrap();
        let [unchanged, changed] = ["", "output=-12"].map(|text| signals::render(&music(20_000), RATE, &with(text)).0);
        let [start, halfway] = landing(&output[0], &unchanged[0], &changed[0]);
        assert!(10_000 <= start && halfway <= 10_144, "{name}: from {start}, halfway at {halfway}");
    }
}

#[test]
fn freeze_set_on_a_note_catches_that_note() {
    for onset in [12_000, 12_300, 12_544, 12_545] {
        // The first note is on the left, and the second on the right.
        let note = signals::tone(1, 40_000, 0.01, 0.3).remove(0);
        let during = |range: std::ops::Range<usize>| {
            note.iter().enumerate().map(|(frame, &sample)| if range.contains(&frame) { sample } else { 0.0 }).collect()
        };
        let mut plugin = active(2, RATE, &with("threshold=-60 stereo=left-right"));
        plugin.set_at(onset, Setting::Freeze, 1.0).unwrap();
        let frozen =
            signals::cut(&plugin.bounce(&[during(0..onset), during(onset..onset + 4000)]).unwrap(), 30_000..40_000);
        assert!(signals::peak(&frozen[..1]) == 0.0 && signals::level_db(&frozen[1..]) > -16.0, "at {onset}");
    }
}

#[test]
fn instances_come_and_go_while_others_are_automated() {
    let music = std::sync::Arc::new(music(RATE as usize));
    let start = || {
        let mut plugin = active(2, RATE, &Settings::default());
        let sweep = (0..50u8).map(|step| plugin.change(0, Setting::Threshold, -f32::from(step)).unwrap()).collect();
        (plugin.play(music.clone(), sweep), plugin)
    };
    let (lasting_audio, mut lasting) = start();
    for _ in 0..50 {
        let (audio, mut plugin) = start();
        plugin.load_state(&lasting.save_state().unwrap()).unwrap();
        audio.stop().unwrap();
    }
    assert!(lasting_audio.stop().unwrap() > 0);
    assert_eq!(lasting.heard().calls_off_main_thread, 0);
}

#[test]
fn after_a_bar_of_seven_eighths_the_steps_start_from_the_next_bar() {
    const SECOND_BAR: usize = 84_000;
    let mut plugin = active(1, RATE, &with("threshold=off sync=1/4 packet-loss=50 conceal=silence"));
    plugin.locate(Some(0), 120.0);
    plugin.set_first_bar(7);
    let output = plugin.bounce(&[vec![0.5; SECOND_BAR + 4 * 24_000]]).unwrap();
    let levels: Vec<_> = output[0][SECOND_BAR..].chunks(24_000).map(|step| [step[0], step[23_700]]).collect();
    assert!(levels.iter().all(|[start, end]| (start - end).abs() < 1e-3), "{levels:?}");
    assert!(levels.contains(&[0.0; 2]) && levels.iter().any(|[start, _]| *start > 0.4));
}
