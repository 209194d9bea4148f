//! The editor in a host's window on Windows, with the real mouse. On Linux, `cargo xtask check-editor` does this.

use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use olaf_core::{Preset, Setting, Settings};
use olaf_host::{Api, Edit, Host, Plugin};
use olaf_signals as signals;
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    GetFocus, MOUSEEVENTF_LEFTDOWN, MOUSEEVENTF_LEFTUP, mouse_event,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DestroyWindow, DispatchMessageW, GW_CHILD, GetClientRect, GetWindow, MSG, PM_REMOVE, PeekMessageW,
    SW_HIDE, SetCursorPos, SetForegroundWindow, ShowWindow, WM_PAINT, WS_EX_TOPMOST, WS_POPUP, WS_VISIBLE,
};
use windows_sys::w;

use crate::{RATE, library, music};

// Places in a window of the usual size.
const NEXT_PRESET: (i32, i32) = (514, 26);
const THRESHOLD_KNOB: (i32, i32) = (135, 180);
const CORNER: (i32, i32) = (1030, 690);
const TEST_TAB: (i32, i32) = (672, 207);
const START_ABX: (i32, i32) = (410, 373);
const OUTSIDE: (i32, i32) = (1300, 850);

/// There is one mouse, so these tests take turns.
static DESKTOP: Mutex<()> = Mutex::new(());

/// Those that windows have drawn. The host's own is drawn only when it is uncovered.
static FRAMES: AtomicUsize = AtomicUsize::new(0);

/// Handles one of the system's messages, and returns whether there was one.
fn handle_message() -> bool {
    let mut message = MSG::default();
    // SAFETY: the message is ours to fill, and is passed on as it came.
    unsafe {
        if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
            return false;
        }
        DispatchMessageW(&message);
    }
    FRAMES.fetch_add(usize::from(message.message == WM_PAINT), Relaxed);
    true
}

/// As a host does that shows a dialog, or waits for another thread. It is long enough for a frame to be due.
fn handle_messages_a_while() {
    let start = Instant::now();
    while start.elapsed() < Duration::from_millis(50) {
        handle_message();
    }
}

/// An instance, and the host's window for its editor. That is at the screen's corner.
struct Track {
    plugin: Plugin,
    window: HWND,
    _turn: MutexGuard<'static, ()>,
}

impl Track {
    fn new(host: Host) -> Self {
        let turn = DESKTOP.lock().unwrap_or_else(PoisonError::into_inner);
        let mut plugin = host.load(&library(host.api)).unwrap();
        plugin.activate(2, RATE.into()).unwrap();
        let style = WS_POPUP | WS_VISIBLE;
        // SAFETY: the class is the system's own, and the other pointers may be null.
        let window = unsafe {
            let none = null_mut();
            let window =
                CreateWindowExW(WS_EX_TOPMOST, w!("STATIC"), null(), style, 0, 0, 1400, 900, none, none, none, null());
            SetForegroundWindow(window);
            window
        };
        Self { plugin, window, _turn: turn }
    }

    /// Is the host's main thread until `is_done`, which must come to pass.
    #[track_caller]
    fn run_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "the editor does not answer");
            if !handle_message() {
                std::thread::sleep(Duration::from_millis(5));
            }
            self.plugin.idle();
        }
    }

    fn run_for(&mut self, time: Duration) {
        let start = Instant::now();
        self.run_until(|_| start.elapsed() > time);
    }

    /// Until the editor has taken an action, and has stopped waiting for a double click.
    #[track_caller]
    fn run_a_moment(&mut self) {
        let last = FRAMES.load(Relaxed) + 4;
        self.run_until(|_| FRAMES.load(Relaxed) >= last);
        self.run_for(Duration::from_millis(400));
    }

    fn frames_per_second(&mut self) -> f64 {
        const SECONDS: u64 = 6;
        self.run_for(Duration::from_secs(3));
        let before = FRAMES.load(Relaxed);
        self.run_for(Duration::from_secs(SECONDS));
        (FRAMES.load(Relaxed) - before) as f64 / SECONDS as f64
    }

    fn open(&mut self) {
        self.plugin.open_editor(self.window as usize, None).unwrap();
        self.run_a_moment();
    }

    fn point_at(&mut self, (x, y): (i32, i32)) {
        // SAFETY: this takes any numbers.
        unsafe { SetCursorPos(x, y) };
        self.run_a_moment();
    }

    fn press(&mut self, is_down: bool) {
        // SAFETY: this takes any numbers.
        unsafe { mouse_event(if is_down { MOUSEEVENTF_LEFTDOWN } else { MOUSEEVENTF_LEFTUP }, 0, 0, 0, 0) };
    }

    fn click(&mut self, place: (i32, i32)) {
        self.point_at(place);
        self.press(true);
        self.press(false);
        self.run_a_moment();
    }

    fn drag(&mut self, (x, y): (i32, i32), (right, down): (i32, i32)) {
        self.point_at((x, y));
        self.press(true);
        self.run_a_moment();
        self.point_at((x + right / 2, y + down / 2));
        self.point_at((x + right, y + down));
        self.press(false);
        self.run_a_moment();
    }

    /// Of the editor's own window, if there is one.
    fn size(&self) -> Option<(u32, u32)> {
        let mut area = RECT::default();
        // SAFETY: these take any handle, and the area is ours to fill.
        let exists = unsafe { GetClientRect(GetWindow(self.window, GW_CHILD), &mut area) } != 0;
        exists.then_some((area.right as u32, area.bottom as u32))
    }
}

impl Drop for Track {
    fn drop(&mut self) {
        // SAFETY: the window is ours.
        unsafe { DestroyWindow(self.window) };
    }
}

