use olaf_core::file::SampleType;
use olaf_core::inspect::Frame;
use olaf_core::{Preset, Setting, Settings};
use olaf_signals::{self as signals, cut, identical, joined, settings};
use olaf_web_core::{Command, FrozenNews, News, Player, QUANTUM_FRAMES};

use crate::{RATE, commands_for, listen, player_of, source};

const LATENCY: usize = 2048;

fn bypassed() -> Settings {
    Settings::default().with(Setting::Bypass, 1.0)
}

fn is_silent(audio: &[Vec<f32>]) -> bool {
    audio.iter().flatten().all(|&sample| sample == 0.0)
}

#[test]
fn from_the_start_it_plays_what_a_render_has_and_then_stops() {
    let stereo = signals::music(RATE, 30_001);
    for audio in [&stereo[..], &stereo[..1]] {
        // One player goes through them all, as the page's does.
        let mut player = player_of(audio, &Settings::default());
        player.set_looping(false);
        let presets = ["default", "frozen-pad", "beat-stutter", "re-uploaded", "bad-reception"];
        let presets = presets.map(|name| Preset::named(name).unwrap().settings);
        for settings in presets.into_iter().chain([settings("latency=128"), bypassed()]) {
            player.obey(&commands_for(&settings));
            player.set_playing(true);
            let latency = settings.latency(source(1, SampleType::F32).format);
            let heard = listen(&mut player, latency + 33_000);
            let (rendered, _) = signals::render(audio, RATE, &settings);
            assert!(identical(&cut(&heard, latency..latency + 30_001), &rendered), "{settings:?}");
            assert!(!player.is_playing() && player.position() == 0 && is_silent(&listen(&mut player, 1000)));
        }
    }
}

#[test]
fn a_loop_turns_to_the_frame_and_loses_the_same_steps_each_time() {
    for frames in [1, 100, 5001] {
        let audio = signals::noise(1, 2, frames, -20.0);
        let heard = listen(&mut player_of(&audio, &bypassed()), LATENCY + 2 * frames);
        assert!(identical(&cut(&heard, LATENCY..LATENCY + 2 * frames), &joined(&audio, &audio)));
    }

    // A bar at 140 beats a minute.
    const STEP: usize = 4725;
    let mut player = player_of(
        &signals::noise(2, 1, 16 * STEP, -20.0),
        &settings("threshold=off packet-loss=50 conceal=silence sync=1/16"),
    );
    let mut tempo = Vec::new();
    Command::SetTempo { bpm: 140.0 }.append_to(&mut tempo);
    player.obey(&tempo);
    let heard = listen(&mut player, LATENCY + 32 * STEP).remove(0);
    let is_lost = |step: &[f32]| step[500..STEP - 500].iter().all(|sample| sample.abs() < 1e-3);
    let lost: Vec<_> = heard[LATENCY..].chunks_exact(STEP).map(is_lost).collect();
    assert!(lost[..16] == lost[16..32] && lost.contains(&true) && lost.contains(&false), "{lost:?}");
}

#[test]
fn a_pause_goes_on_from_what_was_heard_and_a_jump_lands_on_its_frame() {
    let ramp = vec![(0..60_000).map(|frame| frame as f32 / 65_536.0).collect::<Vec<_>>()];
    let next_frame = |player: &mut Player| (listen(player, QUANTUM_FRAMES)[0][0] * 65_536.0) as usize;
    let mut player = player_of(&ramp, &bypassed());
    listen(&mut player, 10_240);
    assert_eq!((player.position(), next_frame(&mut player)), (10_240 - LATENCY, 10_240 - LATENCY));

    player.set_playing(false);
    listen(&mut player, 2048);
    let paused_at = player.position();
    assert!(is_silent(&listen(&mut player, 5000)) && player.position() == paused_at);
    player.set_playing(true);
    listen(&mut player, 2 * LATENCY);
    assert_eq!(next_frame(&mut player), paused_at + LATENCY);

    player.go_to(40_000);
    assert_eq!(player.position(), 40_000);
    listen(&mut player, 1024 + 2 * LATENCY);
    assert_eq!(next_frame(&mut player), 40_000 + LATENCY);
}

#[test]
fn nothing_that_the_transport_does_adds_a_click() {
    let tone = signals::tone(2, 200_000, 110.0 / f64::from(RATE), 0.5);
    let steepest = |audio: &[Vec<f32>]| audio[0].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    let actions: [fn(&mut Player); 6] = [
        |player| player.set_playing(false),
        |player| player.set_playing(true),
        |player| player.go_to(70_123),
        |player| player.obey(&commands_for(&settings("threshold=off generations=3"))),
        |player| player.obey(&commands_for(&settings("threshold=off latency=256"))),
        |player| player.set_playing(false),
    ];
    // The short wait has each action come within the fade of the one before.
    for wait in [300, 12_345] {
        let mut player = player_of(&tone, &settings("threshold=off"));
        listen(&mut player, 10_000);
        let mut heard = listen(&mut player, 1000);
        for action in actions {
            action(&mut player);
            heard = joined(&heard, &listen(&mut player, wait));
        }
        assert!(steepest(&heard) < 1.1 * steepest(&tone), "{wait}: {}", steepest(&heard));
    }
}

