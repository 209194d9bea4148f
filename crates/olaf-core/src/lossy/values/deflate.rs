//! The Classic coder, as published: every coefficient of the block, zeros too, through DEFLATE.

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress};

use super::Values;
use crate::Format;
use crate::entropy::{WRITE_SLACK, short_varint, take_varint, unzigzag, zigzag};

const MAX_VALUE_BYTES: usize = 5;
/// Higher levels take longer than a short audio callback allows.
const LEVEL: u32 = 1;

fn plain_space(format: Format) -> Vec<u8> {
    vec![0; MAX_VALUE_BYTES * format.channels() * format.latency() + WRITE_SLACK]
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
            for folded in channel.used().iter().map(|&value| zigzag(value)) {
                let (bytes, byte_count) = short_varint(folded);
                self.plain[length..][..8].copy_from_slice(&bytes.to_le_bytes());
                length += byte_count;
            }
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
