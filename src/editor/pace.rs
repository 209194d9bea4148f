//! When the editor draws: often while anything moves, and hardly at all otherwise.
//!
//! A thread of our own keeps the time. egui's delayed requests cannot: on Windows baseview ignores their delay, and on
//! macOS it loses those that come during a frame.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use olaf_editor::Wishes;
use olaf_taps::Outlet;

use crate::{OlafParams, locked};

const LIVELY: Duration = Duration::from_millis(30);
const THRIFTY: Duration = Duration::from_millis(50);
/// For what is too rare to watch for, such as a host that stops sending silence.
const RESTING: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Default)]
pub enum Pace {
    #[default]
    Lively,
    /// Only the meters move, and the CPU has to draw them. The mouse and the keys bring their own frames at once.
    Thrifty,
    /// The editor draws for sound, for a change of settings, and now and then.
    Resting,
    /// The system asks for a frame when it shows the window again.
    Hidden,
}

impl Pace {
    pub fn new(wishes: &Wishes, is_in_software: bool) -> Self {
        if !wishes.is_lively {
            Self::Resting
        } else if is_in_software && !wishes.is_in_use {
            Self::Thrifty
        } else {
            Self::Lively
        }
    }

    /// How long the watcher sleeps between two looks.
    fn pause(self) -> Duration {
        if matches!(self, Self::Thrifty) { THRIFTY } else { LIVELY }
    }
}

/// The thread that asks for frames. The audio thread must not, as that locks.
pub struct Watcher {
    /// Dropping it ends the thread.
    stop: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Watcher {
    pub fn start(
        pace: Arc<Mutex<Pace>>,
        params: Arc<OlafParams>,
        outlet: Arc<Outlet>,
        is_hidden: impl Fn() -> bool + Send + 'static,
        ask_for_frame: impl Fn() + Send + 'static,
    ) -> Self {
        let (stop, stopped) = channel();
        let watch = move || {
            let look = || {
                let mut modulated = params.settings();
                params.read_modulated(&mut modulated);
                (params.settings(), modulated)
            };
            let mut seen = look();
            let mut asked_at = Instant::now();
            let pause = || locked(&pace).pause();
            while stopped.recv_timeout(pause()) == Err(RecvTimeoutError::Timeout) {
                if is_hidden() {
                    outlet.end_audition();
                    continue;
                }
                let earlier = std::mem::replace(&mut seen, look());
                let has_changed = outlet.take_has_sounded() || seen != earlier;
                let is_due = match *locked(&pace) {
                    Pace::Lively | Pace::Thrifty => true,
                    Pace::Resting => has_changed || asked_at.elapsed() >= RESTING,
                    Pace::Hidden => false,
                };
                if is_due {
                    asked_at = Instant::now();
                    ask_for_frame();
                }
            }
        };
        Self { stop: Some(stop), thread: std::thread::Builder::new().name("olaf-watcher".into()).spawn(watch).ok() }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.stop = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
