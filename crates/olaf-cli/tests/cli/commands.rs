use olaf_core::{Preset, Setting, Settings};

use super::*;

#[test]
fn encode_is_lossless_unless_told_otherwise_and_names_its_output() {
    let desk = Desk::new();
    assert_eq!(desk.json("encode a.wav")["codec"], "lossless");
    assert!(text(&desk.ok("verify a.olaf").stdout).contains("matches its hash"));
    fs::remove_file(desk.path("a.wav")).unwrap();
    assert!(desk.ok("decode a.olaf --quiet").stdout.is_empty());
    assert!(desk.audio("a.wav") == music());
    for lossy in [
        "--threshold -30",
        "--threshold=-30",
        "--threshold off",
        "--bitrate 64k",
        "--preset published",
        "--control bitrate",
    ] {
        assert_eq!(desk.json(&format!("encode a.wav -f {lossy}"))["codec"], "lossy");
    }
}

#[test]
fn render_and_a_lossy_file_give_what_the_engine_plays_and_agree_on_the_bitrate() {
    let desk = Desk::new();
    for flags in [
        "--threshold -24 --block-size 512 --overlap 25 --coder classic",
        "--bitrate 48 --tilt -1.5 --bandwidth 8k --stereo left-right",
    ] {
        let settings = olaf_signals::settings(&flags.replace(' ', "=").replace("=--", " ").replace("--", ""));
        let (played, meter) = signals::render(&music(), 44_100, &settings);
        let rendered = desk.json(&format!("render a.wav -f --float {flags}"));
        desk.ok(&format!("encode a.wav -f {flags}"));
        desk.ok("decode a.olaf -f --float -o b.wav");
        assert!(desk.audio("a-olaf.wav") == played && desk.audio("b.wav") == played);
        let info = desk.json("info a.olaf");
        assert!(
            info["kbps"] == rendered["kbps"]
                && info["packet_bytes"] == meter.total.bytes
                && info["file_bytes"] == desk.read("a.olaf").len()
        );
    }
}

#[test]
fn every_setting_has_a_flag_that_reaches_the_engine() {
    let desk = Desk::new();
    let mut rng = olaf_signals::Rng::new(60);
    for _ in 0..4 {
        let settings = signals::random_settings(&mut rng);
        let flag = |&setting: &Setting| {
            format!("--{} {}", setting.spec().id, setting.text(settings.get(setting)).replace(' ', ""))
        };
        desk.ok(&format!("render {} a.wav -f --float", Setting::ALL.iter().map(flag).collect::<Vec<_>>().join(" ")));
        assert!(desk.audio("a-olaf.wav") == signals::render(&music(), 44_100, &settings).0);
    }
}

#[test]
fn the_tempo_sets_the_grid_of_sync() {
    let desk = Desk::new();
    let flags = "a.wav -f --float --packet-loss 50 --conceal silence";
    desk.ok(&format!("render {flags} --sync 1/32 --tempo 60"));
    let expected = signals::render(&music(), 44_100, &signals::settings("packet-loss=50 conceal=silence sync=1/16"));
    desk.ok(&format!("render {flags} --sync 1/16 -o b.wav"));
    assert!(desk.audio("a-olaf.wav") == expected.0 && desk.audio("b.wav") == expected.0);
    desk.fails("render a.wav --tempo 0", 2, "20 to 999");
    desk.fails("render a.wav --sync 1/3", 2, "1/8, 1/8T");
}

#[test]
fn flags_that_make_no_sense_say_what_to_do() {
    let desk = Desk::new();
    desk.fails("encode a.wav --masking 10", 2, "add --threshold DB or --bitrate KBPS");
    desk.fails("render a.wav --lossless --threshold -3", 2, "leave out --lossless");
    desk.fails("encode a.wav --threshold -3 --bitrate 9", 2, "not both");
    desk.fails("encode a.wav --bitrate 9 --packet-loss 5", 2, "olaf render");
    desk.fails("render a.wav --overlap 75", 2, "Overlap takes 0 to 50 %");
    desk.fails("render a.wav --preset nonesuch", 2, "`olaf presets` lists");
    desk.fails("render a.wav --control threshold --bitrate 64", 2, "--bitrate has no effect");
    desk.fails("render a.wav -o b.mp3", 2, "writes .wav or .flac files");
    desk.fails("encode a.wav a.wav -o one.olaf", 2, "several inputs");
}

