//! Where the sound of a joint pair lies in each band.
//!
//! A band's mid and side are turned, so that the first channel holds what is strongest there, the *major* part. The
//! second holds the *minor* part, at a right angle to that.
//!
//! ```text
//!              mid: 0
//!   left: 64 ╲   │   ╱ right: −64
//!             ╲  │  ╱
//!   side: 128 ───┼─── −128
//! ```
//!
//! So mid and side, left and right, and any panned source are all one case. Where the threshold drops the minor part,
//! the major one still stands where the band's source is panned.

use std::sync::LazyLock;

use super::bands::{Band, MAX_BANDS, NARROWEST};
use crate::entropy::{BitReader, BitWriter, unzigzag, zigzag};

/// An angle that is greater by this is the same direction, with the opposite polarity.
pub(super) const HALF_TURN: i32 = 1 << FINEST_ANGLE_BITS;
const FINEST_ANGLE_BITS: u32 = 8;
const LEFT: i32 = HALF_TURN / 4;

const PURITIES: usize = 12;
/// Shares are counted in 2 to this power parts.
const SHARE_BITS: u32 = 20;
/// For each purity, the minor part's share of the band's power.
const MINOR_SHARES: [u32; PURITIES] = [524_288, 294_912, 114_688, 32_768, 8_192, 2_048, 512, 128, 32, 8, 2, 0];
/// The square roots of the major and the minor share, in eighths of an octave.
const AMPLITUDE_EIGHTHS: [[i32; 2]; PURITIES] = [
    [-4, -4],
    [-2, -7],
    [-1, -13],
    [0, -20],
    [0, -28],
    [0, -36],
    [0, -44],
    [0, -52],
    [0, -60],
    [0, -68],
    [0, -76],
    [0, -84],
];
/// For each purity, the bits of an angle. Its error then adds less to the minor part than that holds anyway.
const ANGLE_BITS: [u32; PURITIES] = [2, 2, 3, 4, 5, 6, 7, 8, 8, 8, 8, 8];
const PURITY_RICE_SHIFT: u32 = 1;

/// Of a whole turn. Those of the axes are exact, so that a channel which is silent stays so.
static SINES: LazyLock<[f32; 2 * HALF_TURN as usize]> = LazyLock::new(|| {
    std::array::from_fn(|angle| {
        let in_half = angle as i32 % HALF_TURN;
        let in_quarter = in_half.min(HALF_TURN - in_half);
        let sine = libm::sin(std::f64::consts::PI * f64::from(in_quarter) / f64::from(HALF_TURN)) as f32;
        if angle < HALF_TURN as usize { sine } else { -sine }
    })
});

/// Makes the table, so that no audio thread has to.
pub(super) fn prepare() {
    LazyLock::force(&SINES);
}

#[inline(always)]
pub(super) fn sin_cos(angle: i32) -> (f32, f32) {
    let sine = |angle: i32| SINES[angle.rem_euclid(2 * HALF_TURN) as usize];
    (sine(angle), sine(angle + HALF_TURN / 2))
}

#[inline(always)]
pub(super) fn mid_and_side(left: f32, right: f32) -> (f32, f32) {
    (0.5 * (left + right), 0.5 * (left - right))
}

