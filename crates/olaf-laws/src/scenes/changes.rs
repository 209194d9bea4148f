//! What the producer does while the music plays: another preset, and a jump of one control.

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

/// A change may be as rough and as loud as the sound without it or after it, or as loud as the input, and no more.
fn changes(from: &Settings, others: impl Iterator<Item = (String, Settings)>, sound: &Sound) -> Vec<Measure> {
    let [settled, change, over, end] =
        [SETTLED_SECONDS, CHANGE_SECONDS, OVER_SECONDS, END_SECONDS].map(|seconds| sound.frames(seconds));
    // The end of the input would be a click of its own.
    let (before, after) = sound.samples()[..sound.frames(END_SECONDS + 0.1)].split_at(change);
    let moment_db = |samples: &[f32]| highest(levels_db(samples, sound.frames(BURST_SECONDS)));
    let from = undamaged(from);
    let play = |to: &Settings| Track::new(2, sound.rate(), &from).play(before).set(to).play(after).left();
    let unchanged = play(&from);
    let first_treble_db = peak_db(&treble(&unchanged, sound.rate())[settled..end]);
    let first_db = highest([&unchanged[settled..end], before].map(moment_db));
    let mut measures = Vec::new();
    for (name, to) in others {
        let output = play(&to);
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
    changes(settings, Preset::factory().into_iter().map(|preset| (preset.name, undamaged(&preset.settings))), sound)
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
        is_tried.then(|| (format!("{} {}", setting.spec().name, setting.text(to.get(setting))), to))
    };
    changes(&from, Setting::ALL.iter().filter_map(jump), sound)
}
