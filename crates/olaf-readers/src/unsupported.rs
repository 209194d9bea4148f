//! Formats that are known only to be refused by their names.

use std::fmt;

/// Audio of a kind that is not read. The command adds the line that converts it.
#[derive(Debug)]
pub struct Unsupported(pub String);

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it holds {}, which is not supported", self.0)
    }
}

impl std::error::Error for Unsupported {}

pub fn refuse<T>(name: impl Into<String>) -> anyhow::Result<T> {
    Err(Unsupported(name.into()).into())
}

/// Where in a file each has its mark.
const MARKS: [(usize, &[u8], &str); 26] = [
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"TTA1", "True Audio"),
    (0, b"tBaK", "TAK"),
    (0, b"OFR ", "OptimFROG"),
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

/// The name of the format that starts with these bytes.
pub fn name_of(start: &[u8]) -> Option<&'static str> {
    match start {
        [0xFF, 0xF0 | 0xF1, ..] => Some("raw AAC (ADTS)"),
        [0xFF, 0xF8 | 0xF9, ..] => Some("raw AAC (ADTS), or FLAC without its header"),
        _ => MARKS
            .iter()
            .find(|(at, mark, _)| start.get(*at..).is_some_and(|rest| rest.starts_with(mark)))
            .map(|mark| mark.2),
    }
}