#[test]
fn presets_are_listed_by_kind() {
    let desk = Desk::new();
    let listed = text(&desk.ok("presets").stdout);
    let headings: Vec<_> = listed.lines().filter(|line| !line.is_empty() && !line.starts_with(' ')).collect();
    assert_eq!(headings, ["Calls", "Streams", "Glitch", "Texture", "Lessons"]);
    assert!(listed.starts_with("Calls\n  landline "), "{listed}");
    let json: serde_json::Value = serde_json::from_slice(&desk.ok("presets --json").stdout).unwrap();
    assert_eq!([&json["presets"][1]["id"], &json["presets"][1]["kind"]], ["published", "lessons"]);
}

#[test]
fn a_printed_preset_is_a_preset_file_that_flags_can_change() {
    let desk = Desk::new();
    let listed = text(&desk.ok("presets").stdout);
    assert!(Preset::factory().iter().all(|preset| listed.contains(&preset.description)));
    desk.write("mine.txt", desk.ok("presets underwater").stdout);
    desk.ok("render a.wav --float --preset mine.txt --auto-gain off");
    let settings = Preset::named("underwater").unwrap().settings.with(Setting::AutoGain, 0.0);
    assert!(desk.audio("a-olaf.wav") == signals::render(&music(), 44_100, &settings).0);
    desk.write("bad.txt", "mix = 5\r\nburst = 99\r\n");
    desk.fails("render a.wav -f --preset bad.txt", 1, "bad.txt: line 2: Burst takes 1 to 32");
}

#[test]
fn pipes_carry_only_audio_and_the_threads_change_no_byte() {
    let desk = Desk::new();
    desk.ok("encode a.wav --jobs 1");
    let packed = desk.piped("encode - --json --jobs 3", &desk.read("a.wav"));
    assert!(packed.stdout == desk.read("a.olaf") && text(&packed.stderr).contains("\"kbps\""));
    let streamed = desk.piped("decode -", &packed.stdout).stdout;
    let again = desk.piped("encode - -q", &streamed);
    assert!(again.stdout == packed.stdout && again.stderr.is_empty());
}

#[test]
fn several_inputs_go_on_after_one_fails() {
    let desk = Desk::new();
    desk.write("b.wav", desk.read("a.wav"));
    let output = desk.piped("encode a.wav missing.wav b.wav -o out/ --json", &[]);
    let lines: Vec<Value> = text(&output.stdout).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        output.status.code() == Some(1) && lines.iter().map(|line| line["error"].is_string()).eq([false, true, false])
    );
    assert!(desk.read("out/a.olaf") == desk.read("out/b.olaf"));
}

#[test]
fn clipping_is_counted_when_writing_integers() {
    let desk = Desk::new();
    let loud = signals::render(&music(), 44_100, &Settings::default().with(Setting::Output, 12.0)).0;
    let clipped =
        loud.iter().flatten().filter(|&&sample| !(-32_768.0..=32_767.0).contains(&(sample * 32_768.0).round())).count();
    let report = desk.json("render a.wav --output-gain 12");
    assert!(
        clipped > 100
            && report["clipped_samples"] == clipped
            && report["warnings"][0].as_str().unwrap().contains("--float")
    );
    assert!(
        signals::peak(&signals::difference(
            &desk.audio("a-olaf.wav"),
            &signals::map(&loud, |sample| sample.clamp(-1.0, 32_767.0 / 32_768.0))
        )) <= 0.5 / 32_768.0
    );
}

#[test]
fn a_sweep_agrees_with_render_and_draws_a_chart() {
    let desk = Desk::new();
    let sweep = desk.json("sweep a.wav --masking 0 --thresholds -40,-20 --plot s.svg");
    let rendered = desk.json("render a.wav --masking 0 --threshold -20");
    assert!(["kbps", "ratio", "snr_db"].iter().all(|field| sweep["points"][1][field] == rendered[field]));
    assert!(
        sweep["lossless"]["mismatches"] == 0
            && ["<svg", "-40.0 dB", "kbit/s"].iter().all(|part| text(&desk.read("s.svg")).contains(part))
    );
}

