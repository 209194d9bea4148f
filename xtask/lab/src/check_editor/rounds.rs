//! Opening, closing, adding and removing, over and over, under automation.

use std::time::{Duration, Instant};

use anyhow::Result;
use olaf_core::Setting;

use super::desk::{Desk, PATIENCE, Track};
use crate::checks::Checks;

/// Until then, libraries are still loading and their caches filling.
const WARM_UP_ROUNDS: usize = 10;
/// baseview does not free each window's keyboard map, of 80 kB. An editor or an instance that was not freed
/// would be more than a megabyte.
const MOST_KB_PER_WINDOW: f64 = 100.0;
const MOST_KB_PER_INSTANCE: f64 = 1.0;

/// What is allocated and not yet freed. Resident memory would also count what each window's threads have given back.
fn heap_kb() -> f64 {
    // SAFETY: it takes no arguments, and only reads the allocator's counters.
    let heap = unsafe { libc::mallinfo2() };
    (heap.uordblks + heap.hblkhd) as f64 / 1e3
}

/// The open files and the threads of this process.
fn handles() -> Result<[usize; 2]> {
    Ok([std::fs::read_dir("/proc/self/fd")?.count(), std::fs::read_dir("/proc/self/task")?.count()])
}

/// Those beyond `before` that stay. A window's helper threads end some time after it.
fn handles_left(before: [usize; 2]) -> Result<[usize; 2]> {
    let start = Instant::now();
    loop {
        let now = handles()?;
        let left = [0, 1].map(|kind| now[kind].saturating_sub(before[kind]));
        if left == [0, 0] || start.elapsed() > PATIENCE {
            return Ok(left);
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn automated_track(desk: &Desk) -> Result<Track> {
    let mut track = desk.add_track()?;
    let sweep = (0..50u8).map(|step| track.plugin.change(step.into(), Setting::Threshold, -f32::from(step)));
    let automation = sweep.collect::<Result<_>>()?;
    desk.play(&mut track, automation);
    Ok(track)
}

/// Adds a track, opens and closes an editor on it or on the one before, and removes the one before.
fn play_rounds(desk: &Desk, count: usize, opens_editors: bool) -> Result<usize> {
    let mut older = automated_track(desk)?;
    let mut buffers = 0;
    for round in 0..count {
        let mut newer = automated_track(desk)?;
        if opens_editors {
            let is_on_top = round % 4 > 0;
            let shown = if is_on_top { &mut newer } else { &mut older };
            shown.open(None)?;
            // The other editors are closed before they can draw.
            if is_on_top {
                desk.wait_for_drawing(shown)?;
            }
            shown.plugin.close_editor()?;
        }
        buffers += desk.remove_track(std::mem::replace(&mut older, newer))?;
    }
    Ok(buffers + desk.remove_track(older)?)
}

pub fn run(desk: &Desk, rounds: usize, checks: &mut Checks) -> Result<()> {
    for (opens_editors, kind, most_kb) in [(false, "without", MOST_KB_PER_INSTANCE), (true, "with", MOST_KB_PER_WINDOW)]
    {
        play_rounds(desk, WARM_UP_ROUNDS, opens_editors)?;
        let kb_before = heap_kb();
        let handles_before = handles()?;
        let buffers = play_rounds(desk, rounds, opens_editors)?;
        let each_kb = (heap_kb() - kb_before) / rounds as f64;
        let [files, threads] = handles_left(handles_before)?;
        checks.expect(
            buffers > 0 && each_kb < most_kb && files == 0 && threads == 0,
            format!(
                "{rounds} rounds {kind} an editor, over {buffers} automated buffers, leave {each_kb:.1} kB each, \
                 {files} files and {threads} threads"
            ),
        );
    }
    Ok(())
}
