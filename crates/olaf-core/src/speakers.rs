//! Which neighbouring channels are a left and its right, and so may be coded as mid and side.

use std::ops::Range;

use crate::Format;

/// The bits of a WAV file's channel mask that are a left speaker, with its right one in the next bit. They are the
/// front, the back, those beside the centre, and the sides.
const LEFT_SPEAKERS: [u32; 4] = [0, 4, 6, 9];
/// The two rows overhead have a centre between their left and right.
const TOP_LEFT_SPEAKERS: [u32; 2] = [12, 15];
/// For 1 to 8 channels that do not name their speakers, as in FLAC: mono, stereo, 3.0, quad, 5.0, 5.1, 6.1 and 7.1.
const USUAL_MASKS: [u32; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F];

/// The speakers of a stream, as in a WAV file. A mask that names too few counts as none. 0 if they are unknown.
pub(crate) fn speakers_of(channel_mask: u32, channels: usize) -> u32 {
    let is_stated = channel_mask.count_ones() as usize >= channels;
    if is_stated { channel_mask } else { USUAL_MASKS.get(channels - 1).copied().unwrap_or(0) }
}

/// A bit for each channel that is a left, with its right in the next channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pairs(u32);

impl Pairs {
    pub const NONE: Self = Self(0);

    pub fn of(channel_mask: u32, channels: usize) -> Self {
        let mask = speakers_of(channel_mask, channels);
        let has = |speaker: u32| mask >> speaker & 1 == 1;
        let channel_of = |speaker: u32| (mask & ((1 << speaker) - 1)).count_ones();
        let level = LEFT_SPEAKERS.into_iter().filter(|&left| has(left) && has(left + 1));
        let overhead = TOP_LEFT_SPEAKERS.into_iter().filter(|&left| has(left) && !has(left + 1) && has(left + 2));
        // A mask may name more speakers than there are channels.
        let lefts = level.chain(overhead).map(channel_of).filter(|&left| left as usize + 1 < channels);
        Self(lefts.map(|left| 1 << left).sum())
    }

    pub fn starts_at(self, channel: usize) -> bool {
        self.0 >> channel & 1 == 1
    }

    /// The channels of each pair, and each other channel alone, in their order.
    pub fn groups(self, channels: usize) -> impl Iterator<Item = Range<usize>> + Clone {
        let firsts = (0..channels).filter(move |&channel| channel == 0 || !self.starts_at(channel - 1));
        firsts.map(move |first| first..first + 1 + usize::from(self.starts_at(first)))
    }

    /// The place among [`Self::groups`] of the one that has this channel.
    pub fn group_of(self, channel: usize) -> usize {
        channel - (self.0 & ((1 << channel) - 1)).count_ones() as usize
    }

    /// `format` with one channel for each pair.
    pub fn folded(self, format: Format) -> Format {
        Format::new(self.groups(format.channels()).count(), format.sample_rate()).unwrap_or(format)
    }

    /// The speakers of those channels. A pair keeps its left one, unless it is all that there is.
    pub fn folded_mask(self, channel_mask: u32, channels: usize) -> u32 {
        let speakers = (0..u32::BITS).map(|bit| 1 << bit).filter(|bit| speakers_of(channel_mask, channels) & bit != 0);
        let speakers: Vec<u32> = speakers.collect();
        match self.groups(channels).count() {
            count if count == channels => channel_mask,
            1 => 0,
            _ => self.groups(channels).map(|group| speakers[group.start]).sum(),
        }
    }
}
