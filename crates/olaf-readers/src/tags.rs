//! The tags of other formats than WAV: ID3, APE, Vorbis comments, and those that Symphonia finds in MP4.

use std::io::{self, Cursor};

use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{MetadataOptions, MetadataReader, MetadataRevision, StandardTag, Tag};
use symphonia::default::meta::{Id3v1Reader, Id3v2Reader};

use super::bytes::{Bytes, little_endian};
use super::guard::guarded;
use super::info::text_of;
use super::notes::Notes;

pub const PICTURE: &str = "a picture";
/// A larger tag is passed over unread.
pub const MOST_TAG_BYTES: u64 = 1 << 25;
const ID3V1_BYTES: usize = 128;
const ID3V2_HEAD_BYTES: usize = 10;
const APE_MAGIC: &[u8] = b"APETAGEX";
const APE_HEAD_BYTES: usize = 32;

#[derive(Clone, Copy)]
enum Kind {
    Id3v1,
    Id3v2,
    Ape,
}

/// The tag that starts with these bytes, and its length.
fn tag_at(head: &[u8]) -> Option<(Kind, u64)> {
    const HAS_FOOTER: u8 = 0x10;
    const IS_HEADER: u8 = 0x20;
    match head {
        [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] => {
            let digits = size.get(..4).filter(|digits| digits.is_ascii())?;
            let size = digits.iter().fold(0, |size, &digit| size << 7 | u64::from(digit));
            Some((Kind::Id3v2, size + ID3V2_HEAD_BYTES as u64 * if flags & HAS_FOOTER == 0 { 1 } else { 2 }))
        }
        [b'T', b'A', b'G', ..] if head.len() >= ID3V1_BYTES => Some((Kind::Id3v1, ID3V1_BYTES as u64)),
        _ if head.starts_with(APE_MAGIC) && head.len() >= APE_HEAD_BYTES => {
            let rest = if head[23] & IS_HEADER == 0 { 0 } else { little_endian(&head[12..16]) };
            Some((Kind::Ape, APE_HEAD_BYTES as u64 + rest))
        }
        _ => None,
    }
}

pub fn starts_with_tag(head: &[u8]) -> bool {
    tag_at(head).is_some()
}

/// Reads the tags that stand next in the stream, and returns whether there were any.
pub fn read_loose(bytes: &mut Bytes, notes: &mut Notes) -> io::Result<bool> {
    let start = bytes.position();
    while let Some((kind, length)) = tag_at(bytes.peek(ID3V1_BYTES)?) {
        if length > MOST_TAG_BYTES {
            notes.leave_out(format!("a tag of {length} bytes"));
            bytes.skip(length)?;
            continue;
        }
        let tag = bytes.take_bytes(length)?;
        match kind {
            Kind::Id3v1 => read_id3v1(tag, notes),
            Kind::Id3v2 => read_id3v2(tag, notes),
            Kind::Ape => read_ape_items(&tag[APE_HEAD_BYTES..], notes),
        }
    }
    Ok(bytes.position() > start)
}

/// Reads the rest of the stream if it is an APE tag without a header, which is known only by its end.
pub fn read_headless_ape(bytes: &mut Bytes, notes: &mut Notes) -> io::Result<bool> {
    const MOST_BYTES: usize = 1 << 20;
    let rest = bytes.peek(MOST_BYTES)?;
    let is_footer = |end: usize| {
        let footer = end.checked_sub(APE_HEAD_BYTES).map(|start| &rest[start..end]);
        footer.is_some_and(|footer| footer.starts_with(APE_MAGIC) && little_endian(&footer[12..16]) == end as u64)
    };
    let ends = [rest.len(), rest.len().saturating_sub(ID3V1_BYTES)];
    let Some(end) = ends.into_iter().find(|&end| is_footer(end)) else { return Ok(false) };
    read_ape_items(&bytes.take_bytes(end as u64)?, notes);
    Ok(true)
}

fn read_ape_items(mut items: &[u8], notes: &mut Notes) {
    const IS_BINARY: u8 = 2;
    while let Some((head, rest)) = items.split_first_chunk::<8>().filter(|(head, _)| *head != APE_MAGIC) {
        let Some(name_end) = rest.iter().position(|&byte| byte == 0) else { return };
        let Some((value, after)) = rest[name_end + 1..].split_at_checked(little_endian(&head[..4]) as usize) else {
            return;
        };
        if head[4] & IS_BINARY == 0 {
            notes.tag(&text_of(rest), &String::from_utf8_lossy(value));
        } else {
            notes.leave_out(PICTURE.to_owned());
        }
        items = after;
    }
}

