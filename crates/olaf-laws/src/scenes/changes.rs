//! What the producer does while the music plays: another preset, a jump of one control, and going back to a frozen sound.

use olaf_core::{Preset, Setting, Settings};

use super::{CLICK_DB, FAINTEST_CLICK_DB, SAME_LEVEL_DB, measure, undamaged};
use crate::measures::{highest, levels_db, peak_db, treble};
use crate::track::Track;
use crate::{Measure, Sound};

/// A sound has settled by the first of these. The change comes at the second, and is over by the third.
const SETTLED_SECONDS: f64 = 0.15;
const CHANGE_SECONDS: f64 = 0.41;
const OVER_SECONDS: f64 = 0.6;
const END_SECONDS: f64 = 0.85;
const BURST_SECONDS: f64 = 0.02;

/// What the producer changes to.
struct Change {
    name: String,
    to: Settings,
    /// A sound that Freeze is to hold again.
    frozen_sound: Option<Vec<u8>>,
}

/// A change may be as rough and as loud as the sound without it or after it, or as loud as the input, and no more.
fn changes(from: &Settings, others: impl Iterator<Item = Change>, sound: &Sound) -> Vec<Measure> {
    let [settled, change, over, end] =
        [SETTLED_SECONDS, CHANGE_SECONDS, OVER_SECONDS, END_SECONDS].map(|seconds| sound.frames(seconds));
    // The end of the input would be a click of its own.
    let input = &sound.samples()[..sound.frames(END_SECONDS + 0.1)];
    let moment_db = |samples: &[f32]| highest(levels_db(samples, sound.frames(BURST_SECONDS)));
    let from = undamaged(from);
    let play = |to: &Settings, frozen_sound: Option<&[u8]>| {
        let mut track = Track::new(2, sound.rate(), &from);
        // A frozen sound does not wait out the latency, so it is given that much later.
        let lateness = if frozen_sound.is_some() { track.engine.latency() } else { 0 };
        let (before, after) = input.split_at(change + lateness);
        track.play(before).set(to);
        if let Some(bytes) = frozen_sound {
            track.engine.fade_to_frozen_sound(bytes);
        }
        track.play(after).left()
    };
    let unchanged = play(&from, None);
    let first_treble_db = peak_db(&treble(&unchanged, sound.rate())[settled..end]);
    let first_db = highest([&unchanged[settled..end], &input[..change]].map(moment_db));
    let mut measures = Vec::new();
    for Change { name, to, frozen_sound } in others {
        let output = play(&to, frozen_sound.as_deref());
        let treble = treble(&output, sound.rate());
        let usual_treble_db = highest([first_treble_db, peak_db(&treble[over..end]), FAINTEST_CLICK_DB]);
        let usual_db = highest([first_db, moment_db(&output[over..end])]);
        let click_db = peak_db(&treble[change..over]) - usual_treble_db;
        let burst_db = moment_db(&output[change..over]) - usual_db;
        measures.push(measure(format!("the click in dB on the way to {name}"), click_db, CLICK_DB));
        measures.push(measure(format!("the burst in dB on the way to {name}"), burst_db, SAME_LEVEL_DB));
    }
    measures
}

pub fn of_preset(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let choose = |preset: Preset| Change { name: preset.name, to: undamaged(&preset.settings), frozen_sound: None };
    changes(settings, Preset::factory().into_iter().map(choose), sound)
}

/// Each control that is in effect jumps by a third of its range, or to its next choice. Damage is left out, as it is
/// meant to be heard.
pub fn of_each_control(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let from = undamaged(settings);
    let jump = |&setting: &Setting| {
        let (lowest, highest) = setting.range();
        let distance = ((highest - lowest) / 3.0).max(1.0);
        let lower = from.get(setting) - distance;
        let to = from.with(setting, if lower >= lowest { lower } else { from.get(setting) + distance });
        let is_tried = from.uses(setting) && !setting.changes_latency() && undamaged(&to) == to;
        let name = format!("{} {}", setting.spec().name, setting.text(to.get(setting)));
        is_tried.then_some(Change { name, to, frozen_sound: None })
    };
    changes(&from, Setting::ALL.iter().filter_map(jump), sound)
}

/// Undo and A/B bring back a sound that Freeze has held, as a loop or as a wash. It takes over from the live track, or
/// from another frozen sound.
pub fn to_a_frozen_sound(settings: &Settings, sound: &Sound) -> Vec<Measure> {
    let live = undamaged(settings).with(Setting::Freeze, 0.0);
    let frozen = |smear: f32| live.with(Setting::Freeze, 1.0).with(Setting::Smear, smear);
    let kinds = [("a loop", frozen(0.0)), ("a wash", frozen(100.0))];
    let (before, after) = sound.samples()[sound.frames(1.0)..sound.frames(1.6)].split_at(sound.frames(0.3));
    let caught_sounds = kinds.map(|(_, to)| {
        let mut track = Track::new(2, sound.rate(), &live);
        track.play(before).set(&to).play(after).engine.frozen_sound().map(<[u8]>::to_vec)
    });
    let leaving = |(from_name, from): (&str, Settings)| {
        let returns = kinds.into_iter().zip(caught_sounds.clone()).map(|((name, to), frozen_sound)| Change {
            name: format!("{name} from {from_name}"),
            to,
            frozen_sound,
        });
        changes(&from, returns, sound)
    };
    [("the live track", live)].into_iter().chain(kinds).flat_map(leaving).collect()
}
