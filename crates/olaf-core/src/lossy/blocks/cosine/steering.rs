//! The encoder's choice of each band's [`Direction`].
//!
//! A band keeps the direction of the one below it, unless a change saves more bits than it takes to write. The saving
//! is that of Gaussian noise: half a bit for each coefficient, each time that the power of a part is halved.
//!
//! The same sum tells whether to join the pair at all. Two sources that have a side each gain nothing from directions,
//! and the quieter would share the louder one's levels and its TNS.

use std::f32::consts::{FRAC_PI_2, LOG2_E, PI, TAU};

use super::bands::{Band, NARROWEST};
use super::direction::{Direction, HALF_TURN, Image, mid_and_side, nearest_purity, sin_cos};
use crate::level::rough_log2;

/// A minor part is not worth describing once it is this far under the quieter of left and right: 18 dB.
const MASKED_SHARE: f32 = 0.015;
/// A high purity takes more bits, so a minor part is stated no weaker than this share of that.
const WEAKEST_STATED: f32 = 0.03;
/// A minor part that is 60 dB under its band is none.
const LEAST_SHARE: f32 = 1e-6;
/// A change must save this many times its bits, as a saving on coefficients that are dropped is none.
const CAUTION: f32 = 1.2;
/// A few coefficients always seem to have a direction, so each band counts as having this many fewer.
const CHANCE_WIDTH: f32 = 1.5;
/// A band counts as this much wider if it has all of the block's energy. The loudest bands decide where a source is heard.
const LOUDEST_WIDTH: f32 = 32.0;
/// The whole block counts as a band of this width.
const OVERALL_WIDTH: f32 = 160.0;
/// With so few bits for each band of the envelope, Fill would have to give up its highest bands to pay for a change of
/// direction. All bands then take the block's own.
const SCARCE_BITS: f32 = 4.5;
/// From this many bits for each band, a change counts at its full worth.
const AMPLE_BITS: f32 = 8.5;

/// What joining saves on the second channel's header, and on its level in each band.
const SECOND_HEADER_BITS: f32 = 12.0;
const SECOND_LEVEL_BITS: f32 = 6.0;
/// That level counts only where the quieter channel has this share of the band. Otherwise it is needed in any case.
const LEAST_QUIETER_SHARE: f32 = 0.05;
/// What sharing costs the quieter channel, as bits for each coefficient of a band that is all on one side.
const LOPSIDED_BITS: f32 = 0.7;

/// The sums of the products of mid and side.
#[derive(Clone, Copy, Default)]
pub(super) struct Energies {
    mid: f32,
    side: f32,
    cross: f32,
}

impl Energies {
    /// From one band's coefficients.
    #[inline(always)]
    pub fn of(left: &[f32], right: &[f32]) -> Self {
        let mut sums = [[0.0; NARROWEST]; 3];
        for (left, right) in left.as_chunks::<NARROWEST>().0.iter().zip(right.as_chunks::<NARROWEST>().0) {
            for lane in 0..NARROWEST {
                let (mid, side) = mid_and_side(left[lane], right[lane]);
                sums[0][lane] += mid * mid;
                sums[1][lane] += side * side;
                sums[2][lane] += mid * side;
            }
        }
        let [mid, side, cross] = sums.map(|lanes| lanes.iter().sum());
        Self { mid, side, cross }
    }

    pub fn total(self) -> f32 {
        self.mid + self.side
    }

    fn plus(self, other: &Self) -> Self {
        Self { mid: self.mid + other.mid, side: self.side + other.side, cross: self.cross + other.cross }
    }
}

/// For the bands that `energies` has. The envelope, with its directions, should fit in `most_bits`. `None` if left and
/// right are better coded apart.
#[inline(always)]
pub(super) fn steer(bands: &[Band], energies: &[Energies], most_bits: f32) -> Option<Image> {
    let whole = energies.iter().fold(Energies::default(), Energies::plus);
    let overall = Sound::new(whole, OVERALL_WIDTH).direction_after(Direction::USUAL);
    let bits_per_band = most_bits / bands.len() as f32;
    let worth = ((bits_per_band - SCARCE_BITS) / (AMPLE_BITS - SCARCE_BITS)).clamp(0.0, 1.0);
    let width_per_energy = LOUDEST_WIDTH / (whole.total() + 1.0);

    let mut image = Image { overall, ..Image::default() };
    let mut last = overall;
    let mut saved_bits = SECOND_HEADER_BITS - overall.bits_after(Direction::USUAL) as f32;
    for ((direction, band), &energies) in image.bands.iter_mut().zip(bands).zip(energies) {
        let width = band.range().len() as f32 - CHANCE_WIDTH + width_per_energy * energies.total();
        let sound = Sound::new(energies, worth * width);
        *direction = sound.direction_after(last);
        saved_bits += sound.bits_saved_by_joining(*direction, width);
        saved_bits -= if worth > 0.0 { direction.bits_after(last) as f32 } else { 0.0 };
        last = *direction;
    }
    image.bands[energies.len()..].fill(last);
    (saved_bits >= 0.0).then_some(image)
}

