//! An editor with nothing to show must cost next to nothing, and wake when there is something.

use std::time::{Duration, Instant};

use anyhow::Result;
use olaf_core::Setting;

use super::cost::{Cost, cost};
use super::desk::{Desk, Track};
use super::patches;
use crate::checks::Checks;

pub fn settled_cost(track: &mut Track) -> Result<Cost> {
    cost(track, Duration::from_secs(3), Duration::from_secs(6))
}

pub fn costs_and_waking(desk: &Desk, checks: &mut Checks) -> Result<()> {
    desk.park_pointer()?;
    let mut track = desk.add_track()?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    let idle = settled_cost(&mut track)?;
    checks.expect(
        idle.frames_per_second < 1.0,
        format!("an idle editor draws {:.1} frames a second", idle.frames_per_second),
    );

    let before = desk.picture(track.window)?;
    track.plugin.set(Setting::Threshold, -10.0)?;
    let start = Instant::now();
    let has_woken = track.wait_until(|track| Ok(desk.picture(track.window)? != before))?;
    checks
        .expect(has_woken, format!("a resting editor shows the host's edit after {} ms", start.elapsed().as_millis()));

    desk.play(&mut track, Vec::new());
    desk.wait_for_changes(&mut track, 3)?;
    let playing = settled_cost(&mut track)?;
    println!(
        "       with the editor open, the host takes {:.1} % of a core idle, and {:.1} % playing at {:.0} frames a second",
        idle.cpu_percent, playing.cpu_percent, playing.frames_per_second
    );
    patches::add_up(desk, &mut track, checks)?;
    track.plugin.close_editor()?;
    desk.remove_track(track).map(drop)
}
