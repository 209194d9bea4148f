//! What the transport and the grid do: loops, stops, jumps, odd bars, and fills that are drawn on lines.

use olaf_core::{Setting, Settings};
use olaf_signals as signals;

use super::passages::{SETTLING_SECONDS, worst_level_error};
use super::{CLICK_DB, FAINTEST_CLICK_DB, SAME_LEVEL_DB, apart_db, choosing, measure, short_latencies, undamaged};
use crate::measures::{at_least, highest, level_db, peak_db, scaled, treble};
use crate::track::{BUFFER, TEMPO_BPM, Track, centred};
use crate::{Measure, Sound};

/// One second that loops without a seam comes out as it does when the song runs straight on.
pub fn seamless_loop(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    /// On no codec's grid.
    const LOOP_START: usize = 100_003;
    let steady = sound.frames(0.5)..sound.frames(3.5);
    let click = |(name, settings): (String, Settings)| {
        let [looped_db, straight_db] = [true, false].map(|is_looped| {
            let mut track = Track::new(2, sound.rate(), &settings);
            for (turn, samples) in sound.samples().chunks(sound.frames(1.0)).enumerate() {
                track.locate(Some(LOOP_START + if is_looped { 0 } else { turn * samples.len() })).play(samples);
            }
            peak_db(&treble(&track.left(), sound.rate())[steady.clone()])
        });
        measure(format!("the click in dB at {name}"), looped_db - at_least(straight_db, FAINTEST_CLICK_DB), CLICK_DB)
    };
    let usual = undamaged(settings);
    [("the usual Latency".to_owned(), usual)].into_iter().chain(short_latencies(&usual).step_by(2)).map(click).collect()
}

/// The transport stops in a loud chorus, and starts again in a quiet verse.
pub fn stop_and_jump(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let verse = scaled(sound.samples(), -20.0);
    let pause = vec![0.0; sound.frames(1.0)];
    let mut track = Track::new(2, sound.rate(), &undamaged(settings));
    track.locate(Some(sound.frames(60.0))).play(sound.samples()).locate(None).play(&pause);
    let output = track.locate(Some(0)).play(&verse).left().split_off(sound.samples().len() + pause.len());
    let expected = centred(&verse, sound.rate(), &undamaged(settings));
    let error_db = worst_level_error(&output, &expected, &verse, sound.frames(SETTLING_SECONDS), sound);
    vec![measure("the error in dB", error_db, SAME_LEVEL_DB)]
}

/// A fill with nothing to repeat: Sync comes up only with it, or the track has been resting.
pub fn fill_from_nothing(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    /// One step of a rough codec can lie further from its mean than the other scenes' levels do.
    const MOST_DB: f64 = 2.0 * SAME_LEVEL_DB;
    let plain = choosing(&choosing(&undamaged(settings), Setting::Sync, "off"), Setting::Listen, "output");
    let synced = choosing(&choosing(&plain, Setting::Sync, "1/16"), Setting::Conceal, "repeat");
    let fill = synced.with(Setting::PacketLoss, 100.0);
    let (music, during) = sound.samples()[..sound.frames(2.0)].split_at(sound.frames(1.0));
    let rest = vec![0.0; music.len()];
    let change = |(what, earlier, before): (&str, Settings, &[f32])| {
        let [filled_db, plain_db] = [fill, earlier].map(|settings| {
            let output = Track::new(2, sound.rate(), &earlier).play(before).set(&settings).play(during).left();
            level_db(&output[before.len()..][..sound.frames(0.5)])
        });
        measure(format!("the change of level in dB {what}"), apart_db(filled_db, plain_db, level_db(during)), MOST_DB)
    };
    [("with Sync just on", plain, music), ("after a rest", synced, &rest)].map(change).into()
}

/// After a bar of 7/8, a gate is drawn over the second beat: on its lines, and one buffer after them.
pub fn fill_after_an_odd_bar(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    const FIRST_BAR_BEATS: f64 = 3.5;
    const SILENT_DB: f64 = -120.0;
    let frame_of = |beat: f64| sound.frames((FIRST_BAR_BEATS + beat) * 60.0 / TEMPO_BPM);
    let open = choosing(&choosing(&undamaged(settings), Setting::Sync, "1/4"), Setting::Conceal, "silence");
    // Difference would play all that the gate takes away.
    let open = choosing(&open, Setting::Listen, "output");
    let play = |gate: &Settings, late: usize| {
        let [start, end] = [1.0, 2.0].map(|beat| frame_of(beat) + late);
        let music = &sound.samples()[..frame_of(3.0)];
        let mut track = Track::new(2, sound.rate(), &open);
        track.first_bar_beats = FIRST_BAR_BEATS;
        track.play(&music[..start]).set(gate).play(&music[start..end]).set(&open).play(&music[end..]).left()
    };
    let ungated = play(&open, 0);
    let gated = frame_of(1.0)..frame_of(2.0) - sound.frames(0.005);
    let attack = frame_of(2.0)..frame_of(2.0) + sound.frames(0.002);
    let mut measures = Vec::new();
    for late in [0, BUFFER] {
        let output = play(&open.with(Setting::PacketLoss, 100.0), late);
        let blunted_db = (level_db(&ungated[attack.clone()]) - level_db(&output[attack.clone()])).abs();
        measures.push(measure(
            format!("the peak in the gate, {late} frames late,"),
            peak_db(&output[gated.clone()]),
            SILENT_DB,
        ));
        measures.push(measure(
            format!("the change in dB of the next attack, {late} frames late,"),
            blunted_db,
            SAME_LEVEL_DB,
        ));
    }
    measures
}

/// The transport stops while all is being lost, and something upstream hisses faintly.
pub fn stop_inside_a_fill(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    const HISS_DB: f32 = -85.0;
    const STOPPED_DB: f64 = -60.0;
    let unfrozen = choosing(settings, Setting::Freeze, "off");
    let hiss = signals::noise(1, 2, sound.frames(2.0), HISS_DB);
    let (before, during) = sound.samples()[..sound.frames(1.5)].split_at(sound.frames(1.0));
    let level_at_the_end = |sync: &str| {
        let playing = choosing(&unfrozen, Setting::Sync, sync);
        let mut track = Track::new(2, sound.rate(), &playing);
        track
            .play(before)
            .set(&playing.with(Setting::PacketLoss, 100.0))
            .play(during)
            .locate(None)
            .play_channels(&hiss);
        level_db(&track.left()[sound.frames(2.5)..])
    };
    vec![measure("the level in dBFS a second later", highest(["off", "1/16"].map(level_at_the_end)), STOPPED_DB)]
}