#[test]
fn the_demo_shrinks_step_by_step_and_ends_exact() {
    let desk = Desk::new();
    let steps = desk.json("demo")["steps"].as_array().unwrap().clone();
    assert!(steps[..steps.len() - 1].windows(2).all(|pair| pair[1]["kbps"].as_f64() < pair[0]["kbps"].as_f64()));
    let audio = desk.audio("olaf-demo.wav");
    let original = olaf_core::demo_loop(44_100);
    assert!(signals::cut(&audio, (steps.len() - 1) * original[0].len()..audio[0].len()) == original);
}

#[test]
fn help_has_examples_and_completions_know_the_settings() {
    let desk = Desk::new();
    for command in ["encode", "decode", "render", "info", "verify", "sweep", "demo", "presets", "completions"] {
        assert!(text(&desk.ok(&format!("{command} --help")).stdout).contains("Example"), "{command}");
    }
    assert!(text(&desk.ok("completions bash").stdout).contains("--block-size"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_preset_that_the_editor_saved_is_listed_and_known_by_name() {
    let desk = Desk::new();
    let settings = Settings::default().with(Setting::Bandwidth, 900.0);
    olaf_presets::save(&desk.path(".config/olaf/presets"), "Next Door", settings).unwrap();
    assert!(text(&desk.ok("presets").stdout).contains("next-door"));
    desk.ok("render a.wav --float --preset next-door");
    assert!(desk.audio("a-olaf.wav") == signals::render(&music(), 44_100, &settings).0);
}

#[test]
fn standard_output_gets_its_sizes_if_it_is_a_new_file_and_is_not_spoilt_if_it_is_appended_to() {
    let desk = Desk::new();
    desk.ok("render a.wav");
    for (name, appends, expected) in
        [("new", false, desk.read("a-olaf.wav")), ("appended", true, desk.ok("render a.wav -o -").stdout)]
    {
        let file = fs::File::options().create_new(true).write(true).append(appends).open(desk.path(name)).unwrap();
        assert!(desk.command("render a.wav -q -o -").stdout(file).status().unwrap().success());
        assert!(desk.read(name) == expected, "{name}");
    }
}

#[test]
fn input_beyond_the_lossy_codec_s_headroom_gets_a_warning() {
    let desk = Desk::new();
    desk.ok("render a.wav --float --threshold off --output-gain 12 -o b.wav");
    assert!(desk.json("render b.wav --float --threshold off --output-gain 12 -o c.wav")["warnings"][0].is_null());
    for command in ["render c.wav --float", "encode c.wav --bitrate 64"] {
        assert!(desk.json(command)["warnings"][0].as_str().unwrap().contains("+18 dBFS"));
    }
    assert!(desk.json("encode c.wav -f")["warnings"][0].is_null());
}

#[test]
fn the_transform_flag_is_one_choice_of_three() {
    let desk = Desk::new();
    let kbps = |flags: &str| desk.json(&format!("render a.wav -f {flags}"))["kbps"].clone();
    assert_eq!(kbps("--transform cosine"), kbps("--cosine"));
    assert_ne!(kbps("--transform cosine"), kbps("--transform olaf"));
    assert_eq!(kbps("--preset swirl --transform olaf"), kbps("--preset swirl --cosine off"));

    let sweep = desk.json("sweep a.wav --transforms cosine,haar,olaf --thresholds -30 --plot s.svg");
    assert_eq!(sweep["points"].as_array().unwrap().len(), 3);
    for (point, name) in sweep["points"].as_array().unwrap().iter().zip(["Haar", "Olaf", "Cosine"]) {
        assert_eq!(point["transform"], name.to_lowercase());
        assert_eq!(point["kbps"], kbps(&format!("--transform {name}")));
        assert!(text(&desk.read("s.svg")).contains(name));
    }
}

#[test]
fn a_render_of_which_nothing_is_left_says_so() {
    let desk = Desk::new();
    assert!(text(&desk.ok("render a.wav --threshold 12").stderr).contains("nothing survives"));
    assert!(desk.ok("render a.wav -f --preset whisper").stderr.is_empty());
}
