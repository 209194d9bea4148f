//! Sync: losses on the song's grid.

use olaf_core::{Engine, Format, Timing};
use olaf_signals::Rng;

use super::*;

/// 5 ms.
const EDGE: usize = SECOND / 200;
const LATENCY: usize = 2048;

/// What a host says of a frame: the song's frame, its beat and the tempo.
type Song<'a> = &'a dyn Fn(i64) -> (i64, f64, f64);

fn steady(tempo_bpm: f64) -> impl Fn(i64) -> (i64, f64, f64) {
    move |frame| (frame, frame as f64 * tempo_bpm / 60.0 / f64::from(RATE), tempo_bpm)
}

/// Plays in buffers of one size, with the settings of each frame. The output is lined up with the input.
fn play_with(input: &[f32], settings: impl Fn(i64) -> Settings, song: Song, timing: Timing, buffer: usize) -> Vec<f32> {
    let mut engine = Engine::new(Format::new(1, RATE).unwrap());
    engine.set_timing(timing);
    let mut audio = [input, &[0.0; LATENCY]].concat();
    let stamp_lag = if timing == Timing::Output { LATENCY as i64 } else { 0 };
    for (index, samples) in audio.chunks_mut(buffer).enumerate() {
        let stamp = (index * buffer) as i64 - stamp_lag;
        let (frame, beat, tempo_bpm) = song(stamp);
        engine.set_song_position(frame);
        engine.set_tempo(tempo_bpm, Some(beat));
        engine.process(&mut [samples], &settings(stamp));
    }
    audio.split_off(LATENCY)
}

fn play(input: &[f32], settings: &str, song: Song, timing: Timing) -> Vec<f32> {
    let settings = with(&format!("threshold=off {settings}"));
    play_with(input, |_| settings, song, timing, 64)
}

/// The frames at which the steps start.
fn lines(song: Song, beats_per_step: f64, frames: usize) -> Vec<usize> {
    let step = |frame: usize| (song(frame as i64).1 / beats_per_step + 1e-9).floor();
    (0..frames).filter(|&frame| frame == 0 || step(frame) != step(frame - 1)).collect()
}

fn is_near(a: &[f32], b: &[f32]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-3)
}

/// A short step can have some DC, which its repeat loses.
fn is_repeat_of(played: &[f32], step: &[f32]) -> bool {
    let offset = step[0] - played[0];
    offset.abs() < 0.01 && is_near(&played.iter().map(|sample| sample + offset).collect::<Vec<_>>(), step)
}

/// Whether each step is lost. Away from its edges it must be whole, or else be silent or the last one that arrived.
fn losses(input: &[f32], output: &[f32], lines: &[usize], repeats: bool) -> Vec<bool> {
    let mut arrived = 0..0;
    let is_lost = |step: &[usize]| {
        let inner = step[0] + EDGE..step[1] - EDGE;
        if is_near(&output[inner.clone()], &input[inner.clone()]) {
            arrived = inner;
            return false;
        }
        let played = &output[inner];
        if repeats && !arrived.is_empty() {
            // The grid is rounded to whole frames.
            let shifts = [-2, -1, 0, 1, 2].map(|shift| arrived.start.strict_add_signed(shift));
            assert!(
                shifts.iter().any(|&start| is_repeat_of(played, &input[start..arrived.end])),
                "the step at {}",
                step[0]
            );
        } else {
            assert!(played.iter().all(|&sample| sample == 0.0), "the step at {}", step[0]);
        }
        true
    };
    lines.windows(2).map(is_lost).collect()
}

fn hiss(seconds: usize) -> Vec<f32> {
    signals::noise(5, 1, seconds * SECOND, -20.0).remove(0)
}

#[test]
fn each_step_is_whole_or_lost_and_repeat_plays_the_last_that_arrived() {
    let input = hiss(6);
    let song = steady(133.0);
    for (sync, beats) in [("1/4", 1.0), ("1/4T", 2.0 / 3.0), ("1/8", 0.5), ("1/16T", 1.0 / 6.0), ("1/64T", 1.0 / 24.0)]
    {
        for (others, timing) in [("block-size=2048", Timing::Input), ("cosine=on overlap=50", Timing::Output)] {
            let [mut silenced, repeated] = ["silence", "repeat"].map(|conceal| {
                let settings = format!("sync={sync} packet-loss=50 burst=2 conceal={conceal} {others}");
                let output = play(&input, &settings, &song, timing);
                losses(&input, &output, &lines(&song, beats, input.len()), conceal == "repeat")
            });
            // With nothing to repeat, the first step plays.
            silenced[0] = false;
            assert!(silenced == repeated && silenced.contains(&true) && silenced.contains(&false), "{sync}");
        }
    }
}

