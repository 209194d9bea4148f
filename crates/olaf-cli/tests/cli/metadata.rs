//! Loops, tags and the rest of what is not audio.

use olaf_signals::Rng;
use serde_json::json;

use super::riff::*;
use super::*;

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn sample_chunks() -> Vec<(&'static str, Vec<u8>)> {
    let mut broadcast = vec![b'x'; 603];
    broadcast[346..348].copy_from_slice(&2u16.to_le_bytes());
    vec![
        ("bext", broadcast),
        ("iXML", b"<BWFXML><TAKE>3</TAKE><LOUDNESS><LOUDNESS_VALUE>-9</LOUDNESS_VALUE></LOUDNESS></BWFXML>".to_vec()),
        ("acid", words(&[0, 0, 0, 8, 0x0004_0004, 97.5f32.to_bits()])),
        ("smpl", words(&[0, 0, 22_675, 57, 0, 0, 0, 1, 0, 1, 0, 100, 899, 0, 0])),
        ("cue ", words(&[1, 1, 100, u32::from_le_bytes(*b"data"), 0, 0, 100])),
        ("inst", vec![57, 0, 0, 0, 127, 1, 127]),
        ("LIST", [b"INFO".to_vec(), chunk("INAM", b"Bass\0", false)].concat()),
    ]
}

/// Writes `s.wav`, with three of the chunks before the audio and the others after it.
fn write_sample(desk: &Desk, chunks: &[(&str, Vec<u8>)]) {
    let mut all = chunks.to_vec();
    all.insert(3, ("data", Rng::new(80).bytes(2000)));
    all.insert(0, ("fmt ", format(1, 1, 44_100, 16, false)));
    desk.write("s.wav", wav(&all.iter().map(|(id, body)| (*id, &body[..])).collect::<Vec<_>>()));
}

fn assert_has(file: &[u8], chunks: &[(&str, Vec<u8>)]) {
    for (id, body) in chunks {
        assert_eq!(body_of(file, id).as_ref(), Some(body), "{id}");
    }
}

#[test]
fn chunks_come_back_byte_for_byte_through_either_codec_and_through_flac() {
    let desk = Desk::new();
    write_sample(&desk, &sample_chunks());
    for flags in ["--lossless", "--bitrate 64"] {
        assert_eq!(warnings(&desk.json(&format!("encode s.wav -f {flags}"))), "");
        desk.ok("decode s.olaf -f -o out.wav");
        assert_has(&desk.read("out.wav"), &sample_chunks());
    }
    desk.ok("decode s.olaf -o out.flac");
    assert_eq!(claxon::FlacReader::open(desk.path("out.flac")).unwrap().get_tag("TITLE").next(), Some("Bass"));
    quiet_samples(&desk, &desk.read("out.flac"));
    assert_has(&desk.read("out.wav"), &sample_chunks());
}

#[test]
fn info_shows_the_metadata_and_a_lossy_files_settings() {
    let desk = Desk::new();
    write_sample(&desk, &sample_chunks());
    desk.ok("encode s.wav --threshold -33");
    let shown = text(&desk.ok("info s.olaf").stdout);
    for part in ["Threshold -33.0 dB", "Bass", "frames 100 to 899, forward", "97.5 bpm", "frame 100", "iXML"] {
        assert!(shown.contains(part), "no {part} in {shown}");
    }
}

#[test]
fn a_render_keeps_all_but_the_stored_loudness() {
    let desk = Desk::new();
    let mut chunks = sample_chunks();
    write_sample(&desk, &[chunks.clone(), vec![("PEAK", vec![1; 16]), ("mine", vec![2; 4])]].concat());
    assert!(warnings(&desk.json("render s.wav")).contains("\"mine\" (which rendering may make untrue)"));
    chunks[0].1[412..422].copy_from_slice(&[0xFF, 0x7F].repeat(5));
    chunks[1].1 = b"<BWFXML><TAKE>3</TAKE></BWFXML>".to_vec();
    assert_has(&desk.read("s-olaf.wav"), &chunks);
    assert_eq!(body_of(&desk.read("s-olaf.wav"), "PEAK"), None);
}

#[test]
fn no_metadata_leaves_all_of_it_out() {
    let desk = Desk::new();
    write_sample(&desk, &sample_chunks());
    desk.ok("encode s.wav --no-metadata -o bare.olaf");
    desk.ok("encode s.wav");
    for command in ["decode bare.olaf", "decode s.olaf --no-metadata", "render s.wav --no-metadata"] {
        desk.ok(&format!("{command} -f -o out.wav"));
        assert!(sample_chunks().iter().all(|(id, _)| body_of(&desk.read("out.wav"), id).is_none()), "{command}");
    }
}

#[test]
fn a_chunk_over_the_limit_is_named_and_the_others_are_kept() {
    let desk = Desk::new();
    write_sample(&desk, &[vec![("huge", vec![1; 4_000_000])], sample_chunks()].concat());
    let (report, _) = round_trip(&desk, &desk.read("s.wav"));
    assert_eq!(warnings(&report), "left out of its metadata: the chunk \"huge\" (over the limit of 4 MB)");
    assert_has(&desk.read("out.wav"), &sample_chunks());
}

#[test]
fn an_aiff_files_loop_and_name_become_a_wav_files() {
    let desk = Desk::new();
    let markers = b"\0\x02\0\x01\0\0\0\x0A\x02in\0\0\x02\0\0\0\x5A\x03out";
    let instrument = [48, 0, 0, 127, 1, 127, 0, 0, 0, 2, 0, 1, 0, 2, 0, 0, 0, 0, 0, 0];
    let chunks: [(&str, &[u8]); 5] =
        [("COMM", &common(100, 16)), ("MARK", markers), ("SSND", &[0; 208]), ("INST", &instrument), ("NAME", b"Pad")];
    quiet_samples(&desk, &big_form("FORM", "AIFF", &chunks));
    assert_has(&desk.read("out.wav"), &[("smpl", words(&[0, 0, 125_000, 48, 0, 0, 0, 1, 0, 1, 1, 10, 89, 0, 0]))]);
    let metadata = &desk.json("info in.olaf")["metadata"];
    assert_eq!(metadata["cues"], json!([{ "frame": 10, "label": "in" }, { "frame": 90, "label": "out" }]));
    assert_eq!(metadata["tags"]["title"], "Pad");
}

#[test]
fn info_gives_the_block_size_that_latency_left() {
    let desk = Desk::new();
    desk.ok("demo -o demo.wav");
    desk.ok("encode demo.wav --threshold -40 --latency 128 --block-size 2048");
    assert!(text(&desk.ok("info demo.olaf").stdout).contains("Block Size 128,"));
}
