//! What shell scripts rely on.

use super::*;

#[cfg(unix)]
#[test]
fn a_hang_up_that_was_ignored_stays_ignored() {
    let desk = Desk::new();
    let line = format!("trap '' HUP; exec '{}' encode - -o out.olaf", env!("CARGO_BIN_EXE_olaf"));
    let mut child =
        Command::new("sh").args(["-c", &line]).current_dir(desk.path("")).stdin(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let input = desk.read("a.wav");
    // More than a pipe holds, so the command is at work by the time this returns.
    stdin.write_all(&input[..300_000]).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -HUP {}", child.id())]).status().unwrap().success());
    stdin.write_all(&input[300_000..]).unwrap();
    drop(stdin);
    assert!(child.wait().unwrap().success());
    assert_eq!(desk.json("verify out.olaf")["frames"], 88_200);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    desk.write("a.olaf", "old");
    for mode in [0o600, 0o664] {
        fs::set_permissions(desk.path("a.olaf"), fs::Permissions::from_mode(mode)).unwrap();
        desk.ok("encode a.wav -f");
        assert_eq!(fs::metadata(desk.path("a.olaf")).unwrap().permissions().mode() & 0o777, mode);
    }
}

#[cfg(unix)]
#[test]
fn dev_stdout_is_standard_output_into_a_pipe_or_a_file() {
    let desk = Desk::new();
    desk.ok("encode a.wav");
    assert!(desk.ok("encode a.wav -o /dev/stdout").stdout == desk.read("a.olaf"));
    let file = fs::File::create(desk.path("redirected")).unwrap();
    assert!(desk.command("encode a.wav -o /dev/stdout").stdout(file).output().unwrap().status.success());
    assert!(desk.read("redirected") == desk.read("a.olaf"));
}

// Other systems refuse such a name.
#[cfg(target_os = "linux")]
#[test]
fn a_sweeps_chart_holds_only_characters_that_xml_allows() {
    let desk = Desk::new();
    desk.write("a\u{FFFF}\u{FFFE}\u{1}.wav", desk.read("a.wav"));
    desk.ok("sweep a\u{FFFF}\u{FFFE}\u{1}.wav --plot out.svg");
    assert!(!text(&desk.read("out.svg")).contains(['\u{FFFF}', '\u{FFFE}', '\u{1}']));
}

#[test]
fn a_sweep_warns_of_input_that_is_too_loud() {
    let desk = Desk::new();
    desk.write_floats("loud.wav", &[[0.0, 20.0].repeat(2000)], 44_100);
    assert!(text(&desk.ok("sweep loud.wav").stderr).contains("+18 dBFS"));
}

#[test]
fn names_may_have_spaces_and_accents() {
    let desk = Desk::new();
    desk.write("Café 音 1.wav", desk.read("a.wav"));
    for args in [["encode", "Café 音 1.wav", "-q"], ["decode", "Café 音 1.olaf", "-o=à b/"]] {
        assert!(desk.command("-j1").args(args).output().unwrap().status.success(), "{args:?}");
    }
    assert!(desk.audio("à b/Café 音 1.wav") == desk.audio("a.wav"));
}

#[test]
fn a_preset_may_have_the_name_of_a_device() {
    let desk = Desk::new();
    let folder = desk.path("presets");
    for (name, file) in [("CON", "-CON"), ("com1.old", "-com1.old"), ("Console", "Console")] {
        olaf_presets::save(&folder, name, olaf_core::Settings::default()).unwrap();
        assert!(folder.join(format!("{file}.olafpreset")).is_file());
        let output = desk.command(&format!("presets {name}")).env("OLAF_PRESETS", &folder).output().unwrap();
        assert!(text(&output.stdout).contains(&format!("name = {name}")), "{output:?}");
    }
}

#[test]
fn the_manual_has_a_page_for_each_command() {
    let desk = Desk::new();
    desk.ok("man man1");
    assert!(text(&desk.read("man1/olaf.1")).contains(r"olaf\-render(1)"));
    assert!(text(&desk.read("man1/olaf-render.1")).contains(r"\-\-threshold"));
}
