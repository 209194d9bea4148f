//! Whether the bytes after a file's stated end are more of its audio.
//!
//! A recorder that crashes leaves a header that is in order, and samples beyond it. A download or a careless program
//! leaves a whole file, and other things beyond it. Only the bytes themselves tell the two apart: as samples, anything
//! that is not audio is loud noise.

use super::layout::{Layout, Unpacker};

/// Root mean squares, where full scale is 1.
struct Texture {
    /// Of the steps from each sample to the next of its channel.
    step: f64,
    /// Of the samples, about their mean.
    swing: f64,
}

impl Texture {
    /// `None` if the bytes have no two frames, or cannot be decoded.
    fn of(bytes: &[u8], layout: Layout) -> Option<Self> {
        let units = bytes.len() / layout.unit_bytes();
        let (_, mut unpacker) = Unpacker::new(layout, units.max(1)).ok()?;
        let samples = unpacker.unpack(bytes[..units * layout.unit_bytes()].to_vec()).ok()?;
        let mut step_energy = 0.0;
        let mut swing_energy = 0.0;
        for channel in samples.to_channels(layout.channels) {
            let mean = channel.iter().copied().map(f64::from).sum::<f64>() / channel.len() as f64;
            step_energy += channel.windows(2).map(|pair| f64::from(pair[1] - pair[0]).powi(2)).sum::<f64>();
            swing_energy += channel.iter().map(|&sample| (f64::from(sample) - mean).powi(2)).sum::<f64>();
        }
        let rms = |energy: f64| (energy / samples.len() as f64).sqrt();
        (samples.len() > layout.channels).then(|| Self { step: rms(step_energy), swing: rms(swing_energy) })
    }
}

pub fn is_text(bytes: &[u8]) -> bool {
    is_utf8_text(bytes) || is_utf16_text(bytes) || is_utf16_text(bytes.get(1..).unwrap_or_default())
}

/// As samples it is quiet, so it is known by its words: Latin letters, with spaces among them.
fn is_utf16_text(bytes: &[u8]) -> bool {
    let units = bytes.as_chunks::<2>().0;
    let count = |is_kind: fn(&u8) -> bool| units.iter().filter(|[low, high]| *high == 0 && is_kind(low)).count();
    let has_controls = count(|low| low.is_ascii_control() && !low.is_ascii_whitespace()) > 1;
    let has_words =
        count(u8::is_ascii_alphabetic) > units.len() / 4 && count(u8::is_ascii_whitespace) > units.len() / 50;
    has_words && !has_controls
}

fn is_utf8_text(bytes: &[u8]) -> bool {
    // They may end within a letter.
    let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let is_typed = |letter: char| !letter.is_control() || letter.is_ascii_whitespace();
    !text.is_empty() && text.len() + 3 >= bytes.len() && text.chars().all(is_typed)
}

/// `before` is the last of the stated samples. Each starts with a whole unit.
pub fn is_audio(after: &[u8], before: &[u8], layout: Layout) -> bool {
    /// Random bytes have steps of 0.8, and text about 0.3. Loud music has 0.1.
    const GENTLE_STEP: f64 = 0.1;
    let is_filling = after.windows(2).skip(layout.unit_bytes()).all(|pair| pair[0] == pair[1]);
    let Some(after) = Texture::of(after, layout).filter(|_| !is_filling) else { return false };
    // The steps of white noise are 1.4 times its swing.
    let is_smooth = after.step < 0.5 * after.swing;
    let is_as_before = Texture::of(before, layout).is_some_and(|before| after.step <= 1.5 * before.step);
    after.step < GENTLE_STEP || is_smooth || is_as_before
}
