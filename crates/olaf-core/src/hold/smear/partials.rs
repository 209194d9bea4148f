//! A spectrum as partials: each peak, with the bins down to the valleys on both sides.

use std::ops::Range;

/// A wash has this many frames sounding at once.
pub(super) const OVERLAP: usize = 4;
/// A peak is judged against this many bins on each side.
const NEIGHBOURS: usize = 16;
/// Around a note, few neighbours reach this share of its magnitude. In noise, most do.
const RIVAL_SHARE: f32 = 0.1;
const RIVALS_OF_A_NOTE: f32 = 0.45;
const RIVALS_OF_NOISE: f32 = 0.8;
/// The most that a phase strays from one frame to the next, in turns. A note only shimmers; noise must not ring.
const NOTE_WANDER_TURNS: f32 = 0.03;
const NOISE_WANDER_TURNS: f32 = 0.4;
/// Frames of noise add up to less than those of a note, as they are out of step.
const NOISE_GAIN: f32 = 1.35;

/// Angles are in 2³² parts of a turn, so that they wrap by themselves.
pub(super) fn angle(turns: f32) -> u32 {
    (f64::from(turns) * (1u64 << 32) as f64) as i64 as u32
}

pub(super) struct Partial {
    pub bins: Range<usize>,
    pub phase: u32,
    /// From one frame to the next, at its frequency.
    pub phase_step: u32,
    pub wander_turns: f32,
    pub gain: f32,
}

/// Replaces `partials`, which does not grow if it has room for half as many as there are bins.
/// What slopes down from 0 Hz, or up to the last bin, belongs to none.
pub(super) fn find(magnitudes: &[f32], partials: &mut Vec<Partial>) {
    partials.clear();
    let last = magnitudes.len() - 1;
    let valley_from = |bin: usize| (bin..last).find(|&bin| magnitudes[bin + 1] > magnitudes[bin]).unwrap_or(last);
    let mut start = valley_from(0);
    while let Some(peak) = (start..last).find(|&bin| magnitudes[bin + 1] <= magnitudes[bin]) {
        let end = valley_from(peak);
        partials.push(partial_at(magnitudes, peak, start.max(1)..end));
        start = end;
    }
}

fn partial_at(magnitudes: &[f32], peak: usize, bins: Range<usize>) -> Partial {
    // For a steady tone under a Hann window, this is exact.
    let below = magnitudes[peak - 1];
    let above = magnitudes[peak + 1];
    let offset_bins = 2.0 * (above - below) / (below + 2.0 * magnitudes[peak] + above);

    let neighbours = &magnitudes[peak.saturating_sub(NEIGHBOURS)..magnitudes.len().min(peak + NEIGHBOURS + 1)];
    let least = RIVAL_SHARE * magnitudes[peak];
    let rivals = neighbours.iter().filter(|&&magnitude| magnitude > least).count() as f32 / neighbours.len() as f32;
    let noisiness = ((rivals - RIVALS_OF_A_NOTE) / (RIVALS_OF_NOISE - RIVALS_OF_A_NOTE)).clamp(0.0, 1.0);
    Partial {
        bins,
        phase: 0,
        phase_step: angle(((peak % OVERLAP) as f32 + offset_bins) / OVERLAP as f32),
        wander_turns: NOTE_WANDER_TURNS + noisiness * (NOISE_WANDER_TURNS - NOTE_WANDER_TURNS),
        gain: 1.0 + noisiness * (NOISE_GAIN - 1.0),
    }
}