/// The purity whose minor share is the nearest to `share`, in decibels.
#[inline(always)]
pub(super) fn nearest_purity(share: f32) -> u8 {
    let parts = share * (1 << SHARE_BITS) as f32;
    let is_nearer_to_next = |pair: &&[u32]| parts * parts < pair[0] as f32 * (pair[1] as f32).max(0.5);
    MINOR_SHARES.windows(2).filter(is_nearer_to_next).count() as u8
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Direction {
    /// From the mid towards the side.
    pub angle: i16,
    /// From 0, where both parts are as strong, up to one source alone.
    pub purity: u8,
}

impl Direction {
    /// Plain mid and side, with the side 9 dB down.
    pub const USUAL: Self = Self { angle: 0, purity: 2 };

    /// The nearest to `angle` that a packet can hold after `last`.
    pub fn near(angle: f32, purity: u8, last: Self) -> Self {
        let step = 1 << (FINEST_ANGLE_BITS - ANGLE_BITS[usize::from(purity)]);
        // A whole turn more makes it positive, so that cutting off the fraction rounds it.
        let steps = ((angle + 2.0 * HALF_TURN as f32) / step as f32 + 0.5) as i32;
        Self { angle: last.nearest_polarity(steps * step), purity }
    }

    /// Of the angles of a direction, that which is nearest to this one's. A flip of polarity between two bands would
    /// spoil the prediction of TNS.
    fn nearest_polarity(self, angle: i32) -> i16 {
        let change = (angle - i32::from(self.angle) + HALF_TURN / 2).rem_euclid(HALF_TURN) - HALF_TURN / 2;
        self.angle + change as i16
    }

    pub fn minor_share(self) -> f32 {
        MINOR_SHARES[usize::from(self.purity)] as f32 / (1 << SHARE_BITS) as f32
    }

    /// The amplitudes of the major and the minor part, in eighths of an octave above that of both.
    pub fn amplitude_eighths(self) -> [i32; 2] {
        AMPLITUDE_EIGHTHS[usize::from(self.purity)]
    }

    /// The gains with which the major part reaches the left and the right.
    pub fn pan(self) -> (f32, f32) {
        sin_cos(i32::from(self.angle) + LEFT)
    }

    /// By how many levels the quieter of left and right lies under the band's level.
    ///
    /// The minor part's noise is heard mostly in that channel, so its step follows this lower level. It is 0 in the
    /// centre, where the major part masks both. Hard left, it gives the right a step of its own.
    pub fn minor_drop(self) -> u8 {
        let from_hard_side = i32::from(self.angle).rem_euclid(2 * LEFT).abs_diff(LEFT);
        let from_major = (from_hard_side * from_hard_side) << (SHARE_BITS - 2 * LEFT.ilog2());
        let quieter_share = from_major + 2 * MINOR_SHARES[usize::from(self.purity)];
        SHARE_BITS.saturating_sub((quieter_share + quieter_share / 2 + 1).ilog2()) as u8
    }

    /// What [`Self::write`] takes.
    pub fn bits_after(self, last: Self) -> u32 {
        let rice_bits = |number: u32| (number >> PURITY_RICE_SHIFT) + PURITY_RICE_SHIFT + 1;
        match self.purity_change(last) {
            change if self.angle != last.angle => 2 + rice_bits(change) + ANGLE_BITS[usize::from(self.purity)],
            0 => 1,
            change => 2 + rice_bits(change - 1),
        }
    }

    fn purity_change(self, last: Self) -> u32 {
        zigzag(i32::from(self.purity) - i32::from(last.purity))
    }

    fn write(self, last: Self, writer: &mut BitWriter<'_>) {
        writer.flag(self != last);
        if self == last {
            return;
        }
        let turns = self.angle != last.angle;
        writer.flag(turns);
        writer.rice(self.purity_change(last) - u32::from(!turns), PURITY_RICE_SHIFT);
        if turns {
            let bits = ANGLE_BITS[usize::from(self.purity)];
            let steps = i32::from(self.angle).rem_euclid(HALF_TURN) >> (FINEST_ANGLE_BITS - bits);
            writer.write(steps as u64, bits);
        }
    }

    fn read(last: Self, reader: &mut BitReader<'_>) -> Self {
        if !reader.flag() {
            return last;
        }
        let turns = reader.flag();
        let change = unzigzag(reader.rice(PURITY_RICE_SHIFT) + u32::from(!turns));
        let purity = (i32::from(last.purity) + change).clamp(0, PURITIES as i32 - 1) as u8;
        if !turns {
            return Self { purity, ..last };
        }
        let bits = ANGLE_BITS[usize::from(purity)];
        let angle = (reader.read(bits) as i32) << (FINEST_ANGLE_BITS - bits);
        Self { angle: last.nearest_polarity(angle), purity }
    }
}

/// The directions of a pair's bands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Image {
    /// That of the whole block. The first band's is written as a change from it.
    pub overall: Direction,
    /// Those that a packet does not describe go on as the last that it does.
    pub bands: [Direction; MAX_BANDS],
}

