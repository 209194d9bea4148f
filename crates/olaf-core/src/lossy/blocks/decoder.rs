//! Reads a payload's preamble, and hands the rest to the codec that it names.

use super::codec::BlockDecoder;
use super::cosine::CosineDecoder;
use super::family::PerFamily;
use super::packet::Preamble;
use super::values::ValueReader;
use super::wavelet::WaveletDecoder;
use crate::Format;
use crate::entropy::BitReader;
use crate::line::DecodedBlock;
use crate::version::Version;

pub(crate) struct Decoder {
    version: Version,
    codecs: PerFamily<Box<dyn BlockDecoder>>,
    values: ValueReader,
}

impl Decoder {
    pub fn new(format: Format, version: Version) -> Self {
        let codecs: PerFamily<Box<dyn BlockDecoder>> =
            [Box::new(WaveletDecoder::new(format, version)), Box::new(CosineDecoder::new(format, version))];
        Self { version, codecs, values: ValueReader::new(format) }
    }

    /// Reads any bytes as some block, in a time that the longest block bounds.
    pub fn decode(&mut self, payload: &[u8], block: &mut DecodedBlock) {
        let mut reader = BitReader::new(payload);
        let preamble = Preamble::read(&mut reader, self.version);
        block.band_limit = preamble.band_limit;
        self.codecs[preamble.family as usize].decode(&mut reader, &mut self.values, block);
    }

    /// [`Self::decode`] for each of two payloads.
    pub fn decode_two(&mut self, payloads: [&[u8]; 2], blocks: &mut [DecodedBlock; 2]) {
        let mut readers = payloads.map(BitReader::new);
        let preambles = readers.each_mut().map(|reader| Preamble::read(reader, self.version));
        if preambles[0].family != preambles[1].family {
            return payloads.into_iter().zip(blocks).for_each(|(payload, block)| self.decode(payload, block));
        }
        blocks.iter_mut().zip(preambles).for_each(|(block, preamble)| block.band_limit = preamble.band_limit);
        self.codecs[preambles[0].family as usize].decode_two(&mut readers, &mut self.values, blocks);
    }
}
