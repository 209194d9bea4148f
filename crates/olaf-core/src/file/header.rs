//! The start of a file.

use std::io::Read;

use super::{Damage, Error, SampleType};
use crate::Format;
use crate::speakers::Pairs;
use crate::version::{VERSION, Version};

/// The first bytes of every file.
pub const MAGIC: &[u8; 4] = b"OLAF";
pub(super) const HEADER_BYTES: usize = 20;
const FLOAT: u8 = 0x80;

/// What the audio was before it was encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// Its channel count and sample rate.
    pub format: Format,
    /// Its kind of sample.
    pub sample_type: SampleType,
    /// The speakers of its channels, as in a WAV file; 0 if they are not stated.
    pub channel_mask: u32,
    /// The low bits of each integer that it declares unused, as with 20 bits in 24: at most 31. They
    /// are coded all the same.
    pub padding_bits: u8,
}

impl Source {
    /// A source without a channel mask or padding.
    pub fn new(format: Format, sample_type: SampleType) -> Self {
        Self { format, sample_type, channel_mask: 0, padding_bits: 0 }
    }

    /// The source with one channel for each of these pairs.
    pub(super) fn folded(self, pairs: Pairs) -> Self {
        let channel_mask = pairs.folded_mask(self.channel_mask, self.format.channels());
        Self { format: pairs.folded(self.format), channel_mask, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub version: Version,
    pub source: Source,
    pub lossless: bool,
}

impl Header {
    pub fn to_bytes(self) -> Vec<u8> {
        let Source { format, sample_type, channel_mask, padding_bits } = self.source;
        let float = if matches!(sample_type, SampleType::Int(_)) { 0 } else { FLOAT };
        let mut bytes = MAGIC.to_vec();
        bytes.extend([
            self.version as u8,
            padding_bits.min(31) << 1 | u8::from(!self.lossless),
            sample_type.bits() as u8 | float,
            format.channels() as u8,
        ]);
        bytes.extend(format.sample_rate().to_le_bytes());
        bytes.extend(channel_mask.to_le_bytes());
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub fn read(input: &mut impl Read) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        input.take(HEADER_BYTES as u64).read_to_end(&mut bytes)?;
        if !bytes.starts_with(MAGIC) {
            return Err(Error::Foreign);
        }
        let &[_, [version, codec, bits, channels], rate, mask, checksum] = bytes.as_chunks::<4>().0 else {
            return Err(Error::Damaged(Damage::Header));
        };
        // A later version may have another header, so its number comes before the checksum. But a header
        // that would pass with a known number is damaged in just that byte.
        let passed_version = Version::ALL.into_iter().find(|&version| {
            crc32fast::hash(&[&bytes[..4], &[version as u8], &bytes[5..16]].concat()).to_le_bytes() == checksum
        });
        let version = match passed_version {
            None if version > VERSION => return Err(Error::Newer(version)),
            Some(passed) if passed as u8 == version && codec < 64 => passed,
            _ => return Err(Error::Damaged(Damage::Header)),
        };
        let sample_type = match (bits & FLOAT, bits & !FLOAT) {
            (0, 1..=32) => SampleType::Int(bits),
            (FLOAT, 32) => SampleType::F32,
            (FLOAT, 64) => SampleType::F64,
            _ => return Err(Error::Samples),
        };
        let format = Format::new(channels.into(), u32::from_le_bytes(rate)).map_err(Error::Format)?;
        Ok(Self {
            version,
            source: Source { format, sample_type, channel_mask: u32::from_le_bytes(mask), padding_bits: codec >> 1 },
            lossless: codec & 1 == 0,
        })
    }
}
