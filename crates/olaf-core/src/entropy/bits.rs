//! Bit streams. Bits fill bytes from the least significant end.

/// Writes into a buffer of fixed size. Bits beyond it are counted and dropped.
pub(crate) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    /// Whole bytes written.
    at: usize,
    pending: u64,
    pending_bits: u32,
}

/// Each write stores eight bytes, so a buffer needs this many beyond the last that counts.
pub(crate) const WRITE_SLACK: usize = 8;

impl<'a> BitWriter<'a> {
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, at: 0, pending: 0, pending_bits: 0 }
    }

    /// Writes `count` bits, at most 56. `value` has no bits above them.
    #[inline(always)]
    pub fn write(&mut self, value: u64, count: u32) {
        self.pending |= value << self.pending_bits;
        self.pending_bits += count;
        if let Some(slot) = self.bytes.get_mut(self.at..self.at + 8) {
            slot.copy_from_slice(&self.pending.to_le_bytes());
        }
        self.at += (self.pending_bits / 8) as usize;
        self.pending >>= self.pending_bits & !7;
        self.pending_bits &= 7;
    }

    pub fn flag(&mut self, flag: bool) {
        self.write(flag.into(), 1);
    }

    /// `value >> shift` zeros, a one, and the low `shift` bits.
    pub fn rice(&mut self, value: u32, shift: u32) {
        (0..value >> shift).for_each(|_| self.flag(false));
        self.write((u64::from(value) & mask(shift)) << 1 | 1, shift + 1);
    }

    /// With `v = value + 1` of `k + 1` bits: `k` zeros, a one, and the low `k` bits of `v`.
    pub fn exp_golomb(&mut self, value: u32) {
        let value = u64::from(value) + 1;
        let low_bits = value.ilog2();
        self.write(1 << low_bits, low_bits + 1);
        self.write(value & mask(low_bits), low_bits);
    }

    /// Runs `write` on a copy whose fields can live in registers.
    #[inline(always)]
    pub fn in_registers(&mut self, write: impl FnOnce(&mut BitWriter<'_>)) {
        let mut copy = BitWriter { bytes: &mut *self.bytes, ..*self };
        write(&mut copy);
        self.at = copy.at;
        self.pending = copy.pending;
        self.pending_bits = copy.pending_bits;
    }

    /// Bits written so far.
    pub fn position(&self) -> usize {
        self.at * 8 + self.pending_bits as usize
    }

    /// Forgets everything after an earlier position that was inside the buffer.
    pub fn rewind(&mut self, position: usize) {
        self.at = position / 8;
        self.pending_bits = position as u32 % 8;
        self.pending = u64::from(self.bytes[self.at]) & mask(self.pending_bits);
    }

    /// The length in bytes, with the last one padded by zeros.
    pub fn finish(mut self) -> usize {
        self.write(0, 0);
        self.position().div_ceil(8)
    }

    /// That length without the zeros at the end, which a [`BitReader`] supplies by itself.
    pub fn finish_trimmed(mut self) -> usize {
        self.write(0, 0);
        let written = &self.bytes[..self.position().div_ceil(8)];
        written.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)
    }

    /// That length, and the space that follows.
    pub fn into_rest(mut self) -> (usize, &'a mut [u8]) {
        self.write(0, 0);
        let length = self.position().div_ceil(8);
        (length, &mut self.bytes[length..])
    }
}

/// Reads zeros beyond the end of its bytes, so that any input decodes in bounded time.
#[derive(Clone, Copy)]
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The next 56 bits or more.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let at = self.position / 8;
        let word = match self.bytes.get(at..at + 8).and_then(|word| word.first_chunk()) {
            Some(word) => u64::from_le_bytes(*word),
            None => last_word(self.bytes, at),
        };
        word >> (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// Reads `count` bits, at most 56.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> u64 {
        let value = self.peek() & mask(count);
        self.skip(count);
        value
    }

    pub fn flag(&mut self) -> bool {
        self.read(1) == 1
    }

    /// Counts up to `limit` zeros, and takes the one after them.
    fn unary(&mut self, limit: u32) -> u32 {
        let mut zeros = 0;
        while !self.flag() && zeros < limit {
            zeros += 1;
        }
        zeros
    }

    pub fn rice(&mut self, shift: u32) -> u32 {
        self.unary(255) << shift | self.read(shift) as u32
    }

    pub fn exp_golomb(&mut self) -> u32 {
        let low_bits = self.unary(32);
        ((1 << low_bits | self.read(low_bits)) - 1) as u32
    }

    /// Bits read so far.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The bytes after the one being read.
    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position.div_ceil(8)..).unwrap_or_default()
    }
}

