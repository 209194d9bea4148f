//! A whole ABX test, clicked through in the real window while audio runs.

use anyhow::Result;
use xtask::tools::{Run, command};

use super::desk::Desk;
use crate::checks::Checks;

// Places in a window of the usual size.
const TEST_TAB: &str = "mousemove 672 207 sleep 0.2 click 1";
const EIGHT_TRIALS: &str = "mousemove 372 335 sleep 0.2 click 1";
const START_ABX: &str = "mousemove 470 373 sleep 0.2 click 1";
const PLAY_X: &str = "mousemove 650 310 sleep 0.2 click 1";
const X_IS_B: &str = "mousemove 730 403 sleep 0.2 click 1";
const COPY: &str = "mousemove 570 431 sleep 0.2 click 1";

pub fn whole_test(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let mut track = desk.add_track()?;
    desk.play(&mut track, Vec::new());
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    desk.wait_for_changes(&mut track, 3)?;
    let before = track.plugin.save_state()?;
    track.act(&[TEST_TAB, EIGHT_TRIALS, START_ABX])?;
    (0..8).try_for_each(|_| track.act(&[PLAY_X, X_IS_B]))?;
    track.act(&[COPY])?;
    let copied = command!("xclip", "-out", "-selection", "clipboard").bytes().unwrap_or_default();
    let copied = String::from_utf8_lossy(&copied);
    checks.expect(
        copied.contains("of 8 right") && copied.contains("threshold = -30.0 dB"),
        format!("a blind test is clicked through, and copied: {:?}", copied.lines().next().unwrap_or_default()),
    );
    let has_left_no_trace = track.plugin.save_state()? == before && track.plugin.heard().edits.is_empty();
    checks.expect(has_left_no_trace, "it writes no automation and no state".to_owned());
    track.plugin.close_editor()?;
    desk.remove_track(track).map(drop)
}
