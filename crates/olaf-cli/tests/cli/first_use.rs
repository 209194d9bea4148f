//! What a newcomer types, and is told.

use super::riff::*;
use super::*;

#[test]
fn a_second_name_that_is_no_input_is_pointed_to_the_output_flag() {
    let desk = Desk::new();
    desk.ok("encode a.wav");
    fs::create_dir(desk.path("folder")).unwrap();
    for (command, output) in [
        ("render a.wav", "out.wav"),
        ("render a.wav", "out.mp3"),
        ("render a.wav", "folder"),
        ("encode a.wav", "out.olaf"),
        ("decode a.olaf", "out.flac"),
    ] {
        desk.fails(&format!("{command} {output}"), 2, &format!("write -o {output}"));
    }
    // One more file of a batch is only missing.
    let output = desk.piped("encode -f a.wav gone.wav", &[]);
    assert!(output.status.code() == Some(1) && text(&output.stdout).contains("a.olaf"));
}

#[test]
fn info_describes_any_audio_file() {
    let desk = Desk::new();
    let shown = text(&desk.ok("info a.wav").stdout);
    for part in ["a.wav: WAV", "PCM", "44100 Hz, 16-bit integer", "2.000 s, 88200 frames", "kbit/s"] {
        assert!(shown.contains(part), "no {part} in {shown}");
    }
    desk.ok("encode a.wav");
    let [of_wav, of_olaf] = ["a.wav", "a.olaf"].map(|name| desk.json(&format!("info {name}")));
    for field in ["sample_rate", "channels", "frames", "seconds", "bits", "sample_type", "channel_mask", "metadata"] {
        assert!(of_wav[field] == of_olaf[field] && !of_wav[field].is_null(), "{field}");
    }
    for (file, codec) in [(mp3::file(10, 10), "MP3"), (desk.read("a.olaf"), "lossless")] {
        let report: Value = serde_json::from_slice(&desk.piped("info - --json", &file).stdout).unwrap();
        assert_eq!(report["codec"], codec);
    }
    desk.fails("verify a.wav", 1, "not an .olaf file");
}

#[test]
fn a_flag_without_effect_is_named_with_what_it_needs() {
    let desk = Desk::new();
    desk.write(
        "a.wav",
        wav(&[("fmt ", &format(1, 1, 8000, 16, false)), ("data", &signals::Rng::new(90).bytes(16_000))]),
    );
    let rendered = |flags: &str| {
        let report = desk.json(&format!("render a.wav -f --float {flags}"));
        (warnings(&report), desk.read("a-olaf.wav"))
    };
    for (base, idle, need) in [
        ("--threshold -20", "--fill 50", "--fill has no effect without --transform cosine"),
        ("--transform cosine", "--depth 3", "--depth has no effect with Cosine"),
        ("--cosine on", "--transform haar", "--transform has no effect with Cosine"),
        ("--bitrate 16", "--follow on", "--follow has no effect with --bitrate"),
        ("--threshold off", "--tilt 3", "--tilt has no effect with --threshold off"),
        ("--threshold -20", "--conceal repeat", "--conceal has no effect without --packet-loss"),
        ("--threshold -20", "--seed 7", "--seed has no effect without --packet-loss"),
        ("--latency 128", "--block-size 2048", "--block-size has no effect beyond --latency"),
        ("--threshold -20", "--tempo 90", "--tempo has no effect without --sync"),
        ("--threshold -20", "--stereo left/right", "--stereo has no effect on a mono file"),
    ] {
        let (plain_warnings, plain) = rendered(base);
        let (warnings, audio) = rendered(&format!("{base} {idle}"));
        assert!(!plain_warnings.contains("no effect") && warnings.contains(need), "{base} {idle}: {warnings}");
        assert!(audio == plain, "{idle} has an effect");
    }
    for command in ["encode a.wav --threshold -20", "sweep a.wav --thresholds -20"] {
        assert!(warnings(&desk.json(&format!("{command} --fill 50"))).contains("--fill has no effect"));
    }
    for flags in ["sweep a.wav --thresholds -20 --transforms olaf,cosine --fill 50", "render a.wav -f --fill 0"] {
        assert!(!warnings(&desk.json(flags)).contains("no effect"), "{flags}");
    }
}

#[test]
fn the_line_that_converts_a_file_neither_misleads_ffmpeg_nor_replaces_a_file() {
    let desk = Desk::new();
    desk.write("-a.wv", b"wvpk");
    desk.write("converted.wav", b"wvpk");
    desk.fails("encode converted.wav", 1, "ffmpeg -i converted.wav -c:a pcm_s24le converted-2.wav");
    desk.fails("encode -- -a.wv", 1, if cfg!(windows) { r#"ffmpeg -i ".\-a.wv" "# } else { "ffmpeg -i ./-a.wv " });
}
