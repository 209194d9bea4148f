//! What the packets of all codecs have in common. docs/format.md gives the layout.

use super::family::Family;
use super::values::{ValueWriter, max_value_bytes};
use crate::Format;
use crate::band_limit::BandLimit;
use crate::entropy::{BitReader, BitWriter, PacketBuffer};
use crate::version::Version;

pub(super) const SIZE_BITS: u32 = 3;
pub(super) const STEP_BITS: u32 = 8;
pub(super) const TILT_BITS: u32 = 7;
/// More than a channel takes beside its values, with its share of the header.
const MAX_SIDE_BYTES: usize = 512;

pub(crate) fn max_payload_bytes(format: Format) -> usize {
    max_value_bytes(format) + format.channels() * MAX_SIDE_BYTES
}

/// The start of a payload, which says how to read the rest.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Preamble {
    pub family: Family,
    pub band_limit: Option<BandLimit>,
}

impl Preamble {
    /// A silent packet needs no band limit.
    pub(super) fn for_packet(self, is_silent: bool) -> Self {
        Self { band_limit: self.band_limit.filter(|_| !is_silent), ..self }
    }

    pub fn bits(self) -> u32 {
        match self.band_limit {
            Some(_) => 3 + BandLimit::BITS,
            None if self.family == Family::Cosine => 2,
            None => 1,
        }
    }

    fn write(self, writer: &mut BitWriter<'_>) {
        writer.flag(self != Self::default());
        if self == Self::default() {
            return;
        }
        writer.flag(self.band_limit.is_some());
        if let Some(limit) = self.band_limit {
            writer.flag(self.family == Family::Cosine);
            limit.write(writer);
        }
    }

    pub fn read(reader: &mut BitReader<'_>, version: Version) -> Self {
        if version == Version::One || !reader.flag() {
            return Self::default();
        }
        if !reader.flag() {
            return Self { family: Family::Cosine, band_limit: None };
        }
        let family = if reader.flag() { Family::Cosine } else { Family::Wavelet };
        Self { family, band_limit: Some(BandLimit::read(reader)) }
    }
}

/// Makes one packet at a time.
pub(crate) struct Packer {
    buffer: PacketBuffer,
    values: ValueWriter,
}

impl Packer {
    pub(super) fn new(format: Format) -> Self {
        Self { buffer: PacketBuffer::new(max_payload_bytes(format)), values: ValueWriter::new(format) }
    }

    /// `write` adds all that follows the preamble, and returns the payload's length.
    pub(super) fn pack(&mut self, preamble: Preamble, write: impl FnOnce(BitWriter<'_>, &mut ValueWriter) -> usize) {
        let mut writer = BitWriter::new(self.buffer.space());
        preamble.write(&mut writer);
        let length = write(writer, &mut self.values);
        self.buffer.seal(length);
    }

    /// Holds the last packet.
    pub(super) fn buffer(&self) -> &PacketBuffer {
        &self.buffer
    }
}
