//! The order of channels in CAF and AIFF files, and the mark of ambisonics.

use super::riff::*;
use super::*;

/// Each channel's samples are its number.
fn numbered(order: &[u16], to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    order.repeat(10).into_iter().flat_map(to_bytes).collect()
}

fn in_file_order(channels: usize) -> Vec<u8> {
    numbered(&(0..channels as u16).collect::<Vec<_>>(), u16::to_be_bytes)
}

/// With one more chunk, by its id and its body.
fn caf_with(channels: usize, layout: &[u8], id: &str, body: &[u8]) -> Vec<u8> {
    let chunk = |id: &str, body: &[u8]| [id.as_bytes(), &(body.len() as u64).to_be_bytes(), body].concat();
    let count = channels as u32;
    let format = fields(&[(0, 4), (2 * count, 4), (1, 4), (count, 4), (16, 4)], true);
    let description = chunk("desc", &[&8000f64.to_be_bytes()[..], b"lpcm", &format].concat());
    let data = chunk("data", &[vec![0; 4], in_file_order(channels)].concat());
    [b"caff\0\x01\0\0".to_vec(), description, chunk("chan", layout), chunk(id, body), data].concat()
}

/// As Apple's programs write it.
fn caf(channels: usize, layout: &[u8]) -> Vec<u8> {
    caf_with(channels, layout, "free", &[0; 40])
}

fn aiff(channels: usize, layout: &[u8]) -> Vec<u8> {
    let mut common = common(10, 16);
    common[1] = channels as u8;
    let sound = [vec![0; 8], in_file_order(channels)].concat();
    big_form("FORM", "AIFF", &[("COMM", &common), ("CHAN", layout), ("SSND", &sound)])
}

fn by_number(layout: u32, channels: u32) -> Vec<u8> {
    fields(&[(layout, 2), (channels, 2), (0, 4), (0, 4)], true)
}

fn by_labels(labels: &[u32]) -> Vec<u8> {
    let descriptions = labels.iter().flat_map(|label| [&label.to_be_bytes()[..], &[0; 16]].concat());
    fields(&[(0, 4), (0, 4), (labels.len() as u32, 4)], true).into_iter().chain(descriptions).collect()
}

#[test]
fn channels_are_put_in_the_order_of_wav() {
    let desk = Desk::new();
    let cases: [(Vec<u8>, &[u16], u32); 7] = [
        (by_number(121, 6), &[0, 1, 2, 3, 4, 5], 0x3F),
        // L C R Ls Rs LFE
        (by_number(123, 6), &[0, 2, 1, 5, 3, 4], 0x3F),
        // The sides are before the backs.
        (by_number(128, 8), &[0, 1, 2, 3, 6, 7, 4, 5], 0x63F),
        (by_labels(&[1, 2, 3, 4, 5, 6, 33, 34]), &[0, 1, 2, 3, 6, 7, 4, 5], 0x63F),
        (by_labels(&[3, 1, 2, 10, 11, 4]), &[1, 2, 0, 5, 3, 4], 0x60F),
        (by_labels(&[2, 1]), &[1, 0], 0),
        // Channels that only have numbers.
        (by_labels(&[0x1_0000, 0x1_0001, 0x1_0002]), &[0, 1, 2], 0),
    ];
    for (layout, order, mask) in cases {
        for file in [caf(order.len(), &layout), aiff(order.len(), &layout)] {
            assert_eq!(quiet_samples(&desk, &file), numbered(order, u16::to_le_bytes), "{order:?}");
            assert_eq!(desk.json("info out.wav")["channel_mask"], mask);
        }
    }
}

#[test]
fn channels_that_are_left_as_they_are_get_a_warning() {
    let desk = Desk::new();
    for (file, channels, warning) in [
        (caf(4, &by_labels(&[35, 36, 1, 2])), 4, "not in WAV's order"),
        (aiff(8, &by_number(178, 8)), 8, "not in WAV's order (Apple's layout 178)"),
        (caf(4, &by_number(190, 4)), 4, "its channels are ambisonic"),
        (caf_with(8, &by_number(128, 8), "info", b"\0\0\0\x01encoder\0Lavf59\0"), 8, "as ffmpeg writes it"),
    ] {
        let (report, samples) = round_trip(&desk, &file);
        assert!(samples == reversed(&in_file_order(channels), 2) && warnings(&report).contains(warning), "{report}");
    }
}

#[test]
fn layout_128_from_an_unknown_writer_is_followed_with_a_warning() {
    let (report, samples) = round_trip(&Desk::new(), &caf_with(8, &by_number(128, 8), "peak", &[]));
    assert!(samples == numbered(&[0, 1, 2, 3, 6, 7, 4, 5], u16::to_le_bytes));
    assert!(warnings(&report).contains("sides and backs changed places"));
}

#[test]
fn an_ambisonic_file_stays_one() {
    let desk = Desk::new();
    let guid = [1, 0, 0, 0, 0x21, 0x07, 0xD3, 0x11, 0x86, 0x44, 0xC8, 0xC1, 0xCA, 0, 0, 0];
    let header = [format(0xFFFE, 4, 8000, 16, false), fields(&[(22, 2), (16, 2), (0, 4)], false), guid.into()].concat();
    let is_marked = || body_of(&desk.read("out.wav"), "fmt ") == Some(header.clone());
    for file in [wav(&[("fmt ", &header), ("data", &[1; 80])]), caf(4, &by_number(107, 4))] {
        quiet_samples(&desk, &file);
        assert!(is_marked() && desk.json("info in.olaf")["metadata"]["ambisonic"] == "B-format");
        assert!(warnings(&desk.json("decode in.olaf -f -o in.flac")).contains("ambisonic"));
        for command in
            ["render in.bin", "render in.flac", "render in.bin --no-metadata", "decode in.olaf --no-metadata"]
        {
            desk.ok(&format!("{command} -f -o out.wav"));
            assert!(is_marked(), "{command}");
        }
    }
}
