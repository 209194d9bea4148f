//! The editor in a host's window on Windows, with the real mouse. On Linux, `cargo xtask check-editor` does this.

use std::ptr::{null, null_mut};
use std::sync::Arc;
use std::time::{Duration, Instant};

use olaf_core::{Preset, Setting};
use olaf_host::{Api, Host, Plugin};
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    GetFocus, MOUSEEVENTF_LEFTDOWN, MOUSEEVENTF_LEFTUP, mouse_event,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DestroyWindow, DispatchMessageW, GW_CHILD, GetClientRect, GetWindow, MSG, PM_REMOVE, PeekMessageW,
    SetCursorPos, SetForegroundWindow, WS_EX_TOPMOST, WS_POPUP, WS_VISIBLE,
};
use windows_sys::w;

use crate::{RATE, library, music};

// Places in a window of the usual size.
const NEXT_PRESET: (i32, i32) = (514, 26);
const THRESHOLD_KNOB: (i32, i32) = (135, 180);
const CORNER: (i32, i32) = (1030, 690);

/// An instance, and the host's window for its editor. That is at the screen's corner.
struct Track {
    plugin: Plugin,
    window: HWND,
}

impl Track {
    fn new(api: Api) -> Self {
        let mut plugin = Host::new(api).load(&library(api)).unwrap();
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
        Self { plugin, window }
    }

    /// Long enough for the editor to draw a few frames, on a busy machine.
    fn run_a_moment(&mut self) {
        let start = Instant::now();
        while start.elapsed() < Duration::from_millis(600) {
            let mut message = MSG::default();
            // SAFETY: the message is ours to fill, and is passed on as it came.
            unsafe {
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                    DispatchMessageW(&message);
                    continue;
                }
            }
            self.plugin.idle();
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    fn open(&mut self) {
        self.plugin.open_editor(self.window as usize, None).unwrap();
        (0..4).for_each(|_| self.run_a_moment());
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

#[test]
#[ignore = "it needs a desktop with OpenGL, and moves the mouse"]
fn the_editor_is_opened_clicked_resized_and_closed_while_audio_runs() {
    for api in Api::ALL {
        let mut track = Track::new(api);
        let audio = track.plugin.play(Arc::new(music(RATE as usize)), Vec::new());
        track.open();
        assert_eq!(track.size(), Some((1040, 700)), "{api:?}");

        track.click(NEXT_PRESET);
        let preset = Preset::factory()[1].settings;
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
            track.run_a_moment();
            assert_eq!(track.size(), None, "{api:?}");
            track.open();
            assert_eq!(track.size(), Some((900, 620)), "{api:?}");
        }
        track.plugin.close_editor().unwrap();
        assert!(audio.stop().unwrap() > 0);
        // SAFETY: the window is ours, and the editor has left it.
        unsafe { DestroyWindow(track.window) };
    }
}
