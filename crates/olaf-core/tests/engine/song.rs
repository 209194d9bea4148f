//! Blocks and chance follow the song's position.

use olaf_core::{Engine, Format, Timing};

use super::*;

const LATENCY: usize = 2048;
const BUFFER: usize = 500;

/// Plays `input`, telling the engine `song_frame(frame)` for each buffer. The output is lined up with the input.
fn play(input: &[Vec<f32>], settings: &str, timing: Timing, song_frame: impl Fn(usize) -> Option<i64>) -> Audio {
    let mut engine = Engine::new(Format::new(input.len(), RATE).unwrap());
    engine.set_timing(timing);
    let settings = with(settings);
    let mut audio = signals::joined(input, &vec![vec![0.0; LATENCY]; input.len()]);
    let frames = audio[0].len();
    for start in (0..frames).step_by(BUFFER) {
        let stamp_lag = if timing == Timing::Output { LATENCY as i64 } else { 0 };
        song_frame(start).into_iter().for_each(|frame| engine.set_song_position(frame - stamp_lag));
        let end = (start + BUFFER).min(frames);
        let mut buffer: Vec<_> = audio.iter_mut().map(|samples| &mut samples[start..end]).collect();
        engine.process(&mut buffer, &settings);
    }
    signals::cut(&audio, LATENCY..frames)
}

#[test]
fn a_bar_comes_out_the_same_from_any_starting_point() {
    let song = music(4);
    for damage in [
        "packet-loss=30",
        "packet-loss=50 burst=32 block-size=128",
        "packet-loss=50",
        "corruption=70",
        "cosine=on packet-loss=30",
        "cosine=on overlap=50 corruption=70 fill=50",
    ] {
        let settings = format!("{damage} conceal=silence");
        let bounce = render(&song, &settings).0;
        for (start, timing) in [(31_337, Timing::Input), (70_001, Timing::Output)] {
            let rest = signals::cut(&song, start..4 * SECOND);
            let played = play(&rest, &settings, timing, |frame| Some((start + frame) as i64));
            let settled = 3 * 1024;
            let expected = signals::cut(&bounce, start + settled..4 * SECOND);
            assert!(signals::cut(&played, settled..rest[0].len()) == expected, "{damage} from {start}");
        }
    }
}

#[test]
fn a_bitrate_gives_the_same_bar_too_once_its_controller_has_started_afresh() {
    const EPOCH: usize = 64 * LATENCY;
    let song = music(4);
    let start = 50_000;
    let played = play(&signals::cut(&song, start..4 * SECOND), "bitrate=40", Timing::Input, |frame| {
        Some((start + frame) as i64)
    });
    let expected = signals::cut(&render(&song, "bitrate=40").0, EPOCH + LATENCY..4 * SECOND);
    assert!(signals::cut(&played, EPOCH + LATENCY - start..4 * SECOND - start) == expected);
}

#[test]
fn loops_and_jumps_do_not_click() {
    let tone = signals::tone(1, 2 * SECOND, 0.004, 0.5);
    let looped = |frame: usize| Some((frame % (9 * BUFFER)) as i64 + 777 * (frame / (9 * BUFFER)) as i64 - 3000);
    let steepest = |audio: &Audio| {
        let steps = audio[0][LATENCY..SECOND].windows(2).map(|pair| (pair[1] - pair[0]).abs());
        steps.fold(0.0, f32::max)
    };
    for shape in ["", "overlap=50", "block-size=2048 overlap=5", "cosine=on", "cosine=on overlap=50"] {
        let exact = play(&tone, &format!("threshold=off {shape}"), Timing::Input, looped);
        assert!(signals::level_db(&signals::difference(&tone, &exact)) < -96.0);
        for damage in ["packet-loss=40", "packet-loss=40 conceal=silence"] {
            let played = play(&tone, &format!("threshold=off {shape} {damage}"), Timing::Input, looped);
            assert!(steepest(&played) < 3.0 * steepest(&tone), "{shape} {damage}: {}", steepest(&played));
        }
    }
}

#[test]
fn a_stopped_stuck_or_jittering_transport_runs_on() {
    let settings = "packet-loss=30";
    let expected = render(&music(2), settings).0;
    assert!(play(&music(2), settings, Timing::Input, |frame| (frame < SECOND).then_some(frame as i64)) == expected);
    assert!(play(&music(2), settings, Timing::Input, |_| Some(0)) == expected);
    assert!(play(&music(2), settings, Timing::Input, |frame| Some((frame + frame / BUFFER % 2) as i64)) == expected);
}

#[test]
fn any_position_is_safe() {
    let wild = |frame: usize| Some([i64::MIN + LATENCY as i64, i64::MAX, -1][frame / BUFFER % 3]);
    let played = play(&music(1), "bitrate=64 packet-loss=20", Timing::Output, wild);
    assert!((signals::level_db(&played) - signals::level_db(&music(1))).abs() < 3.0);
}
