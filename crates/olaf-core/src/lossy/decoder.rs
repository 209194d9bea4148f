//! Reads the start of a payload, which is the same for every codec, and hands the rest to the codec.

use super::codec::BlockDecoder;
use super::{BandLimit, DecodedBlock, Version};
use crate::Format;
use crate::entropy::BitReader;

pub(crate) struct Decoder {
    version: Version,
    codec: Box<dyn BlockDecoder>,
}

impl Decoder {
    pub fn new(format: Format, version: Version) -> Self {
        Self { version, codec: super::new_decoder(format, version) }
    }

    /// Reads any bytes as some block, in a time that the longest block bounds.
    pub fn decode(&mut self, payload: &[u8], block: &mut DecodedBlock) {
        let mut reader = BitReader::new(payload);
        block.band_limit = match self.version {
            Version::One => None,
            Version::Two => BandLimit::read(&mut reader),
        };
        self.codec.decode(&mut reader, block);
    }
}

/// The bits at the start of a payload that are not the codec's own.
pub(crate) fn preamble_bits(payload: &[u8]) -> usize {
    BandLimit::bits(BandLimit::read(&mut BitReader::new(payload))) as usize
}
