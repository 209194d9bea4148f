//! The chunks of WAV, Wave64 and AIFF files, read in one pass so that pipes work.
//!
//! Symphonia's readers for these refuse RF64, RIFX, Wave64, IMA4 in AIFC, MP3 in WAV, samples before their format, and
//! headers that real recorders write. They also drop the chunks that they do not know, which Olaf keeps.

use anyhow::{Result, ensure};

use crate::bytes::{Bytes, big_endian, little_endian};
use crate::notes::Notes;
use crate::tags::{MOST_TAG_BYTES, id3, loose};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    /// WAV and RF64.
    Little,
    /// AIFF and RIFX.
    Big,
    /// Ids of 16 bytes, and sizes of 8 that count the head too. Chunks start at multiples of 8.
    Wave64,
}

/// What becomes of the chunks that are not the audio or its format.
pub trait Extras {
    /// Reads or skips the body of a chunk whose head has just been read.
    fn read(&mut self, chunks: &mut Chunks, id: [u8; 4], size: u64, notes: &mut Notes) -> Result<()>;

    /// All chunks have been read.
    fn finish(&mut self, _: &mut Notes) {}
}

pub struct Chunks {
    pub bytes: Bytes,
    pub flavour: Flavour,
    /// Where the file's first chunk, which holds the others, says that it ends.
    pub form_end: u64,
    /// The padding that should follow the last chunk's body.
    pad_bytes: usize,
}

impl Chunks {
    pub fn new(bytes: Bytes, flavour: Flavour) -> Self {
        Self { bytes, flavour, form_end: 0, pad_bytes: 0 }
    }

    /// An unsigned number of up to eight bytes, in the file's byte order.
    pub fn number(&self, bytes: &[u8]) -> u64 {
        if self.flavour == Flavour::Big { big_endian(bytes) } else { little_endian(bytes) }
    }

    pub fn head_bytes(&self) -> usize {
        if self.flavour == Flavour::Wave64 { 24 } else { 8 }
    }

    /// Where the next head starts, its id, and the size of its body.
    fn peek_head(&mut self) -> Result<Option<(usize, [u8; 4], u64)>> {
        let head_bytes = self.head_bytes();
        let ahead = self.bytes.peek(self.pad_bytes + head_bytes)?.to_vec();
        // Some writers leave the pad byte out.
        let lacks_pad = self.flavour != Flavour::Wave64 && ahead.first().is_some_and(u8::is_ascii_alphabetic);
        let start = if lacks_pad { 0 } else { self.pad_bytes };
        let Some(head) = ahead.get(start..start + head_bytes) else { return Ok(None) };
        let size = match self.flavour {
            Flavour::Wave64 => self.number(&head[16..]).saturating_sub(head_bytes as u64),
            _ => self.number(&head[4..]),
        };
        Ok(Some((start, [head[0], head[1], head[2], head[3]], size)))
    }

    /// The next chunk's id and size.
    pub fn next(&mut self) -> Result<Option<([u8; 4], u64)>> {
        let Some((start, id, size)) = self.peek_head()? else { return Ok(None) };
        self.bytes.skip((start + self.head_bytes()) as u64)?;
        let alignment = if self.flavour == Flavour::Wave64 { 8 } else { 2 };
        self.pad_bytes = (size.wrapping_neg() % alignment) as usize;
        Ok(Some((id, size)))
    }

    /// Whether what follows is a chunk's head, and not samples that happen to look like letters.
    pub fn is_at_chunk(&mut self) -> Result<bool> {
        const WELL_KNOWN: [&[u8; 4]; 6] = [b"LIST", b"smpl", b"cue ", b"iXML", b"id3 ", b"ID3 "];
        const MOST_LIKELY_BYTES: u64 = 1 << 26;
        let Some((_, id, size)) = self.peek_head()? else { return Ok(false) };
        // In a file that is cut short, the last chunk fits only the stated end.
        let stated_room = self.form_end.saturating_sub(self.bytes.position()).min(MOST_LIKELY_BYTES);
        let fits = size <= self.bytes.remaining().unwrap_or(MOST_LIKELY_BYTES).max(stated_room);
        Ok(WELL_KNOWN.contains(&&id) || (fits && id.iter().all(|byte| matches!(byte, b' '..=b'~'))))
    }

    /// Reads the chunks and tags that follow the audio.
    pub fn read_rest(&mut self, extras: &mut dyn Extras, notes: &mut Notes) -> Result<()> {
        while self.is_at_chunk()? && !loose::starts_with_tag(self.bytes.peek(loose::LOOK_BYTES)?) {
            let Some((id, size)) = self.next()? else { break };
            extras.read(self, id, size, notes)?;
        }
        self.bytes.skip_zeros()?;
        loose::read(&mut self.bytes, notes)?;
        extras.finish(notes);
        Ok(())
    }

    /// The start of a chunk that must have `least` bytes, padded with zeros to `N`. The rest is skipped.
    pub fn body<const N: usize>(&mut self, name: &str, size: u64, least: usize) -> Result<[u8; N]> {
        let bytes = self.bytes.take_bytes(size.min(N as u64))?;
        ensure!(bytes.len() >= least, "its {name} chunk is cut short, at byte {}", self.bytes.position());
        self.bytes.skip(size - bytes.len() as u64)?;
        Ok(std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)))
    }

    /// The body of a chunk, if it is whole and there is room to keep it.
    pub fn whole_body(&mut self, id: [u8; 4], size: u64, notes: &mut Notes) -> Result<Option<Vec<u8>>> {
        // A tag that is too large to keep, for its picture, still has text.
        let has_text = id3::is_chunk_id(id) && size <= MOST_TAG_BYTES;
        if !has_text && !notes.has_room_for(id, size) {
            return Ok(self.bytes.skip(size).map(|()| None)?);
        }
        let body = self.bytes.take_bytes(size)?;
        if (body.len() as u64) < size {
            notes.leave_out(format!("{} (cut short)", super::chunk_name(id)));
            return Ok(None);
        }
        Ok(Some(body))
    }

    /// The size of samples that start here, unless the writer could not know it, and so stated one near 2 or 4 GiB.
    pub fn believed_size(&self, size: u64) -> Option<u64> {
        const UNKNOWN: u64 = u32::MAX as u64;
        let is_guess = matches!(size, 0x7EFF_FF00..=0x7F00_0100 | 0x7FFF_0000..=0x8000_0000 | 0xFFFF_FF00..=UNKNOWN | 0x7FFF_FFFF_0000_0000..);
        let fits = self.bytes.remaining().is_some_and(|remaining| size <= remaining);
        let nothing_follows = self.form_end <= self.bytes.position() || self.form_end == UNKNOWN + 8;
        (!is_guess || (fits && !nothing_follows && size != UNKNOWN)).then_some(size)
    }
}
