//! Keeps a block with flipped bits from becoming a blast or a thump.

use super::{DecodedBlock, InputBlock};
use crate::fixed_point::{FULL_SCALE, to_fixed, to_float};
use crate::level::{energy, integer_peak};
use crate::simd::{lane_sum, vectorized};

/// A damaged block may be this much louder than its input, in peak and in RMS.
const DAMAGE_HEADROOM: f32 = 1.4;

/// The gain that keeps a damaged block near its input's level.
pub(super) fn damage_gain(block: &DecodedBlock, input: InputBlock<'_>) -> f32 {
    let size = block.span.size;
    vectorized!(_ => {
        let mut input_energy = 0.0;
        // These start above zero, as they divide.
        let mut own_energy = 1.0;
        let mut own_peak = 1;
        for (original, damaged) in input.channels.iter().zip(&block.channels) {
            input_energy += energy(&original[..input.span.size]);
            own_energy += lane_sum(&damaged[..size], damaged, |a, b| a as f32 * b as f32);
            own_peak = own_peak.max(integer_peak(&damaged[..size]));
        }
        let by_rms = (input_energy * size as f32 / input.span.size as f32).sqrt() / own_energy.sqrt();
        let by_peak = input.peak / own_peak as f32;
        (DAMAGE_HEADROOM * FULL_SCALE as f32 * by_rms.min(by_peak)).min(1.0)
    })
}

pub(crate) fn turn_down(block: &mut DecodedBlock, gain: f32) {
    const UNITY: i64 = 1 << 30;
    let factor = (gain * UNITY as f32) as i64;
    for samples in block.channels.iter_mut().filter(|_| gain < 1.0) {
        for sample in &mut samples[..block.span.size] {
            *sample = (i64::from(*sample) * factor / UNITY) as i32;
        }
    }
}

/// Takes out the DC that the damage has added, in one smooth arch over the block. A block whose shape is damaged too is
/// played as a loop, and that has none.
pub(super) fn remove_offset(damaged: &mut DecodedBlock, intact: &DecodedBlock) {
    let span = damaged.span;
    if span != intact.span || damaged.is_silent {
        return;
    }
    // A faded overlap is heard in part, and a folded one whole.
    let faded_frames = if span.tail_fold == 0 { span.overlap } else { 0 };
    let heard = faded_frames / 2..span.size - faded_frames / 2;
    for (damaged, intact) in damaged.channels.iter_mut().zip(&intact.channels) {
        let error =
            lane_sum(&damaged[heard.clone()], &intact[heard.clone()], |own, right| to_float(own) - to_float(right));
        // The arch is 6 x (1 − x), whose mean is 1.
        let height = 6.0 * error / heard.len() as f32;
        for (frame, sample) in damaged[heard.clone()].iter_mut().enumerate() {
            let share = (frame as f32 + 0.5) / heard.len() as f32;
            *sample = sample.saturating_sub(to_fixed(height * share * (1.0 - share)));
        }
    }
}
