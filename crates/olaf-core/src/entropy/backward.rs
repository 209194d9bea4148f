//! A bit stream that is written from its end to its start.

use super::{BitReader, BitWriter, WRITE_SLACK};

pub(super) struct BackwardWriter<'a> {
    bytes: &'a mut [u8],
    /// Where the whole bytes begin.
    start: usize,
    /// The bits before those are its lowest.
    pending: u64,
    pending_bits: u32,
}

impl<'a> BackwardWriter<'a> {
    /// `bytes` have room for the stream, and twice [`WRITE_SLACK`] more.
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { start: bytes.len() - WRITE_SLACK, bytes, pending: 0, pending_bits: 0 }
    }

    /// Puts `count` bits before the others: at most 56 between flushes. `value` has no bits above them.
    #[inline(always)]
    pub fn prepend(&mut self, value: u64, count: u32) {
        self.pending = self.pending.wrapping_shl(count) | value;
        self.pending_bits += count;
    }

    /// Stores eight bytes, of which only the whole ones count. The others are overwritten later.
    #[inline(always)]
    pub fn flush(&mut self) {
        let word = self.pending.wrapping_shl(self.pending_bits.wrapping_neg());
        self.bytes[self.start - 8..self.start].copy_from_slice(&word.to_le_bytes());
        self.start -= (self.pending_bits / 8) as usize;
        self.pending_bits %= 8;
    }

    #[inline(always)]
    pub fn append_to(mut self, writer: &mut BitWriter<'_>) {
        const STEP_BITS: usize = 56;
        self.flush();
        writer.write(self.pending & super::mask(self.pending_bits), self.pending_bits);
        let mut reader = BitReader::new(&self.bytes[self.start..]);
        let bits = 8 * (self.bytes.len() - WRITE_SLACK - self.start);
        writer.in_registers(
            #[inline(always)]
            |writer| {
                for done in (0..bits).step_by(STEP_BITS) {
                    let count = STEP_BITS.min(bits - done) as u32;
                    writer.write(reader.read(count), count);
                }
            },
        );
    }
}
