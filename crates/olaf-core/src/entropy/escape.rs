//! A code for values that no table covers.

use super::{BitReader, BitWriter, bit_length, mask, unzigzag, zigzag};

/// Five bits of bit length, then the bits below the top one. A length of 31 means that all 32 follow.
#[inline(always)]
pub(super) fn escaped(folded: u32) -> (u64, u32) {
    let length = bit_length(folded).min(31);
    let bits = stored_bits(length);
    (u64::from(length) | (u64::from(folded) & mask(bits)) << 5, 5 + bits)
}

#[inline(always)]
fn stored_bits(length: u32) -> u32 {
    if length == 31 { 32 } else { length.saturating_sub(1) }
}

impl BitWriter<'_> {
    /// Writes a value of any size without a model.
    pub fn escaped(&mut self, value: i32) {
        let (bits, count) = escaped(zigzag(value));
        self.write(bits, count);
    }
}

impl BitReader<'_> {
    #[inline(always)]
    pub fn escaped(&mut self) -> i32 {
        let length = self.read(5) as u32;
        let top = if length == 31 { 0 } else { (1 << length) >> 1 };
        unzigzag(top | self.read(stored_bits(length)) as u32)
    }
}
