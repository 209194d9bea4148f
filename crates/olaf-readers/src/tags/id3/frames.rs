//! Takes an ID3 tag of version 2.2, 2.3 or 2.4 apart into its frames.

use std::borrow::Cow;

use crate::bytes::big_endian;

const HEAD_BYTES: usize = 10;
// The flags of a tag.
const IS_UNSYNCHRONISED: u8 = 0x80;
const HAS_EXTENDED_HEAD: u8 = 0x40;
const HAS_FOOTER: u8 = 0x10;

pub struct Frame {
    pub id: String,
    /// `None` if it is compressed or encrypted.
    pub body: Option<Vec<u8>>,
}

/// A number with seven bits to a byte.
fn syncsafe(digits: &[u8]) -> Option<u64> {
    digits.is_ascii().then(|| digits.iter().fold(0, |size, &digit| size << 7 | u64::from(digit)))
}

/// The length of the tag that starts with these bytes, if one does.
pub fn v2_length(start: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] = start.first_chunk::<HEAD_BYTES>()? else { return None };
    let footer_bytes = if flags & HAS_FOOTER == 0 { 0 } else { HEAD_BYTES };
    Some(syncsafe(size)? + (HEAD_BYTES + footer_bytes) as u64)
}

/// Takes out the zero that was put after each 0xFF, so that no player would take the tag for audio.
fn resynchronised(bytes: &[u8]) -> Vec<u8> {
    let follows_ff = |index: usize| index > 0 && bytes[index - 1] == 0xFF;
    (0..bytes.len()).filter(|&index| bytes[index] != 0 || !follows_ff(index)).map(|index| bytes[index]).collect()
}

fn is_id(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b' ' | 0)) && bytes[0].is_ascii_uppercase()
}

/// The frames that can be read, and whether those are all.
pub fn split(tag: &[u8]) -> (Vec<Frame>, bool) {
    let Some(size) = v2_length(tag).and_then(|_| syncsafe(&tag[6..HEAD_BYTES])) else { return (Vec::new(), false) };
    let version = tag[3];
    let flags = tag[5];
    let is_unsynchronised = flags & IS_UNSYNCHRONISED != 0;
    let mut body = Cow::from(&tag[HEAD_BYTES..tag.len().min(HEAD_BYTES + size as usize)]);
    if is_unsynchronised && version < 4 {
        body = resynchronised(&body).into();
    }
    let mut rest = &body[..];
    // Some programs set the flag and write no extended head.
    if let Some(size) = rest.get(..4).filter(|size| flags & HAS_EXTENDED_HEAD != 0 && !is_id(size)) {
        let length = if version == 4 { syncsafe(size).unwrap_or(0) } else { 4 + big_endian(size) };
        rest = rest.get(length as usize..).unwrap_or_default();
    }
    let frames = std::iter::from_fn(|| take_frame(&mut rest, version, is_unsynchronised)).collect();
    let is_padding = rest.len() < HEAD_BYTES || rest[0] == 0;
    (frames, is_padding)
}

fn take_frame(rest: &mut &[u8], version: u8, is_unsynchronised: bool) -> Option<Frame> {
    let (id_bytes, head_bytes) = if version == 2 { (3, 6) } else { (4, HEAD_BYTES) };
    let (head, after_head) = rest.split_at_checked(head_bytes)?;
    let id = Some(&head[..id_bytes]).filter(|id| is_id(id))?;
    let digits = &head[id_bytes..2 * id_bytes];
    let size = if version == 4 { v4_size(digits, after_head) } else { big_endian(digits) };
    let (stored, after) = after_head.split_at_checked(size as usize)?;
    *rest = after;
    let body = match version {
        2 => Some(stored.to_vec()),
        3 => v3_body(stored, head[9]),
        _ => v4_body(stored, head[9], is_unsynchronised),
    };
    Some(Frame { id: String::from_utf8_lossy(id).trim_end_matches([' ', '\0']).to_owned(), body })
}

/// Sizes in version 2.4 should have seven bits to a byte, but iTunes has written eight. The right one leads to a frame.
fn v4_size(digits: &[u8], after_head: &[u8]) -> u64 {
    let ends_well = |size: u64| {
        let next = after_head.get(size as usize..).map(|rest| &rest[..rest.len().min(4)]);
        next.is_some_and(|next| {
            next.iter().all(|&byte| byte == 0) || next.iter().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9'))
        })
    };
    let plain = big_endian(digits);
    syncsafe(digits).filter(|&size| ends_well(size) || !ends_well(plain)).unwrap_or(plain)
}

fn v3_body(stored: &[u8], flags: u8) -> Option<Vec<u8>> {
    const IS_COMPRESSED_OR_ENCRYPTED: u8 = 0xC0;
    const HAS_GROUP: u8 = 0x20;
    let body = stored.get(usize::from(flags & HAS_GROUP != 0)..)?;
    (flags & IS_COMPRESSED_OR_ENCRYPTED == 0).then(|| body.to_vec())
}

fn v4_body(stored: &[u8], flags: u8, is_tag_unsynchronised: bool) -> Option<Vec<u8>> {
    const HAS_GROUP: u8 = 0x40;
    const IS_COMPRESSED_OR_ENCRYPTED: u8 = 0x0C;
    const IS_FRAME_UNSYNCHRONISED: u8 = 0x02;
    const HAS_LENGTH: u8 = 0x01;
    let extra_bytes = usize::from(flags & HAS_GROUP != 0) + 4 * usize::from(flags & HAS_LENGTH != 0);
    let body = stored.get(extra_bytes..).filter(|_| flags & IS_COMPRESSED_OR_ENCRYPTED == 0)?;
    let is_unsynchronised = is_tag_unsynchronised || flags & IS_FRAME_UNSYNCHRONISED != 0;
    Some(if is_unsynchronised { resynchronised(body) } else { body.to_vec() })
}
