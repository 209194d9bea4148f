//! Where Windows differs.

use std::os::windows::fs::OpenOptionsExt;

use super::*;

#[test]
fn the_command_expands_wildcards_itself() {
    let desk = Desk::new();
    desk.write("b c.WAV", desk.read("a.wav"));
    desk.ok("encode *.wav");
    assert_eq!(desk.names(), ["a.olaf", "a.wav", "b c.WAV", "b c.olaf"]);
    desk.fails("encode *.flac", 1, "*.flac: cannot open it");
}

#[test]
fn a_file_that_another_program_has_open_is_left_as_it_was() {
    const OTHERS_MAY_READ: u32 = 1;
    let desk = Desk::new();
    desk.write("a.olaf", "precious");
    let open = fs::File::options().read(true).share_mode(OTHERS_MAY_READ).open(desk.path("a.olaf")).unwrap();
    desk.fails("encode a.wav -f", 1, "is it open in another program");
    assert_eq!(desk.read("a.olaf"), b"precious");
    drop(open);
    desk.ok("encode a.wav -f");
    desk.ok("verify a.olaf");
}

#[test]
fn nul_takes_an_output_and_leaves_nothing() {
    let desk = Desk::new();
    desk.ok("encode a.wav -o nul");
    assert_eq!(desk.names(), ["a.wav"]);
}
