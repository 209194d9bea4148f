//! Files that are easy to misread. Their `expected.tsv` gives the right audio, a tag, a loop or a refusal for each.

use std::path::Path;

use anyhow::Result;
use olaf_signals as signals;
use serde_json::Value;
use xtask::tools::{Run, command};

use super::desk::{Desk, largest_difference_in_steps};
use super::rows;
use crate::audio::Recording;
use crate::checks::Checks;

/// The right audio has 16 bits. Some of it was rounded down to them, and decoders differ in their last bits.
const MOST_STEPS: f32 = 1.01;
/// The right audio of this file is what its encoder was given, so no decoder can equal it.
const RIGHT_BEFORE_CODING: &str = "itunes.mp3";

pub fn run(desk: &Desk, folder: &Path, checks: &mut Checks) -> Result<()> {
    for row in rows(&folder.join("expected.tsv"))? {
        let path = folder.join(&row[0]);
        let right = row[1].as_str();
        let (is_right, found) = if let Some(name) = right.strip_prefix("refused: ") {
            let error = desk.read(&path).err().map(|error| format!("{error:#}")).unwrap_or_default();
            (error.contains(name) && error.contains("ffmpeg -i"), String::new())
        } else if right.ends_with(".wav") {
            audio(desk, &path, &Recording::read(&folder.join(right))?)?
        } else {
            (desk.read(&path).and_then(|_| metadata(desk))?.contains(&right.to_owned()), String::new())
        };
        checks.expect(is_right, format!("{} gives {right}{found}", row[0]));
    }
    Ok(())
}

fn audio(desk: &Desk, path: &Path, right: &Recording) -> Result<(bool, String)> {
    let (ours, warnings) = desk.read(path)?;
    let has_alarm = warnings.contains("it is damaged") || warnings.contains("it is cut short");
    let steps = largest_difference_in_steps(&ours, right);
    if steps.is_finite() && path.ends_with(RIGHT_BEFORE_CODING) {
        let frames = right.frames();
        let inner = signals::cut(&right.audio, 1..frames - 1);
        let [early, snr_db, late] =
            [0, 1, 2].map(|start| signals::snr_db(&inner, &signals::cut(&ours.audio, start..frames - 2 + start)));
        let found = format!(" at {snr_db:.0} dB, against {early:.0} and {late:.0} dB a frame to either side");
        return Ok((snr_db > 20.0 && snr_db > early.max(late) && !has_alarm, found));
    }
    Ok((steps <= MOST_STEPS && !has_alarm, format!(" within {steps:.3} of a step, and warns {warnings}")))
}

/// The tags and loops of the WAV file that the desk has just written, in the words of `expected.tsv`.
fn metadata(desk: &Desk) -> Result<Vec<String>> {
    let report = command!(desk.olaf, "info", "--json", desk.last_output()).json()?;
    let tags = report["metadata"]["tags"].as_object().into_iter().flatten();
    let loops = report["metadata"]["loops"].as_array().into_iter().flatten();
    let tag_text = |(name, text): (&String, &Value)| format!("{name}={}", text.as_str().unwrap_or_default());
    let loop_text = |own: &Value| format!("a loop from {} to {}", own["first_frame"], own["last_frame"]);
    Ok(tags.map(tag_text).chain(loops.map(loop_text)).collect())
}
