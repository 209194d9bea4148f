//! The standard codecs, Low Cut, Mono and Generations in the command.

use super::*;

/// Their files are read back by the readers, whose decoders are other crates'.
#[test]
fn a_standard_codecs_own_file_holds_what_render_plays() {
    let desk = Desk::new();
    for (flags, rate, channels, name, least_snr_db) in [
        ("--codec g711", 8000, 2, "in-g711.wav", f64::INFINITY),
        ("--codec adpcm --bitrate 88.2 --generations 2", 11_025, 2, "in-adpcm.wav", 30.0),
        ("--codec opus --bitrate 64 --low-cut 100", 48_000, 2, "in.opus", 60.0),
        ("--codec opus --bitrate 64 --stereo left-right --latency 512", 48_000, 2, "in.opus", 60.0),
        ("--codec opus --bitrate 700", 48_000, 6, "in.opus", 60.0),
    ] {
        let frames = rate as usize + 123;
        let level = |channel: usize| 0.5 / (1 + channel) as f32;
        let source = signals::music(rate, frames);
        let input: Audio =
            (0..channels).flat_map(|at| signals::map(&source[at % 2..][..1], |x| level(at) * x)).collect();
        desk.write_floats("in.wav", &input, rate);
        let encoded = desk.json(&format!("encode -f in.wav {flags}"));
        assert_eq!((&encoded["output"], &encoded["file_bytes"]), (&name.into(), &desk.read(name).len().into()));
        desk.ok(&format!("render -f --float in.wav -o played.wav {flags}"));
        desk.ok(&format!("render -f --float --lossless {name} -o decoded.wav"));
        let decoded = desk.audio("decoded.wav");
        // An ADPCM file ends with a whole packet.
        assert!(decoded[0].len() == frames || flags.contains("adpcm"), "{flags}");
        let snr_db = signals::snr_db(&desk.audio("played.wav"), &signals::cut(&decoded, 0..frames));
        assert!(snr_db >= least_snr_db, "{flags}: {snr_db}");
    }
}

#[test]
fn a_gsm_file_is_its_bare_packets_in_one_channel() {
    let desk = Desk::new();
    desk.fails("encode a.wav --codec gsm", 1, "holds only one channel; add --mono");
    desk.fails("encode a.wav --codec gsm --mono -o a.olaf", 2, "writes .gsm files");
    let report = desk.json("encode a.wav --codec gsm --mono");
    let file = desk.read("a.gsm");
    assert!(file.len() == 100 * 33 && file.chunks(33).all(|frame| frame[0] >> 4 == 0xD));
    assert_eq!((&report["kbps"], &report["standard"]), (&13.2.into(), &"gsm".into()));
    assert!(desk.ok("encode a.wav --codec gsm --mono -o -").stdout == file);
    assert!(text(&desk.ok("render a.wav --preset mobile-phone").stdout).contains(": 13.2 kbit/s"));
    desk.fails("render a.gsm", 1, "GSM");
}

#[test]
fn empty_and_tiny_inputs_make_whole_files() {
    let desk = Desk::new();
    for frames in [0, 1] {
        desk.write_floats("in.wav", &[vec![0.25; frames]], 48_000);
        for (codec, name) in [("g711", "out.wav"), ("adpcm", "out.wav"), ("gsm", "out.gsm"), ("opus", "out.opus")] {
            assert_eq!(desk.json(&format!("encode -f in.wav --codec {codec} -o {name}"))["packets"], frames, "{codec}");
        }
        assert_eq!(desk.json("info out.opus")["frames"], frames);
    }
}

#[test]
fn an_adpcm_file_that_few_programs_read_gets_a_warning() {
    let desk = Desk::new();
    for (channels, has_warning) in [(2, false), (6, true)] {
        desk.write_floats("in.wav", &signals::noise(1, channels, 4800, -20.0), 48_000);
        let said = text(&desk.ok("encode -f in.wav --codec adpcm --bitrate 200").stderr);
        assert_eq!(said.contains("more than two channels"), has_warning, "{said}");
    }
}

