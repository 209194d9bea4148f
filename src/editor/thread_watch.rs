//! Waiting for the end of a window's own thread.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

/// baseview may not wait for a window's thread when it closes the window. That thread would then go on using the
/// host's window, and the instance, after the host had destroyed them. Dropping this waits for it.
pub struct ThreadWatch(Receiver<()>);

/// For the window's thread to keep until it ends.
pub struct ThreadToken(#[expect(dead_code, reason = "it speaks by being dropped")] Sender<()>);

impl ThreadWatch {
    /// A thread that is stuck must not take the host with it.
    const PATIENCE: Duration = Duration::from_secs(5);

    pub fn new() -> (Self, ThreadToken) {
        let (sender, receiver) = std::sync::mpsc::channel();
        (Self(receiver), ThreadToken(sender))
    }
}

impl Drop for ThreadWatch {
    fn drop(&mut self) {
        let _ = self.0.recv_timeout(Self::PATIENCE);
    }
}

impl ThreadToken {
    /// Only on Linux has a window a thread of its own.
    pub fn keep_until_thread_ends(self) {
        thread_local!(static KEPT: Cell<Option<ThreadToken>> = const { Cell::new(None) });
        if cfg!(target_os = "linux") {
            KEPT.set(Some(self));
        }
    }
}
