//! WAV and AIFF files, built here byte by byte.

use olaf_signals::Rng;

use super::*;

fn chunk(id: &str, body: &[u8], big_endian: bool) -> Vec<u8> {
    let size = body.len() as u32;
    [id.as_bytes(), &if big_endian { size.to_be_bytes() } else { size.to_le_bytes() }, body, &[0][..body.len() % 2]]
        .concat()
}

/// Numbers of 2 or 4 bytes.
fn fields(fields: &[(u32, usize)], big_endian: bool) -> Vec<u8> {
    fields
        .iter()
        .flat_map(|&(value, bytes)| {
            if big_endian { value.to_be_bytes()[4 - bytes..].to_vec() } else { value.to_le_bytes()[..bytes].to_vec() }
        })
        .collect()
}

fn format(tag: u32, channels: u32, rate: u32, bits: u32, big_endian: bool) -> Vec<u8> {
    let frame = channels * bits.div_ceil(8);
    fields(&[(tag, 2), (channels, 2), (rate, 4), (rate.wrapping_mul(frame), 4), (frame, 2), (bits, 2)], big_endian)
}

fn wav(chunks: &[(&str, &[u8])]) -> Vec<u8> {
    chunk(
        "RIFF",
        &[b"WAVE".to_vec(), chunks.iter().flat_map(|(id, body)| chunk(id, body, false)).collect()].concat(),
        false,
    )
}

fn reversed(words: &[u8], bytes: usize) -> Vec<u8> {
    words.chunks(bytes).flat_map(|word| word.iter().rev()).copied().collect()
}

/// Encodes and decodes a file, which must also work from a pipe. Returns the report and the decoded samples.
fn round_trip(desk: &Desk, file: &[u8]) -> (Value, Vec<u8>) {
    desk.write("in.bin", file);
    let report = desk.json("encode in.bin -f");
    assert!(desk.piped("encode -", file).stdout == desk.read("in.olaf"));
    desk.ok("decode in.olaf -f -o out.wav");
    let out = desk.read("out.wav");
    let start = out.windows(4).position(|id| id == b"data").unwrap() + 8;
    let size = u32::from_le_bytes(out[start - 4..start].try_into().unwrap()) as usize;
    assert_eq!((out.len(), &out[4..8]), (start + size.next_multiple_of(2), &(out.len() as u32 - 8).to_le_bytes()[..]));
    (report, out[start..start + size].to_vec())
}

#[test]
fn any_samples_in_any_wav_format_come_back() {
    let desk = Desk::new();
    let mut rng = Rng::new(61);
    for (tag, bits) in [(1, 8), (1, 16), (1, 24), (1, 32), (3, 32), (3, 64)] {
        for (channels, rate, frames) in [(1, 1000, 0), (1, 44_100, 1), (3, 48_000, 2049), (32, 768_000, 100)] {
            let data = rng.bytes((channels * frames * bits / 8) as usize);
            let (report, samples) =
                round_trip(&desk, &wav(&[("fmt ", &format(tag, channels, rate, bits, false)), ("data", &data)]));
            assert!(samples == data && report["warnings"] == Value::Array(Vec::new()), "{report}");
            assert!(
                report["bits"] == bits
                    && report["channels"] == channels
                    && report["sample_rate"] == rate
                    && report["frames"] == frames
            );
        }
    }
}

