//! Real clicks and keys: who gets them, and what the host hears of them.

use anyhow::{Context, Result};
use olaf_core::{Preset, Setting, Settings};
use olaf_host::{Edit, Key};
use olaf_signals as signals;

use super::desk::{Desk, RATE, Track};
use crate::checks::Checks;

// Places in a window of the usual size.
const CLICK_BACKGROUND: &str = "mousemove 770 25 sleep 0.2 click 1";
const CLICK_UNDO: &str = "mousemove 172 26 sleep 0.2 click 1";
const CLICK_PRESETS: &str = "mousemove 400 26 sleep 0.2 click 1";
const CLICK_LANDLINE: &str = "mousemove 25 110 sleep 0.2 click 1";
/// With the browser closed, there is nothing to click there.
const CLICK_MOBILE_PHONE: &str = "mousemove 25 128 sleep 0.2 click 1";
const DOUBLE_CLICK_THRESHOLD_VALUE: &str = "mousemove 135 225 sleep 0.2 click --repeat 2 --delay 60 1";
const CLICK_NEXT_PRESET: &str = "mousemove 514 26 sleep 0.2 click 1";
const CLICK_THRESHOLD_VALUE: &str = "mousemove 135 225 sleep 0.2 click 1";
const DRAG_THRESHOLD: &[&str] =
    &["mousemove 135 180", "mousedown 1", "mousemove 135 170", "mousemove 135 150", "mouseup 1"];

fn threshold(track: &mut Track) -> Result<f32> {
    Ok(track.plugin.settings()?.get(Setting::Threshold))
}

pub fn keys(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let mut track = desk.add_track()?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    desk.focus_on(&track)?;
    let mut expect_keys = |track: &mut Track, actions: &[&str], count: usize, finding: &str| -> Result<()> {
        track.act(actions)?;
        let received = desk.keys_received()?;
        checks.expect(received == count, format!("{finding}: the host gets {received} of {count} key presses"));
        Ok(())
    };
    // Ctrl+Z is two presses.
    expect_keys(&mut track, &[CLICK_BACKGROUND, "key space ctrl+z"], 3, "after a click")?;
    track.act(DRAG_THRESHOLD)?;
    expect_keys(&mut track, &["key space"], 1, "after a drag")?;
    expect_keys(&mut track, &[CLICK_THRESHOLD_VALUE, "key minus 1 2 space", "key Return"], 0, "while typing")?;
    let typed = threshold(&mut track)?;
    expect_keys(&mut track, &["key space"], 1, "after typing")?;
    expect_keys(&mut track, &[CLICK_THRESHOLD_VALUE, "key Up", "key Up", "key Escape"], 0, "while stepping")?;
    let stepped = threshold(&mut track)?;
    expect_keys(&mut track, &[CLICK_THRESHOLD_VALUE, "key shift+Tab", "key Down"], 0, "while steering the knob")?;
    let steered = threshold(&mut track)?;
    expect_keys(&mut track, &["key Escape", "key space"], 1, "after steering")?;
    let values = [typed, stepped, steered];
    checks.expect(values == [-12.0, -10.8, -11.4], format!("typing, stepping and steering give {values:?} dB"));
    track.act(&[DOUBLE_CLICK_THRESHOLD_VALUE])?;
    let reset = threshold(&mut track)?;
    checks.expect(reset == -30.0, format!("a double-click on the large knob's value gives {reset} dB"));
    track.plugin.close_editor()?;
    desk.remove_track(track).map(drop)
}

pub fn browsing(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let mut track = desk.add_track()?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    desk.focus_on(&track)?;
    track.act(&[CLICK_PRESETS, CLICK_LANDLINE, "key space"])?;
    let received = desk.keys_received()?;
    checks.expect(received == 1, format!("with the browser open, the host gets {received} of 1 presses of Space"));

    track.act(&["key Escape", CLICK_MOBILE_PHONE])?;
    let has_closed = Some(track.plugin.settings()?) == Preset::named("Landline").map(|preset| preset.settings);
    checks.expect(has_closed && desk.keys_received()? == 0, "Escape closes it, and the host gets no key".to_owned());
    track.act(&[CLICK_UNDO])?;
    checks.expect(track.plugin.settings()? == Settings::default(), "Undo takes the preset back".to_owned());
    track.plugin.close_editor()?;
    desk.remove_track(track).map(drop)
}

