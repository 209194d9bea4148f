use super::*;

#[test]
fn an_existing_file_needs_force_and_an_input_is_never_overwritten() {
    let desk = Desk::new();
    let original = desk.read("a.wav");
    desk.ok("encode a.wav");
    desk.fails("encode a.wav", 1, "a.olaf exists; add --force");
    desk.fails("decode a.olaf", 1, "a.wav exists");
    desk.fails("render a.wav -f -o ./a.wav", 1, "also an input");
    fs::hard_link(desk.path("a.wav"), desk.path("link.wav")).unwrap();
    desk.fails("render a.wav -f -o link.wav", 1, "also an input");
    desk.fails("render a.wav -o nowhere/b.wav", 1, "cannot create nowhere/b.wav");
    desk.write("a.aiff", &original);
    desk.fails("encode a.wav a.aiff -f", 1, "just written from another input");
    assert!(desk.read("a.wav") == original);
}

#[test]
fn a_bad_file_is_named_with_its_place_and_leaves_the_output_as_it_was() {
    let desk = Desk::new();
    desk.ok("encode a.wav");
    let whole = desk.read("a.olaf");
    let mut damaged = whole.clone();
    damaged[50_000] ^= 1;
    desk.write("out.wav", "precious");
    for (file, cause) in [
        (&damaged[..], "a page is damaged at byte 4"),
        (&whole[..60_000], "cut short at byte 60000"),
        (&desk.read("a.wav"), "not an .olaf file"),
        (b"OLAF\x07 and a header of another kind", "format version 7"),
    ] {
        desk.write("bad.olaf", file);
        ["decode bad.olaf -f -o out.wav", "verify bad.olaf", "info bad.olaf"]
            .iter()
            .for_each(|args| desk.fails(args, 1, cause));
    }
    assert_eq!(desk.read("out.wav"), b"precious");

    desk.write("bad.olaf", &damaged);
    assert_eq!(desk.json("decode bad.olaf --salvage")["whole"], false);
    let error = signals::difference(&desk.audio("bad.wav"), &music()).remove(0);
    assert!(
        error.len() == 88_200
            && error.chunks(2048).filter(|block| block.iter().any(|&sample| sample != 0.0)).count() == 1
    );
}

/// A script's background job ignores SIGINT, and hands that down to the tests and to what they start.
#[cfg(unix)]
fn heeding_interrupts(mut command: Command) -> Command {
    use std::os::unix::process::CommandExt;
    // SAFETY: `signal` may be called between `fork` and `exec`, and it is given no handler.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        });
    }
    command
}

#[cfg(unix)]
#[test]
fn an_interrupt_or_a_full_disk_leaves_the_output_as_it_was() {
    let desk = Desk::new();
    desk.write("out.olaf", "precious");
    let mut child = heeding_interrupts(desk.command("encode - -f -o out.olaf")).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // More than a pipe holds, so the command has started its output by the time this returns.
    stdin.write_all(&desk.read("a.wav")[..300_000]).unwrap();
    assert_eq!(desk.names().len(), 3);
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap()), Some(libc::SIGINT));

    let limited =
        format!("trap '' XFSZ; ulimit -f 20; exec '{}' encode a.wav -f -o out.olaf", env!("CARGO_BIN_EXE_olaf"));
    let output = Command::new("sh").args(["-c", &limited]).current_dir(desk.path("")).output().unwrap();
    assert!(output.status.code() == Some(1) && text(&output.stderr).contains("cannot write out.olaf"), "{output:?}");
    assert_eq!(
        (desk.read("out.olaf"), desk.names()),
        (b"precious".to_vec(), vec!["a.wav".to_owned(), "out.olaf".to_owned()])
    );
}

#[cfg(target_os = "linux")]
#[test]
fn any_file_name_will_do() {
    use std::os::unix::ffi::OsStrExt;
    let desk = Desk::new();
    for stem in [&b"-dash and space"[..], b"caf\xE9 \xF0\x9F\x8E\xB5\n.v2", &[b'x'; 250]] {
        let [input, output] =
            [".wav", ".olaf"].map(|ending| std::ffi::OsStr::from_bytes(&[stem, ending.as_bytes()].concat()).to_owned());
        fs::copy(desk.path("a.wav"), desk.path("").join(&input)).unwrap();
        assert!(
            desk.command("encode --json --").arg(input).output().unwrap().status.success()
                && desk.path("").join(output).exists()
        );
    }
}