/// What a band holds, as a point in a circle of radius 1. One source lies on the rim, at twice its angle. Two channels
/// that are as loud, and have nothing in common, lie in the middle.
struct Sound {
    /// The mid's share of the energy, less the side's.
    towards_mid: f32,
    /// The left's, less the right's.
    towards_left: f32,
    /// A minor share is as good as none if it is under this.
    floor: f32,
    width: f32,
}

impl Sound {
    #[inline(always)]
    fn new(energies: Energies, width: f32) -> Self {
        let per_energy = 1.0 / energies.total().max(1.0);
        let towards_mid = (energies.mid - energies.side) * per_energy;
        let towards_left = 2.0 * energies.cross * per_energy;
        let floor = MASKED_SHARE * (1.0 - towards_left.abs()).max(0.0) + LEAST_SHARE;
        Self { towards_mid, towards_left, floor, width }
    }

    #[inline(always)]
    fn direction_after(&self, last: Direction) -> Direction {
        let kept_share = self.minor_share_at(last.angle);
        let refitted = Direction { purity: self.purity_of(kept_share), ..last };
        let radius = (self.towards_mid * self.towards_mid + self.towards_left * self.towards_left).sqrt();
        let angle = rough_atan2(self.towards_left, self.towards_mid) * (HALF_TURN as f32 / TAU);
        let turned = Direction::near(angle, self.purity_of(0.5 * (1.0 - radius)), last);

        let mut best = (last, self.cost(last, kept_share, last));
        for (direction, share) in [(refitted, kept_share), (turned, self.minor_share_at(turned.angle))] {
            let cost = self.cost(direction, share, last);
            best = if cost < best.1 { (direction, cost) } else { best };
        }
        best.0
    }

    #[inline(always)]
    fn minor_share_at(&self, angle: i16) -> f32 {
        let (sin, cos) = sin_cos(2 * i32::from(angle));
        (0.5 * (1.0 - self.towards_mid * cos - self.towards_left * sin)).clamp(0.0, 1.0)
    }

    #[inline(always)]
    fn purity_of(&self, share: f32) -> u8 {
        nearest_purity(if share < LEAST_SHARE { 0.0 } else { share.max(WEAKEST_STATED * self.floor) })
    }

    #[inline(always)]
    fn bits_saved_by_joining(&self, direction: Direction, width: f32) -> f32 {
        let quieter_share = 0.5 * (1.0 - self.towards_left.abs()).max(0.0);
        let powers_apart = (1.0 - quieter_share + self.floor) * (quieter_share + self.floor);
        let bits_each_apart = 0.5 * rough_log2(powers_apart) + LOG2_E;
        let saved_each = (bits_each_apart - self.bits_each(direction, self.minor_share_at(direction.angle))).max(0.0);
        let lost_each = LOPSIDED_BITS * self.towards_left * self.towards_left;
        let level_bits = if quieter_share > LEAST_QUIETER_SHARE { SECOND_LEVEL_BITS } else { 0.0 };
        width * (saved_each - lost_each) + level_bits
    }

    /// In bits, but for a constant. `share` is what the minor part really has at that angle.
    #[inline(always)]
    fn cost(&self, direction: Direction, share: f32, last: Direction) -> f32 {
        self.width * self.bits_each(direction, share) + CAUTION * direction.bits_after(last) as f32
    }

    /// For a coefficient of each part.
    #[inline(always)]
    fn bits_each(&self, direction: Direction, share: f32) -> f32 {
        let powers = |share: f32| (1.0 - share + self.floor, share + self.floor);
        let (major, minor) = powers(share);
        let (stated_major, stated_minor) = powers(direction.minor_share());
        // The cross-entropy of the real parts under the stated powers.
        let stated = stated_major * stated_minor;
        let misfit = (major * stated_minor + minor * stated_major) / stated;
        0.5 * (rough_log2(stated) + LOG2_E * misfit)
    }
}

/// Within 0.002 of a radian.
#[inline(always)]
fn rough_atan2(y: f32, x: f32) -> f32 {
    let ratio = x.abs().min(y.abs()) / (x.abs().max(y.abs()) + f32::MIN_POSITIVE);
    let in_octant = ratio * (PI / 4.0 + (1.0 - ratio) * (0.2447 + 0.0663 * ratio));
    let in_quadrant = if y.abs() > x.abs() { FRAC_PI_2 - in_octant } else { in_octant };
    let in_half = if x < 0.0 { PI - in_quadrant } else { in_quadrant };
    in_half.copysign(y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rough_angle_is_that_of_the_plain_one() {
        for step in -499..500 {
            let angle = PI * step as f32 / 500.0;
            assert!((rough_atan2(angle.sin(), angle.cos()) - angle).abs() < 0.002, "{angle}");
        }
    }
}
