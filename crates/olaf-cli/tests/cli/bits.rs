//! Packs fields of any width into bytes.

/// Each field is a value and its bits. MPEG and ALAC put the highest bit first.
pub fn highest_first(fields: &[(u32, usize)]) -> Vec<u8> {
    let bits: Vec<_> =
        fields.iter().flat_map(|&(value, width)| (0..width).rev().map(move |bit| value >> bit & 1)).collect();
    bits.chunks(8).map(|byte| byte.iter().zip((0..8).rev()).map(|(bit, place)| (bit << place) as u8).sum()).collect()
}

/// As Vorbis does.
pub fn lowest_first(fields: &[(u32, usize)]) -> Vec<u8> {
    let reversed: Vec<_> = fields.iter().map(|&(value, width)| (value.reverse_bits() >> (32 - width), width)).collect();
    highest_first(&reversed).into_iter().map(u8::reverse_bits).collect()
}
