use olaf_core::Setting;
use olaf_core::internals::Rng;

use super::*;

const BUFFER: usize = 256;

fn bass(frames: usize) -> Audio {
    signals::tone(2, frames, 60.0 / f64::from(RATE), 0.25)
}

fn largest_step(audio: &[Vec<f32>]) -> f32 {
    audio[0][2 * LATENCY..].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

/// Plays the bass tone with `setting` at `value(buffer)`, changed in the middle of each buffer.
fn play(base: &Settings, setting: Setting, buffers: usize, value: impl Fn(usize) -> f32) -> Audio {
    let (mut plugin, mut audio) = (active(2, RATE, &base.with(setting, value(0))), bass(buffers * BUFFER));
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

#[test]
fn moving_a_parameter_makes_no_larger_step_than_leaving_it_at_any_of_its_values() {
    // A fade of 128 samples from one peak of the tone to the other, on top of the tone's own slope.
    const ALLOWANCE: f32 = 0.008;
    for &setting in Setting::ALL {
        let base = with(if matches!(setting, Setting::Burst | Setting::Conceal | Setting::Seed) {
            "threshold=-60 packet-loss=20"
        } else {
            "threshold=-60"
        });
        let at = |share: f32| setting.range().0 + share * (setting.range().1 - setting.range().0);
        let still = (0..=8u8)
            .map(|eighth| largest_step(&play(&base, setting, 100, |_| at(f32::from(eighth) / 8.0))))
            .fold(0.0, f32::max);
        let stepped = largest_step(&play(&base, setting, 200, |buffer| at((buffer / 23 % 2) as f32)));
        let swept = largest_step(&play(&base, setting, 200, |buffer| at((buffer as f32 / 50.0 % 2.0 - 1.0).abs())));
        assert!(
            stepped.max(swept) <= 1.25 * still + ALLOWANCE,
            "{setting:?}: {stepped} stepped and {swept} swept, against {still}"
        );
    }
}

#[test]
fn automation_is_sample_accurate_and_never_allocates_while_every_parameter_moves() {
    let outputs = [64, 1024].map(|size| {
        let (mut plugin, mut audio, mut rng) = (active(2, RATE, &Settings::default()), music(40 * 1024), Rng::new(43));
        for start in (0..audio[0].len()).step_by(size) {
            for frame in (start..start + size).filter(|frame| frame % 333 == 0) {
                let settings = signals::random_settings(&mut rng).with(Setting::Bypass, rng.between(0.0, 0.7));
                Setting::ALL
                    .iter()
                    .for_each(|&setting| plugin.set_at(frame - start, setting, settings.get(setting)).unwrap());
            }
            plugin.process_buffer(&mut audio, start..start + size).unwrap();
        }
        assert_eq!(plugin.latency().unwrap(), LATENCY);
        audio
    });
    assert!(outputs[0] == outputs[1] && signals::level_db(&outputs[0]) > -40.0);
}
