//! When the editor draws: often while anything moves, and hardly at all otherwise.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use egui::Context;

use crate::OlafParams;
use crate::taps::Outlet;

const LIVELY: Duration = Duration::from_millis(30);
/// For what is too rare to watch for, such as a host that stops sending silence.
const RESTING: Duration = Duration::from_secs(3);
/// After the last movement, while the host answers an edit and the figures settle.
const LINGER_SECONDS: f64 = 1.0;

#[derive(Default)]
pub struct Pace {
    moved_at: Option<f64>,
    /// Whether the [`Watcher`] is to wake the editor. Not while frames come often anyway, nor while it is hidden.
    pub is_resting: Arc<AtomicBool>,
}

impl Pace {
    /// Asks for the next frame. `is_busy` is whatever moves without the user.
    pub fn ask_for_frame(&mut self, context: &Context, is_busy: bool) {
        let now = context.input(|input| input.time);
        let is_used = context.input(|input| !input.events.is_empty() || input.pointer.any_down());
        if is_busy || is_used || context.egui_wants_keyboard_input() {
            self.moved_at = Some(now);
        }
        let still_seconds = now - *self.moved_at.get_or_insert(now);
        let is_lively = still_seconds < LINGER_SECONDS;
        self.is_resting.store(!is_lively, Relaxed);
        context.request_repaint_after(if is_lively { LIVELY } else { RESTING });
    }

    /// For a hidden window. The system asks for a frame when it shows the window again.
    pub fn stand_still(&mut self) {
        self.moved_at = None;
        self.is_resting.store(false, Relaxed);
    }
}

/// A thread that wakes a resting editor for sound or for a change of settings. The audio thread must not, as that locks.
pub struct Watcher {
    /// Dropping it ends the thread.
    stop: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Watcher {
    pub fn start(context: Context, params: Arc<OlafParams>, outlet: Arc<Outlet>, is_resting: Arc<AtomicBool>) -> Self {
        let (stop, stopped) = channel();
        let watch = move || {
            let look = || {
                let mut modulated = params.settings();
                params.read_modulated(&mut modulated);
                (params.settings(), modulated)
            };
            let mut seen = look();
            while stopped.recv_timeout(LIVELY) == Err(RecvTimeoutError::Timeout) {
                let earlier = std::mem::replace(&mut seen, look());
                let has_news = outlet.take_has_sounded() || seen != earlier;
                if has_news && is_resting.load(Relaxed) {
                    context.request_repaint();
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
