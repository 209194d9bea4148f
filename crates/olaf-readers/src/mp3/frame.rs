//! The frames of MPEG audio: their headers and lengths, and the one that an encoder writes about the others.

use crate::bytes::big_endian;
use crate::tags::{Gaps, loose};

/// Of a frame in the free format, which does not state its own.
pub const MOST_FRAME_BYTES: usize = 2880;
/// By which any decoder's output lags.
const DECODER_DELAY_FRAMES: usize = 529;

/// In kbit/s, for indexes 1 to 14: MPEG-1's layers 1, 2 and 3, and then the later versions' layer 1, and 2 and 3.
const BITRATES: [[u16; 14]; 5] = [
    [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
    [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
    [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
    [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
    [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];

/// What all the frames of a stream have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kind {
    layer: usize,
    pub sample_rate: u32,
    pub channels: usize,
    is_free_format: bool,
}

impl Kind {
    fn is_mpeg_1(self) -> bool {
        self.sample_rate >= 32_000
    }

    pub fn name(self) -> &'static str {
        ["MP1", "MP2", "MP3"][self.layer - 1]
    }

    /// Of audio, in one frame of the stream.
    pub fn frames(self) -> usize {
        match self.layer {
            1 => 384,
            3 if !self.is_mpeg_1() => 576,
            _ => 1152,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Header {
    pub kind: Kind,
    /// Without the padding; `None` in the free format.
    bytes: Option<usize>,
    padding_bytes: usize,
}

impl Header {
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let &[0xFF, second @ 0xE0..=0xFF, third, fourth] = bytes.first_chunk()? else { return None };
        let rate_divisor = [Some(4), None, Some(2), Some(1)][usize::from(second >> 3 & 3)]?;
        let kind = Kind {
            layer: Some(4 - usize::from(second >> 1 & 3)).filter(|&layer| layer <= 3)?,
            sample_rate: [44_100, 48_000, 32_000].get(usize::from(third >> 2 & 3))? / rate_divisor,
            channels: if fourth >> 6 == 3 { 1 } else { 2 },
            is_free_format: third >> 4 == 0,
        };
        // No encoder writes this, and any quiet 16-bit samples read as it.
        if kind.is_free_format && kind.layer == 1 {
            return None;
        }
        let table = if kind.is_mpeg_1() { kind.layer - 1 } else { 2 + kind.layer.min(2) };
        let slot_bytes = if kind.layer == 1 { 4 } else { 1 };
        let mut length = None;
        if !kind.is_free_format {
            let kbps = usize::from(*BITRATES[table].get(usize::from(third >> 4) - 1)?);
            length = Some(kind.frames() * kbps * 125 / kind.sample_rate as usize / slot_bytes * slot_bytes);
        }
        Some(Self { kind, bytes: length, padding_bytes: slot_bytes * usize::from(third >> 1 & 1) })
    }

    /// `free_bytes` is what [`first_of_run`] found.
    pub fn frame_bytes(self, free_bytes: usize) -> usize {
        self.bytes.unwrap_or(free_bytes) + self.padding_bytes
    }
}

/// The header at the start of `bytes`, if `count` frames of its kind follow it or the stream ends with one. With it comes
/// the length of its frames in the free format.
pub fn first_of_run(bytes: &[u8], count: usize) -> Option<(Header, usize)> {
    const FEWEST_FREE_BYTES: usize = 24;
    let first = Header::read(bytes)?;
    let is_run = |&free_bytes: &usize| {
        let mut end = first.frame_bytes(free_bytes);
        for _ in 0..count {
            let Some(rest) = bytes.get(end..) else { return false };
            match Header::read(rest).filter(|next| next.kind == first.kind) {
                Some(next) => end += next.frame_bytes(free_bytes),
                None => return rest.is_empty() || loose::starts_with_tag(rest),
            }
        }
        true
    };
    let mut lengths = if first.kind.is_free_format { FEWEST_FREE_BYTES..MOST_FRAME_BYTES } else { 0..1 };
    lengths.find(is_run).map(|free_bytes| (first, free_bytes))
}

/// What an encoder's Xing, Info or VBRI frame says. That frame has no audio.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub frame_count: Option<u64>,
    /// The frames of audio to leave out at the start and at the end.
    pub delay_frames: usize,
    pub padding_frames: usize,
    /// The count of frames that a tag's padding is for. The tag stays when a file is cut.
    pub padded_count: Option<u64>,
}

impl Summary {
    pub fn read(frame: &[u8], kind: Kind) -> Option<Self> {
        if frame.get(36..40) == Some(b"VBRI") {
            return Some(Self::default());
        }
        let side_bytes = match (kind.is_mpeg_1(), kind.channels) {
            (true, 2) => 32,
            (false, 1) => 9,
            _ => 17,
        };
        // Encoders differ in whether a checksum moves it.
        let at =
            |start: usize| frame.get(start..).filter(|rest| rest.starts_with(b"Xing") || rest.starts_with(b"Info"));
        let mut rest = at(4 + side_bytes).or(at(6 + side_bytes)).filter(|_| kind.layer == 3)?;
        let flags = rest.split_off(..8)?[7];
        let mut field = |flag: u8, bytes: usize| if flags & flag == 0 { None } else { rest.split_off(..bytes) };
        let frame_count = field(1, 4).map(big_endian).filter(|&count| count > 0);
        let _others = [field(2, 4), field(4, 100), field(8, 4)];
        let is_lame = [b"LAME", b"Lavf", b"Lavc"].iter().any(|name| rest.starts_with(*name));
        let Some(gaps) = rest.get(21..24).filter(|_| is_lame).map(|gaps| big_endian(gaps) as usize) else {
            return Some(Self { frame_count, ..Self::default() });
        };
        let padding_frames = (gaps & 0xFFF).saturating_sub(DECODER_DELAY_FRAMES);
        Some(Self {
            frame_count,
            delay_frames: (gaps >> 12) + DECODER_DELAY_FRAMES,
            padding_frames,
            padded_count: None,
        })
    }

    /// Adds the gaps in Apple's tag, unless LAME states its own or the tag was copied from a file of AAC.
    pub fn with_tagged(self, gaps: Option<Gaps>, kind: Kind) -> Self {
        /// No encoder's own delay is less.
        const LEAST_ENCODER_DELAY_FRAMES: usize = 528;
        const MOST_GAP_FRAMES: u64 = 1 << 13;
        let fits = |gaps: &Gaps| {
            gaps.total().is_multiple_of(kind.frames() as u64) && gaps.delay.max(gaps.padding) <= MOST_GAP_FRAMES
        };
        let Some(gaps) = gaps.filter(|gaps| self.delay_frames == 0 && fits(gaps)) else { return self };
        // iTunes leaves the decoder's delay out of its figures, as LAME does. Other programs count it in.
        let is_only_the_encoders =
            (1..LEAST_ENCODER_DELAY_FRAMES + DECODER_DELAY_FRAMES).contains(&(gaps.delay as usize));
        let lag = if is_only_the_encoders { DECODER_DELAY_FRAMES } else { 0 };
        Self {
            delay_frames: gaps.delay as usize + lag,
            padding_frames: (gaps.padding as usize).saturating_sub(lag),
            padded_count: Some(gaps.total() / kind.frames() as u64),
            ..self
        }
    }
}
