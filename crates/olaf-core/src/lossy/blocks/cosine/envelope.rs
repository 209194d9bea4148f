//! The level of each band. The steps follow it by Masking, and Fill makes up for what is missing from it.

use super::bands::{Band, MAX_BANDS, energy};
use crate::entropy::{BitReader, BitWriter, unzigzag, zigzag};
use crate::level::rough_log2;
use crate::simd::vectorized;

/// Level 0 stands for this `log2` of the power in fixed point, or less: about −108 dBFS.
pub(super) const FLOOR: i32 = 14;
const LEVEL_BITS: u32 = 6;
const HIGHEST_LEVEL: i32 = (1 << LEVEL_BITS) - 1;
/// A level is drawn this far towards the one below it, as small changes take fewer bits.
const STICKINESS: f32 = 0.25;
/// The shares of a band's power that a side can have.
const SIDE_SHARES: [f32; 8] = [0.0, 0.02, 0.06, 0.15, 0.3, 0.5, 0.75, 0.97];
const SHARE_BITS: u32 = 3;
/// No real envelope takes as many, so there is no need to count.
const AMPLE_BITS_PER_BAND: f32 = 12.0;

#[derive(Clone, Copy)]
pub(super) struct Envelope {
    /// The bands that a packet describes. Those above have level 0, and get no Fill.
    pub count: usize,
    /// In steps of 3 dB. A joint pair has the sum of its two powers.
    pub levels: [u8; MAX_BANDS],
    /// Indices into [`SIDE_SHARES`].
    side_shares: [u8; MAX_BANDS],
}

impl Default for Envelope {
    fn default() -> Self {
        Self { count: 0, levels: [0; _], side_shares: [0; _] }
    }
}

impl Envelope {
    /// Of a channel's coefficients, or of a mid's and its side's.
    pub fn measure(bands: &[Band], first: &[f32], side: Option<&[f32]>) -> Self {
        let mut envelope = Self::default();
        let mut exact = [0.0; MAX_BANDS];
        vectorized!(_ => for (index, band) in bands.iter().enumerate() {
            let side_energy = side.map_or(0.0, |side| energy(&side[band.range()]));
            let total_energy = energy(&first[band.range()]) + side_energy + 1.0;
            exact[index] = rough_log2(total_energy / band.range().len() as f32) - FLOOR as f32;
            let is_passed = |pair: &&[f32]| side_energy > total_energy * (pair[0] + pair[1]) / 2.0;
            envelope.side_shares[index] = SIDE_SHARES.windows(2).filter(is_passed).count() as u8;
        });
        let mut last = exact[0];
        for (level, &exact) in envelope.levels[..bands.len()].iter_mut().zip(&exact) {
            let nudged = exact + (last - exact).clamp(-STICKINESS, STICKINESS);
            *level = ((nudged + 0.5) as i32).clamp(0, HIGHEST_LEVEL) as u8;
            last = f32::from(*level);
        }
        envelope.count = envelope.levels.iter().rposition(|&level| level > 0).map_or(0, |last| last + 1);
        envelope
    }

    /// Of the pair's power in a band.
    pub fn side_share(&self, band: usize) -> f32 {
        SIDE_SHARES[usize::from(self.side_shares[band]) % SIDE_SHARES.len()]
    }

    pub fn write(&self, bands: usize, has_side_shares: bool, writer: &mut BitWriter<'_>) {
        writer.exp_golomb((bands - self.count) as u32);
        write_contour(&self.levels[..self.count], LEVEL_BITS, writer);
        if has_side_shares {
            write_contour(&self.side_shares[..self.count], SHARE_BITS, writer);
        }
    }

    pub fn read(bands: usize, has_side_shares: bool, reader: &mut BitReader<'_>) -> Self {
        let mut envelope = Self { count: bands.saturating_sub(reader.exp_golomb() as usize), ..Self::default() };
        read_contour(&mut envelope.levels[..envelope.count], LEVEL_BITS, reader);
        if has_side_shares {
            read_contour(&mut envelope.side_shares[..envelope.count], SHARE_BITS, reader);
        }
        envelope
    }

    /// About as many of its bands as can be written in `most_bits`.
    pub fn count_within(&self, most_bits: f32, bands: usize, has_side_shares: bool) -> usize {
        let is_ample = most_bits >= AMPLE_BITS_PER_BAND * bands as f32;
        let share = if is_ample { 1.0 } else { most_bits / self.bits(bands, has_side_shares) as f32 };
        self.count.min((share * self.count as f32) as usize)
    }

    /// What [`Self::write`] takes.
    pub fn bits(&self, bands: usize, has_side_shares: bool) -> usize {
        let mut counter = BitWriter::new(&mut []);
        self.write(bands, has_side_shares, &mut counter);
        counter.position()
    }
}

/// The first number plainly, and then each one's change from the last.
fn write_contour(numbers: &[u8], bits: u32, writer: &mut BitWriter<'_>) {
    let Some(&first) = numbers.first() else { return };
    let changes = || numbers.windows(2).map(|pair| zigzag(i32::from(pair[1]) - i32::from(pair[0])));
    let cost = |shift: u32| changes().map(|change| (change >> shift) + shift).sum::<u32>();
    let shift = u32::from(cost(1) < cost(0));
    writer.write(first.into(), bits);
    writer.write(shift.into(), 1);
    changes().for_each(|change| writer.rice(change, shift));
}

fn read_contour(numbers: &mut [u8], bits: u32, reader: &mut BitReader<'_>) {
    let Some((first, others)) = numbers.split_first_mut() else { return };
    *first = reader.read(bits) as u8;
    let shift = reader.read(1) as u32;
    let mut last = *first;
    for number in others {
        *number = (i32::from(last) + unzigzag(reader.rice(shift))).clamp(0, (1 << bits) - 1) as u8;
        last = *number;
    }
}
