//! When the editor draws: often while anything moves, and hardly at all otherwise.
//!
//! A thread of our own keeps the time. egui's delayed requests cannot: on Windows baseview ignores their delay, and on
//! macOS it loses those that come during a frame.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use olaf_taps::Outlet;

use crate::{OlafParams, locked};

const LIVELY: Duration = Duration::from_millis(30);
/// For what is too rare to watch for, such as a host that stops sending silence.
const RESTING: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Default)]
pub enum Pace {
    #[default]
    Lively,
    /// The editor draws for sound, for a change of settings, and now and then.
    Resting,
    /// The system asks for a frame when it shows the window again.
    Hidden,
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
            while stopped.recv_timeout(LIVELY) == Err(RecvTimeoutError::Timeout) {
                if is_hidden() {
                    outlet.end_audition();
                    continue;
                }
                let earlier = std::mem::replace(&mut seen, look());
                let has_changed = outlet.take_has_sounded() || seen != earlier;
                let is_due = match *locked(&pace) {
                    Pace::Lively => true,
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