#[test]
fn packet_loss_is_the_share_of_steps_and_burst_counts_steps() {
    let input = hiss(40);
    let song = steady(180.0);
    let output = play(&input, "sync=1/64 packet-loss=30 burst=4 conceal=silence", &song, Timing::Input);
    let lost = losses(&input, &output, &lines(&song, 1.0 / 16.0, input.len()), false);
    let count = lost.iter().filter(|&&is_lost| is_lost).count() as f64;
    let runs = lost.chunk_by(|a, b| a == b).filter(|run| run[0]).count() as f64;
    assert!(
        (count / lost.len() as f64 - 0.3).abs() < 0.05 && (count / runs - 4.0).abs() < 0.7,
        "{count} in {runs} runs"
    );
}

#[test]
fn the_grid_follows_tempo_changes_ramps_loops_and_jumps_without_a_click() {
    const CHANGE: i64 = 64 * 1500;
    let beats = |frames: i64, tempo_bpm: f64| steady(tempo_bpm)(frames).1;
    let faster = |frame: i64| match frame {
        ..CHANGE => steady(100.0)(frame),
        _ => (frame, beats(CHANGE, 100.0) + beats(frame - CHANGE, 171.0), 171.0),
    };
    let ramp = |frame: i64| {
        let tempo_bpm = 160.0 - frame as f64 / 4000.0;
        (frame, beats(frame, (160.0 + tempo_bpm) / 2.0), tempo_bpm)
    };
    let looped = |frame: i64| steady(120.0)(24_000 + frame.rem_euclid(48_000));
    let jumping = |frame: i64| steady(120.0)(frame + 77_777 * frame.div_euclid(64 * 1125) / 6000 * 6000);
    let input = hiss(6);
    let tone = signals::tone(1, 6 * SECOND, 0.00413, 0.5).remove(0);
    let steepest = |samples: &[f32]| samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    for (case, song) in [&faster as Song, &ramp, &looped, &jumping].into_iter().enumerate() {
        for timing in [Timing::Input, Timing::Output] {
            let output = play(&input, "sync=1/16 packet-loss=45 conceal=silence", song, timing);
            let lost = losses(&input, &output, &lines(song, 0.25, input.len()), false);
            assert!(lost.contains(&true) && lost.contains(&false), "case {case}");
            for conceal in ["silence", "repeat"] {
                let output = play(&tone, &format!("sync=1/16 packet-loss=60 burst=3 conceal={conceal}"), song, timing);
                assert!(steepest(&output) < 1.4 * steepest(&tone), "case {case}: {}", steepest(&output));
            }
        }
    }
    for timing in [Timing::Input, Timing::Output] {
        let output = play(&input, "sync=1/16 packet-loss=60 burst=3", &looped, timing);
        losses(&input, &output, &lines(&looped, 0.25, input.len()), true);
    }
}

#[test]
fn packet_loss_that_is_drawn_on_a_line_repeats_the_step_before_it() {
    let input = hiss(3);
    let song = steady(120.0);
    let [clean, lossy] = [0, 100].map(|loss| with(&format!("threshold=off sync=1/8 packet-loss={loss}")));
    let settings = |frame| if (48_000..96_000).contains(&frame) { lossy } else { clean };
    for timing in [Timing::Input, Timing::Output] {
        let output = play_with(&input, settings, &song, timing, 64);
        let lost = losses(&input, &output, &lines(&song, 0.5, input.len()), true);
        assert!(lost.iter().enumerate().all(|(step, &is_lost)| is_lost == (4..8).contains(&step)));
    }
}

#[test]
fn an_attack_on_the_line_is_whole_or_gone() {
    let clicks: Vec<_> = (0..4 * SECOND).map(|frame| if frame % 6000 == 0 { 0.5 } else { 0.0 }).collect();
    let output = play(&clicks, "sync=1/16 packet-loss=50 burst=2 conceal=silence", &steady(120.0), Timing::Input);
    assert!(output.iter().all(|sample| sample.abs() < 1e-3 || (sample - 0.5).abs() < 1e-3));
    let output = play(&clicks, "sync=1/16 packet-loss=50 burst=2", &steady(120.0), Timing::Input);
    assert!(is_near(&output[2 * SECOND..], &clicks[2 * SECOND..]));
}

#[test]
fn buffer_sizes_and_a_hosts_ticks_change_nothing() {
    let input = music(3).remove(0);
    let settings = with("sync=1/16T packet-loss=50 burst=2");
    let exact = steady(97.3);
    let in_ticks = |frame| (frame, (exact(frame).1 * 1920.0).floor() / 1920.0, 97.3);
    let expected = play_with(&input, |_| settings, &exact, Timing::Input, input.len() + LATENCY);
    for (buffer, timing) in [(1, Timing::Input), (333, Timing::Output), (4096, Timing::Input)] {
        assert!(play_with(&input, |_| settings, &in_ticks, timing, buffer) == expected, "{buffer}");
    }
}

