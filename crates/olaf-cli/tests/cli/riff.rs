//! Builds WAV and AIFF files byte by byte, and takes them apart.

use super::*;

pub fn chunk(id: &str, body: &[u8], big_endian: bool) -> Vec<u8> {
    let size = body.len() as u32;
    [id.as_bytes(), &if big_endian { size.to_be_bytes() } else { size.to_le_bytes() }, body, &[0][..body.len() % 2]]
        .concat()
}

/// Numbers of 2 or 4 bytes.
pub fn fields(fields: &[(u32, usize)], big_endian: bool) -> Vec<u8> {
    fields
        .iter()
        .flat_map(|&(value, bytes)| {
            if big_endian { value.to_be_bytes()[4 - bytes..].to_vec() } else { value.to_le_bytes()[..bytes].to_vec() }
        })
        .collect()
}

pub fn format(tag: u32, channels: u32, rate: u32, bits: u32, big_endian: bool) -> Vec<u8> {
    let frame = channels * bits.div_ceil(8);
    fields(&[(tag, 2), (channels, 2), (rate, 4), (rate.wrapping_mul(frame), 4), (frame, 2), (bits, 2)], big_endian)
}

pub fn wav(chunks: &[(&str, &[u8])]) -> Vec<u8> {
    chunk(
        "RIFF",
        &[b"WAVE".to_vec(), chunks.iter().flat_map(|(id, body)| chunk(id, body, false)).collect()].concat(),
        false,
    )
}

pub fn reversed(words: &[u8], bytes: usize) -> Vec<u8> {
    words.chunks(bytes).flat_map(|word| word.iter().rev()).copied().collect()
}

pub fn big_form(form: &str, kind: &str, chunks: &[(&str, &[u8])]) -> Vec<u8> {
    let chunks: Vec<_> = chunks.iter().flat_map(|(id, body)| chunk(id, body, true)).collect();
    chunk(form, &[kind.as_bytes(), &chunks].concat(), true)
}

/// An AIFF file's `COMM` chunk, for mono at 8 kHz.
pub fn common(frames: u32, bits: u32) -> Vec<u8> {
    [&fields(&[(1, 2), (frames, 4), (bits, 2)], true)[..], &[0x40, 0x0B, 0xFA, 0, 0, 0, 0, 0, 0, 0]].concat()
}

/// An ID3 tag of version 2.2, 2.3 or 2.4.
pub fn id3_tag(version: u8, frames: &[(&str, &[u8])]) -> Vec<u8> {
    let syncsafe = |size: usize| [21, 14, 7, 0].map(|shift| (size >> shift) as u8 & 0x7F);
    let frame = |(id, body): &(&str, &[u8])| {
        let size = if version == 4 { syncsafe(body.len()) } else { (body.len() as u32).to_be_bytes() };
        let size_and_flags = if version == 2 { size[1..].to_vec() } else { [&size[..], &[0, 0]].concat() };
        [id.as_bytes(), &size_and_flags, body].concat()
    };
    let body: Vec<_> = frames.iter().flat_map(frame).collect();
    [&b"ID3"[..], &[version, 0, 0], &syncsafe(body.len()), &body].concat()
}

/// An ID3v2.3 tag with a title.
pub fn id3(title: &str) -> Vec<u8> {
    id3_tag(3, &[("TIT2", &[&[0], title.as_bytes()].concat())])
}

/// All the chunks of a WAV file, whose sizes must add up.
pub fn chunks_of(file: &[u8]) -> Vec<(String, Vec<u8>)> {
    let size_at = |bytes: &[u8]| u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize;
    assert_eq!(size_at(file), file.len() - 8);
    let mut chunks = Vec::new();
    let mut rest = &file[12..];
    while !rest.is_empty() {
        let size = size_at(rest);
        chunks.push((text(&rest[..4]), rest[8..8 + size].to_vec()));
        rest = &rest[8 + size.next_multiple_of(2)..];
    }
    chunks
}

pub fn body_of(file: &[u8], id: &str) -> Option<Vec<u8>> {
    chunks_of(file).into_iter().find(|(own, _)| own == id).map(|(_, body)| body)
}

/// Encodes and decodes a file, which must also work from a pipe. Returns the report and the decoded samples.
pub fn round_trip(desk: &Desk, file: &[u8]) -> (Value, Vec<u8>) {
    desk.write("in.bin", file);
    let report = desk.json("encode in.bin -f");
    assert!(desk.piped("encode -", file).stdout == desk.read("in.olaf"));
    desk.ok("decode in.olaf -f -o out.wav");
    (report, body_of(&desk.read("out.wav"), "data").unwrap())
}

/// The samples of a file that gives no warning.
pub fn quiet_samples(desk: &Desk, file: &[u8]) -> Vec<u8> {
    let (report, samples) = round_trip(desk, file);
    assert_eq!(warnings(&report), "");
    samples
}

pub fn warnings(report: &Value) -> String {
    report["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap()).collect()
}
