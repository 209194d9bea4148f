//! Ctrl-C and its kin: unfinished outputs are deleted, and the command then ends as it would have without a handler.
//! That is how a shell knows to stop its loop.

use anyhow::{Context, Result};

use crate::output::delete_unfinished_then;

#[cfg(unix)]
pub fn clean_up_on_interrupt() -> Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    // `nohup`, and a shell's background job, start a command with a signal ignored. It stays so.
    let heeded = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(heeded).context("cannot handle Ctrl-C")?;
    std::thread::spawn(move || {
        for signal in &mut signals {
            delete_unfinished_then(|| _ = signal_hook::low_level::emulate_default_handler(signal));
        }
    });
    Ok(())
}

#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe call reads a signal's disposition")]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: a `sigaction` holds only numbers and nullable pointers, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(windows)]
pub fn clean_up_on_interrupt() -> Result<()> {
    /// What Windows itself ends a process with, on Ctrl-C.
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    let exit = || std::process::exit(STATUS_CONTROL_C_EXIT as i32);
    ctrlc::set_handler(move || delete_unfinished_then(exit)).context("cannot handle Ctrl-C")
}
