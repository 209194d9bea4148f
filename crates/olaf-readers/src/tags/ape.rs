//! APE tags, which some programs put at the end of an MP3 or a FLAC file.

use super::Field;
use crate::bytes::little_endian;
use crate::text;

/// It starts both the header and the footer, which have the same size.
pub const MAGIC: &[u8] = b"APETAGEX";
pub const HEAD_BYTES: usize = 32;

/// From what follows the header, as far as that is whole.
pub fn fields(mut items: &[u8]) -> Vec<Field> {
    std::iter::from_fn(|| take_item(&mut items)).collect()
}

fn take_item(items: &mut &[u8]) -> Option<Field> {
    const IS_BINARY: u8 = 2;
    let head = items.split_off(..8).filter(|&head| head != MAGIC)?;
    let name_bytes = items.iter().position(|&byte| byte == 0)?;
    let name = text::text_of(items.split_off(..=name_bytes)?);
    let value = items.split_off(..little_endian(&head[..4]) as usize)?;
    Some(if head[4] & IS_BINARY == 0 { Field::text(&name, text::narrow(value)) } else { Field::picture() })
}
