//! Builds MP4 files box by box, with AAC that holds one spectral line and ALAC that holds its samples as they are.

use super::bits::highest_first;
use super::riff::fields;

pub const RATE: u32 = 16_000;
pub const PACKET_FRAMES: usize = 1024;
/// AAC-LC in mono at [`RATE`].
pub const PLAIN_AAC: &[u8] = &[0x14, 0x08];
const SOUND_ID: u32 = 2;

pub fn boxed(name: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(8 + body.len() as u32).to_be_bytes(), name, &body].concat()
}

pub fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

/// Its level tells it from its neighbours. `extras` are elements after its channel.
pub fn aac_packet(number: usize, extras: &[(u32, usize)]) -> Vec<u8> {
    let gain = 170 + (number * 7 % 23) as u32;
    // One channel, its gain, and a long window with one band.
    let head = [(0, 3), (0, 4), (gain, 8), (0, 4), (1, 6), (0, 1)];
    // The band's codebook and scale, no tools, and two codes for its eight lines, of which the first is 1.
    let band = [(1, 4), (1, 5), (0, 1), (0, 3), (0x10, 5), (0, 1)];
    highest_first(&[&head[..], &band, extras, &[(7, 3)]].concat())
}

pub fn aac_entry(configuration: &[u8]) -> Vec<u8> {
    let descriptor = |tag: u8, parts: &[&[u8]]| [&[tag, parts.concat().len() as u8], &parts.concat()[..]].concat();
    let decoder = descriptor(4, &[&[0x40], &[0; 12], &descriptor(5, &[configuration])]);
    entry(b"mp4a", &boxed(b"esds", &[&[0; 4], &descriptor(3, &[&[0; 3], &decoder])]))
}

pub fn entry(codec: &[u8; 4], extras: &[u8]) -> Vec<u8> {
    boxed(codec, &[&words(&[0, 1, 0, 0, 0x0001_0010, 0, RATE << 16]), extras])
}

/// Mono, 16 bits.
pub fn alac_packet(samples: &[i16]) -> Vec<u8> {
    // One channel, which states its length and is not compressed.
    let head = [(0, 3), (0, 4), (0, 12), (1, 1), (0, 2), (1, 1), (samples.len() as u32, 32)];
    let samples: Vec<_> = samples.iter().map(|&sample| (u32::from(sample as u16), 16)).collect();
    highest_first(&[&head[..], &samples, &[(7, 3)]].concat())
}

/// In QuickTime's version 2, which has room for a high rate.
pub fn quicktime_alac_entry(rate: u32) -> Vec<u8> {
    let sizes =
        [(PACKET_FRAMES as u32, 4), (0, 1), (16, 1), (40, 1), (10, 1), (14, 1), (1, 1), (255, 2), (0, 4), (0, 4)];
    let configuration = boxed(b"alac", &[&[0; 4], &fields(&sizes, true), &rate.to_be_bytes()]);
    let wrapped = boxed(b"wave", &[&boxed(b"frma", &[b"alac"]), &configuration]);
    let start = words(&[0, 1, 0x0002_0000, 0, 0x0003_0010, 0xFFFE_0000, 0x0001_0000, 72]);
    boxed(b"alac", &[&start, &f64::from(rate).to_be_bytes(), &words(&[1, 0x7F00_0000, 0, 0, 0, 0]), &wrapped])
}

/// A track of pictures whose boxes make no sense.
pub fn picture_track() -> Vec<u8> {
    let tables = boxed(b"stbl", &[&boxed(b"stsd", &[&words(&[0, 1]), &boxed(b"hev1", &[&[0xFF; 3000]])])]);
    let medium = boxed(b"mdia", &[&boxed(b"hdlr", &[&[0; 8], b"vide"]), &boxed(b"minf", &[&tables])]);
    boxed(b"trak", &[&boxed(b"tkhd", &[&words(&[1, 0, 0, 1])]), &medium])
}

/// How a fragment says where its packets are.
#[derive(Clone, Copy)]
pub enum Base {
    FromFile,
    FromFragment,
    /// They follow those of a picture track, whose run is the only one with an offset.
    AfterPictures,
}

#[derive(Clone)]
pub struct Movie {
    pub entry: Vec<u8>,
    pub packets: Vec<Vec<u8>>,
    pub ticks_per_second: u32,
    pub durations: Vec<u32>,
    /// A length in milliseconds, and a start in ticks.
    pub edits: Vec<(u32, i32)>,
    /// More boxes for `moov`, which come before the sound track.
    pub extras: Vec<u8>,
}

impl Movie {
    pub fn of_aac(packet_count: usize) -> Self {
        Self {
            entry: aac_entry(PLAIN_AAC),
            packets: (0..packet_count).map(|number| aac_packet(number, &[])).collect(),
            ticks_per_second: RATE,
            durations: vec![PACKET_FRAMES as u32; packet_count],
            edits: Vec::new(),
            extras: Vec::new(),
        }
    }