fn stream_of(tag: Vec<u8>) -> MediaSourceStream<'static> {
    MediaSourceStream::new(Box::new(Cursor::new(tag)), Default::default())
}

fn read_id3v1(tag: Vec<u8>, notes: &mut Notes) {
    if let Ok(tags) =
        Id3v1Reader::try_new(stream_of(tag), MetadataOptions::default()).and_then(|mut reader| reader.read_all())
    {
        note_all(&tags.revision, notes);
    }
}

pub fn read_id3v2(tag: Vec<u8>, notes: &mut Notes) {
    let read = || Id3v2Reader::try_new(stream_of(tag), MetadataOptions::default())?.read_all();
    match guarded(read) {
        Ok(Ok(tags)) => note_all(&tags.revision, notes),
        _ => notes.leave_out("an ID3 tag that cannot be read".to_owned()),
    }
}

pub fn note_all(revision: &MetadataRevision, notes: &mut Notes) {
    for tag in &revision.media.tags {
        let (name, value) = named(tag);
        notes.tag(&name, &value);
    }
    if !revision.media.visuals.is_empty() {
        notes.leave_out(PICTURE.to_owned());
    }
}

/// A tag's name as in a Vorbis comment, and its text.
pub fn named(tag: &Tag) -> (String, String) {
    use StandardTag as Std;
    let (name, value) = match &tag.std {
        Some(Std::TrackTitle(text)) => ("TITLE", text.to_string()),
        Some(Std::Artist(text)) => ("ARTIST", text.to_string()),
        Some(Std::Album(text)) => ("ALBUM", text.to_string()),
        Some(Std::Comment(text) | Std::Description(text)) => ("COMMENT", text.to_string()),
        Some(Std::RecordingDate(text) | Std::ReleaseDate(text)) => ("DATE", text.to_string()),
        Some(Std::RecordingYear(year) | Std::ReleaseYear(year)) => ("DATE", year.to_string()),
        Some(Std::Genre(text)) => ("GENRE", text.to_string()),
        Some(Std::TrackNumber(number)) => ("TRACKNUMBER", number.to_string()),
        Some(Std::TrackTotal(number)) => ("TRACKTOTAL", number.to_string()),
        Some(Std::Copyright(text)) => ("COPYRIGHT", text.to_string()),
        Some(Std::AlbumArtist(text)) => ("ALBUMARTIST", text.to_string()),
        Some(Std::Composer(text) | Std::Writer(text)) => ("COMPOSER", text.to_string()),
        Some(Std::Engineer(text)) => ("ENGINEER", text.to_string()),
        Some(Std::EncodedBy(text)) => ("ENCODED_BY", text.to_string()),
        Some(Std::Encoder(text) | Std::EncoderSettings(text)) => ("ENCODER", text.to_string()),
        Some(Std::Language(text)) => ("LANGUAGE", text.to_string()),
        _ => ("", tag.raw.value.to_string()),
    };
    // ID3 gives a comment, or a tag of the user's own, a second name.
    let mut fields = tag.raw.sub_fields.iter().flatten();
    let own_name = fields.find(|field| field.field.contains("DESCRIPTION")).map(|field| field.value.to_string());
    let own_name = own_name.filter(|own| !own.is_empty() && (name.is_empty() || own.starts_with("iTun")));
    (own_name.unwrap_or_else(|| if name.is_empty() { tag.raw.key.clone() } else { name.to_owned() }), value)
}

/// The `NAME=value` fields of a Vorbis comment, as far as it is whole.
pub fn comment_fields(mut comment: &[u8]) -> Vec<(String, String)> {
    let _vendor = take_counted(&mut comment);
    let count = comment.split_off(..4).map_or(0, little_endian);
    let fields = (0..count).map_while(|_| take_counted(&mut comment));
    let pair =
        |field: &[u8]| String::from_utf8_lossy(field).split_once('=').map(|(name, value)| (name.into(), value.into()));
    fields.filter_map(pair).collect()
}

fn take_counted<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = little_endian(bytes.split_off(..4)?);
    bytes.split_off(..length as usize)
}

pub fn note_comment(fields: &[(String, String)], notes: &mut Notes) {
    for (name, value) in fields {
        if name.eq_ignore_ascii_case("METADATA_BLOCK_PICTURE") {
            notes.leave_out(PICTURE.to_owned());
        } else {
            notes.tag(name, value);
        }
    }
}
