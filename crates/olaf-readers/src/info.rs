//! A WAV file's text tags: the `LIST` chunk of the kind `INFO`.

use olaf_core::file::Chunk;

/// Each id with its name in a Vorbis comment. Where an id or a name is here twice, the first is the one that is written.
const NAMES: [(&[u8; 4], &str); 21] = [
    (b"INAM", "TITLE"),
    (b"IART", "ARTIST"),
    (b"IPRD", "ALBUM"),
    (b"ICMT", "COMMENT"),
    (b"ICRD", "DATE"),
    (b"IGNR", "GENRE"),
    (b"ITRK", "TRACKNUMBER"),
    (b"IFRM", "TRACKTOTAL"),
    (b"ICOP", "COPYRIGHT"),
    (b"IMUS", "COMPOSER"),
    (b"IENG", "ENGINEER"),
    (b"ITCH", "ENCODED_BY"),
    (b"ISFT", "ENCODER"),
    (b"IKEY", "KEYWORDS"),
    (b"ISBJ", "SUBJECT"),
    (b"ILNG", "LANGUAGE"),
    (b"ICMT", "DESCRIPTION"),
    (b"ICRD", "YEAR"),
    (b"ITRK", "TRACK"),
    (b"IPRT", "TRACKNUMBER"),
    (b"IFRM", "TOTALTRACKS"),
];

pub(crate) fn id_of(name: &str) -> Option<[u8; 4]> {
    NAMES.iter().find(|(_, own)| *own == name).map(|(id, _)| **id)
}

pub(crate) fn name_of(id: [u8; 4]) -> Option<&'static str> {
    NAMES.iter().find(|(own, _)| **own == id).map(|(_, name)| *name)
}

/// An id that has no name is known by its own letters.
pub(crate) fn name_or_letters(id: [u8; 4]) -> String {
    let letters = || id.into_iter().filter(u8::is_ascii_alphanumeric).map(char::from).collect();
    name_of(id).map_or_else(letters, str::to_owned)
}

/// Whether a tag only tells how its file was coded, so that nothing is lost without it.
pub(crate) fn is_about_the_encoding(name: &str) -> bool {
    const WORDS: [&str; 8] =
        ["WAVEFORMATEXTENSIBLE", "ENCODER_", "_BRAND", "MINOR_VERSION", "HANDLER", "VENDOR_ID", "ENCODING", "TLEN"];
    WORDS.iter().any(|word| name.contains(word))
}

pub fn is_list(chunk: &Chunk) -> bool {
    &chunk.id == b"LIST" && chunk.body.starts_with(b"INFO")
}

/// A chunk as a WAV file has it, with its size and pad byte.
pub fn framed(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

/// One tag, as it stands in a list.
pub(crate) fn item(id: [u8; 4], text: &str) -> Vec<u8> {
    framed(&id, &[text.as_bytes(), &[0]].concat())
}

/// The chunks within a list's body. `size_of` reads a size in the file's byte order.
pub fn items(body: &[u8], size_of: fn(&[u8]) -> u64) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    let mut rest = body.get(4..).unwrap_or_default();
    std::iter::from_fn(move || {
        // A pad byte, which some writers leave out.
        rest = rest.strip_prefix(&[0]).unwrap_or(rest);
        let (id, after_id) = rest.split_first_chunk::<4>()?;
        let (size, after_size) = after_id.split_first_chunk::<4>()?;
        let (item, after) = after_size.split_at(after_size.len().min(size_of(size) as usize));
        rest = after;
        Some((*id, item))
    })
}
