//! Joint stereo: a pair as mid and side, with the side predicted from the mid.
//!
//! The threshold often drops a side whole. What is predicted survives with the mid, so a panned source keeps its place.
//! With Fill, the cosine codec finds a direction for each band instead.

use crate::config::{CodecConfig, Stereo};
use crate::entropy::{BitReader, BitWriter, unzigzag, zigzag};
use crate::simd::{Aligned, lane_sum, vectorized};
use crate::version::Version;

/// The side's share of the mid is counted in 2 to this power parts.
const SHARE_BITS: u32 = 5;
const MOST_SHARE: i32 = (1 << SHARE_BITS) - 1;
/// Keeps the cost of an empty channel finite: about what the threshold would drop.
const ENERGY_FLOOR: f32 = 1e-3;
/// Predicting pays for its own bits once it takes this share of the side's energy away.
const LEAST_SAVING: f32 = 0.25;
/// The least square of the correlation of left and right. Below it they are separate sources, and not one that is panned.
const LEAST_COHERENCE: f32 = 0.5;
/// A smaller share than this is a pan of under 0.8 dB.
const LEAST_SHARE: i32 = 2;
/// A channel with less than this share of the energy, 21 dB under the other, is coded alone. The steps of the side's
/// share would move it by more than 1 dB.
const LEAST_ENERGY_SHARE: f32 = 0.008;

/// How a joint pair's two channels were made from left and right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Joint {
    /// This much of the mid was taken from the side.
    share: i32,
    /// The right channel was inverted first, so that the mid is the stronger.
    is_inverted: bool,
}

impl Joint {
    /// Turns the pair that starts at `first` into mid and side, if there is one and it pays.
    pub fn join_pair(blocks: &mut [Aligned<f32>], first: usize, size: usize, config: &CodecConfig) -> Option<Self> {
        let [left, right] = blocks[first..].first_chunk_mut().filter(|_| may_join(first, config))?;
        let joint = Self::choose(&left[..size], &right[..size], config.stereo == Stereo::Predicted)?;
        vectorized!(_ => joint.join(&mut left[..size], &mut right[..size]));
        Some(joint)
    }

    /// `None` if left and right are cheaper as they are.
    fn choose(left: &[f32], right: &[f32], may_predict: bool) -> Option<Self> {
        let product = |a: f32, b: f32| a * b;
        let correlation = |a, b| vectorized!(_ => lane_sum(a, b, product));
        let left_energy = correlation(left, left);
        let right_energy = correlation(right, right);
        let cross_energy = correlation(left, right);
        let total_energy = left_energy + right_energy + 1.0;
        let left_share = left_energy / total_energy;
        let right_share = right_energy / total_energy;
        let cross_share = cross_energy / total_energy;

        let is_lopsided = left_share.min(right_share) < LEAST_ENERGY_SHARE;
        if may_predict
            && !is_lopsided
            && let Some(joint) = Self::predicting(left_share - right_share, cross_share)
        {
            return Some(joint);
        }
        // Bits go with the logarithm of each energy, and so with that of their product.
        let cost = |share: f32| (share + ENERGY_FLOOR) * (1.0 - share + ENERGY_FLOOR);
        (2.0 * cost(left_share) >= cost(0.5 + cross_share)).then_some(Self::default())
    }

    /// From shares of the pair's energy: the left's less the right's, and their product's.
    fn predicting(balance: f32, cross_share: f32) -> Option<Self> {
        let mid_energy = 1.0 + 2.0 * cross_share.abs();
        let side_energy = 1.0 - 2.0 * cross_share.abs();
        let side_per_mid = balance / mid_energy;
        let saved_energy = side_per_mid * balance;
        let is_coherent = 4.0 * cross_share * cross_share >= LEAST_COHERENCE * (1.0 - balance * balance);
        let share = ((side_per_mid * (1 << SHARE_BITS) as f32).round() as i32).clamp(-MOST_SHARE, MOST_SHARE);
        let pays = is_coherent && share.abs() >= LEAST_SHARE && saved_energy >= LEAST_SAVING * side_energy;
        pays.then_some(Self { share, is_inverted: cross_share < 0.0 })
    }

    /// Turns left and right into mid and side, in place.
    #[inline(always)]
    fn join(self, left: &mut [f32], right: &mut [f32]) {
        let polarity = if self.is_inverted { -1.0 } else { 1.0 };
        let share = self.share as f32 / (1 << SHARE_BITS) as f32;
        for (left, right) in left.iter_mut().zip(right) {
            let mid = 0.5 * (*left + polarity * *right);
            let side = 0.5 * (*left - polarity * *right);
            *left = mid;
            *right = side - share * mid;
        }
    }

    /// Turns mid and side into left and right, in place, within `±ceiling`.
    #[deny(clippy::float_arithmetic)]
    #[inline(always)]
    fn split(self, mid: &mut [i32], side: &mut [i32], ceiling: i32) {
        let polarity = if self.is_inverted { -1 } else { 1 };
        for (mid, side) in mid.iter_mut().zip(side) {
            let whole_side = side.wrapping_add((*mid >> SHARE_BITS).wrapping_mul(self.share));
            let left = mid.wrapping_add(whole_side);
            let right = mid.wrapping_sub(whole_side);
            *mid = left.max(-ceiling).min(ceiling);
            *side = right.max(-ceiling).min(ceiling).wrapping_mul(polarity);
        }
    }

    /// Plain mid and side, the commonest, take one bit.
    pub fn write(joint: Option<Self>, writer: &mut BitWriter<'_>) {
        let is_plain = joint == Some(Self::default());
        writer.flag(is_plain);
        if is_plain {
            return;
        }
        writer.flag(joint.is_some());
        if let Some(joint) = joint {
            writer.write(zigzag(joint.share).into(), SHARE_BITS + 1);
            writer.flag(joint.is_inverted);
        }
    }

    pub fn read(reader: &mut BitReader<'_>, version: Version) -> Option<Self> {
        if reader.flag() {
            return Some(Self::default());
        }
        let is_predicted = version != Version::One && reader.flag();
        is_predicted.then(|| Self { share: unzigzag(reader.read(SHARE_BITS + 1) as u32), is_inverted: reader.flag() })
    }
}

/// Whether the settings let this channel be joined with the next, if there is one.
pub(super) fn may_join(first: usize, config: &CodecConfig) -> bool {
    first.is_multiple_of(2) && config.pairs.starts_at(first) && config.stereo != Stereo::LeftRight
}

/// Whether a packet says of this channel if it is joint.
pub(super) fn starts_pair(channel: usize, channels: usize) -> bool {
    channel.is_multiple_of(2) && channel + 1 < channels
}

/// Brings one or two decoded channels to left and right, within `±ceiling`.
pub(super) fn finish_pair(blocks: &mut [Aligned<i32>], joint: Option<Joint>, size: usize, ceiling: i32) {
    if let ([mid, side], Some(joint)) = (&mut *blocks, joint) {
        return vectorized!(_ => joint.split(&mut mid[..size], side, ceiling));
    }
    for block in blocks {
        vectorized!(_ => cap(&mut block[..size], ceiling));
    }
}

#[inline(always)]
fn cap(block: &mut [i32], ceiling: i32) {
    block.iter_mut().for_each(|sample| *sample = (*sample).max(-ceiling).min(ceiling));
}
