//! The encodings that text editors save a preset in.
//!
//! `encoding_rs` does this job, and is the twin in the test. But it links in the tables of all its encodings, which
//! would be a sixteenth of the web page's download.

/// Windows-1252 from 0x80 to 0x9F. Its other bytes are the characters of the same number.
const WINDOWS_LETTERS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

pub(super) fn decode_text(bytes: &[u8]) -> String {
    match bytes {
        [0xEF, 0xBB, 0xBF, text @ ..] => String::from_utf8_lossy(text).into_owned(),
        [0xFF, 0xFE, text @ ..] => utf16(text, u16::from_le_bytes),
        [0xFE, 0xFF, text @ ..] => utf16(text, u16::from_be_bytes),
        // Without a byte order mark, UTF-16 shows in the zero beside its first letter.
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(windows_1252).collect(), str::to_owned),
    }
}

fn utf16(bytes: &[u8], unit_of: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd_byte) = bytes.as_chunks();
    let units: Vec<_> = pairs.iter().copied().map(unit_of).collect();
    let mut text = String::from_utf16_lossy(&units);
    text.extend(odd_byte.iter().map(|_| char::REPLACEMENT_CHARACTER));
    text
}

fn windows_1252(byte: u8) -> char {
    let own_letter = byte.checked_sub(0x80).and_then(|index| WINDOWS_LETTERS.chars().nth(index.into()));
    own_letter.unwrap_or(char::from(byte))
}

#[cfg(test)]
mod tests {
    use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

    use super::*;

    #[test]
    fn every_byte_is_read_as_the_standard_says() {
        let every_byte: Vec<u8> = (0..=255).collect();
        for (start, encoding) in [
            (&b"ab"[..], WINDOWS_1252),
            (b"\xEF\xBB\xBF\xC3\xA9", UTF_8),
            (b"\xFF\xFE", UTF_16LE),
            (b"\xFE\xFF", UTF_16BE),
            (b"a\0\x3C\xD8\xB5\xDF", UTF_16LE),
            (b"\0ab", UTF_16BE),
        ] {
            let bytes = [start, &every_byte].concat();
            assert_eq!(decode_text(&bytes), encoding.decode(&bytes).0);
        }
    }
}
