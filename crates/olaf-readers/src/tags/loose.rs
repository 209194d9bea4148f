//! ID3 and APE tags that stand before, after or between the parts of a file of any format.

use std::io;

use super::{Field, MOST_TAG_BYTES, Place, ape, id3};
use crate::bytes::{Bytes, little_endian};
use crate::notes::Notes;

/// [`starts_with_tag`] needs this much to know every kind.
pub const LOOK_BYTES: usize = id3::V1_BYTES;

/// The kind of the tag that starts with these bytes, and its length.
fn tag_at(head: &[u8]) -> Option<(Place, u64)> {
    const IS_HEADER: u8 = 0x20;
    if let Some(length) = id3::v2_length(head) {
        return Some((Place::LooseId3v2 { version: head[3] }, length));
    }
    if head.starts_with(ape::MAGIC) && head.len() >= ape::HEAD_BYTES {
        let rest = if head[23] & IS_HEADER == 0 { 0 } else { little_endian(&head[12..16]) };
        return Some((Place::Ape, ape::HEAD_BYTES as u64 + rest));
    }
    (head.starts_with(b"TAG") && head.len() >= id3::V1_BYTES).then_some((Place::Id3v1, id3::V1_BYTES as u64))
}

pub fn starts_with_tag(head: &[u8]) -> bool {
    tag_at(head).is_some()
}

/// Reads the tags that stand next in the stream, and returns whether there were any.
pub fn read(bytes: &mut Bytes, notes: &mut Notes) -> io::Result<bool> {
    let start = bytes.position();
    while let Some((place, length)) = tag_at(bytes.peek(LOOK_BYTES)?) {
        if length > MOST_TAG_BYTES {
            notes.leave_out(format!("a tag of {length} bytes"));
            bytes.skip(length)?;
            continue;
        }
        let tag = bytes.take_bytes(length)?;
        let fields: Vec<Field> = match place {
            Place::Id3v1 => tag.first_chunk().map(id3::v1_fields).unwrap_or_default(),
            Place::Ape => ape::fields(&tag[ape::HEAD_BYTES..]),
            _ => id3::v2_fields(&tag),
        };
        notes.add_tags(place, &fields);
    }
    Ok(bytes.position() > start)
}

/// Reads the rest of the stream if it is an APE tag without a header, which is known only by its end.
pub fn read_headless_ape(bytes: &mut Bytes, notes: &mut Notes) -> io::Result<bool> {
    const MOST_BYTES: usize = 1 << 20;
    let rest = bytes.peek(MOST_BYTES)?;
    let is_footer = |end: usize| {
        let footer = end.checked_sub(ape::HEAD_BYTES).map(|start| &rest[start..end]);
        footer.is_some_and(|footer| footer.starts_with(ape::MAGIC) && little_endian(&footer[12..16]) == end as u64)
    };
    let ends = [rest.len(), rest.len().saturating_sub(id3::V1_BYTES)];
    let Some(end) = ends.into_iter().find(|&end| is_footer(end)) else { return Ok(false) };
    notes.add_tags(Place::Ape, &ape::fields(&bytes.take_bytes(end as u64)?));
    Ok(true)
}
