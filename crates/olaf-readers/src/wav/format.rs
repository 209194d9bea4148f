//! A WAV file's `fmt ` chunk, and how wide its samples are where that contradicts itself.

use anyhow::{Result, ensure};

use crate::bytes::{Bytes, big_endian, little_endian};
use crate::chunks::{Chunks, Flavour};
use crate::notes::Notes;
use crate::pcm::{Encoding, Layout};
use crate::speakers::B_FORMAT_GUID_TAIL;
use crate::unsupported::refuse;

pub const BODY_BYTES: usize = 40;

// Format tags.
const INTEGER: u32 = 1;
const MICROSOFT_ADPCM: u32 = 2;
const FLOAT: u32 = 3;
const A_LAW: u32 = 6;
const MU_LAW: u32 = 7;
const IMA_ADPCM: u32 = 0x11;
const MPEG: [u32; 2] = [0x50, 0x55];
const EXTENSIBLE: u32 = 0xFFFE;

pub struct Format {
    tag: u32,
    big_endian: bool,
    channels: u32,
    sample_rate: u32,
    bytes_per_second: u32,
    /// The "block align".
    frame_bytes: u32,
    bits: u32,
    valid_bits: u32,
    pub channel_mask: u32,
    pub is_b_format: bool,
}

impl Format {
    pub fn read(chunks: &Chunks, body: &[u8; BODY_BYTES]) -> Self {
        let field = |at: usize, bytes: usize| chunks.number(&body[at..at + bytes]) as u32;
        let is_extensible = field(0, 2) == EXTENSIBLE;
        let bits = field(14, 2);
        Self {
            // The real tag starts a GUID. In RIFX, sox swaps two of its bytes and others swap four.
            tag: if is_extensible { field(24, 2).max(field(26, 2)) } else { field(0, 2) },
            big_endian: chunks.flavour == Flavour::Big,
            channels: field(2, 2),
            sample_rate: field(4, 4),
            bytes_per_second: field(8, 4),
            frame_bytes: field(12, 2),
            bits,
            valid_bits: Some(field(18, 2)).filter(|valid| is_extensible && (1..=bits).contains(valid)).unwrap_or(bits),
            channel_mask: if is_extensible { field(20, 4) } else { 0 },
            // The bytes before these depend on the file's byte order.
            is_b_format: is_extensible && body[32..] == B_FORMAT_GUID_TAIL[6..],
        }
    }

    pub fn is_mpeg(&self) -> bool {
        MPEG.contains(&self.tag)
    }

    /// `samples` are at their start, and have `size` bytes if that is known.
    pub fn layout(&self, samples: &mut Bytes, size: Option<u64>, notes: &mut Notes) -> Result<Layout> {
        let Self { channels, bits, frame_bytes, .. } = *self;
        let block_bytes = frame_bytes / channels.max(1);
        let (encoding, sample_bytes) = match self.tag {
            INTEGER => self.integers(samples, size, notes)?,
            FLOAT => (Encoding::Float, if matches!(bits, 32 | 64) { bits / 8 } else { block_bytes }),
            A_LAW => (Encoding::ALaw, 1),
            MU_LAW => (Encoding::MuLaw, 1),
            MICROSOFT_ADPCM if !self.big_endian => (Encoding::MicrosoftAdpcm, block_bytes),
            IMA_ADPCM if bits == 4 && !self.big_endian => (Encoding::ImaAdpcm, block_bytes),
            tag => return refuse(format!("{} (WAV format {tag:#06x})", name_of(tag))),
        };
        // Nothing else tells the size of ADPCM's blocks.
        let is_adpcm = matches!(self.tag, MICROSOFT_ADPCM | IMA_ADPCM);
        ensure!(
            channels == 0 || (bits > 0 && sample_bytes > 0 && (!is_adpcm || block_bytes * channels == frame_bytes)),
            "its header contradicts itself: {channels} channels of {bits} bits in frames of {frame_bytes} bytes"
        );
        Ok(Layout {
            encoding,
            big_endian: self.big_endian,
            channels: channels as usize,
            sample_rate: self.sample_rate,
            sample_bytes: sample_bytes as usize,
            valid_bits: self.valid_bits,
        })
    }

    /// The size of a frame is wrong far more often than the bits are. But some writers do put samples in wider words,
    /// and say so only there. The samples tell which it is, and where they are silent the bytes of a second do.
    fn integers(&self, samples: &mut Bytes, size: Option<u64>, notes: &mut Notes) -> Result<(Encoding, u32)> {
        const LOOK_BYTES: u64 = 1 << 20;
        let own_bytes = self.bits.div_ceil(8);
        let word_bytes = self.frame_bytes / self.channels.max(1);
        let plain = (if own_bytes == 1 { Encoding::Unsigned } else { Encoding::Signed }, own_bytes);
        if word_bytes <= own_bytes || word_bytes > 4 || word_bytes * self.channels != self.frame_bytes {
            return Ok(plain);
        }
        let is_rate_for_words = self.bytes_per_second == self.sample_rate.wrapping_mul(self.frame_bytes);
        let is_24_in_32 = self.bits == 24;
        let start = samples.peek(size.filter(|&size| size > 0).unwrap_or(u64::MAX).min(LOOK_BYTES) as usize)?;
        let words = || start.chunks_exact(word_bytes as usize).map(|word| self.at_top(word));
        let are_at_top = words().all(|word| word.unbounded_shl(8 * own_bytes) == 0);
        let are_at_bottom = is_24_in_32 && words().all(|word| word >> 24 == 0 || word >> 23 == -1);
        let is_in_words = match words().any(|word| word != 0) {
            false => is_rate_for_words && self.bits > 16,
            // A silent channel of narrow samples looks like the empty half of wide ones.
            true => (are_at_top || are_at_bottom) && (is_rate_for_words || self.bits > 16),
        };
        if is_in_words {
            return Ok((if is_24_in_32 { Encoding::LooselyPacked } else { Encoding::Signed }, word_bytes));
        }
        if is_24_in_32 && is_rate_for_words {
            notes.warn(
                "its header has samples of 24 bits in 4 bytes, but they do not fit that; 3 were taken".to_owned(),
            );
        }
        Ok(plain)
    }

    /// A word of up to four bytes, at the top of a number.
    fn at_top(&self, word: &[u8]) -> i32 {
        let number = if self.big_endian { big_endian(word) } else { little_endian(word) };
        (number << (32 - 8 * word.len())) as i32
    }
}

fn name_of(tag: u32) -> &'static str {
    match tag {
        2 | 0x10 | 0x11 | 0x20 | 0x38 | 0x40 | 0x45 | 0x64 => "a rare form of ADPCM",
        0x31 => "GSM",
        0xFF | 0x1610 => "AAC",
        0x160..=0x163 => "Windows Media Audio",
        0x2000 => "Dolby AC-3",
        0x2001 => "DTS",
        0xF1AC => "FLAC",
        _ => "an unknown codec",
    }
}
