//! Which speaker each channel of a CAF or AIFF file is for, and how to put them in the order of a WAV file.

use olaf_core::file::Chunk;

use crate::bytes::big_endian;
use crate::notes::Notes;

/// The id of an empty chunk that says that the channels are ambisonic B-format. A WAV file says so in its header.
pub const B_FORMAT_MARK: [u8; 4] = *b"ambi";
/// It does so by this, after the format tag in its GUID.
pub const B_FORMAT_GUID_TAIL: [u8; 14] = [0, 0, 0x21, 0x07, 0xD3, 0x11, 0x86, 0x44, 0xC8, 0xC1, 0xCA, 0, 0, 0];

// Apple's labels. Those from 1 to 18 are the bits of WAV's mask, in turn.
const L: u32 = 1;
const R: u32 = 2;
const C: u32 = 3;
const LFE: u32 = 4;
/// The surround pair. It is WAV's back pair, unless there is a rear pair too. Then it is at the sides.
const LS: u32 = 5;
const RS: u32 = 6;
const LC: u32 = 7;
const RC: u32 = 8;
const CS: u32 = 9;
const LEFT_SIDE: u32 = 10;
const RIGHT_SIDE: u32 = 11;
const TOP_FRONT_L: u32 = 13;
const TOP_FRONT_R: u32 = 15;
const TOP_BACK_L: u32 = 16;
const TOP_BACK_R: u32 = 18;
const REAR_L: u32 = 33;
const REAR_R: u32 = 34;
const B_FORMAT: [u32; 4] = [200, 201, 202, 203];

/// Layouts that are known by a number alone.
fn labels_of(layout: u64) -> Option<&'static [u32]> {
    Some(match layout {
        107 => &B_FORMAT,
        108 | 132 => &[L, R, LS, RS],
        109 | 118 => &[L, R, LS, RS, C],
        110 | 139 => &[L, R, LS, RS, C, CS],
        112 => &[L, R, LS, RS, TOP_FRONT_L, TOP_FRONT_R, TOP_BACK_L, TOP_BACK_R],
        113 => &[L, R, C],
        114 => &[C, L, R],
        115 => &[L, R, C, CS],
        116 => &[C, L, R, CS],
        117 => &[L, R, C, LS, RS],
        119 => &[L, C, R, LS, RS],
        120 => &[C, L, R, LS, RS],
        121 => &[L, R, C, LFE, LS, RS],
        122 => &[L, R, LS, RS, C, LFE],
        123 => &[L, C, R, LS, RS, LFE],
        124 => &[C, L, R, LS, RS, LFE],
        125 => &[L, R, C, LFE, LS, RS, CS],
        126 => &[L, R, C, LFE, LS, RS, LC, RC],
        127 => &[C, LC, RC, L, R, LS, RS, LFE],
        128 => &[L, R, C, LFE, LS, RS, REAR_L, REAR_R],
        129 => &[L, R, LS, RS, C, LFE, LC, RC],
        131 => &[L, R, CS],
        133 => &[L, R, LFE],
        134 => &[L, R, LFE, CS],
        135 => &[L, R, LFE, LS, RS],
        136 => &[L, R, C, LFE],
        137 => &[L, R, C, LFE, CS],
        138 => &[L, R, LS, RS, LFE],
        140 => &[L, R, LS, RS, C, REAR_L, REAR_R],
        141 => &[C, L, R, LS, RS, CS],
        142 => &[C, L, R, LS, RS, CS, LFE],
        143 => &[C, L, R, LS, RS, REAR_L, REAR_R],
        _ => return None,
    })
}

/// Who wrote a file. ffmpeg names its 7.1 by Apple's layout 128, but leaves the backs before the sides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    Ffmpeg,
    Other,
    /// ffmpeg can be told not to sign its files.
    Unknown,
}

#[derive(Clone, Default)]
pub struct Speakers {
    /// As in a WAV file. 0 if they are not known, or are those of mono or stereo.
    pub mask: u32,
    /// For each channel in WAV's order, the file's channel that has it. Empty if they stay as they are.
    order: Vec<usize>,
}

pub fn mark_b_format(notes: &mut Notes) {
    notes.keep(Chunk::new(B_FORMAT_MARK, Vec::new()));
}

pub fn warn_of_lost_ambisonics(notes: &mut Notes) {
    notes.warn("its channels are ambisonic, and the output does not say so; they were left as they are".to_owned());
}

fn left_as_they_are(why: &str, notes: &mut Notes) -> Speakers {
    notes.warn(format!("its channels are not in WAV's order ({why}), and were left as they are"));
    Speakers::default()
}

