//! Vorbis comments, which FLAC and Opus have too.

use super::Field;
use crate::bytes::little_endian;
use crate::text;

/// The `NAME=value` fields, as far as the comment is whole.
pub fn fields(mut comment: &[u8]) -> Vec<Field> {
    let _vendor = take_counted(&mut comment);
    let count = comment.split_off(..4).map_or(0, little_endian);
    let lines = (0..count).map_while(|_| take_counted(&mut comment));
    lines.filter_map(field).collect()
}

fn field(line: &[u8]) -> Option<Field> {
    let (name, rest) = line.split_at(line.iter().position(|&byte| byte == b'=')?);
    if name.eq_ignore_ascii_case(b"METADATA_BLOCK_PICTURE") {
        return Some(Field::picture());
    }
    Some(Field::text(&text::narrow(name), text::narrow(&rest[1..])))
}

fn take_counted<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = little_endian(bytes.split_off(..4)?);
    bytes.split_off(..length as usize)
}
