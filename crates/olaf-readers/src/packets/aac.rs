//! Tells AAC-LC, which is decoded, from the other kinds. Symphonia would give only the lower half of HE-AAC.

use std::io;

use anyhow::{Context, Result};
use symphonia::core::io::{BitReaderLtr, ReadBitsLtr};

use crate::bytes::take_varint;
use crate::unsupported::refuse;

pub const PACKET_FRAMES: usize = 1024;
pub const HE_AAC: &str = "HE-AAC";

// Object types.
const LOW_COMPLEXITY: u32 = 2;
const SBR: u32 = 5;
const PARAMETRIC_STEREO: u32 = 29;

/// What an MPEG-4 descriptor of a stream says.
pub struct Descriptor<'a> {
    /// The codec. MP3 and others have such a descriptor too.
    pub object: u8,
    /// Empty if there is none.
    pub configuration: &'a [u8],
}

impl<'a> Descriptor<'a> {
    /// There are three descriptors, one within another. Each has a tag, a length and some fields of its own.
    pub fn read(mut bytes: &'a [u8]) -> Option<Self> {
        const DEPENDS_ON_ANOTHER: u8 = 0x80;
        const HAS_URL: u8 = 0x40;
        const HAS_CLOCK: u8 = 0x20;
        take_head(&mut bytes, 3)?;
        let flags = bytes.split_off(..3)?[2];
        let bytes_if = |flag: u8, count: usize| if flags & flag == 0 { 0 } else { count };
        bytes.split_off(..bytes_if(DEPENDS_ON_ANOTHER, 2))?;
        bytes.split_off(..bytes_if(HAS_URL, 1 + usize::from(*bytes.first()?)))?;
        bytes.split_off(..bytes_if(HAS_CLOCK, 2))?;
        take_head(&mut bytes, 4)?;
        let object = bytes.split_off(..13)?[0];
        let length = take_head(&mut bytes, 5).unwrap_or(0);
        Some(Self { object, configuration: bytes.get(..length as usize)? })
    }
}

/// Returns the length.
fn take_head(bytes: &mut &[u8], tag: u8) -> Option<u64> {
    *bytes = bytes.strip_prefix(&[tag])?;
    take_varint(bytes)
}

pub fn check_configuration(configuration: &[u8]) -> Result<()> {
    match other_kind(&mut BitReaderLtr::new(configuration)).ok().context("its AAC header is damaged")? {
        Some(name) => refuse(name),
        None => Ok(()),
    }
}

/// Reads an AudioSpecificConfig (ISO/IEC 14496-3, 1.6.2.1).
fn other_kind(bits: &mut BitReaderLtr) -> io::Result<Option<&'static str>> {
    const RATE_FOLLOWS: u32 = 15;
    match read_object_type(bits)? {
        LOW_COMPLEXITY => {}
        SBR | PARAMETRIC_STEREO => return Ok(Some(HE_AAC)),
        23 | 39 => return Ok(Some("low-delay AAC")),
        42 => return Ok(Some("xHE-AAC")),
        _ => return Ok(Some("another kind of AAC than AAC-LC")),
    }
    if bits.read_bits_leq32(4)? == RATE_FOLLOWS {
        bits.ignore_bits(24)?;
    }
    match bits.read_bits_leq32(4)? {
        0 => return Ok(Some("AAC with its own layout of channels")),
        1 | 2 => {}
        _ => return Ok(Some("surround AAC")),
    }
    if bits.read_bool()? {
        return Ok(Some("AAC in packets of 960 frames"));
    }
    // It may end before this.
    Ok(declares_sbr(bits).unwrap_or(false).then_some(HE_AAC))
}

fn read_object_type(bits: &mut BitReaderLtr) -> io::Result<u32> {
    Ok(match bits.read_bits_leq32(5)? {
        31 => 32 + bits.read_bits_leq32(6)?,
        kind => kind,
    })
}

/// So that an old decoder can still play HE-AAC, it is declared as AAC-LC, and then by a sync word at the end.
fn declares_sbr(bits: &mut BitReaderLtr) -> io::Result<bool> {
    const SYNC_WORD: u32 = 0x2B7;
    let has_core_delay = bits.read_bool()?;
    bits.ignore_bits(if has_core_delay { 14 } else { 0 })?;
    let has_extension = bits.read_bool()?;
    bits.ignore_bits(has_extension.into())?;
    Ok(bits.read_bits_leq32(11)? == SYNC_WORD
        && matches!(read_object_type(bits)?, SBR | PARAMETRIC_STEREO)
        && bits.read_bool()?)
}

/// Whether a packet ends as those of HE-AAC do, declared or not. A few packets of AAC-LC do by chance.
///
/// Its channels cannot be passed over without decoding them, so it is read backwards:
///
/// ```text
/// channels | 110 length 1101 the upper band | 110 length 000x filling, if any | 111 | zeros
/// ```
pub fn ends_with_upper_band(packet: &[u8]) -> bool {
    const END_MARK: usize = 0b111;
    let Some(last_byte) = packet.iter().rposition(|&byte| byte != 0) else { return false };
    let end = 8 * (last_byte + 1) - packet[last_byte].trailing_zeros() as usize;
    let Some(end_mark) = end.checked_sub(3).filter(|&start| bits_at(packet, start, 3) == END_MARK) else {
        return false;
    };
    let has_upper_band = |end: usize| extensions_before(packet, end).any(|(_, kind)| matches!(kind, Some(13 | 14)));
    let mut fillings = extensions_before(packet, end_mark).filter(|(_, kind)| matches!(kind, None | Some(0 | 1)));
    has_upper_band(end_mark) || fillings.any(|(start, _)| has_upper_band(start))
}

/// Each element of extra data that could end at this bit: where it starts, and its kind unless it is empty.
fn extensions_before(packet: &[u8], end: usize) -> impl Iterator<Item = (usize, Option<usize>)> {
    const MARK: usize = 0b110;
    (0..=269).filter_map(move |length| {
        let (head, head_bits) =
            if length < 15 { (MARK << 4 | length, 7) } else { ((MARK << 4 | 15) << 8 | (length - 14), 15) };
        let start = end.checked_sub(8 * length + head_bits)?;
        let kind = || (length > 0).then(|| bits_at(packet, start + head_bits, 4));
        (bits_at(packet, start, head_bits) == head).then(|| (start, kind()))
    })
}

fn bits_at(bytes: &[u8], start: usize, count: usize) -> usize {
    (start..start + count).fold(0, |number, bit| number << 1 | usize::from(bytes[bit / 8] >> (7 - bit % 8) & 1))
}