impl Default for Image {
    fn default() -> Self {
        Self { overall: Direction::USUAL, bands: [Direction::USUAL; _] }
    }
}

impl Image {
    /// Of the first `count` bands.
    pub fn write(&self, count: usize, writer: &mut BitWriter<'_>) {
        self.overall.write(Direction::USUAL, writer);
        let varies = self.bands[..count].iter().any(|&direction| direction != self.overall);
        writer.flag(varies);
        if !varies {
            return;
        }
        let mut last = self.overall;
        for &direction in &self.bands[..count] {
            direction.write(last, writer);
            last = direction;
        }
    }

    pub fn read(count: usize, reader: &mut BitReader<'_>) -> Self {
        let mut image = Self { overall: Direction::read(Direction::USUAL, reader), ..Self::default() };
        let varies = reader.flag();
        let mut last = image.overall;
        for direction in &mut image.bands[..count] {
            *direction = if varies { Direction::read(last, reader) } else { last };
            last = *direction;
        }
        image.bands[count..].fill(last);
        image
    }

    /// Turns the spectra of left and right into those of the major and the minor part.
    #[inline(always)]
    pub fn turn(&self, bands: &[Band], left: &mut [f32], right: &mut [f32]) {
        left.iter_mut().zip(&mut *right).for_each(|(left, right)| (*left, *right) = mid_and_side(*left, *right));
        self.rotate(bands, left, right, 1);
    }

    /// Turns those into the spectra of mid and side.
    #[inline(always)]
    pub fn turn_back(&self, bands: &[Band], major: &mut [f32], minor: &mut [f32]) {
        self.rotate(bands, major, minor, -1);
    }

    #[inline(always)]
    fn rotate(&self, bands: &[Band], first: &mut [f32], second: &mut [f32], sense: i32) {
        for (band, direction) in bands.iter().zip(&self.bands).filter(|(_, direction)| direction.angle != 0) {
            let (sin, cos) = sin_cos(sense * i32::from(direction.angle));
            let firsts = first[band.range()].as_chunks_mut::<NARROWEST>().0;
            let seconds = second[band.range()].as_chunks_mut::<NARROWEST>().0;
            for (first, second) in firsts.iter_mut().zip(seconds) {
                let (old_first, old_second) = (*first, *second);
                *first = std::array::from_fn(|lane| cos * old_first[lane] + sin * old_second[lane]);
                *second = std::array::from_fn(|lane| cos * old_second[lane] - sin * old_first[lane]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use olaf_signals::Rng;

    #[test]
    fn a_direction_comes_back_from_the_bits_that_it_says_it_takes() {
        let mut rng = Rng::new(46);
        let mut last = Direction::USUAL;
        for _ in 0..2000 {
            let purity = rng.below(PURITIES) as u8;
            let turned = Direction::near(rng.between(-128.0, 128.0), purity, last);
            let direction = [last, Direction { purity, ..last }, turned][rng.below(3)];
            let mut bytes = [0; 32];
            let mut writer = BitWriter::new(&mut bytes);
            direction.write(last, &mut writer);
            assert_eq!(writer.position(), direction.bits_after(last) as usize);
            writer.finish();
            assert_eq!(Direction::read(last, &mut BitReader::new(&bytes)), direction);
            last = direction;
        }
    }

    #[test]
    fn the_amplitudes_are_the_roots_of_the_shares() {
        for purity in 0..PURITIES as u8 - 1 {
            let direction = Direction { angle: 0, purity };
            let shares = [1.0 - direction.minor_share(), direction.minor_share()];
            assert_eq!(direction.amplitude_eighths(), shares.map(|share| (4.0 * share.log2()).round() as i32));
            assert_eq!(nearest_purity(direction.minor_share()), purity);
        }
    }
}
