//! Bit planes stored as constants, literal bits or run lengths, for samples of any width up to 32.
#![deny(clippy::float_arithmetic, clippy::disallowed_types)]

use fearless_simd::{i32x16, mask32x16, prelude::*};

use crate::DamagedPacket;
use crate::entropy::{BitReader, BitWriter, mask};
use crate::simd::vectorized;

/// 1 stores differences; 2 stores the Gray code of offset binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Flags(pub u8);

impl Flags {
    fn delta(self) -> bool {
        self.0 & 1 != 0
    }

    fn gray(self) -> bool {
        self.0 & 2 != 0
    }
}

/// A plane's type, as the stream numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PlaneType {
    Zeros,
    Ones,
    Literal,
    Runs,
}

/// Scratch space for one run of samples. Bit `n % 64` of word `n / 64` of a plane is sample `n`'s.
pub(crate) struct Planes {
    /// Padded with zeros to whole words.
    values: Vec<i32>,
    /// 32 planes, one after another.
    planes: Vec<u64>,
    starts: Vec<u64>,
    unbroken: Vec<u64>,
    length: usize,
}

impl Planes {
    pub fn new(max_length: usize) -> Self {
        let words = max_length.div_ceil(64);
        Self {
            values: vec![0; 64 * words],
            planes: vec![0; 32 * words],
            starts: vec![0; words],
            unbroken: vec![0; words],
            length: 0,
        }
    }

    fn words(&self) -> usize {
        self.length.div_ceil(64)
    }

    /// The bits of a plane's word that belong to samples.
    fn used(&self, word: usize) -> u64 {
        u64::MAX >> (64 * (word + 1)).saturating_sub(self.length)
    }

    /// The flags that store `samples` in the fewest bits, and that number.
    pub fn best_flags(&mut self, samples: &[i32], width: u32) -> (Flags, usize) {
        let mut costs = [0; 4];
        for delta in [0, 1] {
            self.split(samples, width, delta == 1);
            costs[delta] = self.cost(width);
            self.apply_gray(width);
            costs[delta + 2] = self.cost(width);
        }
        (0..4).map(Flags).zip(costs).min_by_key(|&(_, cost)| cost).unwrap_or((Flags(0), 0))
    }

    /// Writes the planes, and tells `report` each one's number, type and size in bits.
    pub fn write(
        &mut self,
        samples: &[i32],
        width: u32,
        flags: Flags,
        writer: &mut BitWriter<'_>,
        mut report: impl FnMut(u32, PlaneType, usize),
    ) {
        self.split(samples, width, flags.delta());
        if flags.gray() {
            self.apply_gray(width);
        }
        let words = self.words();
        for plane in 0..width {
            let (kind, bits) = vectorized!(_ => self.classify(plane));
            report(plane, kind, bits);
            writer.write(kind as u64, 2);
            match kind {
                PlaneType::Zeros | PlaneType::Ones => {}
                PlaneType::Literal => {
                    for (index, &word) in self.planes[plane as usize * words..][..words].iter().enumerate() {
                        let count = (self.length - 64 * index).min(64) as u32;
                        writer.write(word & mask(32), count.min(32));
                        writer.write(word >> 32, count.saturating_sub(32));
                    }
                }
                PlaneType::Runs => self.write_runs(plane, writer),
            }
        }
    }

    fn write_runs(&mut self, plane: u32, writer: &mut BitWriter<'_>) {
        self.find_starts(plane);
        writer.write(self.planes[plane as usize * self.words()] & 1, 1);
        let mut start = 0;
        let mut end_run = |end: usize| {
            // Elias gamma: zeros, then the length from its top bit down.
            let run = (end - start) as u64;
            let zeros = (end - start).ilog2();
            writer.write(0, zeros);
            writer.write(run.reverse_bits() >> (63 - zeros), zeros + 1);
            start = end;
        };
        for (index, &starts) in self.starts[..self.words()].iter().enumerate() {
            let mut starts = starts & !u64::from(index == 0);
            while starts != 0 {
                end_run(64 * index + starts.trailing_zeros() as usize);
                starts &= starts - 1;
            }
        }
        end_run(self.length);
    }

    /// Reads `samples.len()` samples, sign-extended from `width` bits.
    pub fn read(
        &mut self,
        reader: &mut BitReader<'_>,
        width: u32,
        flags: Flags,
        samples: &mut [i32],
    ) -> Result<(), DamagedPacket> {
        self.length = samples.len();
        let length = self.length;
        let words = self.words();
        for plane in 0..width as usize {
            let plane = &mut self.planes[plane * words..][..words];
            match reader.read(2) {
                0 => plane.fill(0),
                1 => plane.fill(u64::MAX),
                2 => {
                    for (index, word) in plane.iter_mut().enumerate() {
                        let count = (length - 64 * index).min(64) as u32;
                        *word = reader.read(count.min(32)) | reader.read(count.saturating_sub(32)) << 32;
                    }
                }
                _ => read_runs(reader, length, plane)?,
            }
        }
        if flags.gray() {
            self.undo_gray(width);
        }
        self.join(width);
        let mut previous = 0i32;
        for (sample, &value) in samples.iter_mut().zip(&self.values) {
            previous = if flags.delta() { previous.wrapping_add(value) } else { value };
            *sample = previous << (32 - width) >> (32 - width);
        }
        Ok(())
    }

