//! Which neighbouring channels are a left and its right, and so may be coded as mid and side.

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
    pub fn of(channel_mask: u32, channels: usize) -> Self {
        let mask = speakers_of(channel_mask, channels);
        let has = |speaker: u32| mask >> speaker & 1 == 1;
        let channel_of = |speaker: u32| (mask & ((1 << speaker) - 1)).count_ones();
        let level = LEFT_SPEAKERS.into_iter().filter(|&left| has(left) && has(left + 1));
        let overhead = TOP_LEFT_SPEAKERS.into_iter().filter(|&left| has(left) && !has(left + 1) && has(left + 2));
        Self(level.chain(overhead).map(|left| 1 << channel_of(left)).sum())
    }

    pub fn starts_at(self, channel: usize) -> bool {
        self.0 >> channel & 1 == 1
    }
}
