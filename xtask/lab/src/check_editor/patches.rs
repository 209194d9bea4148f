//! In software the editor draws only what has changed. That must add up to the picture that it would draw whole.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::desk::{Desk, Track};
use crate::checks::Checks;

/// The meters have come to rest this long after the music has stopped.
const SETTLING: Duration = Duration::from_secs(1);

/// For an editor of the usual size that has been playing for a while, with the pointer away from it.
pub fn add_up(desk: &Desk, track: &mut Track, checks: &mut Checks) -> Result<()> {
    track.stop()?;
    track.wait_for_frames(2)?;
    track.wait(SETTLING)?;
    track.wait_for_frames(2)?;
    // The bottom row has the pixel that marks each frame.
    let picture = |track: &Track| desk.corner(track.window, 1040, 699);
    let patched = picture(track)?;

    // A window of a new size is drawn whole.
    track.plugin.resize_editor(1200, 800)?;
    ensure!(track.wait_until(|track| Ok(picture(track)? != patched))?, "the editor does not follow its window");
    track.wait_for_frames(1)?;
    track.plugin.resize_editor(1040, 700)?;
    let is_same = track.wait_until(|track| Ok(picture(track)? == patched))?;
    checks.expect(is_same, "after playing, the picture is the same as one that is drawn anew".to_owned());
    Ok(())
}
