//! The sound that Freeze holds, as bytes to save with a project. docs/format.md gives their layout.

use super::smear;
use crate::Format;
use crate::lossy::{self, LOSSY_CEILING};

const VERSION: u8 = 2;
const HEAD_BYTES: usize = 3 + 3 * size_of::<f32>() + size_of::<u32>();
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
        HEAD_BYTES + lossy::max_payload_bytes(format) + smear::max_saved_bytes(format) + CHECKSUM_BYTES
    }

    /// Replaces `bytes`, which does not grow if it has room for [`Self::max_bytes`].
    pub fn write(self, format: Format, bytes: &mut Vec<u8>, append_smear: impl FnOnce(&mut Vec<u8>)) {
        bytes.clear();
        bytes.extend(head(format));
        for level in [self.input_peak.min(LOSSY_CEILING), self.damage_gain, self.auto_gain] {
            bytes.extend(level.to_le_bytes());
        }
        bytes.extend((self.payload.len() as u32).to_le_bytes());
        bytes.extend_from_slice(self.payload);
        append_smear(bytes);
        bytes.extend(crc32fast::hash(bytes).to_le_bytes());
    }

    /// The sound, and what was appended for Smear. `None` if the bytes are damaged, or are for another format.
    pub fn read(bytes: &'a [u8], format: Format) -> Option<(Self, &'a [u8])> {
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
        let (length, rest) = rest.split_first_chunk()?;
        let (payload, smear_bytes) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        let sound = Self { payload, input_peak, damage_gain, auto_gain };
        (payload.len() <= lossy::max_payload_bytes(format)).then_some((sound, smear_bytes))
    }
}
