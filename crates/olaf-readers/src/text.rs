//! Text whose encoding a file does not state, or states wrongly.

use std::collections::HashSet;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-8 if it can be that, and otherwise Windows-1252, which is what programs write where a format asks for Latin-1.
pub fn narrow(bytes: &[u8]) -> String {
    let (valid, invalid) = bytes.utf8_chunks().next().map_or(("", &[][..]), |chunk| (chunk.valid(), chunk.invalid()));
    // A field of a fixed size may end within a letter.
    let is_cut_utf8 = !valid.is_ascii() && valid.len() + invalid.len() == bytes.len();
    if invalid.is_empty() || is_cut_utf8 {
        return valid.trim_start_matches('\u{FEFF}').to_owned();
    }
    WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
}

/// UTF-16, in the byte order of its mark, or else in `unmarked`.
pub fn wide(bytes: &[u8], unmarked: &'static Encoding) -> String {
    unmarked.decode(&bytes[..bytes.len() / 2 * 2]).0.into_owned()
}

/// The byte order of UTF-16. Without a mark: the letters of one script share their high byte, so that varies less.
pub fn byte_order(bytes: &[u8]) -> &'static Encoding {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return marked;
    }
    let units = bytes.as_chunks::<2>().0;
    let variety = |side: usize| {
        let values: HashSet<u8> = units.iter().map(|unit| unit[side]).filter(|&value| value != 0).collect();
        values.len()
    };
    // The high bytes of Chinese vary as much as the low ones, but they stay within one range.
    let is_han = |side: usize| units.iter().all(|unit| matches!(unit[side], 0 | 0x30 | 0x4E..=0x9F | 0xFF));
    let is_big_endian = match (variety(0), variety(1)) {
        (0, _) => true,
        (_, 0) => false,
        _ if is_han(0) != is_han(1) && variety(0).min(variety(1)) > 2 => is_han(0),
        (first, second) => first < second,
    };
    if is_big_endian { UTF_16BE } else { UTF_16LE }
}

/// A field's text, up to the zero that ends it.
pub fn text_of(bytes: &[u8]) -> String {
    let units = bytes.as_chunks::<2>().0;
    let letter_count = units.iter().take_while(|&&unit| unit != [0, 0]).count();
    let has_mark = matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    // In the alphabets up to Arabic, the high bytes are such as narrow text does not have.
    let is_in_alphabet = |unit: &&[u8; 2]| unit[1] <= 6;
    let is_wide = letter_count > 1 && 2 * units[..letter_count].iter().filter(is_in_alphabet).count() > letter_count;
    if has_mark || is_wide {
        return wide(&bytes[..2 * letter_count], UTF_16LE);
    }
    narrow(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
}
