//! A timer on the main thread, from Windows' queue of messages.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ptr::null_mut;
use std::rc::Rc;
use std::time::Duration;

use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::WindowsAndMessaging::{KillTimer, SetTimer};

use super::com::ComPtr;
use super::sdk::IPlugFrame;

thread_local! {
    /// By their timers' ids, which is all that Windows passes on.
    static TICKS: RefCell<BTreeMap<usize, Rc<dyn Fn()>>> = const { RefCell::new(BTreeMap::new()) };
}

/// Ticks for as long as it lives.
pub struct Timer {
    id: usize,
}

impl Timer {
    pub fn start(_: Option<ComPtr<IPlugFrame>>, period: Duration, tick: Rc<dyn Fn()>) -> Option<Self> {
        // SAFETY: a timer needs no window, and the library that holds `on_timer` stays loaded.
        let id = unsafe { SetTimer(null_mut(), 0, period.as_millis() as u32, Some(on_timer)) };
        if id == 0 {
            return None;
        }
        TICKS.with_borrow_mut(|ticks| ticks.insert(id, tick));
        Some(Self { id })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: this call takes any id.
        unsafe { KillTimer(null_mut(), self.id) };
        TICKS.with_borrow_mut(|ticks| ticks.remove(&self.id));
    }
}

extern "system" fn on_timer(_: HWND, _: u32, id: usize, _: u32) {
    // A tick may drop its own timer.
    let tick = TICKS.with_borrow(|ticks| ticks.get(&id).cloned());
    if let Some(tick) = tick {
        tick();
    }
}