#[test]
#[ignore = "it needs a desktop with OpenGL, and moves the mouse"]
fn the_editor_is_opened_clicked_resized_and_closed_while_audio_runs() {
    for api in Api::ALL {
        let mut track = Track::new(Host::new(api));
        let audio = track.plugin.play(Arc::new(music(RATE as usize)), Vec::new());
        track.open();
        assert_eq!(track.size(), Some((1040, 700)), "{api:?}");

        track.click(NEXT_PRESET);
        let preset = Preset::named("Swirl").unwrap().settings;
        assert_eq!(track.plugin.settings().unwrap(), preset, "{api:?}");
        // SAFETY: this takes nothing.
        assert_eq!(unsafe { GetFocus() }, track.window, "{api:?}: the host keeps the keys");
        track.drag(THRESHOLD_KNOB, (0, -40));
        assert!(track.plugin.settings().unwrap().get(Setting::Threshold) > preset.get(Setting::Threshold), "{api:?}");

        track.drag(CORNER, (160, 100));
        let (width, height) = track.size().unwrap();
        assert!(width.abs_diff(1200) <= 2 && height.abs_diff(800) <= 2, "{api:?}: {width} by {height}");
        assert_eq!(track.plugin.heard().wanted_size, Some((width, height)), "{api:?}");
        track.plugin.resize_editor(900, 620).unwrap();
        track.run_a_moment();
        assert_eq!(track.size(), Some((900, 620)), "{api:?}");

        for _ in 0..2 {
            track.plugin.close_editor().unwrap();
            assert_eq!(track.size(), None, "{api:?}");
            track.open();
            assert_eq!(track.size(), Some((900, 620)), "{api:?}");
        }
        track.plugin.close_editor().unwrap();
        assert!(audio.stop().unwrap() > 0);
    }
}

#[test]
#[ignore = "it needs a desktop with OpenGL, and moves the mouse"]
fn the_editor_rests_without_sound_and_wakes_for_it() {
    for api in Api::ALL {
        let mut track = Track::new(Host::new(api));
        track.open();
        // SAFETY: this takes any numbers.
        unsafe { SetCursorPos(OUTSIDE.0, OUTSIDE.1) };
        let idle = track.frames_per_second();
        let audio = track.plugin.play(Arc::new(music(RATE as usize)), Vec::new());
        let playing = track.frames_per_second();
        println!("{api:?}: {idle:.1} frames a second idle, and {playing:.1} playing");
        audio.stop().unwrap();
        track.plugin.close_editor().unwrap();
        assert!(idle < 1.0 && playing > 2.0 * idle, "{api:?}: {idle} and {playing}");
    }
}

#[test]
#[ignore = "it needs a desktop with OpenGL, and moves the mouse"]
fn a_host_may_handle_messages_within_an_edit_and_a_resize() {
    let mut track = Track::new(Host { during_calls: handle_messages_a_while, ..Host::new(Api::Vst3) });
    let audio = track.plugin.play(Arc::new(music(RATE as usize)), Vec::new());
    track.open();
    track.drag(THRESHOLD_KNOB, (0, -40));
    let id = track.plugin.id_of(Setting::Threshold).unwrap();
    track.run_until(|track| track.plugin.heard().edits.contains(&Edit::End(id)));
    let mut edits = std::mem::take(&mut track.plugin.heard().edits);
    edits.dedup();
    assert_eq!(edits, [Edit::Begin(id), Edit::Set(id), Edit::End(id)]);
    // Inwards. Wine tells a window that the pointer has left it even during a drag, which can lose the last move.
    track.drag(CORNER, (-120, -80));
    track.run_until(|track| track.size().is_some_and(|(width, _)| width.abs_diff(920) <= 2));
    track.plugin.close_editor().unwrap();
    audio.stop().unwrap();
}

#[test]
#[ignore = "it needs a desktop with OpenGL, and moves the mouse"]
fn the_window_follows_the_hosts_scale_and_a_loaded_size() {
    for api in Api::ALL {
        let mut track = Track::new(Host::new(api));
        track.plugin.open_editor(track.window as usize, Some(1.25)).unwrap();
        track.run_a_moment();
        assert_eq!([track.size().unwrap(), track.plugin.editor_size().unwrap()], [(1300, 875); 2], "{api:?}");
        track.plugin.load_state(br#"{"version":"1.1.0","params":{},"fields":{"window-size":"900x600"}}"#).unwrap();
        track.run_until(|track| track.size() == Some((1125, 750)));
        assert_eq!(track.plugin.heard().wanted_size, Some((1125, 750)), "{api:?}");
        assert_eq!(track.plugin.editor_size().unwrap(), (1125, 750), "{api:?}");
        track.plugin.close_editor().unwrap();
    }
}

#[test]
#[ignore = "it needs a desktop with OpenGL, and moves the mouse"]
fn a_window_that_is_only_hidden_ends_its_blind_test() {
    let input = music(RATE as usize / 2);
    let expected = signals::render(&input, RATE, &Settings::default()).0;
    let mut track = Track::new(Host::new(Api::Vst3));
    let audio = track.plugin.play(Arc::new(music(RATE as usize)), Vec::new());
    track.open();
    track.click(TEST_TAB);
    track.click(START_ABX);
    audio.stop().unwrap();
    assert!(track.plugin.bounce(&input).unwrap() != expected, "no blind test is running");
    // SAFETY: the window is ours.
    unsafe { ShowWindow(track.window, SW_HIDE) };
    track.run_until(|track| track.plugin.bounce(&input).unwrap() == expected);
    track.plugin.close_editor().unwrap();
}
