//! The text of ID3 tags.
//!
//! Symphonia's reader replaces the letters that Windows-1252 has beyond Latin-1, so they cannot be mended afterwards.
//! It and the `id3` crate take UTF-16 without a mark for big-endian. `id3` and `lofty` refuse a tag for one bad frame.

mod frames;

use encoding_rs::UTF_16BE;
use symphonia_metadata::utils::id3v1::get_genre_name;

use super::Field;
use crate::text::{self, text_of};
use frames::Frame;
pub use frames::v2_length;

pub const V1_BYTES: usize = 128;

/// The frames that have a name in a Vorbis comment, by their ids in version 2.2 and in later ones.
const NAMES: [(&str, &str, &str); 14] = [
    ("TT2", "TIT2", "TITLE"),
    ("TP1", "TPE1", "ARTIST"),
    ("TP2", "TPE2", "ALBUMARTIST"),
    ("TAL", "TALB", "ALBUM"),
    ("TYE", "TYER", "DATE"),
    ("", "TDRC", "DATE"),
    ("TCO", "TCON", "GENRE"),
    ("TRK", "TRCK", "TRACKNUMBER"),
    ("TCR", "TCOP", "COPYRIGHT"),
    ("TCM", "TCOM", "COMPOSER"),
    ("TEN", "TENC", "ENCODED_BY"),
    ("TSS", "TSSE", "ENCODER"),
    ("TLA", "TLAN", "LANGUAGE"),
    ("TLE", "TLEN", "TLEN"),
];

/// WAV and AIFF files hold a tag of version 2 in such a chunk.
pub fn is_chunk_id(id: [u8; 4]) -> bool {
    id.eq_ignore_ascii_case(b"id3 ")
}

pub fn genre(number: u8) -> Option<Field> {
    get_genre_name(number).map(|name| Field::text("GENRE", name))
}

pub fn v1_fields(tag: &[u8; V1_BYTES]) -> Vec<Field> {
    let texts = [("TITLE", 3..33), ("ARTIST", 33..63), ("ALBUM", 63..93), ("DATE", 93..97), ("COMMENT", 97..127)];
    let texts = texts.map(|(name, place)| Field::text(name, text_of(&tag[place])));
    // Version 1.1 has the track in the comment's last byte.
    let track = (tag[125] == 0 && tag[126] != 0).then(|| Field::text("TRACKNUMBER", tag[126].to_string()));
    texts.into_iter().chain(track).chain(genre(tag[127])).collect()
}

pub fn v2_fields(tag: &[u8]) -> Vec<Field> {
    let (frames, is_whole) = frames::split(tag);
    let first_text = |ids: &[&str]| {
        let frame = frames.iter().find(|frame| ids.contains(&frame.id.as_str()))?;
        strings(frame.body.as_ref()?, 0).into_iter().next()
    };
    let year = first_text(&["TYE", "TYER", "TDRC"]);
    let full_date = year.as_ref().zip(first_text(&["TDA", "TDAT"])).and_then(|(year, day)| full_date(year, &day));
    // The day of release stands in for that of the recording.
    let date = if year.is_some() { full_date } else { first_text(&["TDRL"]) };
    let is_in_date = |frame: &&Frame| match frame.id.as_str() {
        "TDA" | "TDAT" => year.is_some(),
        "TDRL" => year.is_none(),
        _ => false,
    };
    let mut fields: Vec<_> = frames.iter().filter(|frame| !is_in_date(frame)).flat_map(fields_of).collect();
    fields.extend(date.map(|date| Field::text("DATE", date)));
    if !is_whole {
        let what = if fields.is_empty() { "an ID3 tag" } else { "the end of an ID3 tag" };
        fields.push(Field::Other(format!("{what} that cannot be read")));
    }
    fields
}

/// Before version 2.4, the day and then the month are in a frame of their own.
fn full_date(year: &str, day_and_month: &str) -> Option<String> {
    let (day, month) = day_and_month.split_at_checked(2).filter(|_| year.len() == 4 && day_and_month.len() == 4)?;
    let is_date = matches!((day.parse::<u8>(), month.parse::<u8>()), (Ok(1..=31), Ok(1..=12)));
    is_date.then(|| format!("{year}-{month}-{day}"))
}

fn fields_of(frame: &Frame) -> Vec<Field> {
    const LANGUAGE_BYTES: usize = 3;
    let id = frame.id.as_str();
    match (id, &frame.body) {
        ("PIC" | "APIC", _) => vec![Field::picture()],
        ("COM" | "COMM", Some(body)) => {
            let (description, values) = described(strings(body, LANGUAGE_BYTES));
            // iTunes keeps numbers of its own in comments.
            let name = if description.starts_with("iTun") { &description } else { "COMMENT" };
            vec![Field::text(name, values)]
        }
        ("TXX" | "TXXX", Some(body)) => {
            let (description, values) = described(strings(body, 0));
            vec![Field::text(if description.is_empty() { id } else { &description }, values)]
        }
        // Pairs of a role and a name.
        ("IPL" | "IPLS" | "TIPL", Some(body)) => {
            let strings = strings(body, 0);
            strings.as_chunks().0.iter().map(|[role, name]| Field::text(role, name)).collect()
        }
        (_, Some(body)) if id.starts_with('T') => {
            let name = NAMES.iter().find(|(old, new, _)| [*old, *new].contains(&id)).map_or(id, |names| names.2);
            strings(body, 0).iter().flat_map(|value| text_fields(name, value)).collect()
        }
        _ => vec![Field::Other(format!("the tag {id}"))],
    }
}

fn text_fields(name: &str, value: &str) -> Vec<Field> {
    let count = |name: &str, text: &str| Field::text(name, text.trim().trim_start_matches('0'));
    match (name, value.split_once('/')) {
        ("TRACKNUMBER", Some((number, total))) => vec![count(name, number), count("TRACKTOTAL", total)],
        ("TRACKNUMBER", None) => vec![count(name, value)],
        ("GENRE", _) => genres(value),
        _ => vec![Field::text(name, value)],
    }
}

/// A genre may be a number of version 1, alone or in brackets before a closer name: `17`, `(17)` or `(17)Garage`.
fn genres(mut value: &str) -> Vec<Field> {
    let numbered = |text: &str| genre(text.parse().ok()?);
    let mut fields = Vec::new();
    while let Some((number, rest)) = value.strip_prefix('(').and_then(|rest| rest.split_once(')'))
        && let Some(field) = numbered(number)
    {
        fields.push(field);
        value = rest;
    }
    if value.is_empty() { fields } else { vec![numbered(value).unwrap_or_else(|| Field::text("GENRE", value))] }
}

/// The first string, and the others with zeros between them.
fn described(strings: Vec<String>) -> (String, String) {
    strings.split_first().map(|(first, others)| (first.clone(), others.join("\0"))).unwrap_or_default()
}

/// A frame has a byte for its encoding, then `skipped_bytes` of other things, and then strings that end in a zero.
fn strings(body: &[u8], skipped_bytes: usize) -> Vec<String> {
    const UTF_16: u8 = 1;
    const BIG_ENDIAN_UTF_16: u8 = 2;
    let Some(bytes) = body.get(1 + skipped_bytes..) else { return Vec::new() };
    let order = match body[0] {
        UTF_16 => text::byte_order(bytes),
        BIG_ENDIAN_UTF_16 => UTF_16BE,
        _ => return bytes.split(|&byte| byte == 0).map(text::narrow).collect(),
    };
    let strings = bytes.as_chunks::<2>().0.split(|&unit| unit == [0, 0]);
    strings.map(|units| text::wide(units.as_flattened(), order)).collect()
}