#[test]
fn every_container_gives_the_same_samples() {
    let desk = Desk::new();
    let data = Rng::new(62).bytes(3 * 333);
    let plain = format(1, 1, 8000, 24, false);
    let resized = |mut file: Vec<u8>, riff: u32, size: u32| {
        let at = file.windows(4).position(|id| id == b"data").unwrap() + 4;
        file[at..at + 4].copy_from_slice(&size.to_le_bytes());
        file[4..8].copy_from_slice(&riff.to_le_bytes());
        file
    };
    let usual = wav(&[("fmt ", &plain), ("data", &data)]);
    let sizes = [[2000, 999, 333].map(u64::to_le_bytes).as_flattened(), &[0; 4]].concat();
    let rf64 =
        resized(wav(&[("ds64", &sizes), ("fmt ", &plain), ("data", &data), ("LIST", &[1; 40])]), u32::MAX, u32::MAX);
    let big = |form: &str, kind: &str, chunks: &[(&str, &[u8])]| {
        chunk(
            form,
            &[kind.into(), chunks.iter().flat_map(|(id, body)| chunk(id, body, true)).collect::<Vec<_>>()].concat(),
            true,
        )
    };
    let common = [&fields(&[(1, 2), (333, 4), (24, 2)], true)[..], &[0x40, 0x0B, 0xFA, 0, 0, 0, 0, 0, 0, 0]].concat();
    let sound = |samples: &[u8]| [&fields(&[(2, 4), (0, 4), (0, 2)], true), samples].concat();
    let files = [
        wav(&[("bext", &[7; 5]), ("data", &data), ("odd ", &[1]), ("fmt ", &plain)]),
        [&usual[..12], b"note\x01\0\0\0x", &usual[12..]].concat(),
        resized(usual.clone(), u32::MAX, u32::MAX),
        resized(usual.clone(), 0x7FFF_F024, 0x7FFF_F000),
        resized(usual.clone(), 36, 0),
        [b"RF64", &rf64[4..]].concat(),
        big("RIFX", "WAVE", &[("fmt ", &format(1, 1, 8000, 24, true)), ("data", &reversed(&data, 3))]),
        big("FORM", "AIFF", &[("SSND", &sound(&reversed(&data, 3))), ("COMM", &common)]),
        big("FORM", "AIFC", &[("COMM", &[&common[..], b"sowt\0\0"].concat()), ("SSND", &sound(&data))]),
    ];
    for (index, file) in files.iter().enumerate() {
        let (report, samples) = round_trip(&desk, file);
        assert!(
            samples == data && report["sample_rate"] == 8000 && report["warnings"] == Value::Array(Vec::new()),
            "file {index}: {report}"
        );
    }
}

#[test]
fn the_channel_mask_an_odd_depth_and_what_lies_below_it_are_kept() {
    let desk = Desk::new();
    let data = Rng::new(63).bytes(6 * 3 * 50);
    let guid_tail = [0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
    let header = |valid| {
        [
            format(0xFFFE, 6, 96_000, 24, false),
            fields(&[(22, 2), (valid, 2), (0x60F, 4), (1, 4)], false),
            guid_tail.into(),
        ]
        .concat()
    };
    let (report, samples) = round_trip(&desk, &wav(&[("fmt ", &header(20)), ("data", &data)]));
    assert!(
        samples == data && report["bits"] == 20 && desk.read("out.wav").windows(40).any(|found| found == header(24))
    );
}

#[test]
fn companded_samples_become_their_16_bit_values() {
    let desk = Desk::new();
    for (tag, codes, values) in [
        (6, [0xD5, 0x55, 0xAA, 0x2A], [8, -8, 32_256, -32_256]),
        (7, [0xFF, 0x7E, 0x80, 0x00], [0, -8, 32_124, -32_124]),
    ] {
        let (_, samples) = round_trip(&desk, &wav(&[("fmt ", &format(tag, 1, 8000, 8, false)), ("data", &codes)]));
        assert_eq!(samples, values.map(i16::to_le_bytes).as_flattened());
    }
}

#[test]
fn a_recording_cut_short_gives_what_is_there_with_a_warning() {
    let desk = Desk::new();
    let data = Rng::new(64).bytes(4000);
    let whole = wav(&[("fmt ", &format(1, 2, 44_100, 16, false)), ("data", &data)]);
    let (report, samples) = round_trip(&desk, &whole[..44 + 1003]);
    assert!(samples == data[..1000] && report["warnings"][0].as_str().unwrap().contains("250 of its 1000 frames"));
}

#[test]
fn headers_beyond_the_limits_or_without_sense_are_refused_by_name() {
    let desk = Desk::new();
    let with_format = |format: Vec<u8>| wav(&[("fmt ", &format), ("data", &[0; 64])]);
    for (file, cause) in [
        (with_format(format(1, 33, 8000, 16, false)), "33 channels is outside the limit of 1 to 32"),
        (with_format(format(1, 0, 8000, 16, false)), "0 channels"),
        (with_format(format(1, 1, u32::MAX, 16, false)), "4294967295 Hz is outside the limit"),
        (with_format(format(1, 1, 8000, 64, false)), "64 bits"),
        (with_format(format(1, 1, 8000, 0, false)), "contradicts itself"),
        (with_format(format(2, 1, 8000, 4, false)), "ADPCM"),
        (wav(&[("data", &[0; 4])]), "without a fmt chunk"),
        (desk.read("a.wav")[..30].to_vec(), "fmt chunk is cut short"),
        (b"fLaC and then nothing of use".to_vec(), "start is damaged"),
        (b"just some text".to_vec(), "not WAV, AIFF, FLAC, MP3, Ogg Vorbis or .olaf"),
        (Vec::new(), "it is empty"),
    ] {
        desk.write("bad.wav", file);
        desk.fails("encode bad.wav", 1, cause);
    }
}