#[test]
fn without_a_transport_it_runs_at_120_or_at_the_last_tempo() {
    let input = hiss(3);
    let settings = "sync=1/8 packet-loss=50";
    let at = |tempo_bpm| play(&input, settings, &steady(tempo_bpm), Timing::Input);
    assert!(render(std::slice::from_ref(&input), &format!("threshold=off {settings}")).0[0] == at(120.0));
    let mut engine = Engine::new(Format::new(1, RATE).unwrap());
    engine.set_tempo(87.0, Some(13.2));
    engine.reset();
    let mut audio = [[&input[..], &[0.0; LATENCY]].concat()];
    engine.process(&mut audio, &with(&format!("threshold=off {settings}")));
    assert!(audio[0][LATENCY..] == at(87.0));
}

#[test]
fn any_tempo_and_beat_are_safe_and_repeats_end_within_the_tail() {
    let wild = [f64::NAN, f64::INFINITY, -1e300, 1e300, 0.0, 1e-9, 29.0, 999.0];
    let settings = with("sync=1/4 packet-loss=90 burst=32");
    let mut rng = Rng::new(70);
    for rate in [1000, 8000] {
        let format = Format::new(1, rate).unwrap();
        let mut engine = Engine::new(format);
        for _ in 0..20 {
            for _ in 0..20 {
                engine.set_tempo(wild[rng.below(wild.len())], Some(wild[rng.below(wild.len())]));
                engine.set_bar(wild[rng.below(wild.len())], wild[rng.below(wild.len())]);
                let mut audio = signals::tone(1, rng.below(rate as usize), 0.05, 0.25);
                engine.process(&mut audio, &settings.with(olaf_core::Setting::Sync, rng.between(0.0, 11.0)));
                assert!(signals::peak(&audio) < 0.5);
            }
            let tail = settings.tail(format).unwrap();
            let mut silence = [vec![0.0; 2 * tail]];
            engine.process(&mut silence, &settings);
            assert!(silence[0][tail..].iter().all(|&sample| sample == 0.0));
        }
    }
}

/// Bursts of noise that each start on a sixteenth at 120, and die away.
fn hits(count: usize) -> Vec<f32> {
    let mut hits = signals::noise(6, 1, 6000 * count, -14.0).remove(0);
    hits.iter_mut().enumerate().for_each(|(frame, sample)| *sample *= (-((frame % 6000) as f32) / 200.0).exp());
    hits
}

fn level_db(samples: &[f32]) -> f64 {
    signals::level_db(&[samples.to_vec()])
}

#[test]
fn a_change_up_to_a_buffer_late_acts_on_its_line() {
    let input = hits(24);
    let song = steady(120.0);
    for (outside, inside) in [
        ("sync=1/16", "sync=1/16 packet-loss=100"),
        ("sync=1/16", "sync=1/16 packet-loss=100 conceal=silence"),
        ("", "sync=1/16 packet-loss=100"),
        ("sync=1/4T", "sync=1/32 packet-loss=100 conceal=silence"),
    ] {
        let [outside, inside] = [outside, inside].map(|text| with(&format!("threshold=off {text}")));
        let [on_time, others @ ..] = [0, 8, 512, 1800].map(|late| {
            let settings = |frame: i64| if (54_000..96_000).contains(&(frame - late)) { inside } else { outside };
            play_with(&input, settings, &song, Timing::Input, 8)
        });
        assert!(others.iter().all(|late| *late == on_time), "{inside:?}");
        assert!(is_near(&on_time[..53_000], &input) && is_near(&on_time[96_000..], &input[96_000..]));
        assert!(!is_near(&on_time[60_000..60_100], &input[60_000..]));
    }
}

#[test]
fn a_change_that_is_known_only_on_its_line_leaves_the_attack_whole_or_gone() {
    let input = hits(24);
    let attack = |samples: &[f32], line: usize| samples[line..line + 96].to_vec();
    for conceal in ["silence", "repeat"] {
        let [clean, lossy] =
            [0, 100].map(|loss| with(&format!("threshold=off sync=1/16 conceal={conceal} packet-loss={loss}")));
        let settings = |frame| if (72_000..96_000).contains(&frame) { lossy } else { clean };
        let output = play_with(&input, settings, &steady(120.0), Timing::Output, 16);
        let first = if conceal == "repeat" { attack(&input, 66_000) } else { vec![0.0; 96] };
        assert!(is_near(&attack(&output, 72_000), &first), "{conceal}");
        assert!(is_near(&attack(&output, 96_000), &attack(&input, 96_000)), "{conceal}");
    }
}

