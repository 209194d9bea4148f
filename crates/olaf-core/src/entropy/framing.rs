//! A packet is its payload's length as a varint, and then the payload.

use super::{WRITE_SLACK, take_varint, varint};

/// Three bytes hold lengths up to 2 MiB, which is more than any block needs.
const LENGTH_BYTES: usize = 3;

/// Holds one packet at a time.
pub(crate) struct PacketBuffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl PacketBuffer {
    pub fn new(max_payload: usize) -> Self {
        Self { bytes: vec![0; LENGTH_BYTES + max_payload + WRITE_SLACK], start: 0, end: 0 }
    }

    /// Where to write the next payload.
    pub fn space(&mut self) -> &mut [u8] {
        &mut self.bytes[LENGTH_BYTES..]
    }

    /// Makes a packet of the first `length` bytes of [`Self::space`].
    pub fn seal(&mut self, length: usize) {
        let prefix = varint(length as u64);
        self.start = LENGTH_BYTES - prefix.len();
        self.end = LENGTH_BYTES + length;
        self.bytes[self.start..].iter_mut().zip(prefix).for_each(|(slot, byte)| *slot = byte);
    }

    pub fn packet(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub fn payload(&self) -> &[u8] {
        &self.bytes[LENGTH_BYTES..self.end]
    }

    #[cfg(test)]
    pub fn payload_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[LENGTH_BYTES..self.end]
    }
}

/// Takes one packet off the front of `bytes` and returns its payload, unless it is cut short.
pub(crate) fn take_payload<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::try_from(take_varint(bytes)?).ok()?;
    bytes.split_off(..length)
}
