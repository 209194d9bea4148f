//! Formats that are known only to be refused by their names.

use std::fmt;

use anyhow::{Result, bail};

use crate::NO_SOUND;

/// Audio of a kind that is not read, but that ffmpeg can convert. The command adds the line that does.
#[derive(Debug)]
pub struct Unsupported(String);

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it holds {}, which is not supported", self.0)
    }
}

impl std::error::Error for Unsupported {}

pub fn refuse<T>(name: impl Into<String>) -> Result<T> {
    Err(Unsupported(name.into()).into())
}

/// For the few that ffmpeg cannot decode.
pub fn refuse_without_converter<T>(name: &str) -> Result<T> {
    bail!("{}; export it as WAV from a program that plays it", Unsupported(name.to_owned()))
}

/// [`check`] needs this much of a file's start.
pub const LOOK_BYTES: usize = 1 << 14;

/// Where in a file each has its mark.
const MARKS: [(usize, &[u8], &str); 25] = [
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"TTA1", "True Audio"),
    (0, b"tBaK", "TAK"),
    (0, b"ajkg", "Shorten"),
    (0, b"MPCK", "Musepack"),
    (0, b"MP+", "Musepack"),
    (0, b"DSD ", "DSD (DSF)"),
    (0, b"FRM8", "DSD (DSDIFF)"),
    (0, b"IMPM", "a tracker module"),
    (0, b"Extended Mod", "a tracker module"),
    (0, b".snd", "Sun AU"),
    (0, b"#!AMR", "AMR"),
    (0, b"ADIF", "raw AAC (ADIF)"),
    (0, b"FLV", "Flash Video"),
    (0, b".RMF", "RealMedia"),
    (0, b"Creative Voice", "Creative VOC"),
    (0, b"NIST_1A", "NIST SPHERE"),
    (0, b"\x1A\x45\xDF\xA3", "Matroska or WebM"),
    (0, b"\x30\x26\xB2\x75", "Windows Media (WMA)"),
    (0, b"\x0B\x77", "Dolby AC-3"),
    (0, b"\x7F\xFE\x80\x01", "DTS"),
    (0, b"\0\0\x01\xBA", "an MPEG program stream"),
    (8, b"AVI ", "AVI"),
    (8, b"8SVX", "Amiga 8SVX"),
];

/// Refuses a file that starts as one of these formats does.
pub fn check(start: &[u8]) -> Result<()> {
    if start.starts_with(b"OFR ") {
        return refuse_without_converter("OptimFROG");
    }
    if is_video_without_sound(start) {
        bail!(NO_SOUND);
    }
    name_of(start).map_or(Ok(()), refuse)
}

fn name_of(start: &[u8]) -> Option<&'static str> {
    let has_mark = |&&(at, mark, _): &&(usize, &[u8], &str)| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
    match start {
        [0xFF, 0xF0 | 0xF1, ..] => Some("raw AAC (ADTS)"),
        [0xFF, 0xF8 | 0xF9, ..] => Some("raw AAC (ADTS), or FLAC without its header"),
        _ if is_transport_stream(start) => Some("an MPEG transport stream"),
        _ if is_gsm(start) => Some("raw GSM"),
        _ => MARKS.iter().find(has_mark).map(|mark| mark.2),
    }
}

/// Each of its packets starts with the same byte. Cameras put four more in front of that.
fn is_transport_stream(start: &[u8]) -> bool {
    let has_packets = |first: usize, size: usize| (0..5).all(|index| start.get(first + index * size) == Some(&0x47));
    has_packets(0, 188) || has_packets(4, 192)
}

/// Each of its frames has 33 bytes, and starts with the same four bits.
fn is_gsm(start: &[u8]) -> bool {
    start.len() >= 5 * 33 && start.iter().step_by(33).all(|byte| byte >> 4 == 0xD)
}

/// By the list of tracks in a container's header, if all of that is here.
fn is_video_without_sound(start: &[u8]) -> bool {
    let has = |mark: &[u8]| start.windows(mark.len()).any(|window| window == mark);
    match start {
        [0x1A, 0x45, 0xDF, 0xA3, ..] => {
            const FIRST_PICTURES: &[u8] = b"\x1F\x43\xB6\x75";
            // A codec's id has a length before it, and starts with the kind of its track.
            let has_codec = |kind: u8| start.windows(4).any(|id| id[0] == 0x86 && id[2..] == [kind, b'_']);
            has(FIRST_PICTURES) && has_codec(b'V') && !has_codec(b'A')
        }
        // The starts of the GUIDs of the packets, of a picture's stream and of a sound's.
        [0x30, 0x26, 0xB2, 0x75, ..] => {
            has(b"\x36\x26\xB2\x75") && has(b"\xC0\xEF\x19\xBC") && !has(b"\x40\x9E\x69\xF8")
        }
        [b'F', b'L', b'V', _, flags, ..] => *flags == 1,
        _ => start.get(8..12) == Some(b"AVI ") && has(b"movi") && has(b"vids") && !has(b"auds") && !has(b"iavs"),
    }
}
