//! Finds runs of zeros without going back to the values.

use fearless_simd::{i32x8, prelude::*};

use crate::Format;

/// Bit `i % 8` of byte `i / 8` is set unless value `i` is zero. A word of zeros follows.
pub(super) struct Occupied([u8; Format::LONGEST_BLOCK_AT_ANY_RATE / 8 + size_of::<u64>()]);

impl Occupied {
    /// `values` are at most a block's.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, values: &[i32]) -> Self {
        let mut bytes = [0; _];
        let (groups, rest) = values.as_chunks::<8>();
        for (byte, group) in bytes.iter_mut().zip(groups) {
            *byte = !i32x8::load_array_ref(simd, group).simd_eq(0).to_bitmask() as u8;
        }
        bytes[groups.len()] = rest.iter().rfold(0, |byte, &value| byte << 1 | u8::from(value != 0));
        Self(bytes)
    }

    /// The zeros from `at` on, as if there were more after the last value. It is exact up to 56.
    #[inline(always)]
    pub fn zeros_from(&self, at: usize) -> usize {
        let word = self.0[at / 8..].first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
        (word >> (at % 8)).trailing_zeros() as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{on_every_level, vectorized};
    use olaf_signals::Rng;

    #[test]
    fn runs_are_those_that_a_plain_search_finds() {
        let mut rng = Rng::new(33);
        for length in [1, 7, 8, 77, 1024, Format::LONGEST_BLOCK_AT_ANY_RATE] {
            let values: Vec<_> = (0..length).map(|_| if rng.below(20) == 0 { rng.bits() as i32 } else { 0 }).collect();
            on_every_level(|| {
                let occupied = vectorized!(simd => Occupied::new(simd, &values));
                for at in 0..length {
                    let plain = values[at..].iter().take(56).position(|&value| value != 0).unwrap_or(56);
                    assert_eq!(occupied.zeros_from(at).min(56), plain);
                }
            });
        }
    }
}