/// The sound that Freeze holds, as it is in the saved state.
fn frozen_sound(track: &mut Track) -> Result<Option<String>> {
    let state: serde_json::Value = serde_json::from_slice(&track.plugin.save_state()?)?;
    Ok(state["fields"]["frozen"].as_str().map(str::to_owned))
}

pub fn undoing_a_frozen_sound(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let mut track = desk.add_track()?;
    track.plugin.set(Setting::Freeze, 1.0)?;
    track.plugin.process(&signals::tone(2, RATE as usize, 0.01, 0.3), || 512)?;
    let caught = frozen_sound(&mut track)?.context("Freeze has caught nothing")?;
    desk.play(&mut track, Vec::new());
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    track.act(&[CLICK_NEXT_PRESET])?;
    let was_let_go = track.wait_until(|track| Ok(frozen_sound(track)?.is_none()))?;
    track.act(&[CLICK_UNDO])?;
    track.stop()?;
    // The state then has what the engine holds.
    track.plugin.process(&signals::music(RATE, RATE as usize), || 512)?;
    let is_back = frozen_sound(&mut track)? == Some(caught);
    checks.expect(was_let_go && is_back, "Undo brings back the frozen sound that a preset ended".to_owned());
    track.plugin.close_editor()?;
    desk.remove_track(track).map(drop)
}

/// Some hosts offer a VST3 the keys that they have shortcuts for, and the window never sees those.
pub fn offered_keys(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let mut track = desk.add_track()?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    desk.focus_on(&track)?;
    track.act(&[CLICK_THRESHOLD_VALUE, "key minus 1 2"])?;
    let mut taken = Vec::new();
    // One Backspace for the space, and one for the 2.
    for key in [Key::Space, Key::Backspace, Key::Backspace, Key::Return] {
        taken.push(track.plugin.offer_key(key)?);
    }
    let has_typed = track.wait_until(|track| Ok(threshold(track)? == -1.0))?;
    checks.expect(has_typed && taken == [true; 4], format!("while typing, the editor takes offered keys: {taken:?}"));
    track.wait_for_frames(2)?;
    checks.expect(!track.plugin.offer_key(Key::Space)?, "after typing, Space is the host's again".to_owned());
    track.plugin.close_editor()?;
    desk.remove_track(track).map(drop)
}

pub fn edits_without_audio(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let mut track = desk.add_track()?;
    track.plugin.process(&vec![vec![0.0; 256]; 2], || 256)?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    track.act(&[CLICK_NEXT_PRESET])?;
    let edits = std::mem::take(&mut track.plugin.heard().edits);
    let last_begin = edits.iter().rposition(|edit| matches!(edit, Edit::Begin(_)));
    let first_end = edits.iter().position(|edit| matches!(edit, Edit::End(_)));
    checks.expect(
        edits.len() > 3 && last_begin < first_end,
        format!("a preset reaches the host as {} gestures that overlap", edits.len() / 3),
    );

    track.act(DRAG_THRESHOLD)?;
    let mut reopened = desk.add_track()?;
    reopened.plugin.load_state(&track.plugin.save_state()?)?;
    let saved = reopened.plugin.settings()?;
    let preset = Preset::named("Swirl").context("the preset after Default is missing")?.settings;
    let is_saved = saved.get(Setting::Threshold) > preset.get(Setting::Threshold)
        && saved.with(Setting::Threshold, preset.get(Setting::Threshold)) == preset;
    checks.expect(is_saved, "edits are saved while the host sends no audio".to_owned());
    let strays = track.plugin.heard().calls_off_main_thread;
    checks.expect(strays == 0, format!("{strays} calls reach the host off its main thread"));
    track.plugin.close_editor()?;
    desk.remove_track(reopened)?;
    desk.remove_track(track).map(drop)
}
