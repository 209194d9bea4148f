//! What a project keeps: its export, and a frozen sound.

use olaf_core::{Setting, Settings};

use super::{GONE_DB, SAME_LEVEL_DB, apart_db, choosing, measure, short_latencies, undamaged};
use crate::measures::{level_db, pitch_hz};
use crate::track::Track;
use crate::{Measure, Sound};

/// An export, in long buffers and after other playing, has the same samples as the song had when it was played.
pub fn export(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let music = &sound.samples()[..sound.frames(1.0)];
    let mut track = Track::new(2, sound.rate(), settings);
    // Freeze catches its sound in the first pass.
    track.play(music).bounce();
    let played = track.locate(Some(0)).play(music).left();
    track.locate(Some(sound.frames(60.3))).play(music).bounce();
    track.buffer = 8191;
    let exported = track.locate(Some(0)).play(music).left();
    let count = played.iter().zip(&exported).filter(|(played, exported)| played != exported).count();
    vec![measure("the number of samples that differ", count as f64, 0.0)]
}

/// Freezes the sound, and returns the track with the last second that it played.
fn frozen(settings: &Settings, sound: &Sound) -> (Track, Vec<f32>) {
    let settings = choosing(&undamaged(settings), Setting::Listen, "output");
    let (before, after) = sound.samples()[..sound.frames(2.0)].split_at(sound.frames(0.5));
    let mut track = Track::new(2, sound.rate(), &choosing(&settings, Setting::Freeze, "off"));
    let output = track.play(before).set(&choosing(&settings, Setting::Freeze, "on")).play(after).left();
    (track, output[sound.frames(1.0)..].to_vec())
}

/// Against the level that the track had before.
pub fn frozen_at_a_short_latency(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    /// One block of a chord is louder or quieter than its mean, as its notes beat.
    const MOST_DB: f64 = 6.0;
    // A clean codec, so that what is caught is the note.
    let clean = choosing(&choosing(settings, Setting::Control, "threshold"), Setting::Threshold, "off")
        .with(Setting::Output, 0.0);
    let clean = choosing(&clean, Setting::LowCut, "off");
    let input_db = level_db(sound.samples());
    let usual_db = level_db(&frozen(&clean, sound).1);
    let loss = |(name, short)| {
        measure(
            format!("the loss in dB at {name}"),
            usual_db.min(input_db) - level_db(&frozen(&short, sound).1),
            MOST_DB,
        )
    };
    short_latencies(&clean).map(loss).collect()
}

pub fn reopened_frozen(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    const MOST_CENTS: f64 = 35.0;
    let input_db = level_db(sound.samples());
    let (track, held) = frozen(settings, sound);
    let mut measures = Vec::new();
    // A threshold above all of the sound leaves nothing to catch.
    let Some(saved) = track.engine.frozen_sound().filter(|_| level_db(&held) > input_db + GONE_DB) else {
        return measures;
    };
    for &(rate, _) in sound.at_other_rates() {
        let mut reopened = Track::new(2, rate, &track.settings);
        reopened.engine.restore_frozen_sound(saved);
        let again = reopened.play(&vec![0.0; 3 * rate as usize / 2]).left().split_off(rate as usize / 2);
        let cents = 1200.0 * (pitch_hz(&again, rate) / pitch_hz(&held, sound.rate())).log2().abs();
        measures.push(measure(format!("the change in cents at {rate} Hz"), cents, MOST_CENTS));
        measures.push(measure(
            format!("the change in dB at {rate} Hz"),
            apart_db(level_db(&again), level_db(&held), input_db),
            SAME_LEVEL_DB,
        ));
    }
    measures
}
