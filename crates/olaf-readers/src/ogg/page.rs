//! Ogg's pages, and the packets that run through them.

use std::io;

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use crate::bytes::{Bytes, little_endian};
use crate::notes::Notes;
use crate::tags::{MOST_TAG_BYTES, loose};

const HEAD_BYTES: usize = 27;
const CHECKSUM_AT: usize = 22;
/// A segment of this length does not end its packet.
const FULL_SEGMENT: u8 = 255;

pub struct Page {
    pub serial: u32,
    pub number: u32,
    /// The position in the audio after the last packet that ends here.
    pub granule: i64,
    pub continues_packet: bool,
    pub is_first: bool,
    pub is_last: bool,
    /// Bytes that are no page came before it.
    pub follows_damage: bool,
    segments: Vec<u8>,
    pub body: Vec<u8>,
}

/// What the reader finds next.
pub enum Found {
    Page(Page),
    End(Ending),
}

/// What follows a file's last whole page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Or only tags.
    Nothing,
    PartOfPage,
    OtherBytes,
}

impl Found {
    pub fn page(self) -> Option<Page> {
        if let Self::Page(page) = self { Some(page) } else { None }
    }
}

impl Page {
    /// Looks for the next page that passes its checksum.
    pub fn next(bytes: &mut Bytes, notes: &mut Notes) -> io::Result<Found> {
        loose::read(bytes, notes)?;
        let ending = match bytes.peek(4)? {
            [] => Ending::Nothing,
            start if b"OggS".starts_with(start) => Ending::PartOfPage,
            _ => Ending::OtherBytes,
        };
        let mut follows_damage = false;
        while let Some(&segment_count) = bytes.peek(HEAD_BYTES)?.get(HEAD_BYTES - 1) {
            if bytes.starts_with(b"OggS\0")? {
                let body_start = HEAD_BYTES + usize::from(segment_count);
                let body_bytes: usize =
                    bytes.peek(body_start)?[HEAD_BYTES..].iter().map(|&length| usize::from(length)).sum();
                let page = bytes.peek(body_start + body_bytes)?;
                if page.len() == body_start + body_bytes && passes_checksum(page) {
                    let page = bytes.take_bytes((body_start + body_bytes) as u64)?;
                    return Ok(Found::Page(Self { follows_damage, ..Self::of(&page, body_start) }));
                }
            }
            bytes.skip(1)?;
            follows_damage = true;
        }
        Ok(Found::End(ending))
    }

    fn of(page: &[u8], body_start: usize) -> Self {
        Self {
            continues_packet: page[5] & 1 != 0,
            is_first: page[5] & 2 != 0,
            is_last: page[5] & 4 != 0,
            follows_damage: false,
            granule: little_endian(&page[6..14]) as i64,
            serial: little_endian(&page[14..18]) as u32,
            number: little_endian(&page[18..22]) as u32,
            segments: page[HEAD_BYTES..body_start].to_vec(),
            body: page[body_start..].to_vec(),
        }
    }

    /// The packets that end here. `open` is the start of one from earlier pages, if that is known.
    pub fn packets(&self, open: &mut Option<Vec<u8>>) -> Vec<Vec<u8>> {
        if !self.continues_packet {
            *open = Some(Vec::new());
        }
        let mut packets = Vec::new();
        let mut body = &self.body[..];
        for &length in &self.segments {
            let segment = body.split_off(..usize::from(length)).unwrap_or_default();
            // Only a tag with a picture is so long, and its start has the text.
            if let Some(packet) = open.as_mut().filter(|packet| packet.len() < MOST_TAG_BYTES as usize) {
                packet.extend_from_slice(segment);
            }
            if length < FULL_SEGMENT {
                packets.extend(open.replace(Vec::new()));
            }
        }
        packets
    }
}

fn passes_checksum(page: &[u8]) -> bool {
    let mut crc = Crc32::new(0);
    for part in [&page[..CHECKSUM_AT], &[0; 4], &page[CHECKSUM_AT + 4..]] {
        crc.process_buf_bytes(part);
    }
    u64::from(crc.crc()) == little_endian(&page[CHECKSUM_AT..][..4])
}
