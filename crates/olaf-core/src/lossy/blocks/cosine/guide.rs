//! What a packet's envelopes tell the Adaptive coder of its values.
//!
//! With Fill, a packet states the power of each part of each band. Its step is known too, and so is about how large its
//! values are. That saves about a fifteenth of their bits.
#![deny(clippy::float_arithmetic, clippy::disallowed_types)]

use super::bands::Band;
use super::contents::{Contents, Contour, Shaping};
use super::envelope::{FLOOR, Part};
use super::tns;
use crate::entropy::Stretch;
use crate::lossy::blocks::values::step_size;

/// A band's RMS is counted in 2 to this power parts of a step.
const RMS_BITS: i32 = 8;
/// The mean magnitude of Gaussian noise is 0.8 of its RMS. This also brings it to the fraction of a [`Stretch`].
const MAGNITUDE_PER_RMS: u64 = 51;
/// Where the power is 0.4 of a step's square, the threshold takes half of that magnitude.
const HALVING_POWER: u64 = (2 << (2 * RMS_BITS)) / 5;

/// Gives each channel that has values its guide.
pub(super) fn guide(contents: &mut Contents, bands: &[Band]) {
    let contour = contents.contour;
    for unit in contents.channels.chunk_by_mut(|first, _| first.joint.is_some()) {
        let Some(shaping) = unit[0].shaping else { continue };
        let tns_eighths = shaping.tns.gain_eighths();
        let tns_range = tns::range(contents.span.coefficients(), contour.doublings);
        for (channel, part) in unit.iter_mut().zip(Part::BOTH) {
            let values = &mut channel.values;
            values.guide.clear();
            for (index, &band) in bands.iter().enumerate().take_while(|(_, band)| band.range().start < values.end) {
                let whitening = if tns_range.contains(&band.range().start) { tns_eighths } else { 0 };
                let magnitude = magnitude_at(rms_eighths(&shaping, contour, part, band, index) - whitening);
                values.guide.push(Stretch { end: band.range().end, magnitude });
            }
        }
    }
}

/// In eighths of an octave above a step, before TNS.
fn rms_eighths(shaping: &Shaping, contour: Contour, part: Part, band: Band, index: usize) -> i32 {
    let envelope = &shaping.envelope;
    let whole = 4 * (i32::from(envelope.levels[index]) + FLOOR);
    let share = envelope.image().map_or(0, |image| image.bands[index].amplitude_eighths()[part as usize]);
    whole + share - contour.eighths(band, envelope.masking_level(part, index)) - shaping.step
}

fn magnitude_at(rms_eighths: i32) -> u64 {
    let rms = u64::from(step_size(rms_eighths + 8 * RMS_BITS));
    let unquantized = MAGNITUDE_PER_RMS * rms;
    unquantized - unquantized * HALVING_POWER / (rms * rms + HALVING_POWER)
}
