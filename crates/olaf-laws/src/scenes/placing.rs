//! The same sound on other tracks: mono, panned, at other rates, and at a short Latency.

use olaf_core::inspect::Standard;
use olaf_core::{Setting, Settings};
use olaf_signals as signals;

use super::{GONE_DB, SAME_LEVEL_DB, apart_db, choosing, measure, short_latencies, undamaged};
use crate::measures::{highest, level_db, scaled};
use crate::track::{Track, centred};
use crate::{Measure, Sound};

/// Compares the level of another way to play `sound` with its level in the centre of a stereo track.
fn against_the_centre(settings: &Settings, sound: &Sound) -> impl Fn(&str, &[f32]) -> Measure + use<> {
    let input_db = level_db(sound.samples());
    let centre_db = level_db(&centred(sound.samples(), sound.rate(), settings));
    move |way, output| {
        let own_db = level_db(output);
        let what = format!("the change in dB {way}, from {centre_db:.0} to {own_db:.0} dBFS,");
        measure(what, apart_db(own_db, centre_db, input_db), SAME_LEVEL_DB)
    }
}

pub fn mono_track(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let settings = undamaged(settings);
    let compare = against_the_centre(&settings, sound);
    vec![compare("in mono", &Track::new(1, sound.rate(), &settings).play(sound.samples()).left())]
}

pub fn hard_left(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let settings = undamaged(settings);
    let compare = against_the_centre(&settings, sound);
    let hard_left = [sound.samples().to_vec(), vec![0.0; sound.samples().len()]];
    vec![compare("hard left", &Track::new(2, sound.rate(), &settings).play_channels(&hard_left).left())]
}

pub fn other_rates(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let settings = undamaged(settings);
    let compare = against_the_centre(&settings, sound);
    let at_rate =
        |(rate, samples): &(u32, Vec<f32>)| compare(&format!("at {rate} Hz"), &centred(samples, *rate, &settings));
    sound.at_other_rates().iter().map(at_rate).collect()
}

pub fn short_latency(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let settings = undamaged(settings);
    let compare = against_the_centre(&settings, sound);
    let at_latency = |(name, short)| compare(&format!("at {name}"), &centred(sound.samples(), sound.rate(), &short));
    short_latencies(&settings).map(at_latency).collect()
}

/// Half of the input and half of a clean codec add up to the input, wherever Bandwidth lets a tone through.
///
/// A standard codec and Low Cut take from a tone by themselves. There the two halves must add up as they do in phase.
pub fn mix_at_a_short_latency(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    const TELEPHONE_HZ: f64 = 3400.0;
    let mut clean = undamaged(settings).with(Setting::Mix, 50.0).with(Setting::Output, 0.0);
    for (setting, text) in [
        (Setting::Control, "threshold"),
        (Setting::Threshold, "off"),
        (Setting::Freeze, "off"),
        (Setting::Listen, "output"),
    ] {
        clean = choosing(&clean, setting, text);
    }
    let is_clean = Standard::of(settings).is_none() && settings.get(Setting::LowCut) == Setting::LowCut.spec().default;
    let top_hz = f64::from(settings.get(Setting::Bandwidth)).min(if is_clean { f64::MAX } else { TELEPHONE_HZ });
    let top_cycles = top_hz / f64::from(sound.rate());
    let dip_db = |short: &Settings, twentieths: u8| {
        let tone = signals::tone(1, sound.frames(0.1), top_cycles * f64::from(twentieths) / 20.0, 0.25).remove(0);
        let played_db = |settings: &Settings| level_db(&Track::new(1, sound.rate(), settings).play(&tone).left());
        let wet_db = if is_clean { level_db(&tone) } else { played_db(&short.with(Setting::Mix, 100.0)) };
        let halves = [level_db(&tone), wet_db].map(|db| 0.5 * f64::from(signals::gain_of_db(db as f32)));
        20.0 * (halves[0] + halves[1]).log10() - played_db(short)
    };
    let deepest = |(name, short)| {
        measure(
            format!("the deepest dip in dB at {name}"),
            highest((8..15).map(|share| dip_db(&short, share))),
            SAME_LEVEL_DB,
        )
    };
    short_latencies(&clean).map(deepest).collect()
}

pub fn panned(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    const HARD_PAN_DB: f32 = -200.0;
    /// The other side of a hard-panned source is at least this far down.
    const LEAK_DB: f64 = -60.0;
    let input_db = level_db(sound.samples());
    let levels_db = |pan_db: f32| {
        let input = [sound.samples().to_vec(), scaled(sound.samples(), pan_db)];
        let output = Track::new(2, sound.rate(), &undamaged(settings)).play_channels(&input).bounce();
        [level_db(&output[0]), level_db(&output[1])]
    };
    let mut measures =
        vec![measure("the right side of a source hard left, in dB,", levels_db(HARD_PAN_DB)[1] - input_db, LEAK_DB)];
    for pan_db in [-6.0, -15.0] {
        let [left_db, right_db] = levels_db(pan_db);
        // What is gone has no place.
        if left_db > input_db + GONE_DB {
            let moved_db = (right_db - left_db - f64::from(pan_db)).abs();
            measures.push(measure(format!("the move in dB of a pan of {pan_db} dB"), moved_db, SAME_LEVEL_DB));
        }
    }
    measures
}
