//! Opus and FLAC in Ogg. `cargo xtask check-data` makes Vorbis and M4A files, which need other people's encoders.

use opus_pure::{Application, OpusMSEncoder};
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use super::riff::*;
use super::*;

/// A page for each packet, with the position at its end.
fn ogg(packets: &[(Vec<u8>, usize)]) -> Vec<u8> {
    let page = |(number, (packet, position)): (usize, &(Vec<u8>, usize))| {
        let flags = 2 * u8::from(number == 0) + 4 * u8::from(number + 1 == packets.len());
        let segments = [vec![255; packet.len() / 255], vec![(packet.len() % 255) as u8]].concat();
        let numbers = fields(&[(*position as u32, 4), (0, 4), (7, 4), (number as u32, 4), (0, 4)], false);
        let mut page = [b"OggS\0", &[flags][..], &numbers, &[segments.len() as u8], &segments, packet].concat();
        let mut crc = Crc32::new(0);
        crc.process_buf_bytes(&page);
        page[22..26].copy_from_slice(&crc.crc().to_le_bytes());
        page
    };
    packets.iter().enumerate().flat_map(page).collect()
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