    fn split(&mut self, samples: &[i32], width: u32, delta: bool) {
        self.length = samples.len();
        let words = self.words();
        let values = &mut self.values[..64 * words];
        values[..samples.len()].copy_from_slice(samples);
        values[samples.len()..].fill(0);
        vectorized!(simd => {
            if delta {
                for (value, pair) in values.iter_mut().skip(1).zip(samples.windows(2)) {
                    *value = pair[1].wrapping_sub(pair[0]);
                }
            }
            for (index, group) in values.as_chunks::<64>().0.iter().enumerate() {
                // Each plane in turn is shifted into the sign bits, which one instruction gathers.
                let mut quarters = [i32x16::splat(simd, 0); 4];
                for (quarter, lanes) in quarters.iter_mut().zip(group.as_chunks::<16>().0) {
                    *quarter = i32x16::load_array_ref(simd, lanes) << (32 - width);
                }
                for plane in (0..width as usize).rev() {
                    let mut word = 0;
                    for (place, quarter) in quarters.iter_mut().enumerate() {
                        word |= quarter.simd_lt(0).to_bitmask() << (16 * place);
                        *quarter += *quarter;
                    }
                    self.planes[plane * words + index] = word;
                }
            }
        });
    }

    fn join(&mut self, width: u32) {
        let words = self.words();
        let groups = self.values[..64 * words].as_chunks_mut::<16>().0;
        vectorized!(simd => for (index, lanes) in groups.iter_mut().enumerate() {
            let mut values = i32x16::splat(simd, 0);
            for plane in (0..width as usize).rev() {
                let bits = self.planes[plane * words + index / 4] >> (16 * (index % 4));
                // A set lane of a mask is -1.
                values += values - mask32x16::from_bitmask(simd, bits & 0xFFFF).to_vector();
            }
            values.store_array(lanes);
        });
    }

    /// `v ^ (v >> 1)` after adding half the range, which flips the top plane.
    fn apply_gray(&mut self, width: u32) {
        self.flip_top(width);
        let words = self.words();
        (0..(width as usize - 1) * words).for_each(|at| self.planes[at] ^= self.planes[at + words]);
    }

    fn undo_gray(&mut self, width: u32) {
        let words = self.words();
        (0..(width as usize - 1) * words).rev().for_each(|at| self.planes[at] ^= self.planes[at + words]);
        self.flip_top(width);
    }

    fn flip_top(&mut self, width: u32) {
        let words = self.words();
        for word in 0..words {
            self.planes[(width as usize - 1) * words + word] ^= self.used(word);
        }
    }

    fn cost(&mut self, width: u32) -> usize {
        vectorized!(_ => {
            let mut bits = 0;
            for plane in 0..width {
                bits += self.classify(plane).1;
            }
            bits
        })
    }

    /// Marks the first sample of every run in `starts`, and returns their number.
    #[inline(always)]
    fn find_starts(&mut self, plane: u32) -> usize {
        let words = self.words();
        let used = self.used(self.words() - 1);
        let plane = &self.planes[plane as usize * words..][..words];
        let starts = &mut self.starts[..words];
        starts[0] = plane[0] ^ (plane[0] << 1) | 1;
        for (start, pair) in starts[1..].iter_mut().zip(plane.windows(2)) {
            *start = pair[1] ^ (pair[1] << 1 | pair[0] >> 63);
        }
        starts[words - 1] &= used;
        starts.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// A plane's best type, and its size in bits with the type.
    ///
    /// A run of length `r` takes `1 + 2 floor(log2 r)` bits: one, and two more for each of 2, 4, 8…
    /// that it reaches. So whole words of runs can be counted at once, a power of two at a time.
    #[inline(always)]
    fn classify(&mut self, plane: u32) -> (PlaneType, usize) {
        let words = self.words();
        if words == 0 {
            return (PlaneType::Zeros, 2);
        }
        let mut runs = self.find_starts(plane);
        if runs == 1 {
            let ones = self.planes[plane as usize * words] & 1 == 1;
            return (if ones { PlaneType::Ones } else { PlaneType::Zeros }, 2);
        }
        let used = self.used(words - 1);
        // Bit n of `unbroken`: the `span` samples from n exist, and none of them starts a run.
        let starts = &mut self.starts[..words];
        let unbroken = &mut self.unbroken[..words];
        unbroken.iter_mut().zip(starts.iter()).for_each(|(unbroken, start)| *unbroken = !start);
        unbroken[words - 1] &= used;
        let mut bits = 1 + runs;
        let mut span = 1;
        while runs > 0 && bits <= self.length {
            runs = 0;
            for word in 0..words {
                let at = |word: usize| unbroken.get(word).copied().unwrap_or(0);
                let later =
                    if span < 64 { at(word) >> span | at(word + 1) << (64 - span) } else { at(word + span / 64) };
                starts[word] &= later;
                unbroken[word] &= later;
                runs += starts[word].count_ones() as usize;
            }
            bits += 2 * runs;
            span *= 2;
        }
        if bits > self.length { (PlaneType::Literal, 2 + self.length) } else { (PlaneType::Runs, 2 + bits) }
    }
}

fn read_runs(reader: &mut BitReader<'_>, length: usize, plane: &mut [u64]) -> Result<(), DamagedPacket> {
    // Marks each change of value, then takes the running XOR.
    let mut carry = reader.read(1).wrapping_neg();
    plane.fill(0);
    let mut end = 0;
    while end < length as u64 {
        if end > 0 {
            plane[end as usize / 64] |= 1 << (end % 64);
        }
        let zeros = reader.peek().trailing_zeros();
        if zeros > 48 {
            return Err(DamagedPacket);
        }
        reader.skip(zeros);
        end += reader.read(zeros + 1).reverse_bits() >> (63 - zeros);
    }
    for word in plane {
        *word = (0..6).fold(*word, |word, power| word ^ word << (1 << power)) ^ carry;
        carry = (*word >> 63).wrapping_neg();
    }
    if end == length as u64 { Ok(()) } else { Err(DamagedPacket) }
}
