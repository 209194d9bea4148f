//! A movie's tags: those of iTunes, QuickTime's newer ones with long names, and its older ones in the user data.

use encoding_rs::UTF_16BE;

use super::boxes::{self, Name};
use crate::bytes::big_endian;
use crate::notes::Notes;
use crate::tags::{Field, Place, id3};
use crate::text::{self, text_of};

/// Each box with its name in a Vorbis comment.
const NAMES: [(&Name, &str); 19] = [
    (b"\xA9nam", "TITLE"),
    (b"\xA9ART", "ARTIST"),
    (b"\xA9art", "ARTIST"),
    (b"\xA9aut", "ARTIST"),
    (b"aART", "ALBUMARTIST"),
    (b"\xA9alb", "ALBUM"),
    (b"\xA9cmt", "COMMENT"),
    (b"\xA9des", "COMMENT"),
    (b"desc", "COMMENT"),
    (b"ldes", "COMMENT"),
    (b"\xA9day", "DATE"),
    (b"\xA9gen", "GENRE"),
    (b"cprt", "COPYRIGHT"),
    (b"\xA9cpy", "COPYRIGHT"),
    (b"\xA9wrt", "COMPOSER"),
    (b"\xA9com", "COMPOSER"),
    (b"\xA9enc", "ENCODED_BY"),
    (b"\xA9too", "ENCODER"),
    (b"\xA9swr", "ENCODER"),
];

pub fn read(movie: &[u8], notes: &mut Notes) {
    for user_data in boxes::all(movie, b"udta") {
        notes.add_tags(Place::Plain, &boxes::children(user_data).filter_map(old_field).collect::<Vec<_>>());
    }
    let holders = boxes::all(movie, b"udta").chain([movie]);
    for metadata in holders.flat_map(|holder| boxes::all(holder, b"meta")) {
        // Only ISO's has a version and flags, which are zeros.
        notes.add_tags(Place::Native, &fields(metadata.strip_prefix(&[0; 4]).unwrap_or(metadata)));
    }
}

fn name_of(name: Name) -> String {
    NAMES.iter().find(|(own, _)| **own == name).map_or_else(|| text::narrow(&name), |(_, name)| (*name).to_owned())
}

/// QuickTime's has a length and a language before its text.
fn old_field((name, body): (Name, &[u8])) -> Option<Field> {
    let (head, text) = body.split_at_checked(4).filter(|_| name[0] == 0xA9)?;
    Some(Field::text(&name_of(name), text_of(text.get(..big_endian(&head[..2]) as usize)?)))
}

fn fields(metadata: &[u8]) -> Vec<Field> {
    let keys = boxes::find(metadata, &[b"keys"]).and_then(|keys| keys.get(8..)).unwrap_or_default();
    let keys: Vec<_> = boxes::children(keys).map(|(_, key)| name_of_key(&text_of(key))).collect();
    let mut fields = Vec::new();
    for (code, item) in boxes::all(metadata, b"ilst").flat_map(boxes::children) {
        // An item has its name within it, or is a key's number, counted from 1, or is known by its four letters.
        let own_name = boxes::find(item, &[b"name"]).filter(|_| &code == b"----").and_then(|name| name.get(4..));
        let key = (big_endian(&code) as usize).checked_sub(1).and_then(|index| keys.get(index));
        let name = own_name.map(text_of).or(key.cloned()).unwrap_or_else(|| name_of(code));
        for (head, value) in boxes::all(item, b"data").filter_map(<[u8]>::split_first_chunk::<8>) {
            fields.extend(item_fields(code, &name, head[3], value));
        }
    }
    fields
}

fn name_of_key(key: &str) -> String {
    match key.trim_start_matches("com.apple.quicktime.") {
        "creationdate" => "DATE",
        "software" => "ENCODER",
        "author" => "ARTIST",
        other => other,
    }
    .to_owned()
}

fn item_fields(code: Name, name: &str, kind: u8, value: &[u8]) -> Vec<Field> {
    const UTF_8: u8 = 1;
    const UTF_16: u8 = 2;
    let number_at = |at: usize| value.get(at..at + 2).map(big_endian).filter(|&number| number > 0);
    match (&code, kind) {
        (b"covr", _) => vec![Field::picture()],
        (_, UTF_8) => vec![Field::text(name, text::narrow(value))],
        (_, UTF_16) => vec![Field::text(name, text::wide(value, UTF_16BE))],
        (b"gnre", _) => number_at(0).and_then(|number| id3::genre((number - 1).try_into().ok()?)).into_iter().collect(),
        (b"trkn", _) => {
            let field = |(name, at)| number_at(at).map(|number| Field::text(name, number.to_string()));
            [("TRACKNUMBER", 2), ("TRACKTOTAL", 4)].into_iter().filter_map(field).collect()
        }
        // iTunes writes each of its switches, also when it is off.
        _ if value.iter().all(|&byte| byte == 0) => Vec::new(),
        _ => vec![Field::Other(format!("the tag {}", name.escape_debug()))],
    }
}
