//! Opus and FLAC in Ogg, and the pages that Vorbis has too.

use opus_pure::{Application, OpusEncoder, OpusMSEncoder};
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use super::riff::*;
use super::*;

#[derive(Clone)]
pub struct Page {
    pub packets: Vec<Vec<u8>>,
    /// At the end of the last packet.
    pub position: usize,
    pub is_last: bool,
}

impl Page {
    pub fn of(packets: Vec<Vec<u8>>, position: usize) -> Self {
        Self { packets, position, is_last: false }
    }
}

pub fn pages(pages: &[Page]) -> Vec<u8> {
    let page = |(number, page): (usize, &Page)| {
        let flags = 2 * u8::from(number == 0) + 4 * u8::from(page.is_last);
        let segments_of = |packet: &Vec<u8>| [vec![255; packet.len() / 255], vec![(packet.len() % 255) as u8]].concat();
        let segments: Vec<_> = page.packets.iter().flat_map(segments_of).collect();
        let numbers = fields(&[(page.position as u32, 4), (0, 4), (7, 4), (number as u32, 4), (0, 4)], false);
        let mut bytes =
            [b"OggS\0", &[flags][..], &numbers, &[segments.len() as u8], &segments, &page.packets.concat()].concat();
        let mut crc = Crc32::new(0);
        crc.process_buf_bytes(&bytes);
        bytes[22..26].copy_from_slice(&crc.crc().to_le_bytes());
        bytes
    };
    pages.iter().enumerate().flat_map(page).collect()
}

/// A page for each packet, with the position at its end.
pub fn ogg(packets: &[(Vec<u8>, usize)]) -> Vec<u8> {
    let mut all: Vec<_> = packets.iter().map(|(packet, position)| Page::of(vec![packet.clone()], *position)).collect();
    all[packets.len() - 1].is_last = true;
    pages(&all)
}

/// A mono tone of 4,000 frames, as the pages of an Opus file that has no end flag.
fn voice_note(packets_in_page: usize) -> Vec<Page> {
    let head = [&b"OpusHead\x01\x01"[..], &fields(&[(312, 2), (48_000, 4), (0, 2), (0, 1)], false)].concat();
    let mut pages = vec![Page::of(vec![head], 0), Page::of(vec![b"OpusTags\0\0\0\0\0\0\0\0".to_vec()], 0)];
    let mut encoder = OpusEncoder::new(48_000, 1, Application::Audio).unwrap();
    let tone: Vec<_> = (0..4800).map(|frame| 0.4 * (frame as f32 * 0.05).sin()).collect();
    let encode = |block: &[f32]| {
        let mut packet = vec![0; 1500];
        let length = encoder.encode(block, block.len(), &mut packet).unwrap();
        packet[..length].to_vec()
    };
    let packets: Vec<_> = tone.chunks(960).map(encode).collect();
    for (packets, number) in packets.chunks(packets_in_page).zip(1..) {
        pages.push(Page::of(packets.to_vec(), (960 * packets_in_page * number).min(4312)));
    }
    pages
}

#[test]
fn an_end_flag_may_come_early_or_never() {
    let desk = Desk::new();
    let flagged = |mut all: Vec<Page>, numbers: &[usize]| {
        numbers.iter().for_each(|&number| all[number].is_last = true);
        pages(&all)
    };
    let whole = quiet_samples(&desk, &flagged(voice_note(1), &[6]));
    assert_eq!(whole.len() / 4, 4000);
    for numbers in [&[][..], &[2, 6], &[4], &[1, 2, 3, 4, 5, 6]] {
        assert!(quiet_samples(&desk, &flagged(voice_note(1), numbers)) == whole, "flags in {numbers:?}");
    }
    assert!(quiet_samples(&desk, &pages(&voice_note(5))) == whole);
    assert!(quiet_samples(&desk, &[pages(&voice_note(1)), id3("Note")].concat()) == whole);
    assert!(quiet_samples(&desk, &pages(&voice_note(2)).repeat(2)) == whole.repeat(2));
}

#[test]
fn a_file_that_ends_within_a_page_or_before_its_audio_is_cut_short() {
    let desk = Desk::new();
    let mut all = voice_note(1);
    all[2].is_last = true;
    let before_last_page = pages(&all[..6]).len();
    for length in [before_last_page + 2, before_last_page + 40, pages(&all[..2]).len()] {
        assert!(warnings(&round_trip(&desk, &pages(&all)[..length]).0).contains("cut short"), "{length} bytes");
    }
}

#[test]
fn opus_comes_out_in_wav_order_without_its_delay_and_padding() {
    const PACKET_FRAMES: usize = 960;
    const DELAY: usize = 312;
    const FRAMES: usize = 9000;
    const WAV_CHANNEL_OF: [usize; 6] = [0, 2, 1, 4, 5, 3];
    let desk = Desk::new();
    let sample = |channel: usize, frame: usize| 0.4 * (frame as f32 * 0.02 * (channel + 1) as f32).sin();
    let head = [&b"OpusHead\x01\x06"[..], &fields(&[(DELAY as u32, 2), (48_000, 4), (0, 2)], false)].concat();
    let head = [head, vec![1, 4, 2, 0, 4, 1, 2, 3, 5]].concat();
    let mut packets = vec![(head, 0), (b"OpusTags\0\0\0\0\x01\0\0\0\x0A\0\0\0ARTIST=Ann".to_vec(), 0)];
    let mut encoder = OpusMSEncoder::new(48_000, 6, 1, Application::Audio).unwrap();
    for start in (0..FRAMES + DELAY).step_by(PACKET_FRAMES) {
        let end = start + PACKET_FRAMES;
        let block: Vec<_> = (start..end).flat_map(|frame| WAV_CHANNEL_OF.map(|own| sample(own, frame))).collect();
        let mut packet = vec![0; 8000];
        let length = encoder.encode(&block, PACKET_FRAMES, &mut packet).unwrap();
        packets.push((packet[..length].to_vec(), end.min(FRAMES + DELAY)));
    }
    quiet_samples(&desk, &ogg(&packets));
    for (channel, decoded) in desk.audio("out.wav").into_iter().enumerate() {
        assert_eq!(decoded.len(), FRAMES);
        let source = (0..FRAMES).map(|frame| sample(channel, frame)).collect();
        assert!(signals::snr_db(&[source], &[decoded]) > 15.0, "channel {channel}");
    }
    assert_eq!(desk.json("info in.olaf")["metadata"]["tags"]["artist"], "Ann");

    for page in [2, 5] {
        let mut damaged = ogg(&packets);
        damaged[ogg(&packets[..page]).len() + 50] ^= 1;
        assert!(warnings(&round_trip(&desk, &damaged).0).contains("it is damaged"), "page {page}");
    }
}

#[test]
fn flac_that_starts_late_is_read() {
    let stream = flac::Stream::new(2, 48);
    let head = [&b"\x7FFLAC\x01\0\0\0"[..], &flac::header(&[(0, &stream.info(false))])].concat();
    let frames = stream.frames(1).into_iter().zip((1_000_000..).step_by(200));
    let packets: Vec<_> = [(head, 0)].into_iter().chain(frames).collect();
    assert!(quiet_samples(&Desk::new(), &ogg(&packets)) == stream.data);
}
