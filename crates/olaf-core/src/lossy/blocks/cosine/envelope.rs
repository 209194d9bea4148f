//! The level of each band, and with Fill its direction. The steps follow those by Masking, and Fill makes up for
//! what is missing from them.

use super::bands::{Band, MAX_BANDS, energy};
use super::direction::Image;
use super::steering::{Energies, steer};
use crate::entropy::{BitReader, BitWriter, unzigzag, zigzag};
use crate::level::rough_log2;
use crate::simd::vectorized;
use crate::version::Version;

/// Level 0 stands for this `log2` of the power in fixed point, or less: about −108 dBFS.
pub(super) const FLOOR: i32 = 14;
const LEVEL_BITS: u32 = 6;
const HIGHEST_LEVEL: i32 = (1 << LEVEL_BITS) - 1;
/// A level is drawn this far towards the one below it, as small changes take fewer bits.
const STICKINESS: f32 = 0.25;
/// In version 2, the shares of a band's power that a side can have.
const SIDE_SHARES: [f32; 8] = [0.0, 0.02, 0.06, 0.15, 0.3, 0.5, 0.75, 0.97];
const SIDE_SHARE_BITS: u32 = 3;
/// No real envelope takes as many, so there is no need to count.
const AMPLE_BITS_PER_BAND: f32 = 12.0;

/// Which part of its unit a channel is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    /// That of a lone channel is all of it.
    Major,
    Minor,
}

impl Part {
    /// In the order of a unit's channels.
    pub const BOTH: [Self; 2] = [Self::Major, Self::Minor];
}

/// How a unit's power is divided.
#[derive(Clone, Copy, Default)]
pub(super) enum Division {
    /// A lone channel has all of it. A pair without Fill does not say.
    #[default]
    None,
    Turned(Image),
    /// With Fill, version 2 has mid and side in every band. These are indices into [`SIDE_SHARES`].
    SideShares([u8; MAX_BANDS]),
}

#[derive(Clone, Copy)]
pub(super) struct Envelope {
    /// The bands that a packet describes. Those above have level 0, and get no Fill.
    pub count: usize,
    /// In steps of 3 dB. A joint pair has the sum of its two powers.
    pub levels: [u8; MAX_BANDS],
    pub division: Division,
}

impl Default for Envelope {
    fn default() -> Self {
        Self { count: 0, levels: [0; _], division: Division::None }
    }
}

impl Envelope {
    /// The levels alone, of a channel's coefficients or of a mid's and its side's.
    pub fn measure(bands: &[Band], first: &[f32], side: Option<&[f32]>) -> Self {
        let mut energies = [0.0; MAX_BANDS];
        vectorized!(_ => for (band_energy, band) in energies.iter_mut().zip(bands) {
            *band_energy = energy(&first[band.range()]) + side.map_or(0.0, |side| energy(&side[band.range()]));
        });
        Self::with_levels(bands, energies)
    }

    /// With directions, which are fewer if it should fit in few bits. `None` if left and right are better coded apart.
    pub fn measure_and_steer(bands: &[Band], left: &[f32], right: &[f32], most_bits: f32) -> Option<Self> {
        vectorized!(_ => {
            let mut energies = [Energies::default(); MAX_BANDS];
            for (energies, band) in energies.iter_mut().zip(bands) {
                *energies = Energies::of(&left[band.range()], &right[band.range()]);
            }
            let envelope = Self::with_levels(bands, energies.map(Energies::total));
            let image = steer(bands, &energies[..envelope.count], most_bits)?;
            Some(Self { division: Division::Turned(image), ..envelope })
        })
    }

    #[inline(always)]
    fn with_levels(bands: &[Band], energies: [f32; MAX_BANDS]) -> Self {
        let mut exact = [0.0; MAX_BANDS];
        for ((exact, band), energy) in exact.iter_mut().zip(bands).zip(energies) {
            *exact = rough_log2((energy + 1.0) / band.range().len() as f32) - FLOOR as f32;
        }
        let mut envelope = Self::default();
        let mut last = exact[0];
        for (level, &exact) in envelope.levels[..bands.len()].iter_mut().zip(&exact) {
            let nudged = exact + (last - exact).clamp(-STICKINESS, STICKINESS);
            *level = ((nudged + 0.5) as i32).clamp(0, HIGHEST_LEVEL) as u8;
            last = f32::from(*level);
        }
        envelope.count = envelope.levels.iter().rposition(|&level| level > 0).map_or(0, |last| last + 1);
        envelope
    }

    pub fn image(&self) -> Option<&Image> {
        match &self.division {
            Division::Turned(image) => Some(image),
            _ => None,
        }
    }

    /// Of the unit's power in a band.
    #[inline(always)]
    pub fn share(&self, part: Part, band: usize) -> f32 {
        let minor_share = match &self.division {
            Division::None => 0.0,
            Division::Turned(image) => image.bands[band].minor_share(),
            Division::SideShares(indices) => SIDE_SHARES[usize::from(indices[band]) % SIDE_SHARES.len()],
        };
        if part == Part::Major { 1.0 - minor_share } else { minor_share }
    }

    /// The level that a part's step follows in a band.
    #[inline(always)]
    pub fn masking_level(&self, part: Part, band: usize) -> u8 {
        let image = self.image().filter(|_| part == Part::Minor);
        self.levels[band].saturating_sub(image.map_or(0, |image| image.bands[band].minor_drop()))
    }

    pub fn write(&self, bands: usize, writer: &mut BitWriter<'_>) {
        writer.exp_golomb((bands - self.count) as u32);
        write_contour(&self.levels[..self.count], LEVEL_BITS, writer);
        if let Some(image) = self.image() {
            image.write(self.count, writer);
        }
    }

    /// A joint pair with Fill `is_divided`.
    pub fn read(bands: usize, is_divided: bool, version: Version, reader: &mut BitReader<'_>) -> Self {
        let mut envelope = Self { count: bands.saturating_sub(reader.exp_golomb() as usize), ..Self::default() };
        read_contour(&mut envelope.levels[..envelope.count], LEVEL_BITS, reader);
        if is_divided && version == Version::Two {
            let mut indices = [0; MAX_BANDS];
            read_contour(&mut indices[..envelope.count], SIDE_SHARE_BITS, reader);
            envelope.division = Division::SideShares(indices);
        } else if is_divided {
            envelope.division = Division::Turned(Image::read(envelope.count, reader));
        }
        envelope
    }

    /// Its bands up to the last that is less than so many levels under the loudest.
    pub fn count_near_loudest(&self, levels_under: u8) -> usize {
        let levels = &self.levels[..self.count];
        let loudest = levels.iter().copied().max().unwrap_or(0);
        levels.iter().rposition(|&level| loudest - level < levels_under).map_or(0, |last| last + 1)
    }

    /// About as many of its bands as can be written in `most_bits`.
    pub fn count_within(&self, most_bits: f32, bands: usize) -> usize {
        let is_ample = most_bits >= AMPLE_BITS_PER_BAND * bands as f32;
        let share = if is_ample { 1.0 } else { most_bits / self.bits(bands) as f32 };
        self.count.min((share * self.count as f32) as usize)
    }

    /// What [`Self::write`] takes.
    pub fn bits(&self, bands: usize) -> usize {
        let mut counter = BitWriter::new(&mut []);
        self.write(bands, &mut counter);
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
