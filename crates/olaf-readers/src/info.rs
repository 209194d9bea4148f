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

pub fn id_of(name: &str) -> Option<[u8; 4]> {
    NAMES.iter().find(|(_, own)| *own == name).map(|(id, _)| **id)
}

pub fn name_of(id: [u8; 4]) -> Option<&'static str> {
    NAMES.iter().find(|(own, _)| **own == id).map(|(_, name)| *name)
}

/// Whether a tag only tells how its file was coded, so that nothing is lost without it.
pub fn is_about_the_encoding(name: &str) -> bool {
    const WORDS: [&str; 9] = [
        "WAVEFORMATEXTENSIBLE",
        "ITUNSMPB",
        "ENCODER_",
        "_BRAND",
        "MINOR_VERSION",
        "HANDLER",
        "VENDOR_ID",
        "ENCODING",
        "TLEN",
    ];
    WORDS.iter().any(|word| name.contains(word))
}

pub fn is_list(chunk: &Chunk) -> bool {
    &chunk.id == b"LIST" && chunk.body.starts_with(b"INFO")
}

/// A chunk as a WAV file has it, with its size and pad byte.
pub fn framed(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

pub fn list_of(tags: &[([u8; 4], String)]) -> Chunk {
    let items = tags.iter().flat_map(|(id, text)| framed(id, &[text.as_bytes(), &[0]].concat()));
    Chunk::new(*b"LIST", b"INFO".iter().copied().chain(items).collect())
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

/// Up to the first zero, as UTF-8 or else Latin-1.
pub fn text_of(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), str::to_owned)
}
