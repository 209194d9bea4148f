//! A timer on the main thread, from macOS' run loop.

use std::rc::Rc;
use std::time::Duration;

use block2::RcBlock;
use objc2::rc::Retained;
use objc2_foundation::{NSRunLoop, NSRunLoopCommonModes, NSTimer};

use super::com::ComPtr;
use super::sdk::IPlugFrame;

/// Ticks for as long as it lives.
pub struct Timer(Retained<NSTimer>);

impl Timer {
    pub fn start(_: Option<ComPtr<IPlugFrame>>, period: Duration, tick: Rc<dyn Fn()>) -> Option<Self> {
        let block = RcBlock::new(move |_| {
            // A tick may drop its own timer.
            let tick = tick.clone();
            tick();
        });
        // SAFETY: the block never leaves this thread, as the timer is on this thread's run loop.
        unsafe {
            let timer = NSTimer::timerWithTimeInterval_repeats_block(period.as_secs_f64(), true, &block);
            NSRunLoop::currentRunLoop().addTimer_forMode(&timer, NSRunLoopCommonModes);
            Some(Self(timer))
        }
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        self.0.invalidate();
    }
}
