//! MP3 files, built here of frames that each hold one spectral line.

use super::riff::*;
use super::*;

const FRAME_SAMPLES: usize = 1152;
const FRAME_BYTES: usize = 192;
const DELAY: usize = 576;
const PADDING: usize = 700;
/// The index of 64 kbit/s.
const USUAL_BITRATE: u8 = 5;
const FREE_FORMAT: u8 = 0;

/// Of MPEG-1 layer 3, mono at 48 kHz.
fn frame(bitrate: u8, body: &[u8]) -> Vec<u8> {
    let mut frame = [&[0xFF, 0xFB, bitrate << 4 | 4, 0xC0], body].concat();
    frame.resize(FRAME_BYTES, 0);
    frame
}

fn tone(bitrate: u8, frame_count: usize) -> Vec<u8> {
    // Each granule has 5 bits, no big values, a gain, and the plain table of small values: one of them, and its sign.
    let granule = format!("{:012b}{:09b}{:08b}{:030b}", 5, 0, 200, 1);
    let bits = format!("{:018b}{granule}{granule}1110011100000000", 0);
    let body: Vec<_> = bits.as_bytes().chunks(8).map(|byte| u8::from_str_radix(&text(byte), 2).unwrap()).collect();
    frame(bitrate, &body).repeat(frame_count)
}

/// As LAME writes it, with a first frame that counts the others and states the gaps.
pub fn file(frame_count: usize, stated_count: u32) -> Vec<u8> {
    let gaps = ((DELAY << 12 | PADDING) as u32).to_be_bytes();
    let summary = [&[0; 17][..], b"Xing\0\0\0\x01", &stated_count.to_be_bytes(), b"LAME3.100", &[0; 12], &gaps[1..]];
    [frame(USUAL_BITRATE, &summary.concat()), tone(USUAL_BITRATE, frame_count)].concat()
}

#[test]
fn joined_files_give_each_ones_audio_without_its_gaps() {
    let desk = Desk::new();
    let parts = [file(10, 10), file(7, 7)];
    let alone = parts.each_ref().map(|part| quiet_samples(&desk, part));
    assert_eq!(alone[1].len() / 4, 7 * FRAME_SAMPLES - DELAY - PADDING);
    assert!(signals::peak(&desk.audio("out.wav")) > 0.01);
    assert!(quiet_samples(&desk, &parts.concat()) == alone.concat());
    let tagged = [id3("One"), parts[0].clone(), id3("Two"), parts[1].clone()].concat();
    assert!(quiet_samples(&desk, &tagged) == alone.concat());
}

#[test]
fn a_wrong_count_of_frames_loses_nothing() {
    let desk = Desk::new();
    let whole = quiet_samples(&desk, &file(10, 10));
    for stated_count in [0, 4] {
        assert!(quiet_samples(&desk, &file(10, stated_count)) == whole);
    }
    let (report, samples) = round_trip(&desk, &file(10, 20));
    assert!(samples.starts_with(&whole) && warnings(&report).contains("cut short"));
}

#[test]
fn the_free_format_decodes_as_the_usual_one() {
    let desk = Desk::new();
    let usual = quiet_samples(&desk, &tone(USUAL_BITRATE, 20));
    assert_eq!(usual.len() / 4, 20 * FRAME_SAMPLES);
    assert!(quiet_samples(&desk, &tone(FREE_FORMAT, 20)) == usual);
}

#[test]
fn raw_samples_are_not_taken_for_frames() {
    let desk = Desk::new();
    desk.write(
        "raw.bin",
        [-1i16, 0, 1, -2].repeat(5000).iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>(),
    );
    desk.fails("encode raw.bin", 1, "it is not WAV");
}

#[test]
fn the_gaps_in_apples_tag_are_trimmed() {
    const FRAMES: usize = 10 * FRAME_SAMPLES;
    let desk = Desk::new();
    let tag = |delay: usize, padding: usize, total: usize| {
        let text = format!("\0engiTunSMPB\0 00000000 {delay:08X} {padding:08X} {:016X}", total - delay - padding);
        id3_tag(3, &[("COMM", text.as_bytes())])
    };
    let plain = tone(USUAL_BITRATE, 10);
    let all = quiet_samples(&desk, &plain);
    for (tag, kept) in [
        (tag(1105, 875, FRAMES), 1105..FRAMES - 875),
        // iTunes does not count the decoder's 529.
        (tag(528, 2000, FRAMES), 1057..FRAMES - 1471),
        // The file was longer.
        (tag(1105, 875, 2 * FRAMES), 1105..FRAMES),
        // The tag is that of a file of AAC.
        (tag(2112, 900, 11 * 1024), 0..FRAMES),
    ] {
        assert!(quiet_samples(&desk, &[tag, plain.clone()].concat()) == all[4 * kept.start..4 * kept.end], "{kept:?}");
    }
    // LAME's own figures win.
    let with_both = [tag(2112, 900, FRAMES), file(10, 10)].concat();
    assert!(quiet_samples(&desk, &with_both) == quiet_samples(&desk, &file(10, 10)));
}

#[test]
fn chunks_after_the_frames_in_a_wav_file_are_kept() {
    let desk = Desk::new();
    let sampler = fields(&[0, 0, 0, 60, 0, 0, 0, 1, 0, 1, 0, 1000, 8999, 0, 0].map(|number| (number, 4)), false);
    let frames = tone(USUAL_BITRATE, 10);
    let wrapped = wav(&[("fmt ", &format(0x55, 1, 48_000, 0, false)), ("data", &frames), ("smpl", &sampler)]);
    assert!(quiet_samples(&desk, &frames) == quiet_samples(&desk, &wrapped));
    assert_eq!(body_of(&desk.read("out.wav"), "smpl"), Some(sampler));
}
