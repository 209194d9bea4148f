//! When the editor draws: often while anything moves, and hardly at all otherwise.
//!
//! A thread of our own keeps the time. egui's delayed requests cannot: on Windows baseview ignores their delay, and on
//! macOS it loses those that come during a frame.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use egui::Context;
use olaf_taps::Outlet;

use crate::{OlafParams, locked};

const LIVELY: Duration = Duration::from_millis(30);
/// For what is too rare to watch for, such as a host that stops sending silence.
const RESTING: Duration = Duration::from_secs(3);
/// After the last movement, while the host answers an edit and the figures settle.
const LINGER_SECONDS: f64 = 1.0;

#[derive(Clone, Copy, Default)]
enum Gait {
    #[default]
    Lively,
    /// It draws for sound, for a change of settings, and now and then.
    Resting,
    /// The system asks for a frame when it shows the window again.
    Hidden,
}

#[derive(Default)]
pub struct Pace {
    moved_at: Option<f64>,
    gait: Arc<Mutex<Gait>>,
}

impl Pace {
    /// Call in each frame. `is_busy` is whatever moves without the user.
    pub fn follow(&mut self, context: &Context, is_busy: bool) {
        let now = context.input(|input| input.time);
        let is_used = context.input(|input| !input.events.is_empty() || input.pointer.any_down());
        if is_busy || is_used || context.egui_wants_keyboard_input() {
            self.moved_at = Some(now);
        }
        let still_seconds = now - *self.moved_at.get_or_insert(now);
        *locked(&self.gait) = if still_seconds < LINGER_SECONDS { Gait::Lively } else { Gait::Resting };
    }

    /// For a hidden window.
    pub fn stand_still(&mut self) {
        self.moved_at = None;
        *locked(&self.gait) = Gait::Hidden;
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
        pace: &Pace,
        params: Arc<OlafParams>,
        outlet: Arc<Outlet>,
        is_hidden: impl Fn() -> bool + Send + 'static,
        ask_for_frame: impl Fn() + Send + 'static,
    ) -> Self {
        let gait = pace.gait.clone();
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
                let has_news = outlet.take_has_sounded() || seen != earlier;
                let is_due = match *locked(&gait) {
                    Gait::Lively => true,
                    Gait::Resting => has_news || asked_at.elapsed() >= RESTING,
                    Gait::Hidden => false,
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
