//! Clips of the recordings as Ogg Vorbis, against libvorbis's decoding. A loop needs the same length and alignment.

use anyhow::Result;
use olaf_signals::{self as signals, Rng};
use xtask::tools::{Run, command};

use super::desk::{Desk, largest_difference_in_steps};
use crate::audio::Recording;
use crate::checks::Checks;

const CLIPS: usize = 200;

pub fn run(desk: &Desk, recordings: &[Recording], checks: &mut Checks) -> Result<()> {
    let [source, coded, theirs] = ["clip.wav", "clip.ogg", "theirs.wav"].map(|name| desk.path(name));
    let mut rng = Rng::new(25);
    let mut right_count = 0;
    let mut worst_steps = 0.0f32;
    for (number, recording) in recordings.iter().cycle().take(CLIPS).enumerate() {
        // From a few milliseconds, which fit in one page, to some seconds.
        let longest = (4 * recording.rate as usize / 4usize.pow(rng.below(4) as u32)).min(recording.frames());
        let frames = 1 + rng.below(longest);
        let start = rng.below(recording.frames() - frames + 1);
        let audio = signals::cut(&recording.audio, start..start + frames);
        Recording { name: String::new(), audio, ..*recording }.write(&source)?;
        // The two end their pages at different places.
        let quality = rng.below(9).to_string();
        match number / recordings.len() % 2 {
            0 => command!("oggenc", "--quiet", "--quality", quality, source, "-o", coded).bytes()?,
            _ => command!("ffmpeg", "-y", "-i", source, "-c:a", "libvorbis", "-q:a", quality, coded).bytes()?,
        };
        command!("oggdec", "--quiet", coded, "-o", theirs).bytes()?;
        let (ours, warnings) = desk.read(&coded)?;
        let steps = largest_difference_in_steps(&ours, &Recording::read(&theirs)?);
        worst_steps = worst_steps.max(steps);
        if steps <= 1.0 && warnings == "[]" {
            right_count += 1;
        } else {
            println!("       {frames} frames of {} from {start}: {steps} steps apart, {warnings}", recording.name);
        }
    }
    checks.expect(
        right_count == CLIPS,
        format!("{right_count} of {CLIPS} Vorbis clips equal libvorbis's, within {worst_steps:.2} of a 16-bit step"),
    );
    Ok(())
}
