//! The sound that Freeze holds, as bytes to save with a project. docs/format.md gives their layout.

mod memory;
mod resampling;

pub(super) use memory::{read_memory, resample_memory, write_memory};
pub(super) use resampling::Resampler;

use super::looper;
use crate::Format;
use crate::band_limit::BandLimit;
use crate::fixed_point::LOSSY_CEILING;
use crate::lossy::blocks::{self};

const VERSION: u8 = 3;
const HEAD_BYTES: usize = 2 + 5 * size_of::<u32>() + size_of::<u16>();
const CHECKSUM_BYTES: usize = 4;
/// No saved gain is higher than this.
const HIGHEST_GAIN: f32 = 4.0;
/// No saved power is higher than this, even with the most channels and each at the highest ceiling.
const HIGHEST_POWER: f32 = 1e5;

/// The levels that a sound was playing at.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    pub input_peak: f32,
    pub auto_gain: f32,
    /// The mean square that Smear's wash is brought to. Version 2 has none, as its packet tells it.
    pub power: f32,
}

/// What a sound's loop is made of.
#[derive(Clone, Copy)]
pub(super) enum Caught<'a> {
    /// One period of each channel in turn, as floats.
    Loop { samples: &'a [[u8; 4]], band_limit: Option<BandLimit> },
    /// A packet of Olaf's own codecs, as version 2 saved it.
    /// The gain is below 1 if the packet was corrupted, and was turned down for it.
    Packet { payload: &'a [u8], damage_gain: f32 },
}

#[derive(Clone, Copy)]
pub(crate) struct FrozenSound<'a> {
    /// The format that the sound was saved at.
    pub format: Format,
    pub(super) levels: Levels,
    pub(super) caught: Caught<'a>,
    /// What [`write_memory`] appended.
    pub memory_bytes: &'a [u8],
}

pub(crate) fn max_bytes(format: Format) -> usize {
    let loop_bytes = size_of::<f32>() * format.channels() * looper::most_frames(format);
    HEAD_BYTES + loop_bytes.max(blocks::max_payload_bytes(format)) + memory::max_memory_bytes(format) + CHECKSUM_BYTES
}

/// Replaces `bytes`, which does not grow if it has room for [`max_bytes`]. `periods` has each channel's loop.
pub(super) fn write(
    bytes: &mut Vec<u8>,
    format: Format,
    levels: Levels,
    band_limit: Option<BandLimit>,
    periods: impl Iterator<Item = impl ExactSizeIterator<Item = f32>>,
    append_memory: impl FnOnce(&mut Vec<u8>),
) {
    let mut periods = periods.peekable();
    bytes.clear();
    bytes.extend([VERSION, format.channels() as u8]);
    bytes.extend(format.sample_rate().to_le_bytes());
    bytes.extend(levels.input_peak.min(LOSSY_CEILING).to_le_bytes());
    bytes.extend(levels.auto_gain.to_le_bytes());
    bytes.extend(levels.power.to_le_bytes());
    bytes.extend(BandLimit::to_word(band_limit).to_le_bytes());
    bytes.extend((periods.peek().map_or(0, ExactSizeIterator::len) as u32).to_le_bytes());
    periods.flatten().for_each(|sample| bytes.extend(sample.to_le_bytes()));
    append_memory(bytes);
    bytes.extend(crc32fast::hash(bytes).to_le_bytes());
}

impl<'a> FrozenSound<'a> {
    /// Reads a sound for a track of `own_format`. `None` if the bytes are damaged, or are for other channels.
    pub fn read(bytes: &'a [u8], own_format: Format) -> Option<Self> {
        let (body, checksum) = bytes.split_last_chunk::<CHECKSUM_BYTES>()?;
        let mut fields = Fields(body);
        let [version, channels] = fields.take()?;
        if crc32fast::hash(body).to_le_bytes() != *checksum || usize::from(channels) != own_format.channels() {
            return None;
        }
        let sound = match version {
            2 => Self::read_version_2(fields, own_format),
            VERSION => Self::read_latest(fields, own_format.channels()),
            _ => None,
        };
        sound.filter(|sound| bytes.len() <= max_bytes(sound.format))
    }

    fn read_latest(mut fields: Fields<'a>, channels: usize) -> Option<Self> {
        let format = Format::new(channels, u32::from_le_bytes(fields.take()?)).ok()?;
        let levels = Levels {
            input_peak: fields.level(LOSSY_CEILING)?,
            auto_gain: fields.level(HIGHEST_GAIN)?,
            power: fields.level(HIGHEST_POWER)?,
        };
        let band_limit = BandLimit::from_word(u16::from_le_bytes(fields.take()?));
        let frames = fields.count(looper::most_frames(format)).filter(|&frames| frames > 0)?;
        let samples = fields.0.split_off(..size_of::<f32>() * channels * frames)?.as_chunks().0;
        Some(Self { format, levels, caught: Caught::Loop { samples, band_limit }, memory_bytes: fields.0 })
    }

    fn read_version_2(mut fields: Fields<'a>, own_format: Format) -> Option<Self> {
        let [doublings] = fields.take()?;
        let format = likeliest_format(doublings.into(), own_format)?;
        let input_peak = fields.level(LOSSY_CEILING)?;
        let damage_gain = fields.level(1.0)?;
        let levels = Levels { input_peak, auto_gain: fields.level(HIGHEST_GAIN)?, power: 0.0 };
        let length = fields.count(blocks::max_payload_bytes(format))?;
        let payload = fields.0.split_off(..length)?;
        Some(Self { format, levels, caught: Caught::Packet { payload, damage_gain }, memory_bytes: fields.0 })
    }
}

/// Version 2 saved only how often the block sizes had doubled. Its rate is taken to be of the same family as the track's.
fn likeliest_format(doublings: u32, own_format: Format) -> Option<Format> {
    if doublings == own_format.doublings() {
        return Some(own_format);
    }
    let base_rate: u32 = if own_format.sample_rate().is_multiple_of(11_025) { 44_100 } else { 48_000 };
    let format = Format::new(own_format.channels(), base_rate.checked_shl(doublings)?).ok()?;
    (format.doublings() == doublings).then_some(format)
}

/// The bytes that have yet to be read.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    fn level(&mut self, highest: f32) -> Option<f32> {
        Some(f32::from_le_bytes(self.take()?)).filter(|level| (0.0..=highest).contains(level))
    }

    fn count(&mut self, most: usize) -> Option<usize> {
        Some(u32::from_le_bytes(self.take()?) as usize).filter(|&count| count <= most)
    }
}