#[test]
fn a_pause_silences_freeze_which_keeps_its_sound_until_it_is_turned_off() {
    let pad = Preset::named("frozen-pad").unwrap().settings;
    let audio = joined(&signals::music(RATE, 20_000), &vec![vec![0.0; 200_000]; 2]);
    let mut player = player_of(&audio, &pad);
    listen(&mut player, 40_000);
    let news: News = postcard::from_bytes(player.news().unwrap()).unwrap();
    assert!(matches!(news.frozen, FrozenNews::Caught(_)));

    player.set_playing(false);
    listen(&mut player, 2000);
    assert!(is_silent(&listen(&mut player, 5000)));
    player.set_playing(true);
    assert!(!is_silent(&listen(&mut player, 8000)));

    player.set_playing(false);
    listen(&mut player, 2000);
    player.obey(&commands_for(&pad.with(Setting::Freeze, 0.0)));
    player.obey(&commands_for(&pad));
    let news: News = postcard::from_bytes(player.news().unwrap()).unwrap();
    assert!(matches!(news.frozen, FrozenNews::Dropped));
    player.set_playing(true);
    assert!(is_silent(&listen(&mut player, 8000)));
}

#[test]
fn the_microphone_comes_through_one_latency_late() {
    let voice = signals::noise(3, 1, 64 * QUANTUM_FRAMES, -20.0).remove(0);
    let mut player = Player::new(source(1, SampleType::F32), None);
    player.obey(&commands_for(&bypassed()));
    player.set_playing(true);
    let mut heard = Vec::new();
    for quantum in voice.chunks(QUANTUM_FRAMES) {
        player.audio()[0].copy_from_slice(quantum);
        heard.extend(listen(&mut player, QUANTUM_FRAMES).remove(0));
    }
    assert_eq!(heard[2 * LATENCY..], voice[LATENCY..voice.len() - LATENCY]);
}

#[test]
fn surround_is_heard_on_two_speakers_and_what_is_no_number_is_not_heard() {
    let half = std::f32::consts::FRAC_1_SQRT_2;
    let gains = [[1.0, 0.0], [0.0, 1.0], [half, half], [0.0, 0.0], [half, 0.0], [0.0, half]];
    for (channel, gains) in gains.into_iter().enumerate() {
        let mut audio = vec![vec![0.0; 4]; 6];
        audio[channel] = vec![0.5, f32::NAN, f32::INFINITY, 0.0];
        let heard = listen(&mut player_of(&audio, &bypassed()), LATENCY + 4);
        assert_eq!(cut(&heard, LATENCY..LATENCY + 4), gains.map(|gain| [0.5 * gain, 0.0, 0.0, 0.0]));
    }
}

#[test]
fn playing_reporting_and_turning_knobs_allocate_nothing() {
    let mut player = player_of(&signals::music(RATE, 10_000), &Settings::default());
    let presets = Preset::factory().into_iter().filter(|preset| preset.settings.get(Setting::Generations) == 1.0);
    let changes: Vec<_> = presets.map(|preset| commands_for(&preset.settings)).collect();
    let mut messages = 0;
    let allocations = allocation_counter::measure(|| {
        for (index, change) in changes.iter().enumerate() {
            player.obey(change);
            player.set_playing(index % 5 != 4);
            if index % 3 == 0 {
                player.go_to(index * 100);
            }
            for _ in 0..60 {
                player.process();
                messages += usize::from(player.news().is_some());
            }
        }
    });
    assert!(messages > 5 * changes.len());
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn an_editor_that_falls_behind_gets_what_was_kept_and_is_told_of_the_gap() {
    let ramp = vec![(0..200_000).map(|frame| frame as f32 / 262_144.0).collect::<Vec<_>>()];
    // The shortest blocks make the most events.
    let mut player = player_of(&ramp, &settings("block-size=32"));
    listen(&mut player, 50_000);
    let mut frames: Vec<(Frame, Frame)> = Vec::new();
    let mut gaps = Vec::new();
    for _ in 0..60 {
        let report = postcard::from_bytes::<News>(player.news().unwrap()).unwrap().into_report();
        frames.extend(&report.frames);
        gaps.extend(report.ends_in_gap.then_some(frames.len()));
        listen(&mut player, 1280);
    }
    let is_skip = |&at: &usize| frames[at].0[0] - frames[at - 1].0[0] != 1.0 / 262_144.0;
    assert_eq!(gaps.len(), 1);
    assert_eq!((1..frames.len()).filter(is_skip).collect::<Vec<_>>(), gaps);
}

#[test]
fn the_editor_gets_each_channels_input_and_output() {
    let audio = signals::noise(5, 3, 8 * LATENCY, -20.0);
    let mut player = player_of(&audio, &settings("mix=0 output=-6"));
    let mut frames: Vec<(Frame, Frame)> = Vec::new();
    for _ in 0..6 {
        listen(&mut player, LATENCY);
        frames.extend(postcard::from_bytes::<News>(player.news().unwrap()).unwrap().into_report().frames);
    }
    let start = frames.iter().position(|(inputs, _)| inputs[0] == audio[0][0]).unwrap();
    let settled = start + LATENCY;
    assert!(frames.len() > settled + 2 * LATENCY);
    for index in settled..frames.len() - LATENCY {
        let sample_of = |channel: usize| audio.get(channel).map_or(0.0, |samples| samples[index - start]);
        let (inputs, _) = frames[index];
        let (_, outputs) = frames[index + LATENCY];
        assert_eq!(inputs, std::array::from_fn(sample_of));
        assert!(inputs.iter().zip(outputs).all(|(input, output)| (output - 0.501 * input).abs() < 1e-3), "{index}");
    }
}
