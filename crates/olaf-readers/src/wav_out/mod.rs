//! What the command and the web page share, so that both write the same samples into a WAV file.

mod rounding;

use olaf_core::file::{SampleType, Source};

use crate::speakers::B_FORMAT_GUID_TAIL;
pub use rounding::round;

/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

/// Depths such as 12 and 20 bits are written as their whole bytes: sox misreads or refuses anything else.
pub fn sample_bytes(source: Source) -> usize {
    source.sample_type.bits().div_ceil(8) as usize
}

/// The body of the `fmt ` chunk.
pub fn format_chunk(source: Source, is_b_format: bool) -> Vec<u8> {
    let channels = source.format.channels() as u16;
    let rate = source.format.sample_rate();
    let bits = 8 * sample_bytes(source) as u16;
    let tag: u16 = if matches!(source.sample_type, SampleType::Int(_)) { 1 } else { 3 };
    let is_extensible = channels > 2 || source.channel_mask != 0 || is_b_format;
    let frame_bytes = channels * bits / 8;
    let mut format = Vec::new();
    format.extend([if is_extensible { 0xFFFE } else { tag }, channels].map(u16::to_le_bytes).as_flattened());
    format.extend([rate, rate * u32::from(frame_bytes)].map(u32::to_le_bytes).as_flattened());
    format.extend([frame_bytes, bits].map(u16::to_le_bytes).as_flattened());
    if is_extensible {
        format.extend([22, bits].map(u16::to_le_bytes).as_flattened());
        let guid_tail = if is_b_format { B_FORMAT_GUID_TAIL } else { GUID_TAIL };
        format.extend([&source.channel_mask.to_le_bytes()[..], &tag.to_le_bytes(), &guid_tail].concat());
    } else if tag == 3 {
        format.extend([0, 0]);
    }
    format
}
