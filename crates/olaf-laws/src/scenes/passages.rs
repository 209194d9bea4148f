//! What the music does: it builds up and drops, it turns quiet and loud, and it holds a bass note.

use olaf_core::{Setting, Settings};

use super::{SAME_LEVEL_DB, apart_db, choosing, measure, short_latencies, undamaged};
use crate::measures::{Pass, at_least, filtered, highest, level_db, levels_db, offset_db, peak_db, scaled, treble};
use crate::sounds::Kind;
use crate::track::centred;
use crate::{Measure, Sound};

/// The level has this long to come right, and is then measured in windows of the second length.
pub const SETTLING_SECONDS: f64 = 0.25;
const WINDOW_SECONDS: f64 = 0.5;
/// In music with rests, a quieter passage cannot be told from a rest until it has outlasted one.
const SETTLING_AFTER_RESTS_SECONDS: f64 = 1.25;

/// The largest difference in dB between two outputs for the same `input`, from the frame `start` on.
pub fn worst_level_error(output: &[f32], expected: &[f32], input: &[f32], start: usize, sound: &Sound) -> f64 {
    let windows = |samples| levels_db(samples, sound.frames(WINDOW_SECONDS));
    let levels = windows(&output[start..]).zip(windows(&expected[start..]));
    let input_db = level_db(input);
    highest(levels.map(|(own_db, expected_db)| apart_db(own_db, expected_db, input_db)))
}

/// Plays the start of `passage` after each of `earlier`, and after `passage` itself. It must come out alike.
fn after(
    earlier: &[(&str, Vec<f32>)],
    passage: &[f32],
    settling_seconds: f64,
    settings: &Settings,
    sound: &Sound,
) -> Vec<Measure> {
    let opening = &passage[..sound.frames(settling_seconds + 4.0 * WINDOW_SECONDS)];
    let play_after =
        |first: &[f32]| centred(&[first, opening].concat(), sound.rate(), &undamaged(settings)).split_off(first.len());
    let expected = play_after(passage);
    let error = |(what, first): &(&str, Vec<f32>)| {
        let error_db = worst_level_error(&play_after(first), &expected, opening, sound.frames(settling_seconds), sound);
        measure(format!("the error in dB from {settling_seconds} s after {what}"), error_db, SAME_LEVEL_DB)
    };
    earlier.iter().map(error).collect()
}

pub fn build_up_and_drop(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let music = sound.samples();
    let sweep = |pass, from_hz: f64, to_hz: f64| {
        filtered(music, sound.rate(), pass, |frame| from_hz * (to_hz / from_hz).powf(frame as f64 / music.len() as f64))
    };
    let build_ups = [
        ("a high-pass", sweep(Pass::High, 3000.0, 3000.0)),
        ("a high-pass that rises", sweep(Pass::High, 30.0, 3000.0)),
        ("a low-pass that opens", sweep(Pass::Low, 100.0, 2000.0)),
    ];
    after(&build_ups, music, SETTLING_SECONDS, settings, sound)
}

pub fn verse_and_chorus(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let chorus = sound.samples();
    let verse = scaled(chorus, -20.0);
    let falling_seconds = if sound.kind == Kind::Music { SETTLING_AFTER_RESTS_SECONDS } else { SETTLING_SECONDS };
    let mut measures = after(&[("a chorus", chorus.to_vec())], &verse, falling_seconds, settings, sound);
    measures.extend(after(&[("a verse", verse)], chorus, SETTLING_SECONDS, settings, sound));
    measures
}

/// A bitrate is no threshold that the user has set, so it may not mute: at any Latency. Nor may Fill, at a low rate.
pub fn few_bits(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    const MUTED_DB: f64 = -40.0;
    const LOW_KBPS: f32 = 12.0;
    const MOST_PERCENT: f64 = 2.0;
    if !settings.uses(Setting::Bitrate) {
        return Vec::new();
    }
    // What Low Cut and Difference leave out is not the bitrate's doing.
    let usual = choosing(&choosing(&undamaged(settings), Setting::LowCut, "off"), Setting::Listen, "output");
    let low = usual.with(Setting::Bitrate, LOW_KBPS);
    let window = sound.frames(0.005);
    let least_db = level_db(sound.samples()) - 10.0;
    let muted = |(name, settings): (String, Settings)| {
        let output = centred(sound.samples(), sound.rate(), &settings);
        let levels = levels_db(sound.samples(), window).zip(levels_db(&output, window));
        let are_muted: Vec<_> = levels
            .filter(|&(input_db, _)| input_db > least_db)
            .map(|(input_db, own_db)| own_db < input_db + MUTED_DB)
            .collect();
        let percent = 100.0 * are_muted.iter().filter(|&&is_muted| is_muted).count() as f64 / are_muted.len() as f64;
        measure(format!("the muted time in % at {name}"), percent, MOST_PERCENT)
    };
    let rates = [("its own rate".to_owned(), usual), ("a low rate".to_owned(), low)];
    let has_fill = usual.uses(Setting::Fill) && usual.is_on(Setting::Fill);
    rates.into_iter().take(1 + usize::from(has_fill)).chain(short_latencies(&usual)).map(muted).collect()
}

/// Repeats and flipped bits leave no DC, which thumps, and Fill's noise is not clipped, which clicks.
pub fn held_bass(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    const MOST_OFFSET_DB: f64 = -40.0;
    const FAINTEST_CLIPPING_DB: f64 = -60.0;
    // It peaks at −6 dBFS.
    let bass = scaled(sound.samples(), 9.0);
    let steady = sound.frames(0.25)..bass.len() - sound.frames(0.25);
    let play = |settings: &Settings| centred(&bass, sound.rate(), settings);
    let mut measures = Vec::new();
    if settings.uses(Setting::Smear) {
        measures.push(measure(
            "the DC in dBFS",
            offset_db(&play(settings)[steady.clone()], sound.rate()),
            MOST_OFFSET_DB,
        ));
    }
    let fill = choosing(&choosing(settings, Setting::Sync, "1/32"), Setting::Conceal, "repeat");
    let repeated = play(&fill.with(Setting::PacketLoss, 100.0).with(Setting::Corruption, 0.0));
    measures.push(measure(
        "the DC in dBFS of a fill",
        offset_db(&repeated[steady.clone()], sound.rate()),
        MOST_OFFSET_DB,
    ));
    if settings.uses(Setting::Fill) && settings.is_on(Setting::Fill) {
        let [filled_db, plain_db] = [*settings, settings.with(Setting::Fill, 0.0)]
            .map(|settings| peak_db(&treble(&play(&undamaged(&settings)), sound.rate())[steady.clone()]));
        measures.push(measure(
            "the treble that Fill adds, in dB,",
            filled_db - at_least(plain_db + SAME_LEVEL_DB, FAINTEST_CLIPPING_DB),
            0.0,
        ));
    }
    measures
}