#[cold]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    bytes.iter().skip(at).rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// The lowest `count` bits set, for a count below 64.
#[inline(always)]
pub(crate) const fn mask(count: u32) -> u64 {
    (1 << count) - 1
}

/// The number of bits up to and including the highest one that is set.
#[inline(always)]
pub(crate) const fn bit_length(value: u32) -> u32 {
    32 - value.leading_zeros()
}

/// `256 log2(value)`, rounded down, for a value above zero. Each squaring gives a bit of the fraction.
pub(crate) const fn log2_256ths(value: u64) -> i32 {
    let mut log = value.ilog2();
    let mut mantissa = (value << value.leading_zeros()) >> 33;
    let mut bit = 0;
    while bit < 8 {
        mantissa = (mantissa * mantissa) >> 30;
        let carry = mantissa >> 31;
        log = 2 * log + carry as u32;
        mantissa >>= carry;
        bit += 1;
    }
    log as i32
}

/// Folds signs into the lowest bit: 0, -1, 1, -2 become 0, 1, 2, 3.
#[inline(always)]
pub(crate) const fn zigzag(value: i32) -> u32 {
    ((value << 1) ^ (value >> 31)) as u32
}

#[inline(always)]
pub(crate) const fn unzigzag(folded: u32) -> i32 {
    (folded >> 1) as i32 ^ -((folded & 1) as i32)
}

/// The bytes of `value` in groups of seven bits, lowest first; a set top bit means that more follow.
pub(crate) fn varint(value: u64) -> impl ExactSizeIterator<Item = u8> {
    let count = (64 - (value | 1).leading_zeros()).div_ceil(7);
    (0..count).map(move |index| (value >> (7 * index)) as u8 & 0x7F | u8::from(index + 1 < count) << 7)
}

/// The bytes of a [`varint`] under 2^28 as a word, and their number. It has no branch.
#[inline(always)]
pub(crate) fn short_varint(value: u32) -> (u32, u32) {
    let mut word = value & 0x7F;
    let mut count = 1;
    for index in 1..4 {
        let rest = value >> (7 * index);
        let goes_on = u32::from(rest != 0);
        word |= ((rest & 0x7F) << (8 * index)) | (goes_on << (8 * index - 1));
        count += goes_on;
    }
    (word, count)
}

/// Takes a [`varint`] of at most nine bytes off the front of `bytes`.
#[inline]
pub(crate) fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    if let [first, second, ..] = **bytes
        && first & second < 0x80
    {
        let more = first >> 7;
        *bytes = &bytes[1 + usize::from(more)..];
        return Some(u64::from(first & 0x7F) | u64::from(second * more) << 7);
    }
    let mut value = 0;
    for index in 0..9 {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7F) << (7 * index);
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use olaf_signals::Rng;

    #[test]
    fn fields_of_any_width_come_back_and_then_zeros() {
        let mut rng = Rng::new(1);
        let fields: Vec<_> = (0..500).map(|_| rng.below(57) as u32).collect();
        let fields: Vec<_> = fields.into_iter().map(|count| (rng.bits() & mask(count), count)).collect();
        let mut bytes = vec![0xFF; 4000];
        let mut writer = BitWriter::new(&mut bytes);
        for &(value, count) in &fields {
            let position = writer.position();
            writer.write(mask(30), 30);
            writer.rewind(position);
            writer.write(value, count);
        }
        let length = writer.finish();
        let mut reader = BitReader::new(&bytes[..length]);
        for &(value, count) in &fields {
            assert_eq!(reader.read(count), value);
        }
        assert_eq!((reader.read(56), reader.read(56)), (0, 0));
    }

    #[test]
    fn varints_come_back_and_a_cut_one_is_refused() {
        for (value, length) in
            [(0, 1), (127, 1), (128, 2), (16_383, 2), (16_384, 3), (mask(28), 4), (mask(32), 5), (mask(63), 9)]
        {
            let bytes: Vec<_> = varint(value).collect();
            assert_eq!(bytes.len(), length);
            assert_eq!(take_varint(&mut &bytes[..]), Some(value));
            for next in [1, 0xFF] {
                let mut rest = &[&bytes[..], &[next]].concat()[..];
                assert_eq!((take_varint(&mut rest), rest), (Some(value), &[next][..]));
            }
            if value < 1 << 28 {
                let (word, count) = short_varint(value as u32);
                assert_eq!(word.to_le_bytes()[..count as usize], bytes);
            }
            assert_eq!(take_varint(&mut &bytes[..length - 1]), None);
        }
    }
}
