use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use olaf_core::{Engine, Format, Setting, Timing};
use olaf_signals::Rng;

use super::plain_lines::engine_with_plain_lines;
use super::*;

type NewEngine = fn(Format) -> Engine;

/// Runs each promise's test on the product's engine, and on one whose settings switch among the plain lines.
macro_rules! promises {
    ($($test:ident,)*) => {
        mod own_line {
            $(#[test] fn $test() { super::$test(olaf_core::Engine::new) })*
        }
        mod plain_lines {
            $(#[test] fn $test() { super::$test(super::engine_with_plain_lines) })*
        }
    };
}

promises! {
    output_does_not_depend_on_buffer_sizes_or_on_what_came_before_a_reset,
    no_settings_or_automation_make_a_blast_and_silence_ends_in_zeros,
    after_a_loud_passage_a_quiet_one_is_not_blasted,
    a_rest_does_not_depend_on_the_buffers,
}

thread_local! {
    static ALLOCATOR_CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: both calls go to the system's allocator unchanged, and counting does not allocate.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATOR_CALLS.set(ALLOCATOR_CALLS.get() + 1);
        // SAFETY: as the caller promises.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        ALLOCATOR_CALLS.set(ALLOCATOR_CALLS.get() + 1);
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Plays `input` in equal parts, each with its own settings and in buffers whose sizes `next_size` gives.
fn automate(
    engine: &mut Engine,
    input: &[Vec<f32>],
    timeline: &[Settings],
    mut next_size: impl FnMut() -> usize,
) -> Audio {
    let mut audio = input.to_vec();
    let part = input[0].len().div_ceil(timeline.len());
    let mut done = 0;
    while done < input[0].len() {
        let end = (done + next_size()).min((done / part + 1) * part).min(input[0].len());
        let mut buffer: Vec<_> = audio.iter_mut().map(|samples| &mut samples[done..end]).collect();
        let calls = ALLOCATOR_CALLS.get();
        engine.process_observed(&mut buffer, &timeline[done / part], &mut |packet| {
            _ = packet.lossy.map(|lossy| (lossy.picture)())
        });
        std::hint::black_box(engine.meter());
        assert_eq!(ALLOCATOR_CALLS.get(), calls, "the engine allocated");
        done = end;
    }
    audio
}

#[test]
fn the_allocation_counter_counts() {
    let calls = ALLOCATOR_CALLS.get();
    drop(std::hint::black_box(vec![0u8; 100]));
    assert_eq!(ALLOCATOR_CALLS.get(), calls + 2);
}

fn output_does_not_depend_on_buffer_sizes_or_on_what_came_before_a_reset(new_engine: NewEngine) {
    let mut rng = Rng::new(30);
    for case in 0..60 {
        let format = Format::new(1 + case % 2, [44_100, 96_000, 8000][case % 3]).unwrap();
        let input = signals::joined(
            &signals::music(44_100, 12_000)[..format.channels()],
            &signals::awkward(&mut rng, format.channels(), 6000),
        );
        let timeline: Vec<_> = (0..1 + case)
            .map(|_| signals::random_settings(&mut rng).with(Setting::Bypass, rng.between(0.0, 0.7)))
            .collect();
        let mut engine = new_engine(format);
        engine.set_timing([Timing::Output, Timing::Input][case / 2 % 2]);
        engine.set_latency(&timeline[0]);
        let whole = automate(&mut engine, &input, &timeline, || usize::MAX / 2);
        let meter = engine.meter();
        for most in [1, 97, 3000] {
            engine.reset();
            assert!(
                signals::identical(&automate(&mut engine, &input, &timeline, || rng.below(most + 1)), &whole),
                "case {case}"
            );
            assert_eq!(engine.meter(), meter);
        }
    }
}

fn no_settings_or_automation_make_a_blast_and_silence_ends_in_zeros(new_engine: NewEngine) {
    let mut rng = Rng::new(31);
    let mut engines = [1, 2].map(|channels| new_engine(Format::new(channels, RATE).unwrap()));
    for case in 0..1500 {
        let engine = &mut engines[case % 2];
        let channels = engine.format().channels();
        let gain = [1e-4, 0.03, 1.0, 4.0][case / 2 % 4];
        let start = rng.below(2 * SECOND);
        let source = if case % 3 == 0 {
            signals::awkward(&mut rng, channels, 6000)
        } else {
            signals::cut(&signals::music(RATE, start + 6000)[..channels], start..start + 6000)
        };
        let input = signals::map(&source, |sample| sample * gain);
        let timeline = [(); 4].map(|()| signals::random_settings(&mut rng).with(Setting::Output, 0.0));
        let silence = vec![vec![0.0; 4096 + 100]; channels];
        engine.reset();
        engine.set_latency(&timeline[0]);
        // Generations has a longer delay to empty, and spreads a sound as far as the tail says.
        let more_frames = if engine.generations() > 1 { engine.latency() + 1024 } else { 0 };
        let first_silence = signals::joined(&silence, &vec![vec![0.0; more_frames]; channels]);
        let output = signals::joined(
            &automate(engine, &input, &timeline, || 1000),
            &automate(engine, &first_silence, &[timeline[3].with(Setting::Freeze, 0.0)], || 1000),
        );
        let input_peak = signals::peak(&signals::map(&input, |sample| if sample.is_finite() { sample } else { 0.0 }));
        assert!(
            signals::peak(&output) <= 1.996 * input_peak && signals::peak(&output).is_finite(),
            "case {case}: {} from {input_peak}",
            signals::peak(&output)
        );
        // Bandwidth's filter rings for longer, and so does the high-pass that follows repeats.
        let rings = |settings: &Settings| {
            let repeats =
                [Setting::PacketLoss, Setting::Corruption, Setting::Freeze].map(|cause| settings.is_on(cause));
            settings.get(Setting::Bandwidth) < Setting::Bandwidth.range().1 || repeats.contains(&true)
        };
        let start = if timeline.iter().any(rings) { 2048 } else { 1024 };
        // A step that Sync repeats plays on for up to a beat, and then to its end.
        if timeline[3].is_on(Setting::Sync)
            && timeline[3].is_on(Setting::PacketLoss)
            && timeline[3].is_on(Setting::Conceal)
        {
            automate(engine, &vec![vec![0.0; SECOND]; channels], &[timeline[3].with(Setting::Freeze, 0.0)], || 8000);
        }
        let end =
            signals::cut(&automate(engine, &silence, &[timeline[3].with(Setting::Freeze, 0.0)], || 1000), start..4096);
        assert_eq!(signals::peak(&end), 0.0, "case {case}");
    }
}

fn after_a_loud_passage_a_quiet_one_is_not_blasted(new_engine: NewEngine) {
    let mut rng = Rng::new(32);
    let input = signals::joined(&music(1), &at_level(&music(1), -60.0));
    let quiet = |audio: &[Vec<f32>], after: usize| signals::peak(&signals::cut(audio, SECOND + after..2 * SECOND));
    for case in 0..100 {
        let settings = [Setting::Output, Setting::Freeze, Setting::Conceal]
            .into_iter()
            .fold(signals::random_settings(&mut rng), |settings, setting| settings.with(setting, 0.0));
        let output = signals::render_with(new_engine(Format::new(2, RATE).unwrap()), &input, &settings).0;
        assert!(quiet(&output, 6144) <= 1.996 * quiet(&input, 0), "case {case}");
    }
}

#[test]
fn missing_extra_and_uneven_channels_are_no_panic() {
    let mut engine = Engine::new(Format::new(2, RATE).unwrap());
    for lengths in [&[][..], &[5000], &[5000, 10], &[5000; 40]] {
        let mut audio: Audio = lengths.iter().map(|&length| vec![0.5; length]).collect();
        engine.process(&mut audio, &Settings::default());
        assert!(audio.iter().skip(2).flatten().all(|&sample| sample == 0.5));
    }
}

fn a_rest_does_not_depend_on_the_buffers(new_engine: NewEngine) {
    let mut rng = olaf_signals::Rng::new(25);
    let format = olaf_core::Format::new(2, 44_100).unwrap();
    let burst = signals::music(44_100, 6000);
    let input = signals::joined(&signals::joined(&burst, &vec![vec![0.0; 50_001]; 2]), &burst);
    for case in 0..24 {
        let settings = signals::random_settings(&mut rng);
        let [short, long] = [37, 5000].map(|size| {
            let mut engine = new_engine(format);
            let [mut left, mut right] = [input[0].clone(), input[1].clone()];
            for (left, right) in left.chunks_mut(size).zip(right.chunks_mut(size)) {
                engine.process(&mut [left, right], &settings);
            }
            ([left, right], engine.meter().total)
        });
        assert!(signals::identical(&short.0, &long.0) && short.1 == long.1, "case {case}");
    }
}

/// A track does not rest on negative zeros, which the lossy path takes for silence all the same.
#[test]
fn a_rest_changes_nothing_that_is_heard_or_counted() {
    let mut rng = olaf_signals::Rng::new(26);
    let burst = signals::music(44_100, 6000);
    for case in 0..40 {
        let settings = signals::random_settings(&mut rng).with(olaf_core::Setting::Bypass, 0.0);
        let [(rested, rested_meter), (awake, awake_meter)] = [0.0, -0.0].map(|zero| {
            let input = signals::joined(&signals::joined(&burst, &vec![vec![zero; 50_001]; 2]), &burst);
            signals::render(&input, 44_100, &settings)
        });
        // Auto Gain rests just short of its target.
        let allowed = if settings.is_on(olaf_core::Setting::AutoGain) { 1e-4 } else { 0.0 };
        let error = signals::peak(&signals::difference(&rested, &awake));
        assert!(error <= allowed, "case {case} is off by {error}");
        assert_eq!(rested_meter.total.bytes, awake_meter.total.bytes, "case {case}");
    }
}

/// Many engines of one format lend each other the memory that a block is coded in.
#[test]
fn each_engine_of_a_large_project_plays_and_meters_as_it_would_alone() {
    const TRACKS: usize = 24;
    const PARTS: usize = 12;
    const PART_FRAMES: usize = 2500;
    // No other test has this rate, so that at first each engine is alone.
    let format = Format::new(2, 47_000).unwrap();
    let music = music(1);
    let play_part = |engine: &mut Engine, track: usize, part: usize| {
        let is_rest = (3..9).contains(&part) && track.is_multiple_of(2);
        let sound = signals::cut(&music, (track + part) * 1000..(track + part) * 1000 + PART_FRAMES);
        let input = signals::map(&sound, |sample| if is_rest { 0.0 } else { sample });
        let settings = signals::random_settings(&mut Rng::new((2 * track + part / 10) as u64));
        let output = automate(engine, &input, &[settings.with(Setting::Codec, 0.0)], || 512);
        (output, engine.meter().total.bytes)
    };
    let play_in_turns = |tracks: std::ops::Range<usize>, engines: &mut [Engine]| {
        let mut played = vec![Vec::new(); engines.len()];
        for part in 0..PARTS {
            for ((track, engine), played) in tracks.clone().zip(&mut *engines).zip(&mut played) {
                played.push(play_part(engine, track, part));
            }
        }
        played
    };
    let play_alone = |track: usize| play_in_turns(track..track + 1, &mut [Engine::new(format)]);
    let alone: Vec<_> = (0..TRACKS).flat_map(play_alone).collect();

    let mut engines: Vec<_> = (0..TRACKS).map(|_| Engine::new(format)).collect();
    let (first_half, second_half) = engines.split_at_mut(TRACKS / 2);
    let together = std::thread::scope(|scope| {
        let other_thread = scope.spawn(|| play_in_turns(TRACKS / 2..TRACKS, second_half));
        [play_in_turns(0..TRACKS / 2, first_half), other_thread.join().unwrap()].concat()
    });
    for (track, (together, alone)) in together.iter().zip(&alone).enumerate() {
        assert!(together == alone, "track {track}");
    }
}
