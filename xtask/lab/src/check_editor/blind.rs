//! A whole ABX test, clicked through in the real window while audio runs.

use anyhow::{Result, ensure};
use olaf_core::Settings;
use olaf_signals as signals;
use xtask::tools::{Run, command};

use super::desk::{Desk, RATE, Track};
use crate::checks::Checks;

// Places in a window of the usual size.
const TEST_TAB: &str = "mousemove 672 207 sleep 0.2 click 1";
const EIGHT_TRIALS: &str = "mousemove 421 335 sleep 0.2 click 1";
const START_ABX: &str = "mousemove 410 373 sleep 0.2 click 1";
const PLAY_A: &str = "mousemove 490 310 sleep 0.2 click 1";
const PLAY_X: &str = "mousemove 650 310 sleep 0.2 click 1";
const X_IS_B: &str = "mousemove 730 397 sleep 0.2 click 1";
const COPY: &str = "mousemove 570 425 sleep 0.2 click 1";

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

/// A test that is left on A plays the input. None of these may leave that in what is rendered next.
pub fn unfinished_tests(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let music = signals::music(RATE, RATE as usize / 2);
    let expected = signals::render(&music, RATE, &Settings::default()).0;
    let renders_the_codec = |track: &mut Track| {
        track.plugin.locate(Some(0), 120.0);
        Ok::<_, anyhow::Error>(track.plugin.bounce(&music)? == expected)
    };
    let mut track = desk.add_track()?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    let play_input = |track: &mut Track, clicks: &[&str]| {
        track.plugin.locate(Some(0), 120.0);
        desk.play(track, Vec::new());
        desk.wait_for_changes(track, usize::from(clicks.contains(&START_ABX)))?;
        track.act(clicks)?;
        track.stop()?;
        ensure!(!renders_the_codec(track)?, "no blind test is running");
        Ok(())
    };

    play_input(&mut track, &[TEST_TAB, START_ABX])?;
    track.plugin.set_offline(true)?;
    checks.expect(renders_the_codec(&mut track)?, "an offline render holds nothing of an open test".to_owned());
    track.plugin.set_offline(false)?;

    play_input(&mut track, &[PLAY_A])?;
    track.plugin.locate(None, 120.0);
    track.plugin.process(&music, || 512)?;
    checks.expect(renders_the_codec(&mut track)?, "after a stop, nor does one in real time".to_owned());

    play_input(&mut track, &[PLAY_A])?;
    desk.set_shown(&track, false)?;
    checks.expect(track.wait_until(renders_the_codec)?, "a window that is only hidden ends its test".to_owned());
    desk.play(&mut track, Vec::new());
    println!(
        "       with the editor hidden, the host takes {:.1} % of a core playing",
        super::rest::settled_cost(&mut track)?.cpu_percent
    );
    desk.set_shown(&track, true)?;
    checks.expect(desk.wait_for_changes(&mut track, 3).is_ok(), "it draws again when it is shown".to_owned());
    track.plugin.close_editor()?;
    desk.remove_track(track).map(drop)
}
