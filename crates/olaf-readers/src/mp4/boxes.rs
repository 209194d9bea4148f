//! The boxes that an MP4 file is made of. Each has a size, a name and a body, which may be more boxes.

use crate::bytes::big_endian;

pub type Name = [u8; 4];

/// The longest that a box's size and name can be.
pub const MOST_HEAD_BYTES: usize = 16;

pub struct Head {
    pub name: Name,
    pub head_bytes: u64,
    /// With the head. It may be more than there is.
    pub size: u64,
}

impl Head {
    /// `room` is the bytes from here to the end of the file, or of the box that holds this one.
    pub fn read(mut bytes: &[u8], room: u64) -> Option<Self> {
        let short_size = take_number(&mut bytes, 4)?;
        let name = *bytes.split_off(..4)?.first_chunk()?;
        let (head_bytes, size) = match short_size {
            0 => (8, room),
            1 => (16, take_number(&mut bytes, 8)?),
            size => (8, size),
        };
        (size >= head_bytes).then_some(Self { name, head_bytes, size })
    }
}

/// Takes an unsigned number of up to eight bytes.
pub fn take_number(bytes: &mut &[u8], width: usize) -> Option<u64> {
    bytes.split_off(..width).map(big_endian)
}

/// Takes the version and the flags that many bodies start with. Returns the bytes of a time, and the flags.
pub fn take_version(bytes: &mut &[u8]) -> Option<(usize, u64)> {
    let time_bytes = if take_number(bytes, 1)? == 0 { 4 } else { 8 };
    Some((time_bytes, take_number(bytes, 3)?))
}

/// The number after the two dates in the header of a movie, a track or a medium.
pub fn number_after_dates(mut header: &[u8]) -> Option<u64> {
    let (time_bytes, _) = take_version(&mut header)?;
    header.split_off(..2 * time_bytes)?;
    take_number(&mut header, 4)
}

/// The boxes in a body. The last is as long as there is.
pub fn children(mut body: &[u8]) -> impl Iterator<Item = (Name, &[u8])> {
    std::iter::from_fn(move || {
        let head = Head::read(body, body.len() as u64)?;
        let whole = body.split_off(..head.size.min(body.len() as u64) as usize)?;
        Some((head.name, &whole[head.head_bytes as usize..]))
    })
}

pub fn all<'a>(body: &'a [u8], name: &'static Name) -> impl Iterator<Item = &'a [u8]> {
    children(body).filter(move |(own, _)| own == name).map(|(_, body)| body)
}

/// The first box of each name in turn, each within the one before.
pub fn find<'a>(body: &'a [u8], path: &[&'static Name]) -> Option<&'a [u8]> {
    path.iter().try_fold(body, |body, name| all(body, name).next())
}