    /// The start of a file, with the first `count` packets in its tables, two to a chunk.
    fn start(&self, count: usize, more_boxes: &[u8]) -> Vec<u8> {
        let with_packets_at = |mut offset: u32| {
            let sizes: Vec<_> = self.packets[..count].iter().map(|packet| packet.len() as u32).collect();
            let mut offsets = Vec::new();
            for chunk in sizes.chunks(2) {
                offsets.push(offset);
                offset += chunk.iter().sum::<u32>();
            }
            let durations: Vec<_> = self.durations[..count].iter().flat_map(|&duration| [1, duration]).collect();
            let tables = [
                boxed(b"stsd", &[&words(&[0, 1]), &self.entry]),
                boxed(b"stts", &[&words(&[0, count as u32]), &words(&durations)]),
                boxed(b"stsc", &[&words(&[0, 1, 1, 2, 1])]),
                boxed(b"stsz", &[&words(&[0, 0, count as u32]), &words(&sizes)]),
                boxed(b"stco", &[&words(&[0, offsets.len() as u32]), &words(&offsets)]),
            ];
            let header = boxed(b"mvhd", &[&words(&[0, 0, 0, 1000, 0])]);
            let movie = boxed(b"moov", &[&header, &self.extras, &self.track(&tables.concat()), more_boxes]);
            [boxed(b"ftyp", &[b"M4A \0\0\0\0"]), movie].concat()
        };
        let head = with_packets_at(with_packets_at(0).len() as u32 + 8);
        [head, boxed(b"mdat", &[&self.packets[..count].concat()])].concat()
    }

    /// Its header says that its duration is unknown.
    fn track(&self, tables: &[u8]) -> Vec<u8> {
        let edits: Vec<_> = self.edits.iter().flat_map(|&(length, start)| [length, start as u32, 1 << 16]).collect();
        let edits = boxed(b"edts", &[&boxed(b"elst", &[&words(&[0, self.edits.len() as u32]), &words(&edits)])]);
        let header = boxed(b"mdhd", &[&words(&[0, 0, 0, self.ticks_per_second, u32::MAX])]);
        let information = boxed(b"minf", &[&boxed(b"stbl", &[tables])]);
        let medium = boxed(b"mdia", &[&header, &boxed(b"hdlr", &[&[0; 8], b"soun"]), &information]);
        boxed(b"trak", &[&boxed(b"tkhd", &[&words(&[1, 0, 0, SOUND_ID])]), &edits, &medium])
    }

    pub fn file(&self) -> Vec<u8> {
        self.start(self.packets.len(), &[])
    }

    /// The packets after the first `in_tables` are in fragments of four, as a stream's segments have them.
    pub fn in_fragments(&self, in_tables: usize, base: Base, first_time: u32) -> Vec<u8> {
        const PICTURE: &[u8] = &[0xEE; 50];
        let defaults = boxed(b"mvex", &[&boxed(b"trex", &[&words(&[0, SOUND_ID, 1, self.durations[0], 0, 0])])]);
        let mut file = self.start(in_tables, &defaults);
        for (number, packets) in (in_tables as u32..).step_by(4).zip(self.packets[in_tables..].chunks(4)) {
            file.extend([boxed(b"styp", &[b"msdh"]), boxed(b"sidx", &[&[0; 44]])].concat());
            let sizes = words(&packets.iter().map(|packet| packet.len() as u32).collect::<Vec<_>>());
            let time = boxed(b"tfdt", &[&words(&[0, first_time + number * self.durations[0]])]);
            let count = packets.len() as u32;
            let part = |header: &[u32], run: &[u32], sizes: &[u8]| {
                boxed(b"traf", &[&boxed(b"tfhd", &[&words(header)]), &time, &boxed(b"trun", &[&words(run), sizes])])
            };
            let with_data_at = |offset: u32| {
                let own_offset = offset + PICTURE.len() as u32;
                let parts = match base {
                    Base::FromFile => part(&[1, SOUND_ID, 0, file.len() as u32 + own_offset], &[0x200, count], &sizes),
                    Base::FromFragment => part(&[0x2_0000, SOUND_ID], &[0x201, count, own_offset], &sizes),
                    Base::AfterPictures => {
                        let pictures = part(&[0x10, 1, PICTURE.len() as u32], &[1, 1, offset], &[]);
                        [pictures, part(&[0, SOUND_ID], &[0x200, count], &sizes)].concat()
                    }
                };
                boxed(b"moof", &[&parts])
            };
            let fragment = with_data_at(with_data_at(0).len() as u32 + 8);
            file.extend([fragment, boxed(b"mdat", &[PICTURE, &packets.concat()])].concat());
        }
        file
    }
}

/// The user data of iTunes, from its items.
pub fn itunes_tags(items: &[Vec<u8>]) -> Vec<u8> {
    boxed(b"udta", &[&boxed(b"meta", &[&[0; 4], &boxed(b"ilst", &[&items.concat()])])])
}

pub fn text_data(text: &str) -> Vec<u8> {
    boxed(b"data", &[&words(&[1, 0]), text.as_bytes()])
}
