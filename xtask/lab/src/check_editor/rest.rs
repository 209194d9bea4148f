//! An editor with nothing to show must cost next to nothing, and wake when there is something.

use std::time::{Duration, Instant};

use anyhow::Result;
use cpu_time::ProcessTime;
use olaf_core::Setting;

use super::desk::{Desk, Track};
use crate::checks::Checks;

fn wait(track: &mut Track, seconds: u64) -> Result<()> {
    let start = Instant::now();
    track.wait_until(|_| Ok(start.elapsed() > Duration::from_secs(seconds))).map(drop)
}

/// Of one core, for the whole host. Under Xvfb that includes drawing in software.
fn cpu_percent(track: &mut Track) -> Result<f64> {
    const SECONDS: u64 = 6;
    wait(track, 3)?;
    let start = ProcessTime::now();
    wait(track, SECONDS)?;
    Ok(100.0 * start.elapsed().as_secs_f64() / SECONDS as f64)
}

pub fn costs_and_waking(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let mut track = desk.add_track()?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    let idle = cpu_percent(&mut track)?;

    let before = desk.picture(track.window)?;
    track.plugin.set(Setting::Threshold, -10.0)?;
    let start = Instant::now();
    let has_woken = track.wait_until(|track| Ok(desk.picture(track.window)? != before))?;
    checks
        .expect(has_woken, format!("a resting editor shows the host's edit after {} ms", start.elapsed().as_millis()));

    wait(&mut track, 2)?;
    desk.play(&mut track, Vec::new());
    desk.wait_for_changes(&mut track, 3)?;
    let playing = cpu_percent(&mut track)?;
    println!("       with the editor open, the host takes {idle:.1} % of a core idle, and {playing:.1} % playing");
    track.plugin.close_editor()?;
    desk.remove_track(track).map(drop)
}
