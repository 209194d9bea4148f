//! Pages: a few packets with their place in the audio and a checksum.

use std::io::{self, Read};

use super::Chunk;
use super::header::HEADER_BYTES;
use crate::entropy::{take_varint, varint};

const SYNC: [u8; 2] = [0xFA, 0x10];
/// Of a page that holds a chunk: its id, and then its body.
const CHUNK_SYNC: [u8; 2] = [0xFA, 0x11];
const CHECKSUM_BYTES: usize = 4;
/// The sync and three varints.
const MAX_HEAD_BYTES: usize = SYNC.len() + 3 * 9;
/// A page is closed once it has this many bytes, which keeps its overhead under 2 %, or this many frames.
pub(super) const FULL_BYTES: usize = 1024;
pub(super) const FULL_FRAMES: usize = 1 << 15;
const MAX_BYTES: u64 = 1 << 22;
const MAX_FRAMES: u64 = 1 << 16;

/// A page without frames ends the file, unless it is a chunk. Its payload is the hash of lossless audio.
#[derive(Default)]
pub(super) struct Page {
    /// The frames before it.
    pub position: u64,
    pub frames: usize,
    pub payload: Vec<u8>,
    pub is_chunk: bool,
}

impl Page {
    pub fn of_chunk(chunk: &Chunk, position: u64) -> Self {
        Self { position, frames: 0, payload: [&chunk.id, &chunk.body[..]].concat(), is_chunk: true }
    }

    pub fn to_chunk(&self) -> Option<Chunk> {
        let (id, body) = self.payload.split_first_chunk()?;
        Some(Chunk::new(*id, body.to_vec()))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = if self.is_chunk { CHUNK_SYNC } else { SYNC }.to_vec();
        bytes.extend([self.position, self.frames as u64, self.payload.len() as u64].into_iter().flat_map(varint));
        bytes.extend_from_slice(&self.payload);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }
}

pub(super) enum Found {
    Page(Page),
    /// The input ends before this page does.
    Cut,
    Damaged,
}

/// Reads pages, and looks for the next good one after damage.
pub(super) struct Scanner<R> {
    input: R,
    buffer: Vec<u8>,
    /// The first byte of `buffer` that has not been consumed.
    at: usize,
    /// That byte's place in the file.
    pub offset: u64,
    /// Bytes checksummed in vain.
    wasted: u64,
}

impl<R: Read> Scanner<R> {
    pub fn new(input: R) -> Self {
        Self { input, buffer: Vec::new(), at: 0, offset: HEADER_BYTES as u64, wasted: 0 }
    }

    /// The next `count` bytes, or all that are left.
    fn look(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.buffer.len() - self.at < count {
            if self.at > self.buffer.len() / 2 {
                self.buffer.drain(..std::mem::take(&mut self.at));
            }
            let wanted = (count - (self.buffer.len() - self.at)).max(1 << 16);
            self.input.by_ref().take(wanted as u64).read_to_end(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.at..self.buffer.len().min(self.at + count)])
    }

    fn consume(&mut self, count: usize) {
        self.at += count;
        self.offset += count as u64;
    }

    pub fn is_at_end(&mut self) -> io::Result<bool> {
        Ok(self.look(1)?.is_empty())
    }

    /// Takes the page that starts here, if it is whole.
    pub fn take(&mut self) -> io::Result<Found> {
        let head = self.look(MAX_HEAD_BYTES)?;
        let is_chunk = head.starts_with(&CHUNK_SYNC);
        let Some(mut rest) = head.strip_prefix(if is_chunk { &CHUNK_SYNC } else { &SYNC }) else {
            return Ok(if SYNC.starts_with(head) { Found::Cut } else { Found::Damaged });
        };
        let [Some(position), Some(frames), Some(length)] = [(); 3].map(|()| take_varint(&mut rest)) else {
            return Ok(if head.len() < MAX_HEAD_BYTES { Found::Cut } else { Found::Damaged });
        };
        let start = head.len() - rest.len();
        // A file full of false pages must not cost the square of its length.
        let is_affordable = self.wasted < 16 * MAX_BYTES + 256 * self.offset;
        if frames > MAX_FRAMES || length > MAX_BYTES || !is_affordable {
            return Ok(Found::Damaged);
        }
        let end = start + length as usize;
        let Some((body, checksum)) =
            self.look(end + CHECKSUM_BYTES)?.split_at_checked(end).filter(|(_, rest)| rest.len() == CHECKSUM_BYTES)
        else {
            return Ok(Found::Cut);
        };
        if crc32fast::hash(body).to_le_bytes() != checksum {
            self.wasted += length;
            return Ok(Found::Damaged);
        }
        let page = Page { position, frames: frames as usize, payload: body[start..].to_vec(), is_chunk };
        self.consume(end + CHECKSUM_BYTES);
        Ok(Found::Page(page))
    }

    /// Takes the page that starts here, if it is a whole chunk.
    pub fn take_chunk(&mut self) -> io::Result<Option<Page>> {
        if self.look(CHUNK_SYNC.len())? != CHUNK_SYNC {
            return Ok(None);
        }
        Ok(if let Found::Page(page) = self.take()? { Some(page) } else { None })
    }

    /// Skips to the next whole page, and returns it with its offset.
    pub fn search(&mut self) -> io::Result<Option<(Page, u64)>> {
        while !self.is_at_end()? {
            self.consume(1);
            let offset = self.offset;
            if let Found::Page(page) = self.take()? {
                return Ok(Some((page, offset)));
            }
        }
        Ok(None)
    }
}
