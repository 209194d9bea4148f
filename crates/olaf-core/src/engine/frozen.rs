//! The sound that Freeze holds, as bytes to save with a project. docs/format.md gives their layout.

use crate::Format;
use crate::lossy::{self, LOSSY_CEILING};

const VERSION: u8 = 2;
const HEAD_BYTES: usize = 3 + 3 * size_of::<f32>();
const CHECKSUM_BYTES: usize = 4;
/// No gain that was saved is higher.
const HIGHEST_GAIN: f32 = 4.0;

/// A packet, and the levels that it was playing at.
#[derive(Clone, Copy)]
pub(super) struct FrozenSound<'a> {
    pub payload: &'a [u8],
    pub input_peak: f32,
    /// Below 1 if the packet was corrupted, and was turned down for it.
    pub damage_gain: f32,
    pub auto_gain: f32,
}

/// A packet reads the same at any rate that has the same block sizes.
fn head(format: Format) -> [u8; 3] {
    [VERSION, format.channels() as u8, format.doublings() as u8]
}

impl<'a> FrozenSound<'a> {
    pub fn max_bytes(format: Format) -> usize {
        HEAD_BYTES + lossy::max_payload_bytes(format) + CHECKSUM_BYTES
    }

    /// Replaces `bytes`, which does not grow if it has room for [`Self::max_bytes`].
    pub fn write(self, format: Format, bytes: &mut Vec<u8>) {
        bytes.clear();
        bytes.extend(head(format));
        for level in [self.input_peak.min(LOSSY_CEILING), self.damage_gain, self.auto_gain] {
            bytes.extend(level.to_le_bytes());
        }
        bytes.extend_from_slice(self.payload);
        bytes.extend(crc32fast::hash(bytes).to_le_bytes());
    }

    /// `None` if the bytes are damaged, or are for another format.
    pub fn read(bytes: &'a [u8], format: Format) -> Option<Self> {
        let (body, checksum) = bytes.split_last_chunk::<CHECKSUM_BYTES>()?;
        if bytes.len() > Self::max_bytes(format) || crc32fast::hash(body).to_le_bytes() != *checksum {
            return None;
        }
        let mut rest = body.strip_prefix(&head(format))?;
        let mut level = |highest: f32| {
            let level = f32::from_le_bytes(rest.split_off(..size_of::<f32>())?.try_into().ok()?);
            (0.0..=highest).contains(&level).then_some(level)
        };
        let input_peak = level(LOSSY_CEILING)?;
        let damage_gain = level(1.0)?;
        let auto_gain = level(HIGHEST_GAIN)?;
        Some(Self { payload: rest, input_peak, damage_gain, auto_gain })
    }
}