/// For a layout that comes after the samples, which are on their way already.
pub fn read_too_late(body: &[u8], channels: usize, notes: &mut Notes) {
    if !Speakers::read(body, channels, Writer::Other, notes).order.is_empty() {
        left_as_they_are("it says so only after its audio", notes);
    }
}

/// The speaker's place in WAV's mask.
fn wav_bit(label: u32, has_rear_pair: bool) -> Option<u32> {
    let plain = match label {
        LS if has_rear_pair => LEFT_SIDE,
        RS if has_rear_pair => RIGHT_SIDE,
        REAR_L => LS,
        REAR_R => RS,
        // Newer labels: the top back row, and the sides.
        52..=54 => label - 52 + TOP_BACK_L,
        55 => LEFT_SIDE,
        56 => RIGHT_SIDE,
        other => other,
    };
    (L..=TOP_BACK_R).contains(&plain).then(|| plain - 1)
}

/// Unused, unknown, or only a number.
fn names_no_speaker(label: u32) -> bool {
    matches!(label, 0 | 400 | u32::MAX) || label >> 16 == 1
}

impl Speakers {
    pub fn in_wav_order(mask: u32) -> Self {
        Self { mask, order: Vec::new() }
    }

    /// From the body of CAF's `chan` chunk, which AIFF has too.
    pub fn read(body: &[u8], channels: usize, writer: Writer, notes: &mut Notes) -> Self {
        const LABELS_FOLLOW: u64 = 0;
        const MASK_FOLLOWS: u64 = 1;
        const DISCRETE: u64 = 147;
        const UNKNOWN: u64 = 0xFFFF;
        const DESCRIPTION_BYTES: usize = 20;
        let Some((head, rest)) = body.split_first_chunk::<8>() else { return Self::default() };
        match big_endian(&head[..2]) {
            LABELS_FOLLOW => {
                let descriptions = rest.get(4..).unwrap_or_default().chunks_exact(DESCRIPTION_BYTES).take(channels);
                let labels: Vec<_> = descriptions.map(|description| big_endian(&description[..4]) as u32).collect();
                Self::of_labels(&labels, channels, notes)
            }
            _ if channels <= 2 => Self::default(),
            MASK_FOLLOWS => Self::in_wav_order(big_endian(&head[4..]) as u32),
            DISCRETE | UNKNOWN => Self::default(),
            128 if writer == Writer::Ffmpeg && channels == 8 => {
                let warning = "it has Apple's layout 128 as ffmpeg writes it, with the backs before the sides, \
                               so its channels were left as they are";
                notes.warn(warning.to_owned());
                Self::in_wav_order(0x63F)
            }
            128 if writer == Writer::Unknown && channels == 8 => {
                let warning = "its sides and backs changed places, as Apple's layout 128 asks; \
                               if ffmpeg wrote it, they were right before";
                notes.warn(warning.to_owned());
                Self::of_labels(labels_of(128).unwrap_or_default(), channels, notes)
            }
            190 | 191 => {
                warn_of_lost_ambisonics(notes);
                Self::default()
            }
            layout => match labels_of(layout) {
                Some(labels) => Self::of_labels(labels, channels, notes),
                None => left_as_they_are(&format!("Apple's layout {layout}"), notes),
            },
        }
    }

    fn of_labels(labels: &[u32], channels: usize, notes: &mut Notes) -> Self {
        if labels.len() != channels || labels.iter().copied().all(names_no_speaker) {
            return Self::default();
        }
        if labels == B_FORMAT {
            mark_b_format(notes);
            return Self::default();
        }
        if channels <= 2 {
            return Self { mask: 0, order: if labels == [R, L] { vec![1, 0] } else { Vec::new() } };
        }
        let has_rear_pair = labels.contains(&REAR_L) || labels.contains(&REAR_R);
        let bits: Vec<_> = labels.iter().filter_map(|&label| wav_bit(label, has_rear_pair)).collect();
        let mask = bits.iter().fold(0u32, |mask, bit| mask | 1 << bit);
        if mask.count_ones() as usize != channels {
            return left_as_they_are("WAV has no place for some of their labels", notes);
        }
        let mut order: Vec<_> = (0..channels).collect();
        order.sort_by_key(|&channel| bits[channel]);
        Self { mask, order: if order.is_sorted() { Vec::new() } else { order } }
    }

    pub fn put_in_wav_order<T: Copy>(&self, samples: &mut Vec<T>) {
        if !self.order.is_empty() {
            let frames = samples.chunks_exact(self.order.len());
            *samples = frames.flat_map(|frame| self.order.iter().map(|&channel| frame[channel])).collect();
        }
    }
}