#[test]
fn a_codec_that_does_not_fit_is_refused_with_the_cause() {
    let desk = Desk::new();
    for command in ["render", "encode", "sweep"] {
        desk.fails(&format!("{command} a.wav --codec gsm --mono --latency 512"), 1, "GSM needs Latency 2048");
    }
    desk.ok("render a.wav --codec g711 --latency 128");
}

#[test]
fn codec_takes_all_seven_names_and_idle_flags_are_told() {
    let desk = Desk::new();
    for name in ["haar", "cosine"] {
        let [by_codec, by_transform] = ["-p landline --codec", "-p landline --codec own --transform"]
            .map(|flag| desk.ok(&format!("render a.wav -o - {flag} {name}")).stdout);
        assert!(by_codec == by_transform);
    }
    assert_eq!(desk.json("encode a.wav --codec Olaf")["codec"], "lossy");
    desk.fails("render a.wav --codec mp3", 2, "haar, olaf, cosine, g711, gsm, adpcm or opus");
    desk.fails("render a.wav --codec haar --transform cosine", 2, "leave one out");
    desk.fails("encode a.wav --generations 3", 2, "setting of the lossy codec");
    desk.fails("encode a.wav -o a.opus", 2, "`olaf encode --codec opus` writes those");
    for (flags, warning) in [
        ("--codec G.711 --bitrate 20", "--bitrate has no effect with this --codec, which has only one rate"),
        ("--codec opus --threshold -20", "it follows --bitrate"),
        ("--codec gsm --transform cosine", "it is for haar, olaf or cosine"),
        ("--mono --stereo joint", "--stereo has no effect with --mono"),
        ("--codec opus --bitrate 1000", "more than Opus can use"),
        ("--codec opus --bitrate 2", "Opus needs more for these channels\n"),
        ("--codec opus --bitrate 20 --latency 256", "Opus needs more for these channels at this --latency"),
    ] {
        assert!(text(&desk.ok(&format!("render -f a.wav {flags}")).stderr).contains(warning), "{flags}");
    }
}

#[test]
fn an_olaf_file_takes_low_cut_mono_and_generations() {
    let desk = Desk::new();
    let flags = "--bitrate 48 --low-cut 200 --mono --generations 3";
    desk.ok(&format!("encode a.wav {flags}"));
    desk.ok("decode a.olaf --float -o decoded.wav");
    desk.ok(&format!("render a.wav --float -o played.wav {flags}"));
    assert!(desk.audio("decoded.wav") == desk.audio("played.wav")[..1]);
    let settings = &desk.json("info a.olaf")["settings"];
    assert_eq!([&settings["low-cut"], &settings["mono"], &settings["generations"]], ["200 Hz", "On", "3"]);
}

#[test]
fn a_sweep_draws_all_seven_codecs_against_bitrate() {
    let desk = Desk::new();
    let names = "haar,olaf,cosine,g711,gsm,adpcm,opus";
    let report =
        desk.json(&format!("sweep a.wav --codecs {names} --thresholds -40,-20 --bitrates 8,16,40 --plot a.svg"));
    let points = report["points"].as_array().unwrap();
    let of = |name: &str| -> Vec<_> {
        points
            .iter()
            .filter(|point| point["transform"] == name)
            .map(|point| point["kbps"].as_f64().unwrap().round())
            .collect()
    };
    assert_eq!(
        [of("g711"), of("gsm"), of("adpcm"), of("opus")],
        [&[128.0][..], &[26.0], &[35.0, 43.0], &[8.0, 16.0, 40.0]]
    );
    let chart = text(&desk.read("a.svg"));
    assert!(["Haar", "Olaf", "Cosine", "G.711", "GSM", "ADPCM", "Opus"].iter().all(|name| chart.contains(name)));
}

#[test]
fn a_sweep_tells_of_a_list_that_it_has_no_use_for() {
    let desk = Desk::new();
    let said = |flags: &str| text(&desk.ok(&format!("sweep a.wav {flags}")).stderr);
    assert!(said("--thresholds -30 --bitrates 12").contains("--bitrates has no effect"));
    assert!(said("--codecs gsm --thresholds -30").contains("--thresholds has no effect"));
    assert_eq!(said("--codecs gsm"), "");
}
