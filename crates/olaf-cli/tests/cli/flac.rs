//! FLAC in and out. The files that go in are built here, with their samples stored as they are.

use md5::{Digest, Md5};
use olaf_signals::Rng;

use super::riff::*;
use super::*;

const BLOCK_FRAMES: usize = 200;

fn crc(bytes: &[u8], polynomial: u32, bits: u32) -> u32 {
    let step = |crc: u32, _| (crc << 1 ^ (polynomial * (crc >> (bits - 1)))) & ((1 << bits) - 1);
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte) << (bits - 8), step))
}

/// Two channels of little-endian samples.
pub struct Stream {
    pub data: Vec<u8>,
    sample_bytes: usize,
    rate_khz: u8,
}

impl Stream {
    pub fn new(sample_bytes: usize, rate_khz: u8) -> Self {
        Self { data: Rng::new(70).bytes(2 * sample_bytes * (3 * BLOCK_FRAMES + 50)), sample_bytes, rate_khz }
    }

    pub fn info(&self, states_length: bool) -> Vec<u8> {
        let frames = if states_length { self.data.len() / self.sample_bytes / 2 } else { 0 };
        let bits = 8 * self.sample_bytes as u64;
        let fields = (1000 * u64::from(self.rate_khz)) << 44 | 1 << 41 | (bits - 1) << 36 | frames as u64;
        [&[0, 16, 1, 0, 0, 0, 0, 0, 0, 0], &fields.to_be_bytes()[..], &Md5::digest(&self.data)].concat()
    }

    /// Their numbers go up by `number_step`.
    pub fn frames(&self, number_step: u32) -> Vec<Vec<u8>> {
        let width = self.sample_bytes;
        let frame = |(index, block): (usize, &[u8])| {
            let number = char::from_u32(index as u32 * number_step).unwrap().to_string();
            let last_frame = (block.len() / width / 2 - 1) as u8;
            let mut bytes = [&[0xFF, 0xF8, 0x6C, 0x10], number.as_bytes(), &[last_frame, self.rate_khz]].concat();
            bytes.push(crc(&bytes, 7, 8) as u8);
            for channel in 0..2 {
                const VERBATIM: u8 = 2;
                bytes.push(VERBATIM);
                bytes.extend(block.chunks(width).skip(channel).step_by(2).flat_map(|sample| sample.iter().rev()));
            }
            bytes.extend((crc(&bytes, 0x8005, 16) as u16).to_be_bytes());
            bytes
        };
        self.data.chunks(2 * width * BLOCK_FRAMES).enumerate().map(frame).collect()
    }

    fn file(&self) -> Vec<u8> {
        [header(&[(0, &self.info(true))]), self.frames(1).concat()].concat()
    }
}

pub fn header(blocks: &[(u8, &[u8])]) -> Vec<u8> {
    let mut bytes = b"fLaC".to_vec();
    for (index, (kind, body)) in blocks.iter().enumerate() {
        bytes.push(kind | if index + 1 == blocks.len() { 0x80 } else { 0 });
        bytes.extend(&(body.len() as u32).to_be_bytes()[1..]);
        bytes.extend(*body);
    }
    bytes
}

#[test]
fn a_tag_at_the_end_costs_no_audio_whether_or_not_the_length_is_stated() {
    let desk = Desk::new();
    let stream = Stream::new(2, 48);
    let id3v1 = [&b"TAGA title"[..], &[0; 117], &[255]].concat();
    let item = b"\x07\0\0\0\0\0\0\0Title\0A title".to_vec();
    let ape_mark = |flags| {
        let numbers = fields(&[(2000, 4), (item.len() as u32 + 32, 4), (1, 4), (flags, 4), (0, 4), (0, 4)], false);
        [b"APETAGEX".to_vec(), numbers].concat()
    };
    let ape = [ape_mark(0xA000_0000), item.clone(), ape_mark(0x8000_0000)].concat();
    for tag in [id3v1.clone(), ape.clone(), [ape, id3v1].concat(), [item.clone(), ape_mark(0)].concat()] {
        for states_length in [true, false] {
            let file = [header(&[(0, &stream.info(states_length))]), stream.frames(1).concat(), tag.clone()].concat();
            assert!(quiet_samples(&desk, &file) == stream.data);
            assert_eq!(desk.json("info in.olaf")["metadata"]["tags"]["title"], "A title");
        }
    }
}

#[test]
fn unusual_files_are_read_exactly() {
    let desk = Desk::new();
    let deep = Stream::new(4, 96);
    assert!(quiet_samples(&desk, &deep.file()) == deep.data);

    // Before there was a flag for it, blocks of varying size were numbered by their first sample.
    let stream = Stream::new(2, 48);
    let old = [header(&[(0, &stream.info(true))]), stream.frames(BLOCK_FRAMES as u32).concat()].concat();
    assert!(quiet_samples(&desk, &old) == stream.data);

    let blocks = header(&[(0, &stream.info(true)), (5, &[1; 432]), (6, &vec![0xFF; 13_000_000])]);
    let (report, samples) = round_trip(&desk, &[blocks, stream.frames(1).concat()].concat());
    assert!(samples == stream.data);
    assert_eq!(warnings(&report), "left out of its metadata: a cue sheet, a picture");
}

#[test]
fn a_change_of_format_and_wrong_audio_are_refused_by_name() {
    let desk = Desk::new();
    let first = Stream::new(2, 48);
    let other = Stream::new(2, 32);
    let mut wrong_sum = first.file();
    wrong_sum[30] ^= 1;
    for (file, cause) in [
        ([first.file(), other.frames(1).concat()].concat(), "rate, channels or depth change 0.014 s in"),
        ([first.file(), other.file()].concat(), "rate, channels or depth change 0.014 s in"),
        (wrong_sum, "does not match its MD5"),
    ] {
        desk.write("bad.flac", file);
        desk.fails("encode bad.flac", 1, cause);
    }
}

#[test]
fn an_output_named_flac_is_flac_and_other_formats_are_refused() {
    let desk = Desk::new();
    desk.ok("encode a.wav");
    for command in ["decode a.olaf", "render a.wav --lossless"] {
        desk.ok(&format!("{command} -f -o out.FLAC"));
        let mut reader = claxon::FlacReader::open(desk.path("out.FLAC")).unwrap();
        let info = reader.streaminfo();
        assert_eq!((info.sample_rate, info.bits_per_sample, info.samples), (44_100, 16, Some(88_200)));
        let samples = Samples::Int(reader.samples().map(|sample| sample.unwrap() << 16).collect());
        assert!(signals::identical(&samples.to_channels(2), &desk.audio("a.wav")));
        assert_eq!(info.md5sum, Md5::digest(body_of(&desk.read("a.wav"), "data").unwrap())[..]);
        for name in ["x.caf", "x.wv", "x.m4a"] {
            desk.fails(&format!("{command} -o {name}"), 2, "writes .wav or .flac files");
        }
        desk.fails(&format!("{command} --float -o x.flac"), 2, "FLAC holds no floats");
    }
}

#[test]
fn a_frame_that_makes_the_decoder_panic_is_reported_as_damage() {
    let desk = Desk::new();
    desk.write("bad.flac", include_bytes!("../../../../fuzz/inputs/audio_file/empty-partitions.flac"));
    desk.fails("encode bad.flac", 1, "it is damaged");
}
