//! WAV and AIFF files, built here byte by byte.

use olaf_signals::Rng;

use super::riff::*;
use super::*;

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
    let common = common(333, 24);
    let sound = |samples: &[u8]| [&fields(&[(2, 4), (0, 4), (0, 2)], true), samples].concat();
    let wave64_chunk = |id: &str, body: &[u8]| {
        let size = 24 + body.len() as u64;
        [id.as_bytes(), &[0xF3; 12], &size.to_le_bytes(), body, &vec![0; body.len().wrapping_neg() % 8]].concat()
    };
    let wave64 = [b"wave".to_vec(), vec![0xF3; 12], wave64_chunk("fmt ", &plain), wave64_chunk("data", &data)];
    let caf_chunk = |id: &str, body: &[u8]| [id.as_bytes(), &(body.len() as u64).to_be_bytes(), body].concat();
    let caf_format = fields(&[(2, 4), (3, 4), (1, 4), (1, 4), (24, 4)], true);
    let description = caf_chunk("desc", &[&8000f64.to_be_bytes()[..], b"lpcm", &caf_format].concat());
    let sox_extension = fields(&[(22, 2), (24, 2), (4, 4), (1, 2), (0, 2)], true);
    let sox_format = [format(0xFFFE, 1, 8000, 24, true), sox_extension, vec![0; 12]].concat();
    let files = [
        [id3("First"), usual.clone()].concat(),
        wave64_chunk("riff", &wave64.concat()),
        [b"caff\0\x01\0\0", &description[..], &caf_chunk("data", &[&[0; 4], &data[..]].concat())].concat(),
        big_form("RIFX", "WAVE", &[("fmt ", &sox_format), ("data", &reversed(&data, 3))]),
        wav(&[("bext", &[7; 5]), ("data", &data), ("odd ", &[1]), ("fmt ", &plain)]),
        [&usual[..12], b"note\x01\0\0\0x", &usual[12..]].concat(),
        resized(usual.clone(), u32::MAX, u32::MAX),
        resized(usual.clone(), 0x7FFF_F024, 0x7FFF_F000),
        resized(usual.clone(), 36, 0),
        [b"RF64", &rf64[4..]].concat(),
        big_form("RIFX", "WAVE", &[("fmt ", &format(1, 1, 8000, 24, true)), ("data", &reversed(&data, 3))]),
        big_form("FORM", "AIFF", &[("SSND", &sound(&reversed(&data, 3))), ("COMM", &common)]),
        big_form("FORM", "AIFC", &[("COMM", &[&common[..], b"sowt\0\0"].concat()), ("SSND", &sound(&data))]),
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
fn headers_beyond_the_limits_or_without_sense_are_refused_by_name() {
    let desk = Desk::new();
    let with_format = |format: Vec<u8>| wav(&[("fmt ", &format), ("data", &[0; 64])]);
    for (file, cause) in [
        (with_format(format(1, 33, 8000, 16, false)), "33 channels is outside the limit of 1 to 32"),
        (with_format(format(1, 0, 8000, 16, false)), "0 channels"),
        (with_format(format(2, 0, 8000, 4, false)), "0 channels"),
        (with_format(format(1, 1, u32::MAX, 16, false)), "4294967295 Hz is outside the limit"),
        (with_format(format(1, 1, 8000, 64, false)), "64 bits"),
        (with_format(format(1, 1, 8000, 0, false)), "contradicts itself"),
        (with_format(format(0x31, 1, 8000, 8, false)), "GSM (WAV format 0x0031), which is not supported"),
        (b"wvpk and so on".to_vec(), "WavPack, which is not supported; convert it first: ffmpeg -i bad.wav "),
        (big_form("FORM", "AIFC", &[("COMM", &[&common(1, 16)[..], b"DWVW"].concat())]), "not supported; export it"),
        (id3("Nothing"), "no audio after it"),
        (wav(&[("data", &[0; 4])]), "without a fmt chunk"),
        (desk.read("a.wav")[..30].to_vec(), "fmt chunk is cut short"),
        (b"fLaC and then nothing of use".to_vec(), "start is damaged"),
        (b"just some text".to_vec(), "not WAV, AIFF, CAF, FLAC, MP3, M4A, Ogg or .olaf"),
        (Vec::new(), "it is empty"),
    ] {
        desk.write("bad.wav", file);
        desk.fails("encode bad.wav", 1, cause);
    }
}

#[test]
fn samples_of_24_bits_are_found_at_either_end_of_32() {
    let desk = Desk::new();
    let data = [vec![0; 90_000], Rng::new(66).bytes(3000)].concat();
    let header = fields(&[(1, 2), (1, 2), (8000, 4), (32_000, 4), (4, 2), (24, 2)], false);
    type Widening = fn(&[u8]) -> [u8; 4];
    let widenings: [Widening; 3] = [
        |sample| [sample[0], sample[1], sample[2], 0],
        |sample| [sample[0], sample[1], sample[2], (sample[2] as i8 >> 7) as u8],
        |sample| [0, sample[0], sample[1], sample[2]],
    ];
    for widen in widenings {
        let words: Vec<_> = data.chunks(3).flat_map(widen).collect();
        assert!(quiet_samples(&desk, &wav(&[("fmt ", &header), ("data", &words)])) == data);
    }
}

#[test]
fn adpcm_becomes_its_16_bit_values() {
    let desk = Desk::new();
    let values = |file: Vec<u8>| -> Vec<i16> {
        quiet_samples(&desk, &file).as_chunks().0.iter().map(|&word| i16::from_le_bytes(word)).collect()
    };
    let in_wav = |tag, block: &[u8]| {
        let header = fields(&[(tag, 2), (1, 2), (8000, 4), (4000, 4), (block.len() as u32, 2), (4, 2)], false);
        wav(&[("fmt ", &header), ("data", block)])
    };
    // Microsoft's: two samples, the later first, and then steps of 16 times each code.
    assert_eq!(values(in_wav(2, &[0, 16, 0, 20, 0, 10, 0, 0x1F])), [10, 20, 36, 20]);
    // IMA: code 4 adds 9/8 of the step, which is 16 and then 19, and code 12 takes as much of 23 away.
    assert_eq!(values(in_wav(0x11, &[100, 0, 8, 0, 0x44, 0x0C, 0, 0]))[..4], [100, 118, 139, 114]);
    let sound = [&[0; 8][..], &[1, 8, 0x44, 0x0C], &[0; 30]].concat();
    let apple = big_form("FORM", "AIFC", &[("COMM", &[&common(1, 16)[..], b"ima4\0\0"].concat()), ("SSND", &sound)]);
    assert_eq!(values(apple)[..3], [274, 295, 270]);
}

/// The bytes of some music in stereo, from `start_frame` on.
pub fn music_bytes(sample_bytes: usize, start_frame: usize) -> Vec<u8> {
    let audio = signals::music(44_100, start_frame + 6000);
    let word = |sample: f32| ((sample * 2e9) as i32).to_le_bytes()[4 - sample_bytes..].to_vec();
    (start_frame..audio[0].len()).flat_map(|frame| [word(audio[0][frame]), word(audio[1][frame])].concat()).collect()
}

#[test]
fn a_wrong_size_of_a_frame_is_not_believed() {
    let desk = Desk::new();
    for (tag, bits) in [(1, 8), (1, 16), (1, 24), (1, 32), (3, 32), (7, 8)] {
        let data = music_bytes(bits as usize / 8, 0);
        let right = format(tag, 2, 8000, bits, false);
        let expected = quiet_samples(&desk, &wav(&[("fmt ", &right), ("data", &data)]));
        for frame_bytes in [0, 1, bits / 8, 5, 8, bits] {
            // Some writers work the bytes of a second out from it.
            for bytes_per_second in [2000 * bits, 8000 * frame_bytes] {
                let wrong =
                    [&right[..8], &fields(&[(bytes_per_second, 4), (frame_bytes, 2), (bits, 2)], false)].concat();
                desk.write("in.wav", wav(&[("fmt ", &wrong), ("data", &data)]));
                desk.ok("encode in.wav -f --coder classic");
                desk.ok("decode in.olaf -f -o out.wav");
                let samples = body_of(&desk.read("out.wav"), "data").unwrap();
                assert!(samples == expected, "{bits} bits in frames of {frame_bytes}, {bytes_per_second} a second");
            }
        }
    }
}