#[test]
fn with_nothing_to_repeat_the_first_step_plays_and_is_repeated() {
    let song = steady(120.0);
    let [off, fill] = ["", "sync=1/16 packet-loss=100"].map(|text| with(&format!("threshold=off {text}")));
    for timing in [Timing::Input, Timing::Output] {
        let input = hits(16);
        let output = play_with(&input, |frame| if frame < 48_000 { off } else { fill }, &song, timing, 16);
        assert!(is_near(&output[..53_000], &input) && is_near(&output[84_000..89_000], &input[48_000..]));

        // The track enters during the fill.
        for floor_db in [-200.0, -90.0, -60.0] {
            let input = [signals::noise(7, 1, SECOND, floor_db).remove(0), hiss(1)].concat();
            let output = play_with(&input, |_| fill, &song, timing, 16);
            assert!((level_db(&output[SECOND + 6000..]) + 20.0).abs() < 1.0, "after {floor_db} dBFS");
        }
    }
}

#[test]
fn a_fill_that_starts_with_the_music_plays_its_downbeat_after_any_rest() {
    for codec in ["", "cosine=on block-size=2048 overlap=50"] {
        let [clean, fill] = [0, 100].map(|loss| with(&format!("{codec} sync=1/16 packet-loss={loss}")));
        for (rest_steps, floor_db) in [(8, -200.0), (1, -200.0), (8, -70.0), (2, -60.0)] {
            for line in [60_000, 66_000, 72_000] {
                let mut input = hiss(2);
                let rest = line - 6000 * rest_steps..line;
                input[rest.clone()].copy_from_slice(&signals::noise(7, 1, rest.len(), floor_db)[0]);
                let settings = |frame| if frame < line as i64 { clean } else { fill };
                let output = play_with(&input, settings, &steady(120.0), Timing::Input, 16);
                for step in output[line..].chunks(6000).take(4) {
                    let step_db = level_db(step);
                    assert!(step_db > -26.0, "{step_db} dBFS after {rest_steps} steps at {floor_db}, with {codec}");
                }
            }
        }
    }
}

#[test]
fn repeats_let_go_over_faint_hiss_and_take_up_the_music_again() {
    for floor_db in [-140.0, -90.0, -60.0] {
        let input = [hiss(1), signals::noise(7, 1, 2 * SECOND, floor_db).remove(0), hiss(1)].concat();
        for sync in ["off", "1/16"] {
            let [clean, fill] = [0, 100].map(|loss| with(&format!("threshold=off sync={sync} packet-loss={loss}")));
            let output =
                play_with(&input, |frame| if frame < 24_000 { clean } else { fill }, &steady(120.0), Timing::Input, 64);
            assert!(level_db(&output[SECOND..SECOND + 12_000]) > -22.0, "a short rest is filled");
            assert!(
                level_db(&output[7 * SECOND / 4..3 * SECOND - 1024]) < f64::from(floor_db) + 1.0,
                "{sync}, {floor_db}"
            );
            assert!(sync == "off" || level_db(&output[3 * SECOND..]) > -21.0);
        }
    }
}

#[test]
fn each_bar_starts_a_step() {
    const BAR_LINES: [f64; 6] = [0.0, 3.5, 7.5, 8.75, 11.75, 16.75];
    let input = hiss(8);
    for (sync, beats) in [("1/4", 1.0), ("1/4T", 2.0 / 3.0), ("1/8T", 1.0 / 3.0)] {
        let steps_of = |bar: &[f64]| {
            let (start, end) = (bar[0], bar[1]);
            (0..).map(move |step| start + f64::from(step) * beats).take_while(move |beat| *beat < end - 1e-6)
        };
        let frames = BAR_LINES.windows(2).flat_map(steps_of).map(|beat| (beat * 24_000.0).round() as usize);
        let lines: Vec<_> = frames.filter(|&frame| frame <= input.len()).collect();
        let settings = with(&format!("threshold=off sync={sync} packet-loss=50 conceal=silence"));
        let mut engine = Engine::new(Format::new(1, RATE).unwrap());
        engine.set_timing(Timing::Input);
        let mut audio = [&input[..], &[0.0; LATENCY]].concat();
        for (index, samples) in audio.chunks_mut(1111).enumerate() {
            let beat = (index * 1111) as f64 / 24_000.0;
            let bar = BAR_LINES.windows(2).rfind(|bar| bar[0] <= beat).unwrap();
            engine.set_song_position(index as i64 * 1111);
            engine.set_tempo(120.0, Some(beat));
            engine.set_bar(bar[0], bar[1] - bar[0]);
            engine.process(&mut [samples], &settings);
        }
        let lost = losses(&input, &audio[LATENCY..], &lines, false);
        assert!(lost.contains(&true) && lost.contains(&false), "{sync}");
    }
}
