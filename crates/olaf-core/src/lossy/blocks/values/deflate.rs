//! The Classic coder, as published: every coefficient of the block, zeros too, through DEFLATE.

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress};

use super::Values;
use crate::Format;
use crate::entropy::{WRITE_SLACK, short_varint, take_varint, unzigzag, varint, zigzag};
use crate::level::integer_peak;
use crate::simd::vectorized;

const MAX_VALUE_BYTES: usize = 5;
/// Higher levels take longer than a short audio callback allows.
const LEVEL: u32 = 1;

fn plain_space(format: Format) -> Vec<u8> {
    vec![0; MAX_VALUE_BYTES * format.channels() * format.longest_block() + WRITE_SLACK]
}

pub(super) struct Deflater {
    stream: Compress,
    plain: Vec<u8>,
}

impl Deflater {
    pub fn new(format: Format) -> Self {
        Self { stream: Compress::new(Compression::new(LEVEL), false), plain: plain_space(format) }
    }

    /// Writes the values of the channels that are not silent, and returns the number of bytes.
    pub fn write<'a>(&mut self, channels: impl Iterator<Item = &'a Values>, count: usize, out: &mut [u8]) -> usize {
        let mut length = 0;
        for channel in channels.filter(|channel| !channel.is_empty()) {
            length += write_varints(channel.used(), &mut self.plain[length..]);
            let zeros = count - channel.end;
            self.plain[length..][..zeros].fill(0);
            length += zeros;
        }
        self.stream.reset();
        let status = self.stream.compress(&self.plain[..length], out, FlushCompress::Finish);
        debug_assert!(matches!(status, Ok(flate2::Status::StreamEnd)), "a packet has room for stored blocks");
        self.stream.total_out() as usize
    }
}

/// Returns the number of bytes. Their lengths vary at random, so each is made as a word, in a pass that vectorizes.
fn write_varints(values: &[i32], bytes: &mut [u8]) -> usize {
    const SPAN: usize = 64;
    /// No value under this takes more than four bytes.
    const SHORT: u32 = 1 << 27;
    let mut length = 0;
    let mut words = [0; SPAN];
    let mut counts = [0; SPAN];
    vectorized!(_ => for span in values.chunks(SPAN) {
        if integer_peak(span) >= SHORT {
            for byte in span.iter().flat_map(|&value| varint(zigzag(value).into())) {
                bytes[length] = byte;
                length += 1;
            }
            continue;
        }
        for ((word, count), &value) in words.iter_mut().zip(&mut counts).zip(span) {
            (*word, *count) = short_varint(zigzag(value));
        }
        for (word, &count) in words.iter().zip(&counts[..span.len()]) {
            bytes[length..][..4].copy_from_slice(&word.to_le_bytes());
            length += count as usize;
        }
    });
    length
}

pub(super) struct Inflater {
    stream: Decompress,
    plain: Vec<u8>,
}

impl Inflater {
    pub fn new(format: Format) -> Self {
        Self { stream: Decompress::new(false), plain: plain_space(format) }
    }

    /// Fills the channels that are not silent. Values that damage has made unreadable are zero.
    pub fn read(&mut self, bytes: &[u8], count: usize, channels: &mut [impl AsMut<Values>]) {
        let room = MAX_VALUE_BYTES * channels.len() * count;
        self.stream.reset(false);
        // After an error, what was inflated before it still plays.
        let _ = self.stream.decompress(bytes, &mut self.plain[..room], FlushDecompress::Finish);
        let mut plain = &self.plain[..self.stream.total_out() as usize];
        for channel in channels.iter_mut().map(AsMut::as_mut) {
            channel.numbers[..channel.end]
                .fill_with(|| take_varint(&mut plain).map_or(0, |folded| unzigzag(folded as u32)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::on_every_level;

    #[test]
    fn varints_made_as_words_agree_with_plain_ones() {
        let mut rng = olaf_signals::Rng::new(34);
        for least_shift in [0, 3, 4, 5, 20] {
            let values: Vec<_> =
                (0..150).map(|_| rng.bits() as i32 >> (least_shift + rng.below(32 - least_shift))).collect();
            let plain: Vec<_> = values.iter().flat_map(|&value| varint(zigzag(value).into())).collect();
            on_every_level(|| {
                let mut bytes = [0; 1000];
                let length = write_varints(&values, &mut bytes);
                assert_eq!(bytes[..length], plain);
            });
        }
    }
}
